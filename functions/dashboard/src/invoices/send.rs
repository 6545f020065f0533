//! The send step: who gets an invoice, with which words, and on which day.

use jiff::civil::Date;
use maud::{Markup, html};
use shared::domain::invoice::{Action, Invoice, Lifecycle};
use shared::domain::refusal::Refusal;
use shared::domain::template::MailKind;
use shared::domain::user::Role;
use shared::invoices::{SendInvoice, find_invoice, send_invoice};
use shared::mail::PreviewMail;
use shared::ports::Wording;
use shared::secrets::hash;
use shared::{App, Tx};
use ui::components::{Button, Icon, Notice};
use web::input::Mode;
use web::input::readers::DAY;
use web::{Errors, Json, input};

use super::page::path;
use crate::editor::warnings;
use crate::error::{Answer, FormErrors, Result};
use crate::form::Form;
use crate::frame::Heading;
use crate::notices::Confirmation;
use crate::request::DashboardRequest;
use crate::sending;
use crate::settings::mail_preview;

const CHANGED: &str = "Someone has sent, scheduled or changed this invoice since you opened this page. \
    Check it, then press the button again.";

input! {
    struct DayFields in "send" {
        send_date: Date = DAY;
    }
}

/// Why it cannot be sent, if it cannot. Sending a draft issues it first.
pub fn check(request: &DashboardRequest, invoice: &Invoice) -> Result<(), Refusal> {
    let action = if invoice.lifecycle == Lifecycle::Draft { Action::Issue } else { Action::Send };
    invoice.check_action(action, &request.who.location, request.today())
}

async fn addresses(app: &App, request: &DashboardRequest, invoice: &Invoice) -> Result<Json> {
    let details = &invoice.details;
    sending::addresses(app, request, &details.delivery, details.parties.contact.as_ref()).await
}

/// It changes with what would make the user think again, so that two people do not both send.
fn fingerprint(invoice: &Invoice) -> String {
    let Invoice { sent_at, send_later, items, details, .. } = invoice;
    let delivery = &details.delivery;
    let own_copies = delivery.has_own_copies.then_some(&delivery.copies);
    let recipients = (&details.parties.contact, delivery.own_address(), own_copies);
    hash(&[&format!("{sent_at:?}{send_later:?}{items:?}{recipients:?}")])
}

pub async fn show(request: DashboardRequest) -> Answer {
    request.staff()?;
    let invoice = find_invoice(&request.app, request.location(), &request.id("id")?).await?.value;
    let addresses = addresses(&request.app, &request, &invoice).await?;
    let mut values = addresses.clone();
    if let Some(later) = &invoice.send_later {
        values.set("message", &later.message);
        values.set("send_date", Json::text(later.day));
    }
    let action = path(&invoice, "send");
    let form = request.form(&action, values).tracking_changes().guarded().renewing(&addresses);
    if mail_preview::is_asked(&request) {
        return mail_preview::answer(preview(&request, &invoice, form.values()).await);
    }

    let content = match check(&request, &invoice) {
        Ok(()) => html! {
            div.halves {
                div { section.card { (form.around(fields(&request, &form, &invoice))) } }
                (mail_preview::frame(&request, &action))
            }
        },
        Err(refusal) => {
            html! { (Notice::warning(format!("It cannot be sent. {}", request.wording(&refusal)))) }
        }
    };
    let tools = html! {
        @if invoice.lifecycle == Lifecycle::Draft { (Button::link("Edit", request.url(path(&invoice, "edit"))).icon(Icon::Edit)) }
    };
    let heading =
        Heading::new("Review and send").under(invoice.name(), format!("/invoices/{}", invoice.id));
    request.page(heading, tools, content).await
}

