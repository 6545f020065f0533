//! One invoice: where it stands, what it says, and all that has happened to it.

use std::slice::from_ref;

use maud::{Markup, html};
use render::status;
use shared::accounts::contacts::surviving_contact;
use shared::domain::bank::reference::printed;
use shared::domain::contact::Contact;
use shared::domain::invoice::{Invoice, Standing};
use shared::domain::language::Language::English;
use shared::domain::quote::Quote;
use shared::invoices::credit_notes::credit_notes_of;
use shared::invoices::find_invoice;
use shared::payments::transactions_of;
use shared::quotes::quotes_by_id;
use shared::reach::{Reach, reach_of};
use ui::components::Notice;

use super::rows::standing_badge;
use super::tools::Tools;
use super::{
    attachments, autopay, chasing, credit, customer_credit, money, revisions, schedule, send,
    timeline,
};
use crate::editor::{late_fee_words, warnings};
use crate::error::Answer;
use crate::frame::Heading;
use crate::quotes;
use crate::request::DashboardRequest;
use crate::sheet::{self, fact};

pub async fn show(request: DashboardRequest) -> Answer {
    let app = &request.app;
    let location = request.location();
    let invoice = find_invoice(app, location, &request.id("id")?).await?.value;
    let transactions = transactions_of(app, location, from_ref(&invoice)).await?;
    let notes = credit_notes_of(app, &invoice).await?;
    let contact =
        surviving_contact(app, location, invoice.details.parties.contact.as_ref()).await?;
    let contact = contact.as_ref();
    let reach = reach_of(app, location, from_ref(&invoice.id)).await?.remove(&invoice.id);
    let quote = quotes_by_id(app, location, invoice.details.quote.as_slice()).await?.pop();
    let content = html! {
        (notices(&request, &invoice, reach))
        (send::waiting_notice(&request, &invoice))
        (chasing::notices(&request, &invoice, contact))
        (autopay::notice(&request, &invoice, contact).await?)
        (customer_credit::offer(&request, &invoice, contact).await?)
        div.split {
            div {
                section.card { (headline(&request, &invoice)) (sheet::charges(&invoice.details.texts, &request.figures(&invoice)?)) }
                (schedule::card(&request, &invoice))
                (money::payments(&request, &invoice, &transactions).await?)
                (credit::credit_notes(&request, &invoice, &notes))
                (attachments::card(&request, &invoice))
                (revisions::card(&request, &invoice).await?)
            }
            div {
                section.card { h2 { "Details" } (facts(&request, &invoice, contact, quote.as_ref(), reach)) }
                (timeline::card(&request, &invoice).await?)
            }
        }
    };
    let state = standing_badge(invoice.standing(request.today()), &invoice.account);
    let number = invoice.details.shown_number().filter(|_| invoice.details.title.is_some());
    let badges = html! { (state) @if let Some(number) = number { bdi.muted { (number) } } };
    let heading = Heading::new(invoice.name()).under("Invoices", "/invoices").with_badges(badges);
    request
        .page(heading, Tools { request: &request, invoice: &invoice, contact }.markup(), content)
        .await
}

pub fn path(invoice: &Invoice, action: &str) -> String {
    format!("/invoices/{}/{action}", invoice.id)
}

fn notices(request: &DashboardRequest, invoice: &Invoice, reach: Option<Reach>) -> Markup {
    let standing = invoice.standing(request.today());
    let is_closed_today = request.who.location.check_open(request.today()).is_err();
    html! {
        @if standing == Standing::Draft { (warnings::for_draft(request, invoice)) }
        @if standing.is_open() && matches!(reach, Some(Reach::Bounced(_))) {
            (Notice::problem("The latest email did not arrive. Check the address, and send the invoice again."))
        }
        @if standing.is_open() && invoice.payment_failed {
            (Notice::problem("The latest payment failed or was returned, so this is still owed."))
        }
        @if standing == Standing::Expired {
            (Notice::warning("It is still owed, but can no longer be paid online. To allow that again, edit its last day to pay."))
        }
        @if invoice.dunning_paused && standing.is_payable() { (Notice::info("Automatic reminders are off, as they are after an import or a refund. Send it or remind to start them.")) }
        @if invoice.asks_only_for_a_refund(request.today()) && !invoice.dunning_paused && standing.is_payable() {
            (Notice::info("The part that was refunded gets no reminder until the next part does. Send it or remind to ask for it now."))
        }
        @if !invoice.pending.is_empty() {
            (Notice::info("A bank payment is under way. Until it ends, the invoice cannot be voided or deleted."))
        }
        @if is_closed_today && request.is_staff() {
            (Notice::info("The books are closed through today, so nothing can be entered until tomorrow."))
        }
    }
}

