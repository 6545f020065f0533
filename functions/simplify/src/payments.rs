//! Payments and refunds, which are transactions.

use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use shared::access::Staff;
use shared::accounts::contacts::contacts_by_id;
use shared::domain::amount_text::Figure;
use shared::domain::money::Money;
use shared::domain::takeback::Kind;
use shared::domain::transaction::{Method, Status, Transaction, TransactionNotes};
use shared::domain::user::Role;
use shared::invoices::Related;
use shared::once::{Keyed, once};
use shared::payments::{
    RefundPayment, TransactionForm, find_transaction, refund_payment, transactions_by_id,
};
use shared::{Error, Result};
use web::input::readers::{Text, Whole};
use web::input::{Mode, Required};
use web::output::ToCell;
use web::{Errors, Json, input, object, replay};

use crate::criteria::Criteria;
use crate::failure::SimplifyError;
use crate::values::{MINOR_UNITS, REFERENCE, id, millis};
use crate::{DoorRequest, JsonResult, customers, respond};

input! {
    struct RefundFields in "refund" {
        amount: i64 = Whole(1, MINOR_UNITS.1), Required;
        payment: String = REFERENCE, Required;
        reason: String = Text(1, 1_024);
        reference: String = Text(1, 255);
        replayId: String = Text(1, 255);
    }
}

/// A debit that is under way is neither approved nor declined, and a void undoes a transaction.
pub fn is_shown(it: &Transaction) -> bool {
    match it.refund_of {
        Some(_) => matches!(it.status, Status::Pending | Status::Settled),
        None => it.status != Status::Pending && it.taken_by(Kind::Void).is_none(),
    }
}

fn common(it: &Transaction) -> Json {
    object! {
        "id": it.id.to_string(),
        "amount": Json::number(it.amount.0),
        "currency": it.currency.code(),
        "description": &it.notes.description,
        "reference": &it.notes.reference,
        "dateCreated": millis(it.stamps.created.at),
        "paymentDate": millis(it.received_at()),
    }
}

/// `related` holds its customer and its refunds, or its payment.
pub fn to_json(it: &Transaction, related: &Related) -> Json {
    let mut json = common(it);
    if let Some(payment) = &it.refund_of {
        json.set("payment", related.transactions.iter().find(|it| it.id == *payment).map(common));
        return json;
    }
    let customer = related
        .contacts
        .iter()
        .find(|contact| Some(&contact.id) == it.notes.contact.as_ref())
        .map(customers::to_json);
    let refunds = related
        .transactions
        .iter()
        .filter(|refund| refund.refund_of.as_ref() == Some(&it.id) && is_shown(refund));
    let card = it.gateway.as_ref().filter(|_| it.method == Method::Card).map(|card| {
        object! {"id": it.id.to_string(), "last4": &card.last_four, "type": card.brand.as_ref().map(|it| it.to_uppercase()), "customer": customer.clone()}
    });
    let more = object! {
        "amountRemaining": Json::number(it.refundable().0),
        "paymentStatus": if it.status == Status::Failed { "DECLINED" } else { "APPROVED" },
        "declineReason": &it.failure,
        "refunded": it.refunded() != Money::ZERO,
        "refunds": refunds.map(common).collect::<Json>(),
        "disputed": it.taken_by(Kind::Dispute).or(it.taken_by(Kind::BankReturn)).is_some(),
        "customer": customer,
        "card": card,
        "source": if it.gateway.is_some() { "ECOMMERCE" } else { "VIRTUAL_TERMINAL" },
        "invoice": it.invoice.as_ref().map(|id| object! {"id": id.to_string()}),
    };
    Json::Object([json.members(), more.members()].concat())
}

async fn all(request: &DoorRequest, transactions: &[Transaction]) -> Result<Vec<Json>> {
    let (app, location) = (&request.authed.app, request.authed.location());
    let contacts: Vec<_> = transactions.iter().filter_map(|it| it.notes.contact.clone()).collect();
    let others: Vec<_> =
        transactions.iter().flat_map(|it| it.refund_ids().chain(&it.refund_of)).cloned().collect();
    let related = Related {
        contacts: contacts_by_id(app, location, &contacts).await?,
        transactions: transactions_by_id(app, location, &others).await?,
    };
    Ok(transactions.iter().map(|it| to_json(it, &related)).collect())
}

