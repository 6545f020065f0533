//! The stored entries that a file may repeat in other words, by what would show it.

use std::collections::HashMap;
use std::sync::Arc;

use super::invoices::Named;
use crate::bank::entry::Entry;
use crate::bank::imported::BankEntry;
use crate::bank::overlap::{Overlap, wording};
use crate::ids::InvoiceId;
use crate::money::{Currency, Money};

/// Entries under one clue that are looked at.
const MOST_ALIKE: usize = 100;

#[derive(PartialEq, Eq, Hash)]
enum Clue {
    Invoice(InvoiceId),
    PayerAccount(String),
    Wording(String),
}

#[derive(Default)]
pub struct Lookalikes(HashMap<(Currency, Money, Clue), Vec<Arc<BankEntry>>>);

fn clues(entry: &Entry, named: &[Named<'_>]) -> Vec<Clue> {
    let mut clues = vec![Clue::Wording(wording(entry))];
    clues.extend(entry.payer_account.clone().map(Clue::PayerAccount));
    clues.extend(named.iter().map(|each| Clue::Invoice(each.invoice.id.clone())));
    clues
}

impl Lookalikes {
    /// `named` are the invoices that its text names, which need not be those that it was matched to.
    pub fn add(&mut self, earlier: &Arc<BankEntry>, named: &[Named<'_>]) {
        let entry = &earlier.entry;
        let matched = earlier.matched().into_iter().flat_map(|matched| &matched.invoices);
        for clue in clues(entry, named).into_iter().chain(matched.cloned().map(Clue::Invoice)) {
            self.0.entry((entry.currency, entry.amount, clue)).or_default().push(earlier.clone());
        }
    }

    pub fn has_one_for(&self, entry: &Entry, named: &[Named<'_>], overlap: &Overlap) -> bool {
        let has_one = |clue: Clue| {
            self.0.get(&(entry.currency, entry.amount, clue)).is_some_and(|alike| {
                alike.len() > MOST_ALIKE
                    || alike.iter().any(|earlier| overlap.may_repeat(entry, earlier))
            })
        };
        !self.0.is_empty() && clues(entry, named).into_iter().any(has_one)
    }
}
