//! How much of a payment its disputes take.
//!
//! A bank can take more than is left of a payment: after a refund, at another exchange rate, or for
//! several charges at once. The payer does not owe that excess, so it is not booked.

use jiff::civil::Date;

use crate::ids::TransactionId;
use crate::money::Money;
use crate::reversal::{Reversal, State};
use crate::transaction::Transaction;

/// What the gateway has taken from the merchant for one dispute or bank return.
#[derive(Clone, Debug)]
pub struct Withdrawal {
    pub id: TransactionId,
    pub amount: Money,
}

impl Transaction {
    /// Sets each dispute that is in force to its withdrawal, as far as the payment covers that.
    pub fn fit_disputes(&mut self, withdrawals: &[Withdrawal], today: Date) {
        let in_force = |withdrawal: &Withdrawal| {
            let is_it = |own: &Reversal| own.id == withdrawal.id && own.state == State::Done;
            self.reversals.iter().position(is_it)
        };
        let places: Vec<Option<usize>> = withdrawals.iter().map(in_force).collect();
        let booked: Money = places.iter().flatten().map(|&at| self.reversals[at].amount).sum();
        let mut left = (self.net() + booked).or_zero_if_negative();
        for (withdrawal, place) in withdrawals.iter().zip(places) {
            let Some(place) = place else { continue };
            let amount = withdrawal.amount.min(left);
            left = left - amount;
            self.restate(place, amount, today);
        }
    }

    /// The change counts from today, so that no earlier day's report changes.
    fn restate(&mut self, place: usize, amount: Money, today: Date) {
        let dispute = &mut self.reversals[place];
        let before = dispute.clone();
        dispute.amount = amount;
        if amount == before.amount || before.done == Some(today) {
            return;
        }
        let returned = if amount < before.amount {
            before.amount - amount
        } else {
            // All of the old amount comes back today, and all of the new one leaves.
            dispute.done = Some(today);
            before.amount
        };
        let undone = Some(today);
        self.reversals.push(Reversal { amount: returned, state: State::Undone, undone, ..before });
    }
}

#[cfg(test)]
mod tests {
    use jiff::civil::date;

    use super::*;
    use crate::money::Currency;
    use crate::reversal::Kind;
    use crate::testing::{id, location, on};
    use crate::transaction::Method;

    #[test]
    fn a_dispute_that_is_lowered_later_still_left_as_one_amount() {
        let audit = on("2031-03-01T17:00Z");
        let amount = Currency::USD.of(Money(100));
        let mut payment = Transaction::new(id(1), &location(), Method::Card, amount, &audit);
        let dispute = Reversal::new(id(2), Kind::Dispute, Money(100), audit.at);
        payment.advance(&dispute, State::Done, date(2031, 3, 5));
        payment.fit_disputes(&[Withdrawal { id: id(2), amount: Money(60) }], date(2031, 4, 5));
        let movements = payment.cash_movements(&location());
        let moved = movements.iter().map(|movement| (movement.day.month(), movement.amount.0));
        assert_eq!(Vec::from_iter(moved), [(3, 100), (3, -100), (4, 40)]);
    }
}