fn headline(request: &DashboardRequest, invoice: &Invoice) -> Markup {
    let standing = invoice.standing(request.today());
    let dates = &invoice.details.dates;
    let amount = if invoice.is_owed() { invoice.remaining() } else { invoice.total() };
    let parts_due = schedule::due_in_words(request, invoice);
    html! {
        p.amount { (request.money(amount)) }
        p.muted {
            @if amount != invoice.total() { "Left of " (request.money(invoice.total())) " · " }
            @match (dates.days_to_pay, dates.due) {
                _ if parts_due.is_some() => (parts_due.unwrap_or_default()),
                (Some(0), _) => "Due on its issue date",
                (Some(days), _) => { "Due " (request.count(days.into(), "day")) " after its issue date" },
                (None, Some(due)) if invoice.is_owed() && due < request.today() => { "Was due " (request.day(due)) },
                (None, Some(due)) if !matches!(standing, Standing::Paid | Standing::Void) => { "Due " (request.day(due)) },
                _ => (status::when(standing, &invoice.details, &invoice.account, English)),
            }
        }
        @if invoice.account.book.is_imported() { (imported_note(request, invoice)) }
    }
}

fn imported_note(request: &DashboardRequest, invoice: &Invoice) -> Markup {
    let paid_before = invoice.currency.of(invoice.account.paid_before);
    html! {
        p.small.muted {
            "This invoice was imported"
            @if paid_before.money.is_positive() { ", and " (request.money(paid_before)) " of it was paid before that" }
            ". It counts as owed, but not in your sales or your tax."
        }
    }
}

fn facts(
    request: &DashboardRequest,
    invoice: &Invoice,
    contact: Option<&Contact>,
    quote: Option<&Quote>,
    reach: Option<Reach>,
) -> Markup {
    let details = &invoice.details;
    let customer = details.customer_name().map(String::as_str);
    let day = |day: Option<_>| day.map(|day| request.day(day));
    html! {
        dl.facts {
            (sheet::recipient_facts(request, customer, contact, &details.delivery))
            @if let Some(reach) = reach.filter(|_| invoice.was_issued()) { (sheet::delivery_fact(request, reach, invoice.sent_at)) }
            (fact("Number", details.shown_number().map(String::as_str)))
            (fact("Issued", day(details.dates.issued).as_deref()))
            (fact(if invoice.has_schedule() { "Last payment due" } else { "Due" }, day(details.dates.due.filter(|_| details.dates.days_to_pay.is_none())).as_deref()))
            (fact("Late fee", late_fee_words(request, &details.terms, invoice.currency).as_deref()))
            (fact("Payment reference", details.remittance.payment_reference.as_deref().map(printed).as_deref()))
            (sheet::text_facts(&details.texts))
            @if let Some(quote) = quote {
                dt { "From quote" }
                dd { a href=(request.url(quotes::path(&quote.id))) { bdi { (quotes::rows::name(&quote.summary())) } } }
            }
            @if let Some(series) = &details.recurring {
                dt { "Made by" } dd { a href=(request.url(format_args!("/recurring/{series}"))) { "A recurring invoice" } }
            }
        }
        @if invoice.is_public() { (sheet::public_link("Open the pay page", &request.urls.pay_page(&invoice.id))) }
    }
}
