//! `/v2/transactions`.

mod fields;

use shared::access::Staff;
use shared::payments::{self, RecordPayment};
use web::input::readers::Figure;
use web::input::{Body, Mode};
use web::output::Listing;
use web::v2::transaction::TRANSACTION;
use web::v2::{Expander, check_location};
use web::{Answer, ApiError, Call, Op, Routes};

use self::fields::TransactionFields;

pub fn routes() -> Routes {
    let (all, one, fields) =
        ("/v2/transactions", "/v2/transactions/{id}", TransactionFields::DESCRIBED);
    Routes::default()
        .api(
            Op::post(all, "Record a payment taken elsewhere").takes(fields).creates(&TRANSACTION),
            create,
        )
        .api(Op::get(all, "List transactions").lists(&TRANSACTION), list)
        .api(Op::get(one, "Read a transaction").answers(&TRANSACTION), read)
        .api(
            Op::put(one, "Edit a transaction's notes, or link it to an invoice")
                .takes(fields)
                .answers(&TRANSACTION),
            update,
        )
}

async fn create(call: Call<Staff>, body: Body) -> Answer {
    let (fields, mut errors) = TransactionFields::read(&body, Mode::Create)?;
    check_location(&fields.location_id, call.location(), &mut errors);
    fields.check_action(Mode::Create, &mut errors);
    let write = fields.writer();
    let command = RecordPayment {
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
    let payment = payments::edit_transaction(&call.app, &call.who, &id, &fields.form(&write))
        .await
        .map_err(about_invoice)?;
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
    let page = payments::list_transactions(&call.app, call.location(), &listing.query).await?;
    listing
        .answer_with(&page, async {
            Ok(Expander::of(&call, &call.who).transactions(&page.rows).await?)
        })
        .await
}
