//! A customer's credit: where it is, and what applying it does.

use super::moves::{Move, share_in};
use super::{Ledger, Name, Payment};
use crate::model::Cents;

#[derive(Clone)]
struct Credit {
    payment: Name,
    /// The invoice that it overpaid. `None` for what it has not allocated.
    on_invoice: Option<usize>,
    amount: Cents,
}

impl Payment {
    fn being_refunded(&self) -> Cents {
        self.money.net() - self.money.refundable()
    }

    /// Not while a refund is under way, or some of its steps are left.
    fn gives_credit(&self) -> bool {
        self.being_refunded() == 0 && !self.is_unfinished()
    }
}

impl Ledger {
    fn credits(&self, customer: usize) -> Vec<Credit> {
        let mut credits = Vec::new();
        for (name, payment) in &self.payments {
            let amount = payment.free_credit();
            credits.push(Credit { payment: name.clone(), on_invoice: None, amount });
        }
        for invoice in self.invoices_of(customer) {
            credits.extend(self.excess_of(invoice));
        }
        credits.retain(|credit| {
            let payment = &self.payments[&credit.payment];
            let is_theirs = payment.customer == customer || payment.whole_on.is_some();
            credit.amount > 0 && is_theirs && payment.gives_credit()
        });
        credits
    }

    /// It is that of the invoice's latest payments.
    fn excess_of(&self, place: usize) -> Vec<Credit> {
        let invoice = &self.invoices[place];
        let payments = invoice.payments.iter().map(|name| (name, &self.payments[name]));
        let reserved: Cents = payments.clone().map(|(_, payment)| payment.being_refunded()).sum();
        let mut left = invoice.overpaid() - reserved;
        let mut credits = Vec::new();
        for (name, payment) in payments.rev().filter(|(_, payment)| payment.gives_credit()) {
            let amount = left.min(share_in(&payment.shares, place));
            if amount > 0 {
                left -= amount;
                credits.push(Credit { payment: name.clone(), on_invoice: Some(place), amount });
            }
        }
        credits
    }

    pub fn credit_to_apply(&self, customer: usize) -> Cents {
        self.credits(customer).iter().map(|credit| credit.amount).sum()
    }

    /// The customer must have that much. Credits of one age may go in any order, so there can be
    /// several outcomes.
    pub(super) fn after_applying(&self, invoice: usize, amount: Cents) -> Vec<Self> {
        self.after_spending(&self.credits(self.invoices[invoice].customer), invoice, amount)
    }

    fn after_spending(&self, credits: &[Credit], invoice: usize, wanted: Cents) -> Vec<Self> {
        if wanted == 0 {
            return vec![self.clone()];
        }
        let age = |credit: &Credit| self.payments[&credit.payment].received;
        let oldest = credits.iter().map(age).min();
        let mut outcomes = Vec::new();
        for place in (0..credits.len()).filter(|place| Some(age(&credits[*place])) == oldest) {
            let mut others = credits.to_vec();
            let credit = others.remove(place);
            let amount = credit.amount.min(wanted);
            let mut next = self.clone();
            let payment = next.payment_mut(&credit.payment);
            payment.customer = self.invoices[invoice].customer;
            payment.was_spent = true;
            let leaving = credit.on_invoice.map(|source| Move::allocation(source, -amount));
            let moves = leaving.into_iter().chain([Move::allocation(invoice, amount)]);
            next.start_moves(&credit.payment, moves);
            outcomes.extend(next.after_spending(&others, invoice, wanted - amount));
        }
        outcomes
    }

    /// The invoices that the customer's credit would pay in full, if it were applied oldest first.
    pub(super) fn covered_by_credit(&self, customer: usize) -> Vec<usize> {
        let mut left = self.credit_of(customer);
        let mut covered = self.invoices_of(customer);
        covered.retain(|place| {
            let owed = self.invoices[*place].owed();
            left -= owed;
            owed > 0 && left >= 0
        });
        covered
    }

    /// Also what cannot be applied just now.
    pub(super) fn credit_of(&self, customer: usize) -> Cents {
        let invoices = self.invoices.iter().filter(|invoice| invoice.customer == customer);
        let payments = self.payments.values().filter(|payment| payment.customer == customer);
        let overpaid: Cents = invoices.map(|invoice| invoice.overpaid()).sum();
        overpaid + payments.map(|payment| payment.unallocated()).sum::<Cents>()
    }
}
