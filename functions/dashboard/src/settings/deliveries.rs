//! The table of webhook deliveries, and the names of the invoices and quotes that a log's rows are about.

use maud::{Markup, html};
use shared::domain::ids::{InvoiceId, QuoteId};
use shared::domain::invoice::Invoice;
use shared::domain::language::Language;
use shared::domain::quote::Quote;
use shared::domain::user::Role;
use shared::hooks::{Delivery, DeliveryState, HookEvent, RecordChange, Try};
use shared::invoices::invoices_by_id;
use shared::query::Page;
use shared::quotes::quotes_by_id;
use ui::components::{Column, Tone, status_badge, table};

use crate::error::Result;
use crate::quotes;
use crate::request::DashboardRequest;

pub struct RecordNames {
    invoices: Vec<Invoice>,
    quotes: Vec<Quote>,
}

impl RecordNames {
    pub async fn load(
        request: &DashboardRequest,
        mut invoices: Vec<InvoiceId>,
        mut quotes: Vec<QuoteId>,
    ) -> Result<Self> {
        invoices.sort();
        invoices.dedup();
        quotes.sort();
        quotes.dedup();
        Ok(Self {
            invoices: invoices_by_id(&request.app, request.location(), &invoices).await?,
            quotes: quotes_by_id(&request.app, request.location(), &quotes).await?,
        })
    }

    pub fn link(&self, request: &DashboardRequest, id: &InvoiceId) -> Markup {
        let Some(invoice) = self.invoices.iter().find(|invoice| invoice.id == *id) else {
            return html! { "An invoice" };
        };
        let name = match invoice.details.shown_number() {
            Some(number) => format!("Invoice {number}"),
            None => invoice.details.name(Language::English),
        };
        html! {
            @if invoice.deleted { bdi { (name) } " (deleted)" }
            @else { a href=(request.url(format_args!("/invoices/{id}"))) { bdi { (name) } } }
        }
    }

    pub fn quote_link(&self, request: &DashboardRequest, id: &QuoteId) -> Markup {
        let Some(quote) = self.quotes.iter().find(|quote| quote.id == *id) else {
            return html! { "A quote" };
        };
        let name = match &quote.number {
            Some(number) => format!("Quote {number}"),
            None => quote.name(Language::English),
        };
        html! {
            @if quote.deleted { bdi { (name) } " (deleted)" }
            @else { a href=(request.url(quotes::path(id))) { bdi { (name) } } }
        }
    }
}

/// The screen at `path` must route the action `redeliver` of a delivery's id.
pub async fn delivery_table(
    request: &DashboardRequest,
    deliveries: &Page<Delivery>,
    path: &str,
) -> Result<Markup> {
    let mut invoices = Vec::new();
    let mut quotes = Vec::new();
    for delivery in &deliveries.rows {
        match &delivery.event {
            HookEvent::Invoice(_, id) => invoices.push(id.clone()),
            HookEvent::Quote(_, id) => quotes.push(id.clone()),
            HookEvent::Contact(..) | HookEvent::Transaction(..) => {}
        }
    }
    let names = RecordNames::load(request, invoices, quotes).await?;
    let columns = [
        Column::text("Event"),
        Column::text("Sent to").wide_only(),
        Column::text("Status"),
        Column::figure("Action"),
    ];
    let rows =
        html! { @for delivery in &deliveries.rows { (row(request, delivery, &names, path)) } };
    Ok(table("Table of deliveries", &columns, rows))
}

fn row(request: &DashboardRequest, delivery: &Delivery, names: &RecordNames, path: &str) -> Markup {
    let badge = match delivery.state {
        DeliveryState::Delivered => status_badge(Tone::Good, "Delivered"),
        DeliveryState::Retrying(_) => status_badge(Tone::Warn, "Retrying"),
        DeliveryState::Failed => status_badge(Tone::Bad, "Failed"),
    };
    html! {
        tr {
            th scope="row" {
                (subject(request, &delivery.event, names))
                div.small.muted { (delivery.event.name()) " · " (request.when(delivery.at)) }
            }
            td.wide { code.address { (delivery.url) } }
            td {
                (badge)
                @if let Some(last) = delivery.tries.last() {
                    div.small.muted { "Attempt " (delivery.count) ": " (result_of(last)) }
                }
            }
            td.figure { (request.button(Role::Owner, format!("{path}/{}/redeliver", delivery.id), "Resend")) }
        }
    }
}

fn subject(request: &DashboardRequest, event: &HookEvent, names: &RecordNames) -> Markup {
    let link = |path: String, name| html! { a href=(request.url(path)) { (name) } };
    match event {
        HookEvent::Invoice(_, id) => names.link(request, id),
        HookEvent::Quote(_, id) => names.quote_link(request, id),
        HookEvent::Contact(RecordChange::Delete, _) => html! { "Customer (deleted)" },
        HookEvent::Contact(_, id) => link(format!("/customers/{id}"), "Customer"),
        HookEvent::Transaction(_, id, _) => link(format!("/payments/{id}"), "Payment"),
    }
}

fn result_of(attempt: &Try) -> String {
    let status = attempt.status.map(|status| format!("HTTP {status}"));
    attempt.error.clone().or(status).unwrap_or_default()
}
