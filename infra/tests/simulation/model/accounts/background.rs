//! What duebook does on accounts unasked: it books Stripe's news, stores the rest of a long list,
//! and moves a merged customer's records.

use jiff::civil::DateTime;

use super::{Ledger, Name};
use crate::model::background::{Step, reversal_steps};
use crate::model::{GatewayPayment, Means};

/// What surrounds the ledger during one round.
pub struct Surroundings {
    /// In the merchant's zone.
    pub now: DateTime,
    pub cards: Vec<Card>,
    pub has_worker_run: bool,
}

pub struct Card {
    pub invoice: usize,
    pub at_stripe: GatewayPayment,
}

impl Ledger {
    /// The ledger after each step that may come next.
    pub fn after_steps(&self, surroundings: &Surroundings) -> Vec<Self> {
        let mut outcomes = self.after_merge_steps();
        for (name, _) in self.payments.iter().filter(|(_, payment)| payment.is_unfinished()) {
            outcomes.push(self.with(|next| next.store_next_move(name)));
        }
        for card in &surroundings.cards {
            outcomes.extend(self.after_news(card, surroundings.now));
        }
        outcomes
    }

    fn with(&self, change: impl FnOnce(&mut Self)) -> Self {
        let mut next = self.clone();
        change(&mut next);
        next
    }

    fn after_news(&self, card: &Card, now: DateTime) -> Vec<Self> {
        let name = &Name::from(card.at_stripe.name.as_str());
        let Some(booked) = self.payments.get(name) else {
            let amount = card.at_stripe.amount;
            let book = |next: &mut Self| {
                next.receive_on_invoice(name, card.invoice, Means::Card, amount, now)
            };
            return vec![self.with(book)];
        };
        let mut outcomes = Vec::new();
        for step in reversal_steps(&booked.money, &card.at_stripe) {
            if let Step::BookReversal { name: reversal_name, reversal, .. } = step {
                outcomes.push(self.with(|next| next.book_reversal(name, &reversal_name, reversal)));
            }
        }
        outcomes
    }

    fn is_merged(&self, customer: usize) -> bool {
        self.merged_into.contains_key(&customer)
    }

    pub fn is_merging(&self) -> bool {
        self.records_to_merge() > 0
    }

    pub(super) fn records_to_merge(&self) -> usize {
        let invoices = self.invoices.iter().map(|invoice| invoice.customer);
        let payments = self.payments.values().map(|payment| payment.customer);
        invoices.chain(payments).filter(|customer| self.is_merged(*customer)).count()
    }

    pub(super) fn moves_waiting(&self) -> usize {
        self.payments.values().map(|payment| payment.waiting.len()).sum()
    }

    /// About how many ledgers the outstanding steps alone can lead to.
    pub fn background_states(&self, surroundings: &Surroundings) -> usize {
        let of_card = |card| 1 << self.after_news(card, surroundings.now).len();
        let from_news: usize = surroundings.cards.iter().map(of_card).product();
        from_news * (1 + self.moves_waiting()) * (1 + self.records_to_merge())
    }

    /// A merge moves the invoices and then the payments, the oldest first.
    fn after_merge_steps(&self) -> Vec<Self> {
        let is_left_behind = |place: &usize| self.is_merged(self.invoices[*place].customer);
        if let Some(place) = (0..self.invoices.len()).find(is_left_behind) {
            let survivor = self.survivor(self.invoices[place].customer);
            return vec![self.with(|next| next.invoices[place].customer = survivor)];
        }
        let left = self.payments.iter().filter(|(_, payment)| self.is_merged(payment.customer));
        let oldest = left.clone().map(|(_, payment)| payment.received).min();
        let mut outcomes = Vec::new();
        for (name, payment) in left.filter(|(_, payment)| Some(payment.received) == oldest) {
            let survivor = self.survivor(payment.customer);
            outcomes.push(self.with(|next| next.payment_mut(name).customer = survivor));
        }
        outcomes
    }

    /// The invoice's payments at Stripe that it has not heard of.
    pub(super) fn unbooked<'a>(
        &'a self,
        invoice: usize,
        surroundings: &'a Surroundings,
    ) -> impl Iterator<Item = &'a GatewayPayment> {
        let cards = surroundings.cards.iter().filter(move |card| card.invoice == invoice);
        let payments = cards.map(|card| &card.at_stripe);
        payments.filter(|payment| !self.payments.contains_key(payment.name.as_str()))
    }

    /// Whether its payer owes it, even by what only Stripe knows, and has not just been refunded.
    pub(super) fn is_chased(&self, place: usize, surroundings: &Surroundings) -> bool {
        let invoice = &self.invoices[place];
        let has_paid = self.unbooked(place, surroundings).any(|payment| !payment.is_new);
        invoice.owed() > 0 && !invoice.is_quiet && !has_paid
    }
}
