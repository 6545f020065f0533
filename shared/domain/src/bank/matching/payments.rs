//! The payments that an entry could repeat: those entered by hand, and those of other entries.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use jiff::civil::Date;

use crate::bank::entry::Entry;
use crate::bank::imported::BankEntry;
use crate::calendar::{add_days, days_between};
use crate::ids::{ContactId, InvoiceId, TransactionId};
use crate::invoice::Summary;
use crate::location::Location;
use crate::money::{Currency, Money};
use crate::transaction::{Means, Transaction};

/// Someone who types a transfer in gives about its day, or the day of typing.
const CLOSE_DAYS: i32 = 3;
/// A check is entered when it comes, and clears later.
const POSSIBLE_DAYS: i32 = 14;
/// For an invoice that is paid, or with the same reference, it can hardly be another transfer.
const DISTANT_DAYS: i32 = 60;
/// Payments under one key that are looked at, the latest ones.
const MOST_ALIKE: usize = 50;

/// A payment that was entered by hand.
pub struct Typed {
    pub payment: Arc<Transaction>,
    pub day: Date,
}

#[derive(PartialEq, Eq, Hash)]
enum Key {
    Invoice(InvoiceId),
    /// `None` for money that is on no invoice and is nobody's.
    Contact(Option<ContactId>),
    Day(Date),
}

#[derive(Default)]
pub struct Payments {
    typed: Vec<Typed>,
    by_key: HashMap<(Key, Currency, Money), Vec<usize>>,
    matched: HashSet<TransactionId>,
    /// An entry of the file in hand is going to be matched to each.
    expected: HashSet<TransactionId>,
    amounts: HashSet<(Currency, Money)>,
    entries_by_invoice: HashMap<(InvoiceId, Money), Vec<Arc<BankEntry>>>,
}

impl Payments {
    pub fn of<'a>(
        payments: impl Iterator<Item = &'a Arc<Transaction>>,
        location: &Location,
    ) -> Self {
        let by_hand = payments.filter(|payment| payment.is_entered_by_hand());
        let typed = |payment: &Arc<Transaction>| Typed {
            day: location.zone.day(payment.received_at()),
            payment: payment.clone(),
        };
        let mut typed: Vec<Typed> = by_hand.map(typed).collect();
        typed.sort_by_cached_key(|each| (each.day, each.payment.id.clone()));
        let mut by_key = HashMap::<_, Vec<usize>>::new();
        for (place, Typed { payment, day }) in typed.iter().enumerate() {
            let shares = payment.allocations().unwrap_or_default();
            let mut keys = vec![Key::Day(*day)];
            let contact = payment.notes.contact.clone();
            keys.extend((contact.is_some() || shares.is_empty()).then_some(Key::Contact(contact)));
            keys.extend(shares.into_iter().map(|share| Key::Invoice(share.invoice)));
            for key in keys {
                by_key.entry((key, payment.currency, payment.amount)).or_default().push(place);
            }
        }
        let amounts =
            typed.iter().map(|each| (each.payment.currency, each.payment.amount)).collect();
        Self { typed, by_key, amounts, ..Self::default() }
    }

    pub fn has_typed_amount_of(&self, entry: &Entry) -> bool {
        self.amounts.contains(&(entry.currency, entry.amount))
    }

    pub fn expect_entry_for(&mut self, payment: TransactionId) {
        self.expected.insert(payment);
    }

    pub fn note_matched(&mut self, entry: &Arc<BankEntry>) {
        let Some(matched) = entry.matched() else { return };
        self.matched.extend(matched.payments.iter().cloned());
        for invoice in &matched.invoices {
            let key = (invoice.clone(), entry.entry.amount);
            self.entries_by_invoice.entry(key).or_default().push(entry.clone());
        }
    }

    /// The stored entries of that amount that were matched to the invoice.
    pub fn entries_on(
        &self,
        invoice: &InvoiceId,
        amount: Money,
    ) -> impl Iterator<Item = &BankEntry> {
        let entries = self.entries_by_invoice.get(&(invoice.clone(), amount));
        entries.into_iter().flatten().rev().take(MOST_ALIKE).map(|entry| &**entry)
    }

    /// Those of the entry's amount that no entry has been matched to.
    fn unmatched(&self, key: Key, entry: &Entry) -> impl Iterator<Item = &Typed> {
        let places = self.by_key.get(&(key, entry.currency, entry.amount));
        let latest = places.into_iter().flatten().rev().take(MOST_ALIKE);
        latest
            .map(|place| &self.typed[*place])
            .filter(|typed| !self.matched.contains(&typed.payment.id))
    }

    /// Those that could be this entry, if it is for that invoice. The nearest in time comes first.
    pub fn typed_for(&self, entry: &Entry, invoice: &Summary) -> Vec<&Typed> {
        let is_paid = !invoice.payable().is_positive();
        let on_invoice = self.unmatched(Key::Invoice(invoice.id.clone()), entry).filter(|typed| {
            let most =
                if is_paid || typed.is_named_in(entry) { DISTANT_DAYS } else { POSSIBLE_DAYS };
            typed.days_from(entry) <= most
        });
        let mut holders = vec![None];
        holders.extend(invoice.contact.clone().map(Some));
        // It may have been put on another of the customer's invoices, or on none.
        let elsewhere =
            holders.into_iter().flat_map(|holder| self.unmatched(Key::Contact(holder), entry));
        let mut found: Vec<&Typed> = on_invoice.collect();
        found.extend(elsewhere.filter(|typed| {
            typed.days_from(entry) <= POSSIBLE_DAYS
                && !typed.payment.is_on(&invoice.id)
                && !self.expected.contains(&typed.payment.id)
        }));
        found.sort_by_key(|typed| typed.days_from(entry));
        found
    }

    /// Those of about the entry's day, whoever's they are. The nearest in time comes first.
    pub fn typed_near(&self, entry: &Entry) -> Vec<&Typed> {
        let days =
            (-(POSSIBLE_DAYS as i16)..=POSSIBLE_DAYS as i16).map(|days| add_days(entry.date, days));
        let mut found: Vec<&Typed> =
            days.flat_map(|day| self.unmatched(Key::Day(day), entry)).collect();
        found.sort_by_key(|typed| typed.days_from(entry));
        found
    }
}

impl Typed {
    fn days_from(&self, entry: &Entry) -> i32 {
        days_between(self.day, entry.date).abs()
    }

    /// Whether its reference is the bank's id for the entry.
    fn is_named_in(&self, entry: &Entry) -> bool {
        self.payment.reference().is_some_and(|own| entry.bank_id.as_ref() == Some(own))
    }

    /// Whether the entry, which names that invoice, can be nothing but this payment.
    pub fn is_surely(&self, entry: &Entry, invoice: &Summary) -> bool {
        let could_be_transfer = !matches!(
            self.payment.recorded_means(),
            Some(Means::Cash | Means::CreditCard | Means::Paypal)
        );
        // Weeks after an invoice was paid, it may be the next month's standing order with the old text.
        let is_in_time = self.days_from(entry) <= POSSIBLE_DAYS || self.day > entry.date;
        let is_close = self.days_from(entry) <= CLOSE_DAYS
            || self.is_named_in(entry)
            || (is_in_time && !invoice.payable().is_positive());
        could_be_transfer && is_close && self.payment.is_on(&invoice.id)
    }
}
