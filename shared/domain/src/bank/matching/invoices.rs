//! A location's issued invoices, by all that a transfer can know them by.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use jiff::civil::Date;

use super::text::{Text, loosened};
use crate::bank::entry::Entry;
use crate::bank::reference::{compact, is_checked, is_iso_11649};
use crate::ids::{ContactId, InvoiceId};
use crate::invoice::{Lifecycle, Summary};
use crate::money::{Currency, Money};

/// Runs of a number that are looked for. A longer number is never found.
const MOST_RUNS: usize = 12;
/// Invoices under one key that are looked at, and that one entry can name.
const MOST_ALIKE: usize = 25;
/// Open invoices of one customer, or of one amount, that are looked at.
const MOST_OPEN: usize = 100;
/// A shorter run of digits in a free text passes as a KID by chance too often.
const LEAST_KID_DIGITS: usize = 6;
/// Only a longer reference of digits is printed in groups.
const LEAST_GROUPED_DIGITS: usize = 12;

/// How an entry names an invoice, the weakest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Naming {
    /// As part of a longer word, or with its punctuation or its leading zeros left out.
    Loosely,
    /// By its whole number, or by a reference that has no check digits.
    Number,
    Reference,
}

pub struct Named<'a> {
    pub invoice: &'a Summary,
    pub by: Naming,
}

type Places = HashMap<String, Vec<usize>>;

#[derive(Default)]
pub struct Invoices {
    /// The open ones first, and of those the oldest debt first.
    all: Vec<Arc<Summary>>,
    by_id: HashMap<InvoiceId, usize>,
    by_reference: Places,
    by_number: Places,
    by_loose_number: Places,
    by_compact_number: Places,
    most_runs: usize,
    open_by_contact: HashMap<ContactId, Vec<usize>>,
    open_by_amount: HashMap<(Currency, Money), Vec<usize>>,
}

