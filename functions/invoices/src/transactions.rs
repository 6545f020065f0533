//! Putting a transaction towards an invoice, and taking it off again.

use paya::records::Expander;
use paya::records::invoice::INVOICE;
use paya::{Answer, ApiError, ApiRequest, ApiRoutes, FinishWith, Op};
use shared::Tx;
use shared::access::Staff;
use shared::domain::ids::TransactionId;
use shared::domain::invoice::Invoice;
use shared::invoices::find_invoice;
use shared::payments::{link_transaction, unlink_transaction};
use web::input::readers::id;
use web::input::{Body, Mode, Required};
use web::{Routes, input};

pub fn routes() -> Routes {
    let link_op =
        Op::put("/v2/quickinvoices/{id}/addTransaction", "Put a transaction towards an invoice");
    let unlink_op =
        Op::put("/v2/quickinvoices/{id}/removeTransaction", "Take a transaction off an invoice");
    Routes::default()
        .write(link_op.takes(Fields::TABLE).answers(&INVOICE), link)
        .write(unlink_op.takes(Fields::TABLE).answers(&INVOICE), unlink)
}

input! {
    struct Fields in "quickinvoice" {
        transaction_id: TransactionId = id::<TransactionId>(), Always;
    }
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
