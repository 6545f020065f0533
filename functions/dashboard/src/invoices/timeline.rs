//! All that has happened to an invoice, the latest first.

use maud::{Markup, html};
use shared::accounts::users::authors_by_id;
use shared::domain::invoice::{FieldChange, Invoice};
use shared::domain::template::MailKind;
use shared::history::{HistoryItem, field_name, history};
use shared::mail::{MailEntry, MailOutcome};
use web::input::readers::parse_day;

use crate::error::Result;
use crate::frame::byline;
use crate::request::DashboardRequest;

const EVENTS: usize = 200;

pub async fn card(request: &DashboardRequest, invoice: &Invoice) -> Result<Markup> {
    let events = history(&request.app, invoice).await?;
    let user_ids: Vec<_> =
        events.iter().filter_map(|event| event.audit.by.user().cloned()).collect();
    let users = authors_by_id(&request.app, request.location(), &user_ids).await?;
    Ok(html! {
        section.card {
            h2 { "Timeline" }
            ol.timeline {
                @for event in events.iter().rev().take(EVENTS) {
                    li { bdi { (in_words(request, event)) } (byline(request, &event.audit, &users)) }
                }
            }
            @if events.len() > EVENTS { p.small.muted { "These are the latest " (EVENTS) "." } }
        }
    })
}

fn in_words(request: &DashboardRequest, event: &HistoryItem) -> String {
    if let Some(email) = &event.mail {
        return email_in_words(email);
    }
    if let Some(day) = event.send_on {
        return format!("Scheduled for {}", request.day(day));
    }
    match (event.kind, event.amount) {
        ("edited", _) => edit_in_words(request, event),
        ("late_fee", Some(fee)) if !fee.money.is_positive() => {
            format!("Late fee removed: {}", request.money(fee.currency.of(-fee.money)))
        }
        ("resend_requested", _) => "Email requested".into(),
        ("reminder_requested", _) => "Reminder requested".into(),
        ("send_called_off", _) => "No longer scheduled".into(),
        (_, Some(amount)) => format!("{}: {}", event.label, request.money(amount)),
        (_, None) => event.label.clone(),
    }
}

fn email_in_words(email: &MailEntry) -> String {
    let what = match email.kind {
        kind if kind.is_for_merchant() => "Notice for you",
        kind if kind.is_reminder() => "Reminder",
        MailKind::Invoice => "Invoice",
        MailKind::Receipt => "Receipt",
        MailKind::CreditNote => "Credit note",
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

fn edit_in_words(request: &DashboardRequest, event: &HistoryItem) -> String {
    let mut parts: Vec<String> = Vec::new();
    for change in &event.changes {
        let part = match event.totals.filter(|(before, after)| before != after) {
            Some((before, after)) if change.field == "items" => {
                format!("the total from {} to {}", request.money(before), request.money(after))
            }
            _ => change_in_words(request, change),
        };
        if !parts.contains(&part) {
            parts.push(part);
        }
    }
    format!("Changed {}", parts.join(", "))
}

fn change_in_words(request: &DashboardRequest, change: &FieldChange) -> String {
    let name = field_name(&change.field);
    let name = match name.as_str() {
        "items" => "lines",
        "contact" | "customer name" | "bill to" => "customer",
        "email" | "email from contact" => "email address",
        "card" | "bank" | "allow partial" | "allow overpayment" | "minimum" | "maximum" => {
            "payment options"
        }
        "expires" => "last day to pay online",
        "days until due" => "days to pay",
        "late fee rate" | "late fee monthly" => "late fee",
        "mail files" => "attachments",
        "purchase order" => "PO number",
        "own key" | "metadata" | "issuer" | "issuer alias" | "image url" | "channel" | "kind"
        | "notify" => "details for other software",
        plain => plain,
    };
    let [from, to] = [&change.from, &change.to].map(|value| value.as_str().and_then(parse_day));
    match from.zip(to) {
        Some((from, to)) => format!("the {name} from {} to {}", request.day(from), request.day(to)),
        None => format!("the {name}"),
    }
}
