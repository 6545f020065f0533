//! The table of webhook deliveries, and the names of the invoices that a log's rows are about.

use maud::{Markup, html};
use shared::domain::ids::InvoiceId;
use shared::domain::invoice::Invoice;
use shared::domain::language::Language;
use shared::domain::user::Role;
use shared::hooks::{Delivery, DeliveryState, HookEvent, RecordChange, Try};
use shared::invoices::invoices_by_id;
use shared::query::Page;
use ui::components::{Column, Tone, status_badge, table};

use crate::error::Result;
use crate::request::DashboardRequest;

pub struct InvoiceNames(Vec<Invoice>);

impl InvoiceNames {
    pub async fn load(request: &DashboardRequest, mut ids: Vec<InvoiceId>) -> Result<Self> {
        ids.sort();
        ids.dedup();
        Ok(Self(invoices_by_id(&request.app, request.location(), &ids).await?))
    }

    pub fn link(&self, request: &DashboardRequest, id: &InvoiceId) -> Markup {
        let Some(invoice) = self.0.iter().find(|invoice| invoice.id == *id) else {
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
}

/// The screen at `path` must route the action `redeliver` of a delivery's id.
pub async fn delivery_table(
    request: &DashboardRequest,
    deliveries: &Page<Delivery>,
    path: &str,
) -> Result<Markup> {
    let invoices = deliveries.rows.iter().filter_map(|delivery| match &delivery.event {
        HookEvent::Invoice(_, id) => Some(id.clone()),
        HookEvent::Quote(..) | HookEvent::Contact(..) | HookEvent::Transaction(..) => None,
    });
    let names = InvoiceNames::load(request, invoices.collect()).await?;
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

fn row(
    request: &DashboardRequest,
    delivery: &Delivery,
    names: &InvoiceNames,
    path: &str,
) -> Markup {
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

fn subject(request: &DashboardRequest, event: &HookEvent, names: &InvoiceNames) -> Markup {
    let link = |path: String, name| html! { a href=(request.url(path)) { (name) } };
    match event {
        HookEvent::Invoice(_, id) => names.link(request, id),
        HookEvent::Quote(_, id) => link(format!("/quotes/{id}"), "Quote"),
        HookEvent::Contact(RecordChange::Delete, _) => html! { "Customer (deleted)" },
        HookEvent::Contact(_, id) => link(format!("/customers/{id}"), "Customer"),
        HookEvent::Transaction(_, id, _) => link(format!("/payments/{id}"), "Payment"),
    }
}

fn result_of(attempt: &Try) -> String {
    let status = attempt.status.map(|status| format!("HTTP {status}"));
    attempt.error.clone().or(status).unwrap_or_default()
}
