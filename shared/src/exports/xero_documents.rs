//! Each entry that moves sales, tax or late fees, as a document of its own for Xero.
//!
//! A document is made of its entry, the invoice's first revision, and the invoice's label on its
//! issue date. None of these changes once the period is closed, and all documents of an invoice go
//! to the same contact.

use domain::book::MovementKind;
use domain::invoice::{Invoice, Label};
use domain::journal::LedgerAccount;
use domain::money::{Currency, Money};
use domain::party::Address;
use jiff::civil::Date;

use super::text::{UNNAMED_CUSTOMER, fitted};
use super::xero_lines::{XeroLine, lines_as_issued, lines_by_rate};
use super::xero_numbers::Numbers;
use crate::reports::{JournalEntry, JournalKind};

/// Xero takes 255 characters in a name or a reference.
const TEXT_CHARS: usize = 255;

/// What an invoice's documents are made from.
pub(super) struct Source {
    pub first_revision: Invoice,
    /// It has the corrections that were made while the issue date was open.
    pub label: Label,
}

impl Source {
    /// `None` if the invoice has gone to another customer since its first revision.
    fn revision_with_customer(&self) -> Option<&Invoice> {
        let issued = &self.first_revision;
        let address = issued.printed_email.as_ref().map(ToString::to_string);
        let name = issued.details.customer_name().cloned().or(address);
        (name == self.label.customer_name).then_some(issued)
    }
}

pub(super) struct XeroDocument {
    pub number: String,
    pub reference: Option<String>,
    pub contact_name: String,
    pub email: Option<String>,
    pub address: Address,
    pub day: Date,
    pub due: Date,
    pub currency: Currency,
    pub lines: Vec<XeroLine>,
}

pub(super) fn is_document(entry: &JournalEntry) -> bool {
    use LedgerAccount::{LateFees, Sales, Tax};
    entry.postings.iter().any(|posting| matches!(posting.account, Sales | Tax | LateFees))
}

impl XeroDocument {
    pub fn of(entry: &JournalEntry, source: &Source, numbers: &mut Numbers) -> Self {
        let label = &source.label;
        let invoice_number = numbers.of_invoice(&source.first_revision.id, label.number.as_deref());
        let content = match entry.kind {
            JournalKind::Invoice(MovementKind::Invoice) => as_issued(entry, source, invoice_number),
            _ => correction(entry, invoice_number),
        };
        let name = label.customer_name.as_deref().unwrap_or(UNNAMED_CUSTOMER);
        let printed = source.revision_with_customer();
        let email = printed.and_then(|invoice| invoice.printed_email.as_ref());
        let address = printed.map(|invoice| invoice.details.buyer(None).address);
        Self {
            number: numbers.take(&content.number),
            reference: content.reference,
            contact_name: fitted(name, TEXT_CHARS),
            email: email.map(ToString::to_string),
            address: address.unwrap_or_default(),
            day: entry.day,
            due: content.due,
            currency: entry.currency,
            lines: content.lines,
        }
    }

    /// Below zero for what Xero takes as a credit note.
    pub fn total(&self) -> Money {
        self.lines.iter().map(|line| line.net + line.tax).sum()
    }
}

/// What differs between an invoice and the documents that follow it.
struct Content {
    /// Another document may want the same.
    number: String,
    reference: Option<String>,
    due: Date,
    lines: Vec<XeroLine>,
}

fn as_issued(entry: &JournalEntry, source: &Source, number: String) -> Content {
    let issued = &source.first_revision;
    let by_rate = || lines_by_rate(entry, &issued.name());
    Content {
        number,
        reference: source.label.title.as_deref().map(|title| fitted(title, TEXT_CHARS)),
        due: entry.due.unwrap_or(entry.day),
        lines: lines_as_issued(entry, issued).unwrap_or_else(by_rate),
    }
}

fn correction(entry: &JournalEntry, invoice_number: String) -> Content {
    let what = match entry.kind {
        JournalKind::Invoice(MovementKind::CreditNote) => "Credit on",
        JournalKind::Invoice(MovementKind::LateFee) => "Late fee on",
        JournalKind::Invoice(MovementKind::Void | MovementKind::Delete) => "Cancellation of",
        _ => "Change to",
    };
    let number = match (entry.kind, &entry.reference) {
        (JournalKind::Invoice(MovementKind::CreditNote), Some(own)) => own.to_string(),
        // With the day in it, no document of another period can have the same.
        _ => format!("{invoice_number}-{}-{}", entry.kind.name(), entry.day.strftime("%Y%m%d")),
    };
    let lines = lines_by_rate(entry, &format!("{what} invoice {invoice_number}"));
    Content { number, reference: Some(invoice_number), due: entry.day, lines }
}
