//! What can be done to an invoice with a POST that has no body.

use paya::records::Expander;
use paya::records::invoice::INVOICE;
use paya::{Answer, ApiRequest, ApiRoutes, Op};
use shared::access::Staff;
use shared::domain::invoice::Invoice;
use shared::invoices;
use web::input::readers::Flag;
use web::output::no_content;
use web::{Errors, Routes};

pub fn routes() -> Routes {
    let issue_op =
        Op::post("/v2/quickinvoices/{id}/issue", "Issue a draft, and mail it if it has an address");
    Routes::default()
        .api(Op::post("/v2/quickinvoices/{id}/resend", "Mail an invoice again"), resend)
        .api(Op::post("/v2/quickinvoices/{id}/remind", "Mail a reminder now"), remind)
        .api(
            issue_op.options(&[("send_email", "0 issues it without mail.")]).answers(&INVOICE),
            issue,
        )
        .api(
            Op::post("/v2/quickinvoices/{id}/void", "Cancel an invoice for good").answers(&INVOICE),
            void,
        )
        .api(
            Op::post("/v2/quickinvoices/{id}/writeoff", "Give up the balance").answers(&INVOICE),
            write_off,
        )
        .api(
            Op::post("/v2/quickinvoices/{id}/copy", "Copy an invoice into a new draft")
                .creates(&INVOICE),
            copy,
        )
}

async fn answer(request: &ApiRequest<Staff>, invoice: Invoice) -> Answer {
    INVOICE.ok(Expander::of(request, &request.who).invoice(invoice).await?)
}

async fn resend(request: ApiRequest<Staff>) -> Answer {
    invoices::resend_invoice(&request.app, &request.who, &request.id("id")?).await?;
    Ok(no_content())
}

async fn remind(request: ApiRequest<Staff>) -> Answer {
    invoices::remind_invoice(&request.app, &request.who, &request.id("id")?).await?;
    Ok(no_content())
}

async fn issue(request: ApiRequest<Staff>) -> Answer {
    let mut errors = Errors::default();
    let send = request.parameter("send_email", &Flag, &mut errors).unwrap_or(true);
    errors.finish()?;
    answer(
        &request,
        invoices::issue_invoice(&request.app, &request.who, &request.id("id")?, send).await?,
    )
    .await
}

async fn void(request: ApiRequest<Staff>) -> Answer {
    answer(&request, invoices::void_invoice(&request.app, &request.who, &request.id("id")?).await?)
        .await
}

async fn write_off(request: ApiRequest<Staff>) -> Answer {
    answer(
        &request,
        invoices::write_off_invoice(&request.app, &request.who, &request.id("id")?).await?,
    )
    .await
}

async fn copy(request: ApiRequest<Staff>) -> Answer {
    let copy = invoices::copy_invoice(&request.app, &request.who, &request.id("id")?).await?;
    INVOICE.created(Expander::of(&request, &request.who).invoice(copy).await?)
}