fn fields(request: &DashboardRequest, form: &Form<'_>, invoice: &Invoice) -> Markup {
    let is_draft = invoice.lifecycle == Lifecycle::Draft;
    let time = request.time(request.who.location.reminder_time);
    let mut day_hint = format!("Leave it empty to send now. On a later day it is sent at {time}.");
    let dates = &invoice.details.dates;
    if dates.days_to_pay.is_some() && dates.issued.is_none() {
        day_hint.push_str(" Its days to pay then count from that day.");
    }
    let copies_hint = "Put commas between addresses. Reminders go to the same people.";
    html! {
        (form.seen_field(&fingerprint(invoice)))
        @if let Some(later) = &invoice.send_later {
            p.muted { "It is scheduled for " (request.day(later.day)) "." }
        } @else if let Some(sent_at) = invoice.sent_at {
            p.muted { "It was last sent on " (request.when(sent_at)) "." }
        } @else if is_draft {
            p.muted { "It is saved as a draft for " (request.money(invoice.total())) ". When it goes, it gets its number and counts "
                "in your sales and tax. It cannot become a draft again." }
        }
        (sending::controls(form, copies_hint))
        (form.input("date", "send_date", "Send on a later day").hint(day_hint))
        @if is_draft { (warnings::for_draft(request, invoice)) }
        div.buttons {
            @if invoice.send_later.is_some() {
                (Button::new("Save changes").primary())
                (Button::new("Send now instead").sending("do", "now"))
            } @else {
                (Button::new("Send invoice").primary().icon(Icon::Send))
            }
        }
    }
}

async fn preview(request: &DashboardRequest, invoice: &Invoice, values: &Json) -> Result<Wording> {
    let mut errors = Errors::default();
    let message = sending::read_message(values, &mut errors);
    errors.finish()?;
    let mail = PreviewMail {
        kind: MailKind::Invoice,
        invoice: Some(&invoice.id),
        edits: &[],
        message: message.as_deref(),
    };
    mail_preview::word(request, &mail).await
}

pub async fn send(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let staff = request.staff()?;
    let invoice = find_invoice(tx, request.location(), &request.id("id")?).await?.value;
    let command = read(request, &invoice, &addresses(tx, request, &invoice).await?)?;
    let sent = send_invoice(tx, &staff, &invoice.id, &command).await?;
    let done = if sent.send_later.is_some() { Confirmation::Scheduled } else { Confirmation::Sent };
    request.done(format_args!("/invoices/{}", invoice.id), done)
}

fn read(request: &DashboardRequest, invoice: &Invoice, addresses: &Json) -> Result<SendInvoice> {
    let mut errors = Errors::default();
    let changed = sending::read_addresses(request, addresses, &mut errors)?;
    let message = sending::read_message(&request.posted, &mut errors);
    let day = match request.field("do") {
        "now" => None,
        _ => DayFields::within(&request.posted, Mode::Create, &mut errors).send_date.value(),
    };
    let mut errors = FormErrors::from(errors);
    if sending::is_outdated(request, &fingerprint(invoice)) {
        errors.add("seen", CHANGED);
    }
    errors.finish()?;
    Ok(SendInvoice { to: changed.email.value(), copies: changed.copies.or_empty(), message, day })
}

/// For the invoice's page.
pub fn waiting_notice(request: &DashboardRequest, invoice: &Invoice) -> Markup {
    let Some(later) = invoice.send_later.as_ref().filter(|_| invoice.lifecycle != Lifecycle::Void)
    else {
        return html! {};
    };
    let time = request.time(request.who.location.reminder_time);
    html! {
        (Notice::warning(html! {
            @if later.day < request.today() {
                p {
                    "It was to be sent on " (request.day(later.day)) ", and has not gone. "
                    a href=(request.url("/settings/failures")) { "See why" } "."
                }
            } @else {
                p { "It will be sent on " (request.day(later.day)) " at " (time) "." }
            }
            @if let Some(message) = &later.message { p.small.written.aside dir="auto" { "“" (message) "”" } }
            @if request.is_staff() {
                div.buttons {
                    (Button::link("Change", request.url(path(invoice, "send"))))
                    (request.button(Role::Staff, path(invoice, "call-off"), "Unschedule"))
                }
            }
        }))
    }
}
