//! A promised date or a dispute, which pauses an invoice's reminders and late fees.

use jiff::civil::Date;
use maud::{Markup, html};
use shared::access::Staff;
use shared::domain::contact::Contact;
use shared::domain::invoice::Invoice;
use shared::domain::pause::{Pause, PausePatch};
use shared::domain::user::Role;
use shared::invoices::{EditInvoice, edit_invoice};
use shared::{Given, Tx};
use web::input::readers::{DAY, Flag};
use web::{Json, input, object};

use super::page::path;
use crate::error::{DashboardError, Result};
use crate::frame::{Confirmation, day};
use crate::request::DashboardRequest;

input! {
    struct PauseFields in "pause" {
        promised_date: Date = DAY;
        disputed: bool = Flag;
    }
}

fn values(pause: Pause) -> Json {
    object! {"promised_date": pause.until.map(Json::text), "disputed": pause.is_disputed}
}

pub fn notices(request: &DashboardRequest, invoice: &Invoice, contact: Option<&Contact>) -> Markup {
    if !invoice.is_owed() {
        return html! {};
    }
    let today = request.today();
    let pause = invoice.details.pause;
    html! {
        @if pause.holds_on(today) {
            div.warning {
                p { "Reminders and late fees are paused: " (reason(pause, "this invoice is disputed")) "." }
                div.aside { (request.button(Role::Staff, path(invoice, "resume"), "Resume reminders")) }
            }
        } @else if let Some(until) = pause.until {
            p.small.muted { "Payment was promised by " (day(until)) "." }
        }
        @if let Some(contact) = contact.filter(|contact| contact.details.pause.holds_on(today)) {
            p.warning {
                "Reminders and late fees are paused for this customer: "
                (reason(contact.details.pause, "their account is disputed")) ". "
                @if !contact.deleted {
                    a href=(request.url(format_args!("/customers/{}", contact.id))) { "Open the customer" }
                }
            }
        }
    }
}

fn reason(pause: Pause, disputed: &str) -> String {
    let promised = pause.until.filter(|_| !pause.is_disputed);
    promised.map_or(disputed.into(), |until| format!("payment is promised by {}", day(until)))
}

pub fn form(request: &DashboardRequest, invoice: &Invoice) -> Markup {
    let form =
        request.form(path(invoice, "pause"), values(invoice.details.pause)).tracking_changes();
    let fields = html! {
        p.small.muted { "Meanwhile no reminder goes by itself and no late fee is added. It is still owed." }
        (form.input("date", "promised_date", "Promised to pay by").hint("Paused until the end of that day."))
        (form.check("disputed", "The customer disputes it").hint("Paused until you clear this."))
        button.primary { "Save" }
    };
    form.folded("Pause reminders", fields)
}

pub async fn pause(
    tx: &mut Tx,
    request: &DashboardRequest,
    staff: &Staff,
    invoice: &Invoice,
) -> Result<Confirmation> {
    let fields = request.read_changes(PauseFields::within, &values(invoice.details.pause))?;
    if fields.promised_date.get().is_some_and(|until| *until < request.today()) {
        return Err(DashboardError::invalid("promised_date", "must be today or later"));
    }
    save(
        tx,
        staff,
        invoice,
        PausePatch { until: fields.promised_date, is_disputed: fields.disputed },
    )
    .await
}

pub async fn resume(tx: &mut Tx, staff: &Staff, invoice: &Invoice) -> Result<Confirmation> {
    save(tx, staff, invoice, PausePatch { until: Given::Null, is_disputed: Given::Null }).await
}

async fn save(
    tx: &mut Tx,
    staff: &Staff,
    invoice: &Invoice,
    pause: PausePatch,
) -> Result<Confirmation> {
    let mut command = EditInvoice::default();
    command.patch.pause = pause;
    edit_invoice(tx, staff, &invoice.id, &command).await?;
    Ok(Confirmation::Saved)
}
