//! What can be done to a quote with a POST.

use paya::fields::quote::AnswerFields;
use paya::records::quote::QUOTE;
use paya::{Answer, ApiError, ApiRequest, ApiRoutes, FinishWith, Op};
use shared::access::Staff;
use shared::domain::email::Email;
use shared::domain::limits;
use shared::domain::quote::{Quote, Reply};
use shared::quotes::{SendQuote, find_quote};
use shared::{Tx, quotes};
use web::input::readers::{CopyAddresses, EmailAddress, Flag, Text};
use web::input::{Body, Mode};
use web::{Errors, Routes, input};

use super::json;

pub fn routes() -> Routes {
    let issue_op =
        Op::post("/v2/quotes/{id}/issue", "Issue a draft, and mail it if it has an address")
            .options(&[("send_email", "0 issues it without mail.")]);
    let send_op = Op::post("/v2/quotes/{id}/send", "Mail a quote. A draft is issued when it goes");
    let remind_op = Op::post("/v2/quotes/{id}/remind", "Mail a reminder now");
    let expire_op =
        Op::post("/v2/quotes/{id}/expire", "End a quote now. A revision opens it again");
    let accept_op = Op::post(
        "/v2/quotes/{id}/accept",
        "Record that the customer has accepted, and make the invoice",
    );
    let decline_op = Op::post("/v2/quotes/{id}/decline", "Record that the customer has declined");
    let copy_op = Op::post("/v2/quotes/{id}/copy", "Copy a quote into a new draft");
    Routes::default()
        .write(issue_op.answers(&QUOTE), issue)
        .write(send_op.takes(SendFields::TABLE).answers(&QUOTE), send)
        .write(remind_op.answers(&QUOTE), remind)
        .write(expire_op.answers(&QUOTE), expire)
        .write(accept_op.takes(AnswerFields::TABLE).answers(&QUOTE), accept)
        .write(decline_op.takes(AnswerFields::TABLE).answers(&QUOTE), decline)
        .write(copy_op.creates(&QUOTE), copy)
}

input! {
    struct SendFields in "send" {
        /// Becomes the quote's address.
        email: Email = EmailAddress(128);
        /// Become the quote's copies.
        cc_emails: Vec<Email> = CopyAddresses;
        /// Personal words for this one mail.
        message: String = Text(1, limits::MESSAGE_CHARS);
    }
}

fn ok(request: &ApiRequest<Staff>, quote: &Quote) -> Answer {
    QUOTE.ok(json(request, &request.who, quote))
}

async fn issue(tx: &mut Tx, request: &ApiRequest<Staff>) -> Answer {
    let mut errors = Errors::default();
    let send = request.parameter("send_email", &Flag, &mut errors).unwrap_or(true);
    errors.finish()?;
    ok(request, &quotes::issue_quote(tx, &request.who, &request.id("id")?, send).await?)
}

async fn send(tx: &mut Tx, request: &ApiRequest<Staff>, body: &Body) -> Answer {
    let id = request.id("id")?;
    let mut errors = Errors::default();
    let sent = body.root_or_nothing(SendFields::TABLE.root)?;
    let fields = SendFields::within(sent, Mode::Create, &mut errors);
    errors.finish_with(find_quote(tx, request.location(), &id)).await?;
    let command = SendQuote {
        to: fields.email.value(),
        copies: fields.cc_emails.value(),
        message: fields.message.value(),
    };
    ok(request, &quotes::send_quote(tx, &request.who, &id, &command).await?)
}

async fn remind(tx: &mut Tx, request: &ApiRequest<Staff>) -> Answer {
    ok(request, &quotes::remind_quote(tx, &request.who, &request.id("id")?).await?)
}

async fn expire(tx: &mut Tx, request: &ApiRequest<Staff>) -> Answer {
    ok(request, &quotes::expire_quote(tx, &request.who, &request.id("id")?).await?)
}

async fn accept(tx: &mut Tx, request: &ApiRequest<Staff>, body: &Body) -> Answer {
    let (reply, send) = reply(tx, request, body).await?;
    ok(
        request,
        &quotes::accept_for_customer(tx, &request.who, &request.id("id")?, &reply, send).await?,
    )
}

async fn decline(tx: &mut Tx, request: &ApiRequest<Staff>, body: &Body) -> Answer {
    let (reply, _) = reply(tx, request, body).await?;
    ok(request, &quotes::decline_for_customer(tx, &request.who, &request.id("id")?, &reply).await?)
}

/// With whether the invoice is to be mailed.
async fn reply(
    tx: &Tx,
    request: &ApiRequest<Staff>,
    body: &Body,
) -> Result<(Reply, bool), ApiError> {
    let mut errors = Errors::default();
    let sent = body.root_or_nothing(AnswerFields::TABLE.root)?;
    let fields = AnswerFields::within(sent, Mode::Create, &mut errors);
    errors.finish_with(find_quote(tx, request.location(), &request.id("id")?)).await?;
    let name = fields.name.value().unwrap_or_default();
    let reason = fields.reason.value().unwrap_or_default();
    let reply = Reply { revision: fields.revision.value(), ..Reply::typed(&name, &reason) };
    Ok((reply, fields.send_email.value().unwrap_or(true)))
}

async fn copy(tx: &mut Tx, request: &ApiRequest<Staff>) -> Answer {
    let copy = quotes::copy_quote(tx, &request.who, &request.id("id")?).await?;
    QUOTE.created(json(request, &request.who, &copy))
}
