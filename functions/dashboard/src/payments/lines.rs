//! The rows of a list of payments.
//!
//! Money that goes back has a row of its own, on its own day. So the rows of any days add up to the
//! payments report of those days.

use std::sync::Arc;

use jiff::civil::Date;
use maud::{Markup, html};
use shared::accounts::contacts::contacts_by_id;
use shared::domain::contact::Contact;
use shared::domain::ids::InvoiceId;
use shared::domain::invoice::Invoice;
use shared::domain::location::Location;
use shared::domain::money::Amount;
use shared::domain::reversal::Kind;
use shared::domain::transaction::{CashMovement, Status, Transaction};
use shared::invoices::invoices_by_id;
use ui::components::{Column, Tone, status_badge, table};

use super::{badge, invoice_name, means_and_reference, path};
use crate::customers;
use crate::error::Result;
use crate::request::DashboardRequest;

/// Invoices that a row names. The payment's page has them all.
const NAMED: usize = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LineKind {
    Received,
    /// Money that left a payment, or that came back after it had left.
    Reversal(Kind),
    /// A payment or a refund whose money has not moved.
    Unsettled(Status),
}

pub struct Line<'a> {
    pub transaction: &'a Transaction,
    pub kind: LineKind,
    pub day: Date,
    /// Negative for money that goes out.
    pub amount: Amount,
}

impl<'a> Line<'a> {
    /// The one that stands for the transaction itself.
    pub fn of(transaction: &'a Transaction, location: &Location) -> Self {
        let is_refund = transaction.refund_of.is_some();
        let kind = match transaction.status {
            Status::Settled if is_refund => LineKind::Reversal(Kind::Refund),
            Status::Settled => LineKind::Received,
            status => LineKind::Unsettled(status),
        };
        let money = if is_refund { -transaction.amount } else { transaction.amount };
        let day = transaction.day(location);
        Self { transaction, kind, day, amount: transaction.currency.of(money) }
    }

    /// Its part of the whole list, the oldest first. A refund that was made is among its payment's.
    pub fn all_of(transaction: &'a Transaction, location: &Location) -> Vec<Self> {
        if matches!(transaction.status, Status::Pending | Status::Failed) {
            return vec![Self::of(transaction, location)];
        }
        let line = |movement: CashMovement| Self {
            transaction,
            kind: movement.reversal.map_or(LineKind::Received, LineKind::Reversal),
            day: movement.day,
            amount: transaction.currency.of(movement.amount),
        };
        transaction.cash_movements(location).into_iter().map(line).collect()
    }

    fn badge(&self) -> Markup {
        let LineKind::Reversal(kind) = self.kind else { return badge(self.transaction) };
        let came_back = self.amount.money.is_positive();
        let (tone, word) = match kind {
            Kind::Refund if came_back => (Tone::Neutral, "Refund reversed"),
            Kind::Dispute if came_back => (Tone::Good, "Dispute won"),
            _ if came_back => (Tone::Neutral, "Restored"),
            Kind::Refund => (Tone::Neutral, "Refund"),
            Kind::Void => (Tone::Neutral, "Void"),
            Kind::Dispute => (Tone::Bad, "Chargeback"),
            Kind::BankReturn => (Tone::Bad, "Bank return"),
        };
        status_badge(tone, word)
    }
}

/// A payment that is whole on an invoice is that invoice's customer's.
pub fn sole_invoice(transaction: &Transaction) -> Option<&InvoiceId> {
    transaction.invoice.as_ref().filter(|_| transaction.split.is_none())
}

/// Those that it is on, or else those that it was taken off.
fn invoice_ids(transaction: &Transaction) -> Vec<InvoiceId> {
    if let Some(id) = sole_invoice(transaction) {
        return vec![id.clone()];
    }
    transaction.latest_shares().into_iter().map(|share| share.invoice).collect()
}

/// The records that some rows name.
struct Named {
    invoices: Vec<Invoice>,
    contacts: Vec<Contact>,
}

