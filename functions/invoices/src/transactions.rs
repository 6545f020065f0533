//! Putting a transaction or the customer's credit towards an invoice, and taking a transaction off again.

use paya::records::Expander;
use paya::records::invoice::INVOICE;
use paya::{Answer, ApiError, ApiRequest, ApiRoutes, FinishWith, Op};
use shared::Tx;
use shared::access::Staff;
use shared::domain::ids::TransactionId;
use shared::domain::invoice::Invoice;
use shared::invoices::find_invoice;
use shared::payments::{ApplyCredit, apply_credit, link_transaction, unlink_transaction};
use web::input::readers::{AmountReader, RawAmount, id};
use web::input::{Body, Mode, Required};
use web::{Errors, Routes, input};

use crate::expanded;

pub fn routes() -> Routes {
    let link_op =
        Op::put("/v2/quickinvoices/{id}/addTransaction", "Put a transaction towards an invoice");
    let unlink_op =
        Op::put("/v2/quickinvoices/{id}/removeTransaction", "Take a transaction off an invoice");
    let credit_op = Op::post(
        "/v2/quickinvoices/{id}/applycredit",
        "Put the customer's credit towards an invoice",
    );
    Routes::default()
        .write(link_op.takes(Fields::TABLE).answers(&INVOICE), link)
        .write(unlink_op.takes(Fields::TABLE).answers(&INVOICE), unlink)
        .write(credit_op.takes(CreditFields::TABLE).answers(&INVOICE), credit)
}

input! {
    struct Fields in "quickinvoice" {
        transaction_id: TransactionId = id::<TransactionId>(), Always;
    }
}

input! {
    struct CreditFields in "credit" {
        /// By default as much as fits.
        amount: RawAmount = AmountReader;
    }
}

async fn credit(tx: &mut Tx, request: &ApiRequest<Staff>, body: &Body) -> Answer {
    let id = request.id("id")?;
    let mut errors = Errors::default();
    let fields = CreditFields::within(
        body.root_or_nothing(CreditFields::TABLE.root)?,
        Mode::Create,
        &mut errors,
    );
    errors.finish_with(find_invoice(tx, request.location(), &id)).await?;
    let command = ApplyCredit { amount: fields.amount.value() };
    let invoice = apply_credit(tx, &request.who, &id, &command).await?;
    INVOICE.ok(expanded(tx, request, invoice).await?)
}

async fn link(tx: &mut Tx, request: &ApiRequest<Staff>, body: &Body) -> Answer {
    let transaction = transaction_id(tx, request, body).await?;
    let invoice = link_transaction(tx, &request.who, &request.id("id")?, &transaction).await?;
    with_transactions(tx, request, invoice).await
}

async fn unlink(tx: &mut Tx, request: &ApiRequest<Staff>, body: &Body) -> Answer {
    let transaction = transaction_id(tx, request, body).await?;
    let invoice = unlink_transaction(tx, &request.who, &request.id("id")?, &transaction).await?;
    with_transactions(tx, request, invoice).await
}

/// An unknown invoice is a 404, even if the body is wrong too.
async fn transaction_id(
    tx: &Tx,
    request: &ApiRequest<Staff>,
    body: &Body,
) -> Result<TransactionId, ApiError> {
    let (fields, errors) = Fields::read(body, Mode::Update)?;
    let found = async { find_invoice(tx, request.location(), &request.id("id")?).await };
    errors.finish_with(found).await?;
    Ok(fields.transaction_id.required("transaction_id")?)
}

async fn with_transactions(tx: &Tx, request: &ApiRequest<Staff>, invoice: Invoice) -> Answer {
    let preview = tx.preview();
    let mut expander = Expander::of(&preview, request, &request.who);
    expander.names.push("transactions");
    INVOICE.ok(expander.invoice(invoice).await?)
}
