//! The documents that confirm a payment. They never change.

use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use crate::contact::Contact;
use crate::ids::InvoiceId;
use crate::invoice::Invoice;
use crate::language::Language;
use crate::letterhead::Letterhead;
use crate::location::Location;
use crate::money::Money;
use crate::party::Party;
use crate::transaction::{Transaction, TransactionNotes};

/// For a payment that was put towards one invoice whole.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Receipt {
    pub invoice: InvoiceId,
    /// The revision that it names the buyer and the invoice from.
    pub invoice_revision: u32,
    /// Its place among the invoice's receipts, from 1.
    pub place: usize,
    pub letterhead: Letterhead,
    /// As it was then, and with only the notes that are printed.
    pub payment: Transaction,
    pub received_on: Date,
    /// What was left to pay after it.
    pub remaining: Money,
}

impl Receipt {
    /// For a payment that has just been put towards the invoice.
    pub fn new(invoice: &Invoice, payment: &Transaction, location: &Location) -> Option<Self> {
        Some(Self {
            invoice_revision: invoice.revision,
            letterhead: Letterhead::without_instructions(location),
            payment: as_printed(payment),
            received_on: location.zone.day(payment.received_at()),
            remaining: invoice.account.remaining(),
            ..Self::from_ledger(invoice, payment, location)?
        })
    }

    /// For a payment of format 1, which stored no receipt. `None` if it never was on this invoice.
    pub fn from_ledger(
        invoice: &Invoice,
        payment: &Transaction,
        location: &Location,
    ) -> Option<Self> {
        let receipts = invoice.account.book.receipts();
        let (place, facts) = (1..).zip(receipts).find(|(_, facts)| *facts.payment == payment.id)?;
        Some(Self {
            invoice: invoice.id.clone(),
            invoice_revision: 1,
            place,
            letterhead: location.letterhead_at_upgrade(),
            payment: Transaction { reversals: Vec::new(), ..as_printed(payment) },
            received_on: payment.day(location),
            remaining: facts.remaining,
        })
    }
}

/// For a payment that came on a customer's account.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct AccountReceipt {
    /// As it was then. Of its notes it has those that are printed, and whose it was.
    pub payment: Transaction,
    pub letterhead: Letterhead,
    pub buyer: Party,
    pub language: Language,
    pub received_on: Date,
    pub lines: Vec<ReceiptLine>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ReceiptLine {
    pub invoice: InvoiceId,
    pub number: Option<String>,
    pub title: Option<String>,
    pub amount: Money,
    /// What was left to pay after it.
    pub remaining: Money,
}

impl ReceiptLine {
    /// `invoice` has just been given that amount.
    pub fn new(invoice: &Invoice, amount: Money) -> Self {
        Self {
            invoice: invoice.id.clone(),
            number: invoice.details.shown_number().cloned(),
            title: invoice.details.title.clone(),
            amount,
            remaining: invoice.account.remaining(),
        }
    }
}

impl AccountReceipt {
    /// It is in the language of the first invoice that it lists.
    pub fn new(
        payment: &Transaction,
        contact: &Contact,
        lines: Vec<ReceiptLine>,
        first_invoice: Option<&Invoice>,
        location: &Location,
    ) -> Self {
        let of_invoice = first_invoice.and_then(|invoice| invoice.details.delivery.language);
        let mut payment = as_printed(payment);
        payment.notes.contact = Some(contact.id.clone());
        Self {
            letterhead: Letterhead::without_instructions(location),
            buyer: contact.party(),
            language: of_invoice
                .or(contact.details.language)
                .unwrap_or(location.documents.language),
            received_on: location.zone.day(payment.received_at()),
            payment,
            lines,
        }
    }

    /// What was kept as the customer's credit.
    pub fn credit(&self) -> Money {
        self.payment.amount - self.lines.iter().map(|line| line.amount).sum()
    }
}

fn as_printed(payment: &Transaction) -> Transaction {
    let notes = TransactionNotes {
        means: payment.notes.means,
        cheque_number: payment.notes.cheque_number.clone(),
        reference: payment.notes.reference.clone(),
        ..TransactionNotes::default()
    };
    Transaction {
        notes,
        receipts_sent_to: Vec::new(),
        fees: Vec::new(),
        split: None,
        ..payment.clone()
    }
}
