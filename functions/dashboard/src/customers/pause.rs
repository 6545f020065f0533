//! A promised date or a dispute, which stops the chasing of a customer.

use jiff::civil::Date;
use maud::{Markup, html};
use shared::Tx;
use shared::accounts::contacts::{edit_contact, find_contact};
use shared::domain::contact::{Contact, ContactPatch};
use shared::domain::pause::{Pause, PausePatch};
use web::input::readers::{DAY, Flag};
use web::{Json, input, object};

use super::path;
use crate::error::{Answer, DashboardError};
use crate::frame::{Confirmation, day};
use crate::request::DashboardRequest;

input! {
    struct PauseFields in "pause" {
        promised_date: Date = DAY;
        disputed: bool = Flag;
    }
}

fn values(pause: Pause) -> Json {
    object! {"promised_date": pause.until.map(Json::text), "disputed": Json::Bool(pause.is_disputed)}
}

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
                @if is_paused { "They are paused for all of this customer's invoices." } @else { "They go as usual." }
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
    let fields = request.read_changes(PauseFields::within, &values(contact.details.pause))?;
    if fields.promised_date.get().is_some_and(|promised| *promised < request.today()) {
        return Err(DashboardError::invalid("promised_date", "must be today or later"));
    }
    let pause = PausePatch { until: fields.promised_date, is_disputed: fields.disputed };
    edit_contact(tx, &staff, &contact.id, &ContactPatch { pause, ..ContactPatch::default() })
        .await?;
    request.done(path(&contact.id), Confirmation::Saved)
}
