//! A customer's invoices, quotes, credit notes and payments, each with the newest first.

use std::cmp::Reverse;
use std::sync::Arc;

use axum::http::StatusCode;
use axum::response::Response;
use futures_util::future::try_join_all;
use maud::{Markup, html};
use render::account::invoice_name;
use render::status;
use shared::Result;
use shared::domain::credit_note::CreditNote;
use shared::domain::ids::InvoiceId;
use shared::domain::invoice::Summary;
use shared::domain::quote::{QuoteStatus, QuoteSummary};
use shared::domain::transaction::{Status, Transaction};
use shared::invoices::credit_notes::credit_notes_of;
use shared::invoices::invoices_by_id;
use ui::summary::badge;

use super::layout::{Paging, Tab, is_credited, pdf_link, row};
use super::visit::Visit;

fn list_page(visit: &Visit, tab: Tab, key: &str, paging: &Paging, rows: &[Markup]) -> Response {
    let frame = &visit.frame;
    let own_path = visit.request.path.rsplit('/').next().unwrap_or_default();
    let content = html! {
        section.card {
            h1.heading { (frame.text(key)) }
            @if rows.is_empty() {
                p.lead { (frame.text("portal.none")) }
            } @else {
                ul.rows { @for row in rows { li { (row) } } }
            }
        }
        (paging.newer_and_older(visit, &format!("/{own_path}?")))
    };
    visit.page(tab, frame.text(key), content).respond(StatusCode::OK)
}

pub async fn invoices(visit: Arc<Visit>) -> Result<Response> {
    let all = &visit.account.invoices;
    let paging = Paging::of(&visit, all.len());
    let rows: Vec<Markup> =
        paging.slice(all).iter().map(|invoice| invoice_row(&visit, invoice)).collect();
    Ok(list_page(&visit, Tab::Invoices, "portal.invoices", &paging, &rows))
}

fn name_of(visit: &Visit, invoice: &Summary) -> String {
    invoice_name(invoice.shown_number(), invoice.title.as_ref(), visit.frame.language)
}

/// `None` for one that is not, or no longer, in the customer's account.
fn own_invoice_name(visit: &Visit, id: &InvoiceId) -> Option<String> {
    let invoice = visit.account.invoices.iter().find(|invoice| invoice.id == *id)?;
    Some(name_of(visit, invoice))
}

fn invoice_row(visit: &Visit, invoice: &Summary) -> Markup {
    let frame = &visit.frame;
    let language = frame.language;
    let name = name_of(visit, invoice);
    let standing = invoice.standing(visit.today);
    let written = |money| language.amount(invoice.currency.of(money));
    let left = invoice.account.balance();
    let title = html! {
        a href=(frame.portal(format_args!("/invoices/{}", invoice.id))) { bdi { (name) } }
        " " (badge(status::of_invoice(standing, &invoice.account, language)))
    };
    let details = html! {
        @if let Some(day) = invoice.issued { (language.date(day)) }
        @if standing.is_open() && left != invoice.account.total {
            " · " (language.say("left_to_pay", &[&written(left)]))
        }
    };
    let pdf = pdf_link(&frame.urls.invoice_document(&invoice.id, "pdf"), &name);
    row(title, &written(invoice.account.total), details, pdf)
}

pub async fn quotes(visit: Arc<Visit>) -> Result<Response> {
    let all = &visit.account.quotes;
    let paging = Paging::of(&visit, all.len());
    let rows: Vec<Markup> =
        paging.slice(all).iter().map(|quote| quote_row(&visit, quote)).collect();
    Ok(list_page(&visit, Tab::Quotes, "portal.quotes", &paging, &rows))
}

