//! `/v2/transactions`, and the address that Stripe sends its webhooks to.

mod fields;
mod stripe;

use shared::access::Staff;
use shared::payments::{self, RecordPayment, RefundPayment};
use web::input::readers::Figure;
use web::input::{Body, Mode};
use web::output::Listing;
use web::v2::transaction::TRANSACTION;
use web::v2::{Expander, check_location};
use web::{Answer, ApiError, Call, Errors, Op, Routes};

use self::fields::TransactionFields;

pub fn routes() -> Routes {
    let (all, one, fields) =
        ("/v2/transactions", "/v2/transactions/{id}", TransactionFields::DESCRIBED);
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

async fn create(call: Call<Staff>, body: Body) -> Answer {
    let (fields, mut errors) = TransactionFields::read(&body, Mode::Create)?;
    check_location(&fields.location_id, call.location(), &mut errors);
    fields.check_action(Mode::Create, &mut errors);
    if fields.is("refund") {
        return refund(&call, &fields, errors).await;
    }
    let received = fields
        .effective_date
        .value()
        .and_then(|day| payments::received_on(&call.app, &call.who.location, day));
    let write = fields.writer();
    let command = RecordPayment {
        received,
        form: fields.form(&write),
        amount: fields.transaction_amount.value().unwrap_or(Figure::Text(String::new())),
        currency: fields.currency.value(),
        own_key: fields.transaction_api_id.value(),
    };
    errors
        .finish_with(payments::check_payment(&call.app, &call.who, &command))
        .await
        .map_err(about_invoice)?;
    let payment =
        payments::record_payment(&call.app, &call.who, &command).await.map_err(about_invoice)?;
    TRANSACTION.created(Expander::of(&call, &call.who).transaction(payment).await?)
}

async fn refund(call: &Call<Staff>, fields: &TransactionFields, errors: Errors) -> Answer {
    errors.finish()?;
    let (app, write) = (&call.app, fields.writer());
    let (field, payment) =
        match (fields.previous_transaction_id.value(), fields.previous_transaction_api_id.get()) {
            (None, Some(key)) => (
                "previous_transaction_api_id",
                payments::transaction_with_key(app, call.location(), key).await?,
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
    let refund = payments::refund_payment(app, &call.who, &command).await;
    let refund = refund.map_err(|error| ApiError::from(error).renamed("transaction_id", field))?;
    TRANSACTION.created(Expander::of(call, &call.who).transaction(refund).await?)
}

async fn update(call: Call<Staff>, body: Body) -> Answer {
    let id = call.id("id")?;
    let (fields, mut errors) = TransactionFields::read(&body, Mode::Update)?;
    fields.check_action(Mode::Update, &mut errors);
    errors
        .finish_with(async {
            payments::find_transaction(&call.app, call.location(), &id).await.map(drop)
        })
        .await?;
    let write = fields.writer();
    let payment = if fields.is("void") {
        let voided = payments::void_transaction(&call.app, &call.who, &id).await;
        voided.map_err(|error| ApiError::from(error).renamed("transaction_id", "action"))?
    } else {
        payments::edit_transaction(&call.app, &call.who, &id, &fields.form(&write))
            .await
            .map_err(about_invoice)?
    };
    TRANSACTION.ok(Expander::of(&call, &call.who).transaction(payment).await?)
}

/// Here it is the invoice that the request names, and so the field to blame.
fn about_invoice(error: impl Into<ApiError>) -> ApiError {
    error
        .into()
        .renamed("transaction_id", "quick_invoice_id")
        .renamed("status_id", "quick_invoice_id")
}

async fn read(call: Call) -> Answer {
    let payment = payments::find_transaction(&call.app, call.location(), &call.id("id")?).await?;
    TRANSACTION.ok(Expander::of(&call, &call.who).transaction(payment.value).await?)
}

async fn list(call: Call) -> Answer {
    let mut listing = Listing::parse(&call, &TRANSACTION)?;
    listing.filter_contact_key(|it| &it.notes.contact).await?;
    listing.filter_tags(|it| &it.notes.tags).await?;
    let page = call.app.list(call.location(), &listing.query).await?;
    listing
        .answer_with(&page, async {
            Ok(Expander::of(&call, &call.who).transactions(&page.records()).await?)
        })
        .await
}
