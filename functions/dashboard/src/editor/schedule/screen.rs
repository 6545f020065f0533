//! Agreeing, changing or removing a schedule for what is still owed on an issued invoice.

use axum::response::{Html, IntoResponse, Redirect};
use maud::{Markup, html};
use shared::domain::installments::{Part, Plan};
use shared::domain::invoice::{Invoice, InvoicePatch};
use shared::invoices::{EditInvoice, edit_invoice, find_invoice};
use shared::{Stored, Tx};
use ui::components::{Button, Notice};

use super::{Amounts, ScheduleFields, Start, values};
use crate::error::{Answer, DashboardError, FormErrors, Result};
use crate::form::Form;
use crate::frame::Heading;
use crate::notices::Confirmation;
use crate::request::DashboardRequest;

const NO_PAYMENTS: &str = "Give a deposit or a number of payments, or fill in a row.";

fn path(invoice: &Invoice) -> String {
    format!("/invoices/{}", invoice.id)
}

/// What is left of each part. Parts that are paid are no longer anything to agree.
fn open_parts(invoice: &Invoice) -> Vec<Part> {
    let parts = invoice.parts();
    let open = parts.iter().filter(|part| part.remaining.is_positive());
    open.map(|part| Part { amount: part.remaining, ..*part }).collect()
}

fn form_for<'a>(request: &'a DashboardRequest, invoice: &Invoice) -> Form<'a> {
    let saved = values(&Plan::of_parts(&open_parts(invoice)), invoice.currency);
    let mut form = request.form(request.screen_path(), saved).guarded();
    if let Some(amendments) = fields(&form, invoice).amendments() {
        form.amend(amendments);
    }
    form
}

fn fields<'a>(form: &'a Form<'a>, invoice: &Invoice) -> ScheduleFields<'a> {
    ScheduleFields { form, currency: invoice.currency, start: Start::Agreement }
}

fn read(form: &Form<'_>, invoice: &Invoice, errors: &mut FormErrors) -> EditInvoice {
    let plan = fields(form, invoice).read(&Plan::of_parts(&open_parts(invoice)), errors);
    let plan = plan.map(|plan| plan.in_amounts_of(invoice.remaining()));
    EditInvoice {
        patch: InvoicePatch { plan, ..InvoicePatch::default() },
        ..EditInvoice::default()
    }
}

/// From a dry run of the save.
async fn amounts(form: &Form<'_>, invoice: &Invoice) -> Result<Amounts> {
    let request = form.request;
    let staff = request.staff()?;
    let mut errors = FormErrors::default();
    let command = read(form, invoice, &mut errors);
    if errors.is_empty() && command.patch.plan.is_none() {
        return Ok(Amounts { parts: open_parts(invoice), ..Amounts::default() });
    }
    let run = request.app.dry_run(|tx| Box::pin(edit_invoice(tx, &staff, &invoice.id, &command)));
    match errors.finish_with(run.await).map_err(|error| error.worded_for(request)) {
        Ok(tried) => Ok(Amounts::of(&tried)),
        Err(DashboardError::Invalid(problems)) => Ok(Amounts::refused(problems)),
        Err(other) => Err(other),
    }
}

pub async fn show(request: DashboardRequest) -> Answer {
    request.staff()?;
    let invoice = find_invoice(&request.app, request.location(), &request.id("id")?).await?;
    if !invoice.was_issued() {
        return Ok(Redirect::to(&request.url(path(&invoice) + "/edit")).into_response());
    }
    let form = form_for(&request, &invoice);
    let amounts = amounts(&form, &invoice).await?;
    if request.field("do") == "preview" {
        let rows = fields(&form, &invoice).rows(&amounts);
        return Ok(Html(rows.into_string()).into_response());
    }
    let content = match invoice.is_owed() {
        true => {
            html! { section.card data-schedule-screen { (form.around(card(&form, &invoice, &amounts))) } }
        }
        false => {
            html! { (Notice::info("Nothing is owed on this invoice, so it needs no payment plan.")) }
        }
    };
    let heading = Heading::new("Payment plan").under(invoice.name(), path(&invoice));
    request.page(heading, html! {}, content).await
}

fn card(form: &Form<'_>, invoice: &Stored<Invoice>, amounts: &Amounts) -> Markup {
    let request = form.request;
    html! {
        // The Enter key presses a form's first button.
        button.unseen name="do" value="refresh" formnovalidate tabindex="-1" data-refresh { "Update the amounts" }
        (form.seen_field(&invoice.version.to_string()))
        p { strong { (request.money(invoice.remaining())) } " is still owed. The payments must add up to that." }
        (fields(form, invoice).fields(amounts, html! {}))
        p.muted { "Reminders and late fees then go by these dates. Saving sends no email." }
        div.buttons {
            (Button::new("Save plan").primary())
            (Button::link("Cancel", request.url(path(invoice))))
            @if invoice.has_schedule() { (Button::new("Remove the plan").quiet().sending("do", "remove")) }
        }
        @if let Some(due) = invoice.details.dates.due.filter(|_| invoice.has_schedule()) {
            p.small.muted { "Without the plan, all of it is due on " (request.day(due)) "." }
        }
    }
}

pub async fn save(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let staff = request.staff()?;
    let invoice = find_invoice(tx, request.location(), &request.id("id")?).await?;
    let mut errors = FormErrors::default();
    let mut command = EditInvoice::default();
    if request.field("do") == "remove" {
        command.patch.plan = Some(Plan::default());
    } else {
        command = read(&form_for(request, &invoice), &invoice, &mut errors);
        if errors.is_empty() && command.patch.plan.is_none() && !invoice.has_schedule() {
            errors.add("installments", NO_PAYMENTS);
        }
    }
    // No record has version 0, so a form that names none is never taken for current.
    command.seen_version = Some(request.field("seen").parse().unwrap_or(0));
    let saved = errors.finish_with(edit_invoice(tx, &staff, &invoice.id, &command).await)?;
    let done = if saved.has_schedule() {
        Confirmation::ScheduleSaved
    } else {
        Confirmation::ScheduleRemoved
    };
    request.done(path(&invoice), done)
}
