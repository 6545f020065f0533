//! The document that confirms one payment towards one invoice. It never changes.

use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use crate::ids::InvoiceId;
use crate::invoice::Invoice;
use crate::letterhead::Letterhead;
use crate::location::Location;
use crate::money::Money;
use crate::transaction::{Transaction, TransactionNotes};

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

fn as_printed(payment: &Transaction) -> Transaction {
    let notes = TransactionNotes {
        means: payment.notes.means,
        cheque_number: payment.notes.cheque_number.clone(),
        reference: payment.notes.reference.clone(),
        ..TransactionNotes::default()
    };
    Transaction { notes, receipts_sent_to: Vec::new(), fees: Vec::new(), ..payment.clone() }
}
