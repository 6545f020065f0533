//! A customer's invoices, payments and mail, as lists.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::sync::Arc;

use jiff::civil::Date;
use maud::{Markup, html};
use render::status;
use shared::domain::contact::Contact;
use shared::domain::customer_books::CustomerBooks;
use shared::domain::invoice::Summary;
use shared::domain::language::Language::English;
use shared::domain::location::Location;
use shared::domain::quote::QuoteSummary;
use shared::domain::transaction::Transaction;
use shared::mail::{MailEntry, MailOutcome, customer_mail};
use shared::quote_history::{Happened, quote_history};
use shared::quotes::quotes_by_id;
use ui::components::{Button, Column, EmptyState, Icon, Tone, status_badge, table};
use ui::summary::badge;

use crate::error::Result;
use crate::invoices::due::due_date;
use crate::invoices::rows::{part_of_balance, standing_badge};
use crate::payments::{self, invoice_name};
use crate::quotes;
use crate::request::DashboardRequest;

/// Invoices that a payment's row names. Its own page has them all.
const NAMED: usize = 3;

/// The open ones, the oldest debt first, and then the others, the newest first.
pub fn invoices_of(books: &CustomerBooks, today: Date) -> Vec<Arc<Summary>> {
    let is_other = |invoice: &Summary| !invoice.deleted && !invoice.standing(today).is_open();
    let others = books.own_invoices().rev().filter(|invoice| is_other(invoice));
    books.open_invoices(today).into_iter().chain(others).cloned().collect()
}

pub fn no_invoices(request: &DashboardRequest, contact: &Contact) -> EmptyState {
    let url = request.url(format_args!("/invoices/new?contact_id={}", contact.id));
    let create = html! { @if request.is_staff() { (Button::link("Create an invoice", url)) } };
    let advice = "Their invoices show here, the unpaid ones first.";
    EmptyState::new(Icon::Invoice, "No invoices yet", advice).actions(create)
}

/// Narrow enough for the overview.
pub fn invoice_table(request: &DashboardRequest, invoices: &[Arc<Summary>]) -> Markup {
    let columns = [
        Column::text("Invoice"),
        Column::text("Status"),
        Column::text("Due").wide_only(),
        Column::figure("Total").wide_only(),
        Column::figure("Balance"),
    ];
    let rows = html! {
        @for invoice in invoices {
            @let standing = invoice.standing(request.today());
            @let title = invoice.title.as_ref().filter(|_| invoice.shown_number().is_some());
            tr {
                th scope="row" {
                    a href=(request.url(format_args!("/invoices/{}", invoice.id))) { bdi { (invoice_name(invoice)) } }
                    @if let Some(title) = title { div.small.muted { bdi { (title) } } }
                }
                td { (standing_badge(standing, &invoice.account)) }
                td.wide.whole { (due_date(invoice).map_or("—".into(), |due| request.day(due))) }
                td.figure.wide { (request.money(invoice.currency.of(invoice.account.total))) }
                td.figure { (request.money(invoice.currency.of(invoice.account.remaining()))) (part_of_balance(request, invoice)) }
            }
        }
    };
    table("Table of invoices", &columns, rows)
}

/// The newest first, with those of the customers that were merged into this one.
pub async fn quotes_of(request: &DashboardRequest, contact: &Contact) -> Result<Vec<QuoteSummary>> {
    let mut all = quotes::rows::newest_first(request).await?;
    all.retain(|quote| contact.ids().any(|id| quote.contact.as_ref() == Some(id)));
    Ok(all)
}

/// The latest first. A refund shows with its payment.
pub fn payments_of<'a>(books: &'a CustomerBooks, location: &Location) -> Vec<&'a Transaction> {
    let mut payments: Vec<&Transaction> = books.payments.iter().rev().map(|each| &**each).collect();
    payments.retain(|payment| {
        payment.refund_of.is_none() && payment.notes.contact.as_ref() == books.customer.contact()
    });
    payments.sort_by_key(|payment| Reverse(payment.day(location)));
    payments
}

