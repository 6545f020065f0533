//! `/v2/transactions`, and the address that Stripe sends its webhooks to.

mod fields;
mod stripe;

use paya::output::ListRequest;
use paya::records::transaction::TRANSACTION;
use paya::records::{Expander, check_location};
use paya::{Answer, ApiError, ApiRequest, ApiRoutes, FinishWith, Op};
use shared::access::Staff;
use shared::payments::{self, RecordPayment, RefundPayment};
use web::input::readers::Figure;
use web::input::{Body, Mode};
use web::{Errors, Routes};

use self::fields::TransactionFields;

pub fn routes() -> Routes {
    let (all, one, fields) =
        ("/v2/transactions", "/v2/transactions/{id}", TransactionFields::TABLE);
    Routes::default()
        .page(axum::http::Method::POST, "/stripe/{id}", stripe::receive)
        .api(
            Op::post(all, "Record a payment taken elsewhere, or refund any payment")
                .takes(fields)
                .creates(&TRANSACTION),
            create,
        )
        .api(Op::get(all, "List transactions").lists(&TRANSACTION), list)
        .api(Op::get(one, "Read a transaction").answers(&TRANSACTION), read)
        .api(
            Op::put(one, "Edit a transaction's notes, link it to an invoice, or void it")
                .takes(fields)
                .answers(&TRANSACTION),
            update,
        )
}

async fn create(request: ApiRequest<Staff>, body: Body) -> Answer {
    let (fields, mut errors) = TransactionFields::read(&body, Mode::Create)?;
    check_location(&fields.location_id, request.location(), &mut errors);
    fields.check_action(Mode::Create, &mut errors);
    if fields.is("refund") {
        return refund(&request, &fields, errors).await;
    }
    let received = fields
        .effective_date
        .value()
        .and_then(|day| payments::received_on(&request.app, &request.who.location, day));
    let write = fields.writer();
    let command = RecordPayment {
        received,
        form: fields.form(&write),
        amount: fields.transaction_amount.value().unwrap_or(Figure::Text(String::new())),
        currency: fields.currency.value(),
        own_key: fields.transaction_api_id.value(),
    };
    errors
        .finish_with(payments::check_payment(&request.app, &request.who, &command))
        .await
        .map_err(about_invoice)?;
    let payment = payments::record_payment(&request.app, &request.who, &command)
        .await
        .map_err(about_invoice)?;
    TRANSACTION.created(Expander::of(&request, &request.who).transaction(payment).await?)
}

async fn refund(request: &ApiRequest<Staff>, fields: &TransactionFields, errors: Errors) -> Answer {
    errors.finish()?;
    let (app, write) = (&request.app, fields.writer());
    let (field, payment) =
        match (fields.previous_transaction_id.value(), fields.previous_transaction_api_id.get()) {
            (None, Some(key)) => (
                "previous_transaction_api_id",
                payments::transaction_with_key(app, request.location(), key).await?,
            ),
            (id, _) => ("previous_transaction_id", id),
        };
    let command = RefundPayment {
        payment: payment
            .ok_or_else(|| ApiError::invalid(field, "names no transaction of this location"))?,
        amount: fields.transaction_amount.value(),
        with_credit: fields.credit_note.value() == Some(true),
        own_key: fields.transaction_api_id.value(),
        form: fields.form(&write),
    };
    let refund = payments::refund_payment(app, &request.who, &command).await;
    let refund = refund.map_err(|error| ApiError::from(error).renamed("transaction_id", field))?;
    TRANSACTION.created(Expander::of(request, &request.who).transaction(refund).await?)
}

async fn update(request: ApiRequest<Staff>, body: Body) -> Answer {
    let id = request.id("id")?;
    let (fields, mut errors) = TransactionFields::read(&body, Mode::Update)?;
    fields.check_action(Mode::Update, &mut errors);
    errors
        .finish_with(async {
            payments::find_transaction(&request.app, request.location(), &id).await.map(drop)
        })
        .await?;
    let write = fields.writer();
    let payment = if fields.is("void") {
        let voided = payments::void_transaction(&request.app, &request.who, &id).await;
        voided.map_err(|error| ApiError::from(error).renamed("transaction_id", "action"))?
    } else {
        payments::edit_transaction(&request.app, &request.who, &id, &fields.form(&write))
            .await
            .map_err(about_invoice)?
    };
    TRANSACTION.ok(Expander::of(&request, &request.who).transaction(payment).await?)
}

/// Here it is the invoice that the request names, and so the field to blame.
fn about_invoice(error: impl Into<ApiError>) -> ApiError {
    error
        .into()
        .renamed("transaction_id", "quick_invoice_id")
        .renamed("status_id", "quick_invoice_id")
}

async fn read(request: ApiRequest) -> Answer {
    let payment =
        payments::find_transaction(&request.app, request.location(), &request.id("id")?).await?;
    TRANSACTION.ok(Expander::of(&request, &request.who).transaction(payment.value).await?)
}

async fn list(request: ApiRequest) -> Answer {
    let mut listing = ListRequest::parse(&request, &TRANSACTION)?;
    listing.filter_contact_key(|it| &it.notes.contact).await?;
    listing.filter_tags(|it| &it.notes.tags).await?;
    let page = request.app.list(request.location(), &listing.query).await?;
    listing
        .answer_with(&page, async {
            Ok(Expander::of(&request, &request.who).transactions(&page.records()).await?)
        })
        .await
}
