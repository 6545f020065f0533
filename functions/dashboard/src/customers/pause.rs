//! A promised date or a dispute, which stops the chasing of a customer.

use jiff::civil::Date;
use maud::{Markup, html};
use shared::accounts::contacts::{edit_contact, find_contact};
use shared::domain::contact::{Contact, ContactPatch};
use shared::domain::pause::PausePatch;
use shared::domain::user::Role;
use shared::{Given, Tx};
use ui::components::{Button, Dialog, Notice, Tone, status_badge};

use super::path;
use crate::error::Answer;
use crate::notices::Outcome;
use crate::pause::{read_patch, values};
use crate::request::DashboardRequest;

pub fn badge(contact: &Contact, today: Date) -> Markup {
    let pause = contact.details.pause;
    let word = if pause.is_disputed { "Disputed" } else { "Promised" };
    html! { @if pause.holds_on(today) { " " (status_badge(Tone::Warn, word)) } }
}

pub fn notice(request: &DashboardRequest, contact: &Contact) -> Markup {
    let pause = contact.details.pause;
    let sentences = match pause.until.filter(|until| request.today() <= *until) {
        _ if pause.is_disputed => {
            "In dispute. No reminders, late fees, automatic payments or statements go out until you resume them.".into()
        }
        Some(until) => format!(
            "Promised to pay by {}. No reminders, late fees, automatic payments or statements go out until then.",
            request.day(until)
        ),
        None => return html! {},
    };
    let action = format!("{}/resume", path(&contact.id));
    let resume = request.button(Role::Staff, action, "Resume reminders");
    html! { (Notice::warning(html! { div.heading { p { (sentences) } (resume) } })) }
}

/// How their reminders stand, in a few words.
pub fn summary(request: &DashboardRequest, contact: &Contact) -> String {
    let pause = contact.details.pause;
    match pause.until {
        _ if pause.holds_on(request.today()) => "Paused".into(),
        Some(until) => format!("As usual. The promised date, {}, has passed.", request.day(until)),
        None => "As usual".into(),
    }
}

pub fn dialog(request: &DashboardRequest, contact: &Contact) -> Dialog {
    let pause = contact.details.pause;
    let form =
        request.form(format!("{}/pause", path(&contact.id)), values(pause)).tracking_changes();
    let fields = html! {
        p.muted { "Stops reminders, late fees, automatic payments and statements for all of this customer's invoices." }
        (form.input("date", "promised_date", "Promised date").hint("Reminders start again after this day."))
        (form.check("disputed", "They dispute what they owe").hint("Paused until you resume them."))
    };
    let label = if pause.holds_on(request.today()) { "Change pause" } else { "Pause reminders" };
    form.dialog(label, &Button::new("Save").primary(), fields)
}

pub async fn save(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    request.staff()?;
    let contact = find_contact(tx, request.location(), &request.id("id")?).await?.value;
    change(tx, request, read_patch(request, contact.details.pause)?).await
}

pub async fn resume(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    change(tx, request, PausePatch { until: Given::Null, is_disputed: Given::Is(false) }).await
}

async fn change(tx: &mut Tx, request: &DashboardRequest, pause: PausePatch) -> Answer {
    let patch = ContactPatch { pause, ..ContactPatch::default() };
    let contact = edit_contact(tx, &request.staff()?, &request.id("id")?, &patch).await?;
    let text = match contact.details.pause.holds_on(request.today()) {
        true => "Reminders are paused.",
        false => "Reminders go out as usual.",
    };
    request.done(path(&contact.id), Outcome::good(text))
}
