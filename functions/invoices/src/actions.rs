//! What can be done to an invoice with a POST that has no body.

use paya::records::invoice::INVOICE;
use paya::{Answer, ApiRequest, ApiRoutes, Op};
use shared::access::Staff;
use shared::{Tx, invoices};
use web::input::readers::Flag;
use web::output::no_content;
use web::{Errors, Routes};

use crate::expanded;

pub fn routes() -> Routes {
    let issue_op =
        Op::post("/v2/quickinvoices/{id}/issue", "Issue a draft, and mail it if it has an address")
            .options(&[("send_email", "0 issues it without mail.")]);
    let void_op = Op::post("/v2/quickinvoices/{id}/void", "Cancel an invoice for good");
    let write_off_op = Op::post("/v2/quickinvoices/{id}/writeoff", "Give up the balance");
    let copy_op = Op::post("/v2/quickinvoices/{id}/copy", "Copy an invoice into a new draft");
    Routes::default()
        .write(Op::post("/v2/quickinvoices/{id}/resend", "Mail an invoice again"), resend)
        .write(Op::post("/v2/quickinvoices/{id}/remind", "Mail a reminder now"), remind)
        .write(issue_op.answers(&INVOICE), issue)
        .write(void_op.answers(&INVOICE), void)
        .write(write_off_op.answers(&INVOICE), write_off)
        .write(copy_op.creates(&INVOICE), copy)
}

async fn resend(tx: &mut Tx, request: &ApiRequest<Staff>) -> Answer {
    invoices::resend_invoice(tx, &request.who, &request.id("id")?).await?;
    Ok(no_content())
}

async fn remind(tx: &mut Tx, request: &ApiRequest<Staff>) -> Answer {
    invoices::remind_invoice(tx, &request.who, &request.id("id")?).await?;
    Ok(no_content())
}

async fn issue(tx: &mut Tx, request: &ApiRequest<Staff>) -> Answer {
    let mut errors = Errors::default();
    let send = request.parameter("send_email", &Flag, &mut errors).unwrap_or(true);
    errors.finish()?;
    let invoice = invoices::issue_invoice(tx, &request.who, &request.id("id")?, send).await?;
    INVOICE.ok(expanded(tx, request, invoice).await?)
}

async fn void(tx: &mut Tx, request: &ApiRequest<Staff>) -> Answer {
    let invoice = invoices::void_invoice(tx, &request.who, &request.id("id")?).await?;
    INVOICE.ok(expanded(tx, request, invoice).await?)
}

async fn write_off(tx: &mut Tx, request: &ApiRequest<Staff>) -> Answer {
    let invoice = invoices::write_off_invoice(tx, &request.who, &request.id("id")?).await?;
    INVOICE.ok(expanded(tx, request, invoice).await?)
}

async fn copy(tx: &mut Tx, request: &ApiRequest<Staff>) -> Answer {
    let copy = invoices::copy_invoice(tx, &request.who, &request.id("id")?).await?;
    INVOICE.created(expanded(tx, request, copy).await?)
}
