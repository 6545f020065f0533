//! One merchant's customers, whose invoices and payments no other operation touches. They share the
//! rounds, the workers, the closings and the faults with everything else.

mod check;
mod commands;
mod inbox;
mod kinds;
mod plan;
mod read;
mod reports;
mod requests;
mod room;
mod round;

use std::collections::BTreeMap;

pub use self::kinds::REQUIRED_KINDS;
use crate::model::Message;
use crate::model::accounts::{Call, Ledger, Name, Topic};

/// The model's ledger, with the product's ids for what is in it.
pub struct Accounts {
    pub merchant: usize,
    /// By place, also those that were merged.
    customers: Vec<String>,
    /// By place.
    pub invoices: Vec<String>,
    transactions: BTreeMap<Name, String>,
    /// Stripe's ids, each with its invoice.
    pub cards: BTreeMap<String, usize>,
    /// The ledgers that fit everything seen so far. They differ only in what cannot be seen yet.
    candidates: Vec<Ledger>,
    /// Since the workers last caught up.
    messages: BTreeMap<(Message, Topic), usize>,
    /// The invoices whose reminders have come in this round, each with the customer who got it.
    reminded: Vec<(usize, usize)>,
    /// Whether anything at all has come in this round.
    has_news: bool,
}

/// What a round did on the accounts.
#[derive(Default)]
pub struct Activity {
    calls: Vec<Call>,
    /// Stripe's ids, each with its invoice.
    cards: BTreeMap<String, usize>,
}

impl Accounts {
    pub fn new(merchant: usize) -> Self {
        Self {
            merchant,
            customers: Vec::new(),
            invoices: Vec::new(),
            transactions: BTreeMap::new(),
            cards: BTreeMap::new(),
            candidates: vec![Ledger::default()],
            messages: BTreeMap::new(),
            reminded: Vec::new(),
            has_news: false,
        }
    }

    /// For what all candidates agree on.
    fn ledger(&self) -> &Ledger {
        self.candidates.first().expect("a failed check ends the episode")
    }

    /// Those that have not been merged into another.
    fn live_customers(&self) -> Vec<usize> {
        let is_live = |customer: &usize| self.ledger().survivor(*customer) == *customer;
        (0..self.customers.len()).filter(is_live).collect()
    }
}

fn address_of(customer: usize) -> String {
    format!("customer-{customer}@example.com")
}
