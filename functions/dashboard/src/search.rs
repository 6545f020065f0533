//! One box for everything: a customer, a number, an amount, a check or an item.

use std::sync::Arc;

use maud::{Markup, html};
use shared::domain::contact::Contact;
use shared::domain::credit_note::CreditNote;
use shared::domain::ids::InvoiceId;
use shared::domain::invoice::Summary;
use shared::domain::quote::QuoteSummary;
use shared::domain::transaction::Transaction;
use shared::query::{Page, Query, folded};
use ui::components::{EmptyState, Icon};
use web::output::ToCell;

use crate::error::{Answer, Result};
use crate::invoices::filter::Search;
use crate::invoices::rows::InvoiceTable;
use crate::request::{DashboardRequest, with_query};
use crate::screens::Screens;
use crate::{customers, items, payments, picker, quotes};

/// Of each kind. Its own list has them all.
const SHOWN: usize = 8;
const TYPED_CHARS: usize = 200;

pub fn screens(screens: Screens) -> Screens {
    screens.show("/dashboard/search", show)
}

async fn show(request: DashboardRequest) -> Answer {
    let advice = format!(
        "Type a customer's name or email address, an invoice or quote number, an item, an amount, or a {} number.",
        request.spell("check", "cheque")
    );
    let Some(typed) = request.query.get("q") else {
        let content =
            html! { section.card { (EmptyState::new(Icon::Search, "Find anything", advice)) } };
        return request.page("Search", html! {}, content).await;
    };
    let typed: String = typed.chars().take(TYPED_CHARS).collect();
    let contacts = picker::find(&request, &typed, SHOWN).await?;
    let invoices = find_invoices(&request, &typed).await?;
    let found_payments = find_payments(&request, &typed).await?;
    let found_quotes = find_quotes(&request, &typed).await?;
    let found_items = items::list::find(&request, &typed).await?;
    let counts = [
        contacts.total,
        invoices.total,
        found_quotes.len(),
        found_payments.total,
        found_items.len(),
    ];
    let card = |name: &str, path: &str, total: usize, content: Markup| {
        let everything = request.url(with_query(path, [("q", typed.as_str())]));
        html! {
            @if total > 0 {
                section.card {
                    div.heading { h2 { (name) } @if total > SHOWN { a href=(everything) { "See all " (request.number(total)) } } }
                    (content)
                }
            }
        }
    };
    let content = html! {
        (card("Customers", "/customers", contacts.total, customer_entries(&request, &contacts)))
        (card("Invoices", "/invoices", invoices.total, InvoiceTable::of(&request, &invoices.rows).await?.markup()))
        (card("Quotes", "/quotes", found_quotes.len(), quotes::rows::table_with_sums(&request, first_few(&found_quotes), &[])))
        (card("Payments", "/payments", found_payments.total, payments::list::rows(&request, &found_payments.rows).await?))
        (card("Items", "/items", found_items.len(), items::list::rows(&request, first_few(&found_items))))
        @if counts.iter().all(|count| *count == 0) {
            section.card { (EmptyState::new(Icon::Search, "Nothing found", advice)) }
        }
    };
    request.page(format!("Results for “{typed}”"), html! {}, content).await
}

/// The one with that very number comes first.
async fn find_invoices(request: &DashboardRequest, typed: &str) -> Result<Page<Summary>> {
    let search = Arc::new(Search::new(request, typed).await?);
    let for_order = search.clone();
    let mut query = Query::<Summary>::default();
    let credited = credited_by(request, typed).await?;
    query.filter(move |invoice| search.finds(invoice) || credited.contains(&invoice.id));
    query.sort(move |invoice| for_order.is_number_of(invoice).cell(), true);
    query.sort(|invoice| invoice.stamps.created.at.cell(), true);
    query.take = SHOWN;
    Ok(request.app.list(request.location(), &query).await?)
}

fn first_few<T>(all: &[T]) -> &[T] {
    &all[..all.len().min(SHOWN)]
}

async fn find_quotes(request: &DashboardRequest, typed: &str) -> Result<Vec<QuoteSummary>> {
    let search = Search::new(request, typed).await?;
    let mut found = quotes::rows::newest_first(request).await?;
    found.retain(|quote| quotes::rows::is_found(quote, &search));
    Ok(found)
}

/// The invoices of the credit notes that have that number.
async fn credited_by(request: &DashboardRequest, typed: &str) -> Result<Vec<InvoiceId>> {
    let number = folded(typed);
    let notes = request.app.rows::<CreditNote>(request.location()).await?;
    Ok(notes
        .iter()
        .filter(|note| folded(&note.number) == number)
        .map(|note| note.invoice.clone())
        .collect())
}

async fn find_payments(request: &DashboardRequest, typed: &str) -> Result<Page<Transaction>> {
    let typed = typed.to_owned();
    let mut query = Query::<Transaction>::default();
    query.filter(move |payment| payments::list::matches(payment, &typed));
    query.sort(|payment| payment.stamps.created.at.cell(), true);
    query.take = SHOWN;
    Ok(request.app.list(request.location(), &query).await?)
}

fn customer_entries(request: &DashboardRequest, contacts: &Page<Contact>) -> Markup {
    html! {
        @for contact in &contacts.rows {
            div.entry {
                div { (customers::link(request, contact)) }
                @if let Some(address) = &contact.details.email { span.muted { (address) } }
            }
        }
    }
}
