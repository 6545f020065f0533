//! A promised date or a dispute, which pauses an invoice's reminders and late fees.

use maud::{Markup, html};
use shared::access::Staff;
use shared::domain::contact::Contact;
use shared::domain::invoice::Invoice;
use shared::domain::pause::{Pause, PausePatch};
use shared::invoices::{EditInvoice, edit_invoice};
use shared::{Given, Tx};
use ui::components::{Button, Dialog, Notice};

use super::page::path;
use crate::error::{FormError, FormErrors, Result};
use crate::notices::Confirmation;
use crate::pause::{read_patch, values};
use crate::request::DashboardRequest;

pub fn notices(request: &DashboardRequest, invoice: &Invoice, contact: Option<&Contact>) -> Markup {
    if !invoice.is_owed() {
        return html! {};
    }
    let today = request.today();
    let pause = invoice.details.pause;
    html! {
        @if pause.holds_on(today) {
            (Notice::warning(html! {
                p { "Reminders and late fees are paused: " (reason(request, pause, "this invoice is disputed")) "." }
                @if let Some(text) = &invoice.requests.open_query { p.written { "Their question: " bdi { (text) } } }
                @if request.is_staff() { div.buttons { (resume_button(request, invoice)) } }
            }))
        } @else if let Some(until) = pause.until {
            (Notice::info(format!("Payment was promised by {}.", request.day(until))))
        }
        @if let Some(contact) = contact.filter(|contact| contact.details.pause.holds_on(today)) {
            (Notice::warning(html! {
                "Reminders and late fees are paused for this customer: "
                (reason(request, contact.details.pause, "their account is disputed")) ". "
                @if !contact.deleted {
                    a href=(request.url(format_args!("/customers/{}", contact.id))) { "Open the customer" }
                }
            }))
        }
    }
}

fn resume_button(request: &DashboardRequest, invoice: &Invoice) -> Markup {
    let form = request.form(path(invoice, "resume"), values(invoice.details.pause));
    form.tracking_changes().around(html! { (Button::new("Resume reminders")) })
}

fn reason(request: &DashboardRequest, pause: Pause, disputed: &str) -> String {
    let promised = pause.until.filter(|_| !pause.is_disputed);
    promised
        .map_or(disputed.into(), |until| format!("payment is promised by {}", request.day(until)))
}

pub fn dialog(request: &DashboardRequest, invoice: &Invoice) -> Dialog {
    let form =
        request.form(path(invoice, "pause"), values(invoice.details.pause)).tracking_changes();
    let fields = html! {
        p.small.muted { "Meanwhile no reminder goes by itself, no late fee is added and nothing is charged automatically. It is still owed." }
        (form.input("date", "promised_date", "Promised to pay by").hint("Paused until the end of that day."))
        (form.check("disputed", "The customer disputes it").hint("Paused until you clear this."))
    };
    form.dialog("Pause reminders", &Button::new("Save").primary(), fields)
}

pub async fn pause(
    tx: &mut Tx,
    request: &DashboardRequest,
    staff: &Staff,
    invoice: &Invoice,
) -> Result<Confirmation> {
    save(tx, staff, invoice, read_patch(request, invoice.details.pause)?).await
}

/// Refuses to end a promise or a dispute that the page did not show.
fn check_seen(request: &DashboardRequest, pause: Pause) -> Result<()> {
    let mut conflicts = FormErrors::default();
    if pause.is_disputed {
        request.check_unchanged("disputed", &values(pause), &mut conflicts);
    }
    if pause.until.is_some() {
        request.check_unchanged("promised_date", &values(pause), &mut conflicts);
    }
    let mut errors = FormErrors::default();
    for conflict in conflicts.iter() {
        let what = if conflict.spot == "disputed".into() { "dispute" } else { "promised date" };
        let message = format!(
            "Someone changed the {what} since you opened this page. Resuming again ends that too."
        );
        let their_value = conflict.their_value.clone().unwrap_or_default();
        errors.push(FormError::conflict(conflict.spot.clone(), message, their_value));
    }
    errors.finish()
}

pub async fn resume(
    tx: &mut Tx,
    request: &DashboardRequest,
    staff: &Staff,
    invoice: &Invoice,
) -> Result<Confirmation> {
    check_seen(request, invoice.details.pause)?;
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