impl Invoices {
    pub fn of<'a>(invoices: impl Iterator<Item = &'a Arc<Summary>>, today: Date) -> Self {
        let takes_money = |invoice: &&Arc<Summary>| {
            !invoice.deleted && matches!(invoice.lifecycle, Lifecycle::Open | Lifecycle::Closed)
        };
        let mut all: Vec<Arc<Summary>> = invoices.filter(takes_money).cloned().collect();
        all.sort_by_cached_key(|invoice| {
            (!invoice.standing(today).is_open(), invoice.age_order(), invoice.id.clone())
        });
        let mut index = Self::default();
        for (place, invoice) in all.iter().enumerate() {
            index.add(place, invoice, today);
        }
        Self { all, ..index }
    }

    fn add(&mut self, place: usize, invoice: &Summary, today: Date) {
        let file = |places: &mut Places, key: String| {
            let alike = places.entry(key).or_default();
            if alike.len() < MOST_ALIKE {
                alike.push(place);
            }
        };
        self.by_id.insert(invoice.id.clone(), place);
        let reference = invoice.payment_reference();
        let checked = reference.map(compact).filter(|compact| is_checked(compact));
        let unchecked = reference.filter(|_| checked.is_none());
        for number in invoice.number.as_deref().into_iter().chain(unchecked) {
            let text = Text::of(number);
            self.most_runs = self.most_runs.max(text.len().min(MOST_RUNS));
            file(&mut self.by_number, text.key());
            file(&mut self.by_loose_number, text.loose_key());
            file(&mut self.by_compact_number, compact(number));
        }
        if let Some(checked) = checked {
            file(&mut self.by_reference, checked.trim_end_matches('-').to_owned());
        }
        if invoice.standing(today).is_open() {
            if let Some(contact) = &invoice.contact {
                self.open_by_contact.entry(contact.clone()).or_default().push(place);
            }
            for amount in invoice.exact_amounts(Date::MAX) {
                self.open_by_amount.entry((invoice.currency, amount)).or_default().push(place);
            }
        }
    }

    pub fn get(&self, id: &InvoiceId) -> Option<&Summary> {
        Some(&self.all[*self.by_id.get(id)?])
    }

    pub fn replace(&mut self, invoice: Summary) {
        if let Some(place) = self.by_id.get(&invoice.id) {
            self.all[*place] = Arc::new(invoice);
        }
    }

    fn at(&self, places: Option<&Vec<usize>>) -> impl Iterator<Item = &Summary> {
        let places = Vec::from_iter(places.into_iter().flatten().copied().take(MOST_OPEN));
        places.into_iter().map(|place| &*self.all[place])
    }

    /// The oldest debt first. They were open when the index was made, as were the next.
    pub fn of_contact(&self, contact: &ContactId) -> impl Iterator<Item = &Summary> {
        self.at(self.open_by_contact.get(contact))
    }

    pub fn owing(&self, currency: Currency, amount: Money) -> impl Iterator<Item = &Summary> {
        self.at(self.open_by_amount.get(&(currency, amount)))
    }

    /// Those in the entry's currency, in the order in which it names them.
    pub fn named_by(&self, entry: &Entry) -> Vec<Named<'_>> {
        let mut found: Vec<(usize, Naming)> = Vec::new();
        let fields = entry.references.iter().map(|reference| (reference, true));
        for (text, is_field) in fields.chain([(&entry.text, false)]) {
            for (place, by) in self.named_in(&Text::of(text), is_field) {
                match found.iter_mut().find(|(known, _)| *known == place) {
                    Some((_, known_by)) => *known_by = by.max(*known_by),
                    None if self.all[place].currency == entry.currency => found.push((place, by)),
                    None => {}
                }
            }
        }
        found.sort_by_key(|(_, by)| std::cmp::Reverse(*by));
        found.truncate(MOST_ALIKE);
        found.into_iter().map(|(place, by)| Named { invoice: &self.all[place], by }).collect()
    }

    /// `is_field` says that the text is all of a field for references.
    fn named_in(&self, text: &Text, is_field: bool) -> Vec<(usize, Naming)> {
        let mut hits: Vec<(Range<usize>, usize, Naming)> = Vec::new();
        let mut note = |places: Option<&Vec<usize>>, runs: &Range<usize>, by: Naming| {
            hits.extend(places.into_iter().flatten().map(|place| (runs.clone(), *place, by)));
        };
        for (row, runs, is_one_word) in text.compact_rows() {
            let is_all = is_field && runs.len() == text.len();
            let least = if is_one_word { LEAST_KID_DIGITS } else { LEAST_GROUPED_DIGITS };
            if let Some(places) = self.by_reference.get(&row) {
                let is_sure = is_all || row.len() >= least || is_iso_11649(&row);
                note(
                    Some(places),
                    &runs,
                    if is_sure { Naming::Reference } else { Naming::Loosely },
                );
            }
            if is_one_word && text.is_word(&runs) {
                note(self.by_compact_number.get(&row), &runs, Naming::Loosely);
            }
        }
        for candidate in text.candidates(self.most_runs) {
            // `INV-1 2` may be `INV-12`, if there is one.
            let unbroken = text.key_if_broken(&candidate).filter(|_| candidate.is_whole);
            let rival = unbroken.and_then(|key| self.by_number.get(&key));
            note(rival, &candidate.runs, Naming::Loosely);
            let is_sure = candidate.is_whole && rival.is_none();
            let by = if is_sure { Naming::Number } else { Naming::Loosely };
            note(self.by_number.get(&candidate.key), &candidate.runs, by);
            if candidate.is_whole && candidate.runs.len() > 1 {
                note(
                    self.by_loose_number.get(&loosened(&candidate.key)),
                    &candidate.runs,
                    Naming::Loosely,
                );
            }
        }

        // The groups of a reference, and the parts of a longer number, name nothing by themselves.
        let mut sure: Vec<(Range<usize>, Naming)> =
            hits.iter().map(|(runs, _, by)| (runs.clone(), *by)).collect();
        sure.retain(|(_, by)| *by > Naming::Loosely);
        sure.dedup();
        let is_inside_another = |runs: &Range<usize>, by: Naming| {
            sure.iter().any(|(other, other_by)| {
                let holds_it = other.start <= runs.start && runs.end <= other.end;
                holds_it && (other.len() > runs.len() || *other_by > by)
            })
        };
        hits.retain(|(runs, _, by)| !is_inside_another(runs, *by));
        hits.sort_by_key(|(runs, ..)| runs.start);
        hits.into_iter().map(|(_, place, by)| (place, by)).collect()
    }
}

impl Summary {
    /// What a transfer of that day can be for to be exact: all that is owed, or the next parts whole.
    /// One that came in time need not have the late fee, which its booking undoes.
    pub(super) fn exact_amounts(&self, day: Date) -> Vec<Money> {
        let mut amounts = Vec::new();
        let mut sum = Money::ZERO;
        for (_, part) in self.payable_by_date() {
            sum += part;
            amounts.push(sum);
        }
        if self.next_due().is_some_and(|due| day <= due) {
            let without_fees =
                amounts.iter().map(|amount| *amount - self.account.fees).collect::<Vec<_>>();
            amounts.extend(without_fees);
        }
        amounts.retain(|amount| amount.is_positive());
        amounts.sort_unstable();
        amounts.dedup();
        amounts
    }
}
