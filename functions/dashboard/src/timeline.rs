//! The card with all that has happened to an invoice or a quote, the latest first.

use maud::{Markup, html};
use shared::accounts::users::authors_by_id;
use shared::domain::audit::Audit;
use shared::domain::template::MailKind;
use shared::mail::{MailEntry, MailOutcome};

use crate::error::Result;
use crate::frame::byline;
use crate::request::DashboardRequest;

const EVENTS: usize = 200;

/// `events` are the oldest first, each with its words.
pub async fn card(request: &DashboardRequest, events: Vec<(&Audit, Markup)>) -> Result<Markup> {
    let user_ids: Vec<_> =
        events.iter().filter_map(|(audit, _)| audit.by.user().cloned()).collect();
    let users = authors_by_id(&request.app, request.location(), &user_ids).await?;
    Ok(html! {
        section.card {
            h2 { "Timeline" }
            ol.timeline {
                @for (audit, words) in events.iter().rev().take(EVENTS) {
                    li { (words) (byline(request, audit, &users)) }
                }
            }
            @if events.len() > EVENTS { p.small.muted { "These are the latest " (EVENTS) "." } }
        }
    })
}

pub fn email_in_words(email: &MailEntry) -> String {
    let what = match email.kind {
        kind if kind.is_for_merchant() => "Notice for you",
        kind if kind.is_reminder() => "Reminder",
        MailKind::QuoteReminder => "Reminder",
        MailKind::Quote => "Quote",
        MailKind::Invoice => "Invoice",
        MailKind::Receipt => "Receipt",
        MailKind::CreditNote => "Credit note",
        MailKind::AutopayNotice => "Notice of the automatic payment",
        MailKind::AutopayFailed | MailKind::AutopayConfirm => "Request to pay another way",
        _ => "Email",
    };
    let to = &email.to;
    match email.outcome {
        MailOutcome::Sent => format!("{what} sent to {to}"),
        MailOutcome::Delivered => format!("{what} delivered to {to}"),
        MailOutcome::SoftBounced | MailOutcome::Bounced => format!("{what} to {to} bounced"),
        MailOutcome::Complained => format!("{what} to {to} was marked as spam"),
        MailOutcome::Blocked => format!("{what} not sent, because {to} is blocked"),
        MailOutcome::Cancelled => format!("{what} to {to} was no longer needed"),
        MailOutcome::Held => format!("{what} to {to} is waiting"),
        MailOutcome::Failed => format!("{what} to {to} could not be sent"),
    }
}
