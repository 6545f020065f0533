//! The sandbox's mail, as JSON, as the messages themselves, and as pages.

use axum::extract::{Path, RawQuery, State};
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use maud::{Markup, html};
use shared::{Error, Missing};
use ui::page::HtmlPage;
use web::Params;
use web::output::json_response;

use super::error::Answer;
use super::{Inbox, StoredMail};

const SHOWN: usize = 200;
const NOT_FOUND: Error = Error::NotFound(Missing::Mail);

fn unreadable(error: impl std::fmt::Display) -> Error {
    Error::fault("reading the sandbox's mail", error)
}

/// An address holds no space, so one here was a plus sign that the caller did not encode.
fn recipient(query: Option<String>) -> Option<String> {
    Params::parse(query.unwrap_or_default().as_bytes()).get("to").map(|to| to.replace(' ', "+"))
}

pub(super) async fn list(State(inbox): State<Inbox>, RawQuery(query): RawQuery) -> Answer {
    let mail = inbox.mailbox.list(recipient(query).as_deref(), usize::MAX).map_err(unreadable)?;
    Ok(json_response(StatusCode::OK, serde_json::to_string(&mail).map_err(unreadable)?))
}

pub(super) async fn file(State(inbox): State<Inbox>, Path(file): Path<String>) -> Answer {
    if let Some(id) = file.strip_suffix(".html") {
        let html = inbox.mailbox.find(id).map_err(unreadable)?.ok_or(NOT_FOUND)?.html;
        // As in a mail program, a link leaves the message.
        let html = html.replacen("<head>", "<head><base target=\"_top\">", 1);
        return Ok(ui::page::mail(html));
    }
    let id = file.strip_suffix(".eml").ok_or(NOT_FOUND)?;
    let message = inbox.mailbox.message(id).map_err(unreadable)?.ok_or(NOT_FOUND)?;
    Ok((
        [(header::CONTENT_TYPE, "message/rfc822"), (header::CONTENT_DISPOSITION, "attachment")],
        message,
    )
        .into_response())
}

pub(super) async fn index(
    State(Inbox { mailbox, urls }): State<Inbox>,
    RawQuery(query): RawQuery,
) -> Answer {
    let mail = mailbox.list(recipient(query).as_deref(), SHOWN).map_err(unreadable)?;
    page(
        "Sandbox inbox",
        html! {
            h1 { "Sandbox inbox" }
            p.muted { "Mail that duebook would have sent, newest first. None of it left this machine." }
            @if mail.is_empty() {
                p.empty {
                    "No mail yet. Create an invoice with an " code { "email" }
                    " and " code { "send_email" } " 1, then reload."
                }
            }
            ul { @for stored in mail.iter().rev() {
                li {
                    a href=(urls.at(format_args!("/sandbox/inbox/{}", stored.id))) { (stored.subject) }
                    (addressee(stored))
                    @if let Some(invoice) = &stored.invoice_id {
                        a.small href=(urls.at(format_args!("/quickinvoice/?id={invoice}"))) { "Open the invoice" }
                    }
                }
            } }
        },
    )
}

pub(super) async fn show(
    State(Inbox { mailbox, urls }): State<Inbox>,
    Path(id): Path<String>,
) -> Answer {
    let stored = mailbox.find(&id).map_err(unreadable)?.ok_or(NOT_FOUND)?;
    let file = |extension: &str| urls.at(format_args!("/sandbox/mail/{}.{extension}", stored.id));
    page(
        &stored.subject,
        html! {
            p.small { a href=(urls.at("/sandbox/inbox")) { "Inbox" } " · " a href=(file("eml")) { "Download .eml" } }
            h1 { (stored.subject) }
            (addressee(&stored))
            @for attachment in &stored.attachments {
                p.small.muted { "Attached: " (attachment.name) ", " (attachment.size) " bytes" }
            }
            iframe title="The mail as HTML" src=(file("html")) {}
            h2 { "As plain text" }
            pre { (stored.text) }
        },
    )
}

fn addressee(stored: &StoredMail) -> Markup {
    html! { p.small.muted { span.badge { (stored.kind) } " to " (stored.to) } }
}

fn page(title: &str, content: Markup) -> Answer {
    let page = HtmlPage::new(title, html! { main.column { div.card { (content) } } });
    Ok(HtmlPage { style: include_str!("inbox.css"), ..page }.respond(StatusCode::OK))
}