pub fn payment_table(
    request: &DashboardRequest,
    books: &CustomerBooks,
    payments: &[&Transaction],
) -> Markup {
    let invoices: HashMap<_, _> = books.invoices.iter().map(|each| (&each.id, each)).collect();
    let applied_to = |payment: &Transaction| {
        let allocations = payment.latest_shares();
        let known = allocations.iter().filter_map(|allocation| invoices.get(&allocation.invoice));
        let mut parts: Vec<String> = known.take(NAMED).map(|each| invoice_name(each)).collect();
        if allocations.len() > parts.len() {
            parts.push(format!("{} more", allocations.len() - parts.len()));
        }
        let rest = payment.currency.of(payment.unallocated());
        if rest.money.is_positive() {
            let place = if payment.split.is_some() { "credit" } else { "not on their account" };
            parts.push(format!("{} {place}", request.money(rest)));
        }
        if payment.refunded().is_positive() {
            parts.push(format!(
                "{} refunded",
                request.money(payment.currency.of(payment.refunded()))
            ));
        }
        parts.join(", ")
    };
    let columns = [Column::text("Payment"), Column::text("Applied to"), Column::figure("Amount")];
    let rows = html! {
        @for payment in payments {
            tr {
                th scope="row" {
                    a.whole href=(request.url(payments::path(&payment.id))) { (request.day(payment.day(&request.who.location))) }
                    div.small.muted { bdi { (payments::means_and_reference(request, payment)) } }
                }
                td {
                    @if let Some(state) = status::of_transaction(payment, English) { (badge(state)) " " }
                    bdi { (applied_to(payment)) }
                }
                td.figure { (request.money(payment.sum())) }
            }
        }
    };
    table("Table of payments", &columns, rows)
}

/// The mail to the customer as a whole, and about `count` of their invoices and as many of their
/// quotes, the latest first.
pub async fn mail_of(
    request: &DashboardRequest,
    contact: &Contact,
    books: &CustomerBooks,
    quotes: &[QuoteSummary],
    count: usize,
) -> Result<Vec<MailEntry>> {
    let mut invoices: Vec<_> = books.own_invoices().rev().collect();
    // An old invoice that is still open is the one that they are being reminded of.
    invoices.sort_by_key(|invoice| !invoice.standing(request.today()).is_open());
    let ids: Vec<_> = invoices.iter().take(count).map(|each| each.id.clone()).collect();
    let mut entries = customer_mail(&request.app, contact, &ids).await?;
    let issued = quotes.iter().filter(|quote| quote.revision > 0);
    let ids: Vec<_> = issued.take(count).map(|quote| quote.id.clone()).collect();
    for quote in quotes_by_id(&request.app, request.location(), &ids).await? {
        for event in quote_history(&request.app, &quote).await? {
            match event.happened {
                Happened::Mail(entry) if !entry.kind.is_for_merchant() => entries.push(entry),
                _ => {}
            }
        }
    }
    entries.sort_by_key(|entry| Reverse(entry.at));
    Ok(entries)
}

pub fn mail_list(request: &DashboardRequest, entries: &[MailEntry]) -> Markup {
    html! {
        @for entry in entries {
            @let (word, tone) = outcome(entry.outcome);
            div.entry {
                div {
                    @match &entry.quote {
                        Some(id) => a href=(request.url(quotes::path(id))) { bdi { (entry.subject) } },
                        None => bdi { (entry.subject) },
                    }
                    div.small.muted { (request.when(entry.at)) " · " (entry.to) }
                }
                (status_badge(tone, word))
            }
        }
    }
}

fn outcome(outcome: MailOutcome) -> (&'static str, Tone) {
    match outcome {
        MailOutcome::Sent => ("Sent", Tone::Neutral),
        MailOutcome::Delivered => ("Delivered", Tone::Good),
        MailOutcome::Cancelled => ("Not needed", Tone::Neutral),
        MailOutcome::Held => ("Waiting", Tone::Warn),
        MailOutcome::Blocked => ("Blocked", Tone::Bad),
        MailOutcome::Failed => ("Failed", Tone::Bad),
        MailOutcome::SoftBounced | MailOutcome::Bounced => ("Bounced", Tone::Bad),
        MailOutcome::Complained => ("Marked as spam", Tone::Bad),
    }
}
