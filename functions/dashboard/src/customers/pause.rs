//! A promised date or a dispute, which stops the chasing of a customer.

use jiff::civil::Date;
use maud::{Markup, html};
use shared::Tx;
use shared::accounts::contacts::{edit_contact, find_contact};
use shared::domain::contact::{Contact, ContactPatch};

use super::path;
use crate::error::Answer;
use crate::frame::day;
use crate::notices::Confirmation;
use crate::pause::{read_patch, values};
use crate::request::DashboardRequest;

pub fn badge(contact: &Contact, today: Date) -> Markup {
    let pause = contact.details.pause;
    let word = if pause.is_disputed { "Disputed" } else { "Promised" };
    html! { @if pause.holds_on(today) { " " span.badge.warn { (word) } } }
}

pub fn notice(contact: &Contact, today: Date) -> Markup {
    let pause = contact.details.pause;
    html! {
        @if pause.is_disputed {
            p.warning { "In dispute. No reminders, late fees or statements go until you end it." }
        } @else if let Some(until) = pause.until.filter(|until| today <= *until) {
            p.warning { "Promised to pay by " (day(until)) ". No reminders, late fees or statements go until then." }
        }
    }
}

pub fn card(request: &DashboardRequest, contact: &Contact) -> Markup {
    let pause = contact.details.pause;
    let form =
        request.form(format!("{}/pause", path(&contact.id)), values(pause)).tracking_changes();
    let fields = html! {
        (form.input("date", "promised_date", "Promised to pay by").hint("Clear it to start the reminders again."))
        (form.check("disputed", "They dispute what they owe"))
        button.primary { "Save" }
    };
    let is_paused = pause.holds_on(request.today());
    html! {
        section.card {
            h2 { "Reminders" }
            p.muted {
                @if is_paused { "They are paused for all of this customer's invoices." } @else { "They go as usual, except for an invoice that their credit would pay in full." }
                @if let Some(until) = pause.until.filter(|_| !is_paused) {
                    " The promised date, " (day(until)) ", has passed."
                }
            }
            (form.folded(if is_paused { "Change the pause" } else { "Pause for a promise or a dispute" }, fields))
        }
    }
}

pub async fn save(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let staff = request.staff()?;
    let contact = find_contact(tx, request.location(), &request.id("id")?).await?.value;
    let pause = read_patch(request, contact.details.pause)?;
    edit_contact(tx, &staff, &contact.id, &ContactPatch { pause, ..ContactPatch::default() })
        .await?;
    request.done(path(&contact.id), Confirmation::Saved)
}
