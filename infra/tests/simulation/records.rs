//! What the simulation knows between rounds: the model's states, with the product's ids for them.

use std::collections::{BTreeMap, BTreeSet};

use jiff::civil::Date;
use serde_json::Value;

use crate::accounts::Accounts;
use crate::model::{Invoice, Message, Reminder, Series};
use crate::quotes::QuoteRecord;

pub struct Records {
    /// Oldest first.
    pub invoices: Vec<InvoiceRecord>,
    pub series: Vec<SeriesRecord>,
    pub quotes: Vec<QuoteRecord>,
    /// The id of each payment whose id has been seen, by its name in the model.
    pub transactions: BTreeMap<String, String>,
    /// The gateway pages that payers were sent to.
    pub pages: Vec<Page>,
    /// The first merchant's, each with the number of its last edit.
    pub contacts: BTreeMap<String, usize>,
    /// By merchant. One whose books are open has none.
    pub filings: BTreeMap<usize, Filing>,
    pub accounts: Accounts,
}

/// A closed period, with its reports as they were read once the closing was acknowledged.
pub struct Filing {
    pub through: Date,
    /// By path.
    pub reports: BTreeMap<String, Value>,
}

pub struct InvoiceRecord {
    pub id: String,
    pub merchant: usize,
    /// Then it shares its payer with other invoices.
    pub is_of_series: bool,
    /// Then it is never a draft and has no late fee.
    pub takes_schedules: bool,
    /// The states that fit everything seen so far. They differ only in what cannot be seen yet.
    pub candidates: BTreeSet<Invoice>,
    /// Stripe's ids.
    pub gateway_payments: Vec<String>,
    /// Since the workers last caught up.
    pub messages: BTreeMap<Message, usize>,
    pub reminders_sent: Vec<Reminder>,
}

pub struct SeriesRecord {
    pub id: String,
    pub merchant: usize,
    pub is_deleted: bool,
    pub series: Series,
}

#[derive(Clone)]
pub struct Page {
    pub invoice: usize,
    /// Stripe's id.
    pub session: String,
}

impl Records {
    pub fn new(accounts: Accounts) -> Self {
        Self {
            invoices: Vec::new(),
            series: Vec::new(),
            quotes: Vec::new(),
            transactions: BTreeMap::new(),
            pages: Vec::new(),
            contacts: BTreeMap::new(),
            filings: BTreeMap::new(),
            accounts,
        }
    }

    pub fn is_of_quote(&self, invoice: usize) -> bool {
        self.quotes.iter().any(|quote| quote.invoice.as_ref() == Some(&self.invoices[invoice].id))
    }

    pub fn closed_through(&self, merchant: usize) -> Option<Date> {
        self.filings.get(&merchant).map(|filing| filing.through)
    }
}

impl InvoiceRecord {
    pub fn new(id: String, merchant: usize, invoice: Invoice) -> Self {
        Self {
            id,
            merchant,
            is_of_series: false,
            takes_schedules: false,
            candidates: BTreeSet::from([invoice]),
            gateway_payments: Vec::new(),
            messages: BTreeMap::new(),
            reminders_sent: Vec::new(),
        }
    }

    /// For what all candidates agree on.
    pub fn state(&self) -> &Invoice {
        self.candidates.first().expect("a failed check ends the episode")
    }

    pub fn update_candidates(&mut self, update: impl Fn(&mut Invoice)) {
        let candidates = std::mem::take(&mut self.candidates).into_iter().map(|mut candidate| {
            update(&mut candidate);
            candidate
        });
        self.candidates = candidates.collect();
    }
}