impl Named {
    async fn by(request: &DashboardRequest, lines: &[Line<'_>]) -> Result<Self> {
        let named = |line: &Line<'_>| invoice_ids(line.transaction).into_iter().take(NAMED);
        let ids = distinct(lines.iter().flat_map(named));
        let invoices = invoices_by_id(&request.app, request.location(), &ids).await?;
        let payers = lines.iter().filter_map(|line| line.transaction.notes.contact.clone());
        let billed = invoices.iter().filter_map(|invoice| invoice.details.parties.contact.clone());
        let ids = distinct(payers.chain(billed));
        let contacts = contacts_by_id(&request.app, request.location(), &ids).await?;
        Ok(Self { invoices, contacts })
    }

    fn invoice(&self, id: &InvoiceId) -> Option<&Invoice> {
        self.invoices.iter().find(|invoice| invoice.id == *id)
    }

    fn customer(&self, request: &DashboardRequest, transaction: &Transaction) -> Markup {
        let invoice = sole_invoice(transaction).and_then(|id| self.invoice(id));
        let billed = invoice.and_then(|invoice| invoice.details.parties.contact.as_ref());
        let id = billed.or(transaction.notes.contact.as_ref());
        if let Some(contact) = self.contacts.iter().find(|contact| Some(&contact.id) == id) {
            return customers::link(request, contact);
        }
        let printed = invoice.and_then(|invoice| invoice.summary().customer_name);
        let name = printed.or_else(|| transaction.notes.payer_name.clone());
        html! { @if let Some(name) = name { bdi { (name) } } @else { span.muted { "No customer" } } }
    }

    fn invoice_links(&self, request: &DashboardRequest, transaction: &Transaction) -> Markup {
        let ids = invoice_ids(transaction);
        let named = ids.iter().take(NAMED).filter_map(|id| self.invoice(id));
        let is_credit = transaction.split.is_some() && transaction.net().is_positive();
        html! {
            @for (place, invoice) in named.enumerate() {
                @let name = html! { bdi { (invoice_name(&invoice.summary())) } };
                @if place > 0 { ", " }
                @if invoice.deleted { (name) } @else {
                    a href=(request.url(format_args!("/invoices/{}", invoice.id))) { (name) }
                }
            }
            @if ids.len() > NAMED { span.muted { " and " (ids.len() - NAMED) " more" } }
            @if ids.is_empty() { span.muted { @if is_credit { "Credit" } @else { "—" } } }
        }
    }
}

fn distinct<T: Ord>(all: impl Iterator<Item = T>) -> Vec<T> {
    let mut all: Vec<T> = all.collect();
    all.sort();
    all.dedup();
    all
}

pub async fn lines_table(request: &DashboardRequest, lines: &[Line<'_>]) -> Result<Markup> {
    let named = Named::by(request, lines).await?;
    let columns = [
        Column::text("Payment"),
        Column::text("Date").wide_only(),
        Column::text("Customer").wide_only(),
        Column::text("Invoice").wide_only(),
        Column::text("Status").wide_only(),
        Column::figure("Amount"),
    ];
    let rows = html! {
        @for line in lines {
            @let transaction = line.transaction;
            @let payment = transaction.refund_of.as_ref().unwrap_or(&transaction.id);
            @let customer = named.customer(request, transaction);
            @let has_not_moved = matches!(line.kind, LineKind::Unsettled(_));
            tr {
                th scope="row" {
                    a href=(request.url(path(payment))) { bdi { (means_and_reference(request, transaction)) } }
                    div.narrow.payer.small.muted { (request.day(line.day)) " · " (customer) }
                }
                td.wide.whole { (request.day(line.day)) }
                td.wide { (customer) }
                td.wide { (named.invoice_links(request, transaction)) }
                td.wide { (line.badge()) }
                td.figure.muted[has_not_moved] { (request.money(line.amount)) div.narrow { (line.badge()) } }
            }
        }
    };
    Ok(table("Table of payments", &columns, rows))
}

/// One row for each, with its customer.
pub async fn rows(request: &DashboardRequest, all: &[Arc<Transaction>]) -> Result<Markup> {
    let location = &request.who.location;
    let lines: Vec<_> = all.iter().map(|transaction| Line::of(transaction, location)).collect();
    lines_table(request, &lines).await
}
