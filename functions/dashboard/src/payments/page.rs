//! One payment: whose it is, what became of it, and what can be done with it.

use axum::response::{IntoResponse, Redirect};
use maud::{Markup, html};
use shared::accounts::contacts::surviving_contact;
use shared::accounts::users::authors_by_id;
use shared::bank::entry_of_payment;
use shared::domain::bank::imported::{BankEntry, EntryStatus};
use shared::domain::contact::Contact;
use shared::domain::invoice::Invoice;
use shared::domain::language::Language::English;
use shared::domain::money::Money;
use shared::domain::transaction::Transaction;
use shared::invoices::invoices_by_id;
use shared::payments::{find_transaction, overpaid_by};
use ui::components::{Button, Icon, Menu};

use super::lines::sole_invoice;
use super::{applied, badge, invoices_of, moving, path, refunds};
use crate::error::{Answer, Result};
use crate::frame::{Heading, byline};
use crate::request::DashboardRequest;
use crate::{bank, customers};

pub async fn show(request: DashboardRequest) -> Answer {
    let app = &request.app;
    let location = request.location();
    let payment = find_transaction(app, location, &request.id("id")?).await?.value;
    if let Some(refunded) = &payment.refund_of {
        return Ok(Redirect::to(&request.url(path(refunded))).into_response());
    }
    let current = invoices_of(&request, &payment).await?;
    let overpaid = overpaid_by(app, &payment.id, &current).await?;
    let invoices = with_former_invoices(&request, &payment, current).await?;
    let contact = surviving_contact(app, location, moving::owner(&payment, &invoices)).await?;
    let author = Vec::from_iter(payment.stamps.created.by.user().cloned());
    let users = authors_by_id(app, location, &author).await?;
    let transfer = entry_of_payment(app, &payment).await?;

    let page = PaymentPage { request: &request, payment: &payment, contact, invoices, overpaid };
    let content = html! {
        div.split {
            div {
                (applied::card(&request, &payment, &page.invoices, overpaid))
                (refunds::history(&request, &payment))
            }
            section.card {
                h2 { "Details" }
                (page.facts())
                @if let Some(transfer) = &transfer { (source(&request, transfer)) }
                (byline(&request, &payment.stamps.created, &users))
            }
        }
    };
    let heading = Heading::new(format!("Payment of {}", request.money(payment.sum())));
    let heading = heading.under("Payments", "/payments").with_badges(badge(&payment));
    request.page(heading, page.tools(), content).await
}

fn source(request: &DashboardRequest, transfer: &BankEntry) -> Markup {
    let is_booked = matches!(transfer.status, EntryStatus::Booked(_));
    html! {
        p.small.muted {
            @if is_booked { "Booked from a bank statement: " } @else { "Confirmed by a bank statement: " }
            a href=(bank::matched_url(request, &transfer.entry)) { "transfer of " (request.day(transfer.entry.date)) }
        }
    }
}

/// Adds those that it was taken off, or that it was meant for. The oldest comes first.
async fn with_former_invoices(
    request: &DashboardRequest,
    payment: &Transaction,
    mut invoices: Vec<Invoice>,
) -> Result<Vec<Invoice>> {
    let mut ids: Vec<_> = payment.taken_back().into_iter().map(|share| share.invoice).collect();
    ids.extend(sole_invoice(payment).cloned());
    ids.dedup();
    ids.retain(|id| invoices.iter().all(|invoice| invoice.id != *id));
    invoices.extend(invoices_by_id(&request.app, request.location(), &ids).await?);
    invoices.sort_by_cached_key(|invoice| invoice.summary().age_order());
    Ok(invoices)
}

fn has_receipt(payment: &Transaction) -> bool {
    let came_on_account = payment.split.as_ref().is_some_and(|split| split.has_receipt);
    came_on_account || (payment.invoice.is_some() && payment.is_received())
}

struct PaymentPage<'a> {
    request: &'a DashboardRequest,
    payment: &'a Transaction,
    contact: Option<Contact>,
    /// Those that it is on, and those that it was on.
    invoices: Vec<Invoice>,
    /// Its part of what they have beyond what they ask for.
    overpaid: Money,
}

impl PaymentPage<'_> {
    fn facts(&self) -> Markup {
        let Self { request, payment, .. } = self;
        let notes = &payment.notes;
        let billed = self.invoices.first().and_then(|invoice| invoice.summary().customer_name);
        let fact = |label: &str, value: Option<&String>| {
            html! { @if let Some(value) = value { dt { (label) } dd { bdi { (value) } } } }
        };
        html! {
            dl.facts {
                @if let Some(contact) = &self.contact {
                    dt { "Customer" } dd { (customers::link(request, contact)) }
                } @else { (fact("Customer", billed.as_ref())) }
                (fact("Payer", notes.payer_name.as_ref()))
                dt { "Date" } dd { (request.day(payment.day(&request.who.location))) }
                dt { "Method" } dd { (request.means(&payment.means(English))) }
                @if payment.consent.is_some() { dt { "Made" } dd { "Automatically" } }
                (fact("Reference", payment.reference()))
                (fact("Note", notes.description.as_ref()))
                (fact("Why it failed", payment.failure.as_ref()))
                @for address in &payment.receipts_sent_to { dt { "Receipt to" } dd { (address) } }
            }
        }
    }

    fn tools(&self) -> Markup {
        let Self { request, payment, .. } = self;
        let receipt = request.url(format_args!("/documents/{}/receipt.pdf", payment.id));
        html! {
            @if has_receipt(payment) { (Button::link("Receipt", receipt).icon(Icon::Download)) }
            (refunds::dialog(request, payment, self.overpaid))
            @if request.is_staff() { (self.menu()) }
            @if let Some(button) = self.next_step() { (button.primary()) }
        }
    }

    fn url(&self, rest: &str) -> String {
        self.request.url(format_args!("{}/{rest}", path(&self.payment.id)))
    }

    fn can_move(&self) -> bool {
        let has_money = self.payment.net().is_positive();
        self.request.is_staff() && has_money && self.payment.check_no_refund_under_way().is_ok()
    }

    fn is_on_invoices(&self) -> bool {
        self.payment.unallocated() < self.payment.net()
    }

    /// For money that no invoice needs.
    fn next_step(&self) -> Option<Button> {
        let has_spare = (self.payment.unallocated() + self.overpaid).is_positive();
        let (label, rest) = match (&self.contact, self.is_on_invoices()) {
            _ if !self.can_move() || !has_spare => return None,
            (None, true) => return None,
            (None, false) => ("Assign to a customer", "customer"),
            (Some(_), false) if self.payment.split.is_none() => ("Add to their account", "move"),
            (Some(_), _) => ("Apply credit", "move?apply=1"),
        };
        Some(Button::link(label, self.url(rest)))
    }

    fn menu(&self) -> Menu {
        let mut menu = Menu::new("More");
        if self.can_move() && self.contact.is_some() {
            menu = match self.is_on_invoices() {
                true => menu.link("Change invoices", self.url("move")),
                false => menu.link("Move to another customer", self.url("customer")),
            };
        }
        menu.link("Receive another payment", self.request.url("/payments/new"))
            .divider()
            .dialog(refunds::void_dialog(self.request, self.payment))
    }
}
