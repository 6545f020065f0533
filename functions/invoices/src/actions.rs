//! What can be done to an invoice with a POST that has no body.

use shared::access::Staff;
use shared::domain::invoice::Invoice;
use shared::invoices;
use web::input::readers::Flag;
use web::output::no_content;
use web::v2::Expander;
use web::v2::invoice::INVOICE;
use web::{Answer, Call, Errors, Op, Routes};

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

async fn answer(call: &Call<Staff>, invoice: Invoice) -> Answer {
    INVOICE.ok(Expander::of(call, &call.who).invoice(invoice).await?)
}

async fn resend(call: Call<Staff>) -> Answer {
    invoices::resend_invoice(&call.app, &call.who, &call.id("id")?).await?;
    no_content()
}

async fn remind(call: Call<Staff>) -> Answer {
    invoices::remind_invoice(&call.app, &call.who, &call.id("id")?).await?;
    no_content()
}

async fn issue(call: Call<Staff>) -> Answer {
    let mut errors = Errors::default();
    let send = call.parameter("send_email", &Flag, &mut errors).unwrap_or(true);
    errors.finish()?;
    answer(&call, invoices::issue_invoice(&call.app, &call.who, &call.id("id")?, send).await?).await
}

async fn void(call: Call<Staff>) -> Answer {
    answer(&call, invoices::void_invoice(&call.app, &call.who, &call.id("id")?).await?).await
}

async fn write_off(call: Call<Staff>) -> Answer {
    answer(&call, invoices::write_off_invoice(&call.app, &call.who, &call.id("id")?).await?).await
}

async fn copy(call: Call<Staff>) -> Answer {
    let copy = invoices::copy_invoice(&call.app, &call.who, &call.id("id")?).await?;
    INVOICE.created(Expander::of(&call, &call.who).invoice(copy).await?)
}
