//! What the buttons on a quote's page do.

use shared::{Error, Missing, Tx, quotes};

use super::answer::{check_decline_was_seen, posted_reply, wants_invoice_sent};
use super::{action_path, path};
use crate::error::{Answer, DashboardError};
use crate::invoices::actions::IS_NO_DRAFT;
use crate::notices::Confirmation;
use crate::request::DashboardRequest;

pub async fn perform(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let staff = &request.staff()?;
    let quote = quotes::find_quote(tx, request.location(), &request.id("id")?).await?.value;
    let id = &quote.id;
    let done = match request.variable("action") {
        "issue" => {
            quotes::issue_quote(tx, staff, id, false).await?;
            Confirmation::QuoteIssued
        }
        "remind" => {
            quotes::remind_quote(tx, staff, id).await?;
            Confirmation::Reminded
        }
        "accept" => {
            check_decline_was_seen(request, &quote)?;
            let reply = posted_reply(request);
            quotes::accept_for_customer(tx, staff, id, &reply, wants_invoice_sent(request)).await?;
            Confirmation::QuoteAccepted
        }
        "decline" => {
            quotes::decline_for_customer(tx, staff, id, &posted_reply(request)).await?;
            Confirmation::QuoteDeclined
        }
        "expire" => {
            quotes::expire_quote(tx, staff, id).await?;
            Confirmation::QuoteExpired
        }
        "copy" => {
            let copy = quotes::copy_quote(tx, staff, id).await?;
            return request.done(action_path(&copy, "edit"), Confirmation::QuoteCopied);
        }
        "delete-draft" if quote.was_issued() => {
            return Err(DashboardError::about_form(IS_NO_DRAFT));
        }
        "delete" | "delete-draft" => {
            quotes::delete_quote(tx, staff, id).await?;
            return request.done("/quotes", Confirmation::Deleted);
        }
        _ => return Err(Error::NotFound(Missing::Action).into()),
    };
    request.done(path(id), done)
}