pub async fn read(request: &DoorRequest, is_refund: bool, text: &str) -> JsonResult {
    let found =
        find_transaction(&request.authed.app, request.authed.location(), &id(text)?).await?.value;
    if found.refund_of.is_some() != is_refund || !is_shown(&found) {
        return Err(Error::NotFound("Transaction").into());
    }
    Ok(all(request, &[found]).await?.pop().into())
}

pub async fn list(request: &DoorRequest, refunds: bool) -> JsonResult {
    let mut criteria = Criteria::<Transaction>::of(request);
    criteria.only(move |it| it.refund_of.is_some() == refunds && is_shown(it));
    criteria.text("text", |it| {
        [&it.notes.description, &it.notes.reference]
            .into_iter()
            .flatten()
            .map(String::as_str)
            .collect()
    });
    criteria.filter("customer", |it, id| {
        it.notes.contact.as_ref().is_some_and(|own| own.to_string() == id)
    });
    criteria.filter("currency", |it, code| it.currency.code() == code);
    criteria.amount("amount", |it, amount| it.amount.0 == amount);
    criteria.amount("amountMin", |it, amount| it.amount.0 >= amount);
    criteria.amount("amountMax", |it, amount| it.amount.0 <= amount);
    criteria.column("amount", |it| it.amount.0.cell());
    criteria.column("description", |it| (&it.notes.description).cell());
    criteria.instant("paymentDate", |it| Some(it.received_at()));
    let listing = criteria.finish(|it| Some(it.stamps.created.at))?;
    let page = request.authed.app.list(request.authed.location(), &listing.query).await?;
    Ok(listing.answer(&page, all(request, &page.records()).await?))
}

/// `replayId` is an idempotency key.
pub async fn refund(request: &DoorRequest) -> Result<Response, SimplifyError> {
    let (staff, mut errors) = (request.authed.who.permit::<Staff>()?, Errors::default());
    let fields = RefundFields::within(&request.body, Mode::Create, &mut errors);
    errors.finish()?;
    let Some(key) = fields.replayId.get() else {
        return respond(make_refund(request, &staff, &fields).await);
    };
    let content = format!("{:?}", (&fields.amount, &fields.payment));
    let keyed = Keyed {
        caller: &staff,
        role: Role::Staff,
        route: &request.authed.path,
        key,
        content: &content,
    };
    let handle = || async {
        replay::reply(respond(make_refund(request, &staff, &fields).await).into_response()).await
    };
    Ok(replay::response(once(&request.authed.app, &keyed, handle).await?))
}

async fn make_refund(request: &DoorRequest, staff: &Staff, fields: &RefundFields) -> JsonResult {
    let app = &request.authed.app;
    let payment = find_transaction(
        app,
        request.authed.location(),
        &id(&fields.payment.required("payment")?)?,
    )
    .await?
    .value;
    let amount = payment.currency.of(Money(fields.amount.required("amount")?)).decimal();
    let write = |notes: &mut TransactionNotes| {
        (notes.description, notes.reference) = (fields.reason.value(), fields.reference.value())
    };
    let command = RefundPayment {
        payment: payment.id,
        amount: Some(Figure::Number(amount.to_string())),
        with_credit: false,
        own_key: None,
        form: TransactionForm::new(&write),
    };
    let refund = refund_payment(app, staff, &command).await?;
    if refund.status == Status::Failed {
        return Err(SimplifyError::new(
            StatusCode::BAD_REQUEST,
            "refund.declined",
            format!("The gateway refused it: {}", refund.failure.unwrap_or_default()),
        ));
    }
    let mut json = Json::from(all(request, &[refund]).await?.pop());
    json.set("replayId", fields.replayId.value());
    Ok(json)
}
