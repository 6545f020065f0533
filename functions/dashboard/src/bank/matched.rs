//! The transfers that no longer wait, each with the way to undo that.

use std::sync::Arc;

use maud::{Markup, html};
use shared::domain::bank::imported::{BankEntry, EntryStatus, Match};
use shared::domain::user::Role;
use ui::components::{Button, Consequences, Tone, status_badge};
use web::Json;

use super::names::{Names, Wanted};
use super::{action_path, transfer_heading};
use crate::error::Result;
use crate::payments;
use crate::request::DashboardRequest;

pub async fn card(request: &DashboardRequest, page: &[Arc<BankEntry>]) -> Result<Markup> {
    let mut wanted = Wanted::default();
    for matched in page.iter().filter_map(|stored| stored.matched()) {
        wanted.invoices.extend(matched.invoices.iter().cloned());
        wanted.contacts.extend(matched.contact.clone());
    }
    let names = Names::load(request, wanted).await?;
    Ok(html! {
        section.card.transfers {
            @for stored in page {
                div.transfer {
                    (transfer_heading(request, &stored.entry))
                    div.entry.wrapping {
                        div { (badge(&stored.status)) @if let Some(matched) = stored.matched() { " " (paid(&names, matched)) } }
                        div.tools { (undo(request, stored)) }
                    }
                }
            }
        }
    })
}

fn badge(status: &EntryStatus) -> Markup {
    match status {
        EntryStatus::Booked(matched) if matched.is_automatic => {
            status_badge(Tone::Good, "Booked automatically")
        }
        EntryStatus::Booked(_) => status_badge(Tone::Good, "Booked"),
        EntryStatus::Recorded(_) => status_badge(Tone::Neutral, "Entered by hand"),
        EntryStatus::Ignored | EntryStatus::Waiting => status_badge(Tone::Neutral, "Set aside"),
    }
}

fn paid(names: &Names<'_>, matched: &Match) -> Markup {
    let customer = names.customer(matched.contact.as_ref(), &matched.invoices);
    html! {
        @match matched.payments.as_slice() {
            [only] => { a href=(names.request.url(payments::path(only))) { "Payment" } },
            _ => "Payments",
        }
        @if matched.invoices.is_empty() { " on no invoice" } @else { " for " (names.invoice_links(&matched.invoices)) }
        @if let Some(customer) = customer { " · " bdi { (customer) } }
    }
}

fn undo(request: &DashboardRequest, stored: &BankEntry) -> Markup {
    let action = action_path(request, stored, "undo");
    let amount = request.money(stored.entry.sum());
    let (submit, consequences) = match &stored.status {
        EntryStatus::Booked(_) => (
            Button::new("Undo and void payment").danger(),
            Consequences::new(
                format!(
                    "The payment of {amount} is voided, and the transfer waits to be matched again."
                ),
                "The customer owes it again, and may get reminders. No money moves.",
                "The void counts today, so it is refused if the books are closed through today.",
            ),
        ),
        EntryStatus::Recorded(_) => (
            Button::new("Undo match").primary(),
            Consequences::new(
                "The transfer waits to be matched again. The payment that was entered by hand stays.",
                "Nothing changes for the customer.",
                "Nothing changes in your reports.",
            ),
        ),
        _ => return request.button(Role::Staff, action, "Undo"),
    };
    let dialog = request.form(action, Json::Null).dialog("Undo", &submit, html! { (consequences) });
    html! { (dialog.title("Undo this match?")) }
}
