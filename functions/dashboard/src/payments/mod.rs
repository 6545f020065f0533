//! Payments: their list, receiving one for a customer's invoices, its page, and what can be done there.

mod applied;
mod doubts;
pub mod fields;
mod lines;
pub mod list;
mod moving;
pub mod on_invoice;
mod page;
mod receive;
pub mod refunds;
pub mod split;
mod split_row;
pub mod split_view;

use maud::{Markup, html};
use render::status;
use shared::Error;
use shared::domain::allocation::Allocation;
use shared::domain::ids::TransactionId;
use shared::domain::invoice::{Invoice, Summary};
use shared::domain::language::Language;
use shared::domain::money::Money;
use shared::domain::transaction::{Status, Transaction};
use shared::invoices::invoices_by_id;
use shared::payments::overpaid_by;
use shared::secrets::hash;
use ui::components::{Button, Tone, status_badge};

use crate::error::{DashboardError, FormErrors, Result};
use crate::request::DashboardRequest;
use crate::screens::Screens;

pub fn screens(screens: Screens) -> Screens {
    screens
        .show("/dashboard/payments", list::show)
        .edit("/dashboard/payments/new", receive::record, receive::show)
        .show("/dashboard/payments/{id}", page::show)
        .show("/dashboard/payments/{id}/customer", moving::choose_customer)
        .edit("/dashboard/payments/{id}/move", moving::save, moving::show)
        .act("/dashboard/payments/{id}/refund", refunds::refund, page::show)
        .act("/dashboard/payments/{id}/void", refunds::void, page::show)
        .act("/dashboard/payments/{id}/void/{refund}", refunds::void_refund, page::show)
}

/// What follows `/dashboard` in the address of the payment's page.
pub fn path(id: &TransactionId) -> String {
    format!("/payments/{id}")
}

/// `query` names the customer, if one is known.
pub fn receive_button(request: &DashboardRequest, query: &str) -> Markup {
    let url = request.url(format_args!("/payments/new{query}"));
    html! { @if request.is_staff() { (Button::link("Receive payment", url)) } }
}

/// Its number, which is what a check or a transfer quotes, or else its title.
pub fn invoice_name(invoice: &Summary) -> String {
    invoice.shown_number().cloned().unwrap_or_else(|| invoice.name(Language::English))
}

/// Such as "Check 1042" or "Visa ending in 1111".
pub fn means_and_reference(request: &DashboardRequest, payment: &Transaction) -> String {
    let means = payment.means(Language::English);
    match payment.reference() {
        Some(reference) => format!("{} {reference}", request.means(&means)),
        None => request.means(&means).into(),
    }
}

/// How a payment or a refund stands.
pub fn badge(transaction: &Transaction) -> Markup {
    let is_refund = transaction.refund_of.is_some();
    let refunded = transaction.refunded();
    match (status::of_transaction(transaction, Language::English), transaction.status) {
        (_, Status::Pending) if is_refund => status_badge(Tone::Warn, "Refund pending"),
        (_, Status::Failed) if is_refund => status_badge(Tone::Bad, "Refund failed"),
        (_, Status::Pending) => status_badge(Tone::Warn, "Pending"),
        (Some(badge), _) => status_badge(badge.tone, badge.word),
        _ if refunded == transaction.amount => status_badge(Tone::Neutral, "Refunded"),
        _ if refunded.is_positive() => status_badge(Tone::Neutral, "Partially refunded"),
        _ => status_badge(Tone::Good, "Received"),
    }
}

/// A value that the address gives when a form is opened, and that the form then carries.
fn carried<'a>(request: &'a DashboardRequest, name: &str) -> Option<&'a str> {
    Some(request.field(name)).filter(|value| !value.is_empty()).or(request.query.get(name))
}

/// Those that the payment is on.
async fn invoices_of(request: &DashboardRequest, payment: &Transaction) -> Result<Vec<Invoice>> {
    let allocations = payment.allocations().unwrap_or_default();
    let ids: Vec<_> = allocations.into_iter().map(|allocation| allocation.invoice).collect();
    Ok(invoices_by_id(&request.app, request.location(), &ids).await?)
}

/// What the payment has on its invoices beyond what they ask for.
async fn overpaid(request: &DashboardRequest, payment: &Transaction) -> Result<Money> {
    let invoices = invoices_of(request, payment).await?;
    Ok(overpaid_by(&request.app, &payment.id, &invoices).await?)
}

/// Changes whenever the payment's money moves, or what it has overpaid. A form carries it as `seen`.
fn fingerprint(payment: &Transaction, overpaid: Money) -> String {
    let share = |Allocation { invoice, amount }: &Allocation| format!("{invoice} {}", amount.0);
    let mut facts: Vec<String> = payment.allocations().iter().flatten().map(share).collect();
    facts.push(payment.refundable().0.to_string());
    facts.push(overpaid.0.to_string());
    facts.extend(payment.notes.contact.as_ref().map(ToString::to_string));
    hash(&[&facts.join(",")])
}

/// The refusal of a form that was opened before the payment's money last moved, if this is one.
async fn changed_since_seen(
    request: &DashboardRequest,
    payment: &Transaction,
) -> Result<FormErrors> {
    let mut errors = FormErrors::default();
    if request.field("seen") != fingerprint(payment, overpaid(request, payment).await?) {
        let advice = "Someone changed this payment since you opened the page. \
            Check how it stands now before you try again.";
        errors.add("seen", advice);
    }
    Ok(errors)
}

fn unknown_customer() -> DashboardError {
    Error::NotFound(shared::Missing::Contact).into()
}
