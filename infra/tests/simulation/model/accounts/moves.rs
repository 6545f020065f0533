//! Money that goes between a payment and its invoices, and money that goes back.

use std::rc::Rc;

use jiff::civil::DateTime;

use super::{Ledger, Name, Payment, Share, Topic};
use crate::model::payment::Reversal;
use crate::model::{self, Cents, Lifecycle, Means, Message, Progress, ReversalKind};

/// So many are sure to be stored together. More may be stored in steps of any size.
pub const MOVES_AT_ONCE: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Move {
    pub invoice: usize,
    /// Negative if it leaves the invoice.
    pub amount: Cents,
    pub cause: Cause,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Cause {
    Allocation,
    /// What the invoice then still owes is given up.
    AllocationWithWriteOff,
    Refund,
    Void,
    /// Also money that comes back.
    OtherReversal,
}

impl Move {
    pub fn allocation(invoice: usize, amount: Cents) -> Self {
        Self { invoice, amount, cause: Cause::Allocation }
    }

    fn is_allocation(&self) -> bool {
        matches!(self.cause, Cause::Allocation | Cause::AllocationWithWriteOff)
    }

    /// New money makes its invoice the latest. Money that comes back does not.
    fn add_to(&self, shares: &mut Vec<Share>) {
        match shares.iter_mut().find(|share| share.invoice == self.invoice) {
            Some(share) => share.amount += self.amount,
            None => shares.push(Share { invoice: self.invoice, amount: self.amount }),
        }
        shares.retain(|share| share.amount > 0);
        if self.amount > 0 && self.is_allocation() {
            shares.sort_by_key(|share| share.invoice == self.invoice);
        }
    }
}

pub(super) fn share_in(shares: &[Share], invoice: usize) -> Cents {
    shares.iter().find(|share| share.invoice == invoice).map_or(0, |share| share.amount)
}

pub(super) fn sum(shares: &[Share]) -> Cents {
    shares.iter().map(|share| share.amount).sum()
}

impl Payment {
    /// Its shares once nothing waits.
    pub(super) fn final_shares(&self) -> Vec<Share> {
        let mut shares = self.shares.clone();
        self.waiting.iter().for_each(|waiting| waiting.add_to(&mut shares));
        shares
    }

    /// What is to leave an invoice has left, and what is to go to one is still credit.
    pub(super) fn shown_shares(&self) -> Vec<Share> {
        let mut shares = self.shares.clone();
        let leaving = self.waiting.iter().filter(|waiting| waiting.amount < 0);
        leaving.for_each(|waiting| waiting.add_to(&mut shares));
        shares
    }

    /// What is on no invoice's ledger. It is negative while a long reversal is under way.
    pub(super) fn unallocated(&self) -> Cents {
        self.money.net() - sum(&self.shares)
    }

    /// What no waiting move needs of that.
    pub(super) fn free_credit(&self) -> Cents {
        self.unallocated() - self.waiting.iter().map(|waiting| waiting.amount).sum::<Cents>()
    }

    pub fn is_unfinished(&self) -> bool {
        !self.waiting.is_empty()
    }
}

impl Ledger {
    /// All of it is credit so far.
    pub(super) fn receive(
        &mut self,
        name: &Name,
        customer: usize,
        money: model::Payment,
        now: DateTime,
    ) {
        let payment = Payment {
            customer,
            money,
            received: now,
            whole_on: None,
            shares: Vec::new(),
            waiting: Vec::new(),
            taken: Default::default(),
            was_spent: false,
        };
        self.payments.insert(name.clone(), Rc::new(payment));
        self.expect(Message::Receipt, Topic::Customer(customer));
    }

    pub(super) fn receive_on_invoice(
        &mut self,
        name: &Name,
        invoice: usize,
        means: Means,
        amount: Cents,
        now: DateTime,
    ) {
        let money = model::Payment::new(means, amount, Progress::Done);
        self.receive(name, self.invoices[invoice].customer, money, now);
        self.payment_mut(name).whole_on = Some(invoice);
        self.store(name, Move::allocation(invoice, amount));
    }

    pub(super) fn start_moves(&mut self, name: &Name, moves: impl IntoIterator<Item = Move>) {
        let payment = self.payment_mut(name);
        payment.whole_on = None;
        payment.waiting.extend(moves);
        if payment.waiting.len() <= MOVES_AT_ONCE {
            while self.payments[name].is_unfinished() {
                self.store_next_move(name);
            }
        }
    }

    /// An invoice that has been voided meanwhile is left out.
    pub(super) fn store_next_move(&mut self, name: &Name) {
        let payment = self.payment_mut(name);
        let next = payment.waiting.remove(0);
        let amount = next.amount.max(-share_in(&payment.shares, next.invoice));
        if amount <= 0 || self.invoices[next.invoice].lifecycle == Lifecycle::Open {
            self.store(name, Move { amount, ..next });
        }
    }

    fn store(&mut self, name: &Name, stored: Move) {
        let shares = &mut self.payment_mut(name).shares;
        stored.add_to(shares);
        let is_gone = share_in(shares, stored.invoice) == 0;
        let has_left = stored.is_allocation() && is_gone;
        let mut shortfall = 0;
        self.change_invoice(stored.invoice, |invoice| {
            invoice.paid += stored.amount;
            if has_left {
                invoice.payments.retain(|other| other != name);
            } else if !invoice.payments.contains(name) {
                invoice.payments.push(name.clone());
            }
            if stored.cause == Cause::AllocationWithWriteOff {
                shortfall = invoice.owed();
                invoice.written_off += shortfall;
                invoice.shortfalls.extend((shortfall > 0).then(|| (name.clone(), shortfall)));
            }
            // What was given up for its sake is owed again, unless the money was refunded or disputed.
            if is_gone && matches!(stored.cause, Cause::Allocation | Cause::Void) {
                let undone = invoice.shortfalls.extract_if(.., |(payment, _)| payment == name);
                let undone: Cents = undone.map(|(_, amount)| amount).sum();
                invoice.written_off -= undone.min(invoice.written_off);
            }
            invoice.is_quiet |= stored.cause == Cause::Refund && invoice.balance() > 0;
        });
        if shortfall > 0 {
            self.expect(Message::WrittenOffWebhook, Topic::Invoice(stored.invoice));
        }
        if stored.cause == Cause::Refund {
            self.expect(Message::RefundedWebhook, Topic::Invoice(stored.invoice));
        }
    }

    /// Books a new reversal, or the progress of a known one.
    pub(super) fn book_reversal(&mut self, name: &Name, reversal_name: &str, reversal: Reversal) {
        let payment = self.payment_mut(name);
        let net_before = payment.money.net();
        payment.money.reversals.insert(reversal_name.into(), reversal);
        let taken_out = net_before - payment.money.net();
        let cause = match (reversal.kind, reversal.progress) {
            (ReversalKind::Refund, Progress::Done) => Cause::Refund,
            (ReversalKind::Void, _) => Cause::Void,
            _ => Cause::OtherReversal,
        };
        match payment.whole_on {
            Some(invoice) => {
                // It may come back after the payment has been spread over other invoices.
                let taken = Share { invoice, amount: taken_out.max(0) };
                self.payment_mut(name).taken.insert(reversal_name.into(), vec![taken]);
                self.store(name, Move { invoice, amount: -taken_out, cause });
            }
            None if taken_out > 0 => self.take_back(name, reversal_name, cause),
            None => self.give_back(name, reversal_name, -taken_out),
        }
        self.report_reversal(self.payments[name].customer, reversal);
    }

    /// Its credit goes first, then what it overpaid, and then its latest allocation backwards.
    fn take_back(&mut self, name: &Name, reversal_name: &str, cause: Cause) {
        let payment = &self.payments[name];
        let mut short = (-payment.free_credit()).max(0);
        let mut shares = payment.final_shares();
        let mut taken = Vec::new();
        for is_excess_only in [true, false] {
            for share in shares.iter_mut().rev() {
                let excess = self.invoices[share.invoice].overpaid();
                let most = if is_excess_only { excess.min(share.amount) } else { share.amount };
                let amount = short.min(most);
                share.amount -= amount;
                short -= amount;
                Move { invoice: share.invoice, amount, cause }.add_to(&mut taken);
            }
        }
        self.payment_mut(name).taken.insert(reversal_name.into(), taken.clone());
        let leaving = |share: Share| Move { invoice: share.invoice, amount: -share.amount, cause };
        self.start_moves(name, taken.into_iter().map(leaving));
    }

    /// To where it was taken from, in the opposite order.
    fn give_back(&mut self, name: &Name, reversal_name: &str, mut left: Cents) {
        let taken = self.payment_mut(name).taken.remove(reversal_name).unwrap_or_default();
        let mut moves = Vec::new();
        for share in taken.iter().rev() {
            let amount = left.min(share.amount);
            left -= amount;
            if amount > 0 {
                moves.push(Move { invoice: share.invoice, amount, cause: Cause::OtherReversal });
            }
        }
        self.start_moves(name, moves);
    }

    /// One mail, however many invoices it touches.
    fn report_reversal(&mut self, customer: usize, reversal: Reversal) {
        use ReversalKind::*;
        match (reversal.progress, reversal.kind) {
            (Progress::Done, Refund) => self.expect(Message::RefundMail, Topic::Customer(customer)),
            (Progress::Done, BankReturn) => {
                self.expect(Message::FailureMail, Topic::Customer(customer));
                self.expect(Message::TroubleNotice, Topic::Merchant);
            }
            (Progress::Done, Dispute) | (Progress::Failed, Refund) => {
                self.expect(Message::TroubleNotice, Topic::Merchant);
            }
            _ => {}
        }
    }
}
