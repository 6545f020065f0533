//! `/v2/quickinvoices/{id}/send`.

use jiff::civil::Date;
use paya::records::invoice::INVOICE;
use paya::{Answer, ApiRequest, ApiRoutes, FinishWith, Op};
use shared::Tx;
use shared::access::Staff;
use shared::domain::email::Email;
use shared::domain::limits;
use shared::invoices::{SendInvoice, call_off_sending, find_invoice, send_invoice};
use web::input::readers::{CopyAddresses, DAY, EmailAddress, Text};
use web::input::{Body, Mode};
use web::{Errors, Routes, input};

use crate::expanded;

pub fn routes() -> Routes {
    let path = "/v2/quickinvoices/{id}/send";
    let send_op =
        Op::post(path, "Mail an invoice, now or on a later day. A draft is issued when it goes");
    let call_off_op = Op::delete(path, "Call off a sending that is waiting for its day");
    Routes::default()
        .write(send_op.takes(SendFields::TABLE).answers(&INVOICE), send)
        .write(call_off_op.answers(&INVOICE), call_off)
}

input! {
    struct SendFields in "send" {
        /// Becomes the invoice's address.
        email: Email = EmailAddress(128);
        /// Become the invoice's copies.
        cc_emails: Vec<Email> = CopyAddresses;
        /// Personal words for this one mail.
        message: String = Text(1, limits::MESSAGE_CHARS);
        /// By default today. On a later day it goes at the reminder time.
        send_date: Date = DAY;
    }
}

async fn send(tx: &mut Tx, request: &ApiRequest<Staff>, body: &Body) -> Answer {
    let id = request.id("id")?;
    let mut errors = Errors::default();
    let fields = SendFields::within(
        body.root_or_nothing(SendFields::TABLE.root)?,
        Mode::Create,
        &mut errors,
    );
    errors.finish_with(find_invoice(tx, request.location(), &id)).await?;
    let command = SendInvoice {
        to: fields.email.value(),
        copies: fields.cc_emails.value(),
        message: fields.message.value(),
        day: fields.send_date.value(),
    };
    let invoice = send_invoice(tx, &request.who, &id, &command).await?;
    INVOICE.ok(expanded(tx, request, invoice).await?)
}

async fn call_off(tx: &mut Tx, request: &ApiRequest<Staff>) -> Answer {
    let invoice = call_off_sending(tx, &request.who, &request.id("id")?).await?;
    INVOICE.ok(expanded(tx, request, invoice).await?)
}