pub fn quote_row(visit: &Visit, quote: &QuoteSummary) -> Markup {
    let frame = &visit.frame;
    let language = frame.language;
    let name = quote.name(language);
    let title = html! {
        a href=(frame.urls.quote_page(&quote.id)) { bdi { (name) } }
        " " (badge(render::quote::badge(quote.status, language)))
    };
    let last_day = quote.valid_until.filter(|_| quote.status == QuoteStatus::Open);
    let details = html! {
        @if let Some(day) = quote.issued { (language.date(day)) }
        @if let Some(day) = last_day { " · " (language.say("quote.when.valid", &[&language.date(day)])) }
    };
    let pdf = pdf_link(&frame.urls.quote_action(&quote.id, "quote.pdf"), &name);
    row(title, &language.amount(quote.currency.of(quote.total)), details, pdf)
}

/// A page has the notes of so many invoices.
pub async fn credit_notes(visit: Arc<Visit>) -> Result<Response> {
    let app = &visit.request.app;
    let ids = credited_invoices(&visit);
    let paging = Paging::of(&visit, ids.len());
    let invoices = invoices_by_id(app, &visit.frame.location.id, paging.slice(&ids)).await?;
    let mut loading = Vec::new();
    for invoice in &invoices {
        loading.push(credit_notes_of(app, invoice));
    }
    let mut notes = try_join_all(loading).await?.concat();
    notes.sort_by_key(|note| Reverse((note.issued, note.stamps.created.at)));
    let rows: Vec<Markup> = notes.iter().map(|note| credit_note_row(&visit, note)).collect();
    Ok(list_page(&visit, Tab::CreditNotes, "portal.credit_notes", &paging, &rows))
}

fn credited_invoices(visit: &Visit) -> Vec<InvoiceId> {
    let credited = visit.account.invoices.iter().filter(|invoice| is_credited(invoice));
    credited.map(|invoice| invoice.id.clone()).collect()
}

fn credit_note_row(visit: &Visit, note: &CreditNote) -> Markup {
    let frame = &visit.frame;
    let language = frame.language;
    let name = format!("{} {}", frame.text("credit_note"), note.number);
    let details = html! {
        (language.date(note.issued))
        @if let Some(invoice) = own_invoice_name(visit, &note.invoice) {
            " · " a href=(frame.portal(format_args!("/invoices/{}", note.invoice))) { bdi { (invoice) } }
        }
    };
    let pdf = pdf_link(&frame.urls.credit_note_document(&note.invoice, &note.id, "pdf"), &name);
    row(html! { bdi { (name) } }, &language.amount(note.currency.of(note.total)), details, pdf)
}

pub async fn payments(visit: Arc<Visit>) -> Result<Response> {
    let mut all: Vec<&Arc<Transaction>> = visit.account.payments.iter().collect();
    // A refund is shown only once it has settled.
    all.retain(|payment| payment.refund_of.is_none() || payment.status == Status::Settled);
    let paging = Paging::of(&visit, all.len());
    let rows: Vec<Markup> =
        paging.slice(&all).iter().map(|payment| payment_row(&visit, payment)).collect();
    Ok(list_page(&visit, Tab::Payments, "pay.payments", &paging, &rows))
}

fn payment_row(visit: &Visit, payment: &Transaction) -> Markup {
    let frame = &visit.frame;
    let language = frame.language;
    let state = status::of_transaction(payment, language);
    let day = language.date(payment.day(&frame.location));
    let invoice = payment.invoice.as_ref().and_then(|id| own_invoice_name(visit, id));
    let is_on_account = payment.split.as_ref().is_some_and(|split| split.has_receipt);
    let has_receipt =
        payment.is_received() && state.is_none() && (invoice.is_some() || is_on_account);
    let amount = if payment.refund_of.is_some() { -payment.amount } else { payment.amount };
    let title =
        html! { (payment.means(language)) @if let Some(state) = state { " " (badge(state)) } };
    let details = html! { (day) @if let Some(name) = &invoice { " · " bdi { (name) } } };
    let receipt = html! {
        @if has_receipt {
            a href=(frame.portal(format_args!("/documents/{}/receipt.pdf", payment.id))) {
                (frame.text("receipt")) " (PDF)" span.unseen { " " (day) }
            }
        }
    };
    row(title, &language.amount(payment.currency.of(amount)), details, receipt)
}
