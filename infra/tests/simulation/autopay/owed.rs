//! The most that an invoice can still ask for. What is in doubt counts in duebook's favour.

use jiff::civil::Date;

use super::record::{Ack, Bill, Change, Fact, Pause, Payment, Record};
use crate::model::Cents;
use crate::world::Moment;

/// An act of duebook's, and what it must have respected.
#[derive(Clone, Copy)]
pub struct Horizon {
    pub now: Moment,
    /// Whatever was acknowledged before this.
    acked_before: Moment,
    /// The same for a request that a fault hit.
    disturbed_before: Moment,
}

impl Horizon {
    /// An answer promises that a charge has been called off. One after a fault promises only that
    /// the charge is looked at again, which happens after it is prepared and in each later run.
    pub fn of_charge(prepared: Moment, now: Moment) -> Self {
        Self { now, acked_before: now, disturbed_before: prepared.max(now.start_of_round()) }
    }

    /// A mail that is being handed over cannot be called off.
    pub fn of_mail(now: Moment) -> Self {
        Self { now, acked_before: now.start_of_round(), disturbed_before: now.start_of_round() }
    }

    pub fn knows(self, ack: Option<Ack>) -> bool {
        ack.is_some_and(|ack| {
            ack.at < if ack.is_disturbed { self.disturbed_before } else { self.acked_before }
        })
    }

    fn knows_paid(self, payment: &Payment) -> bool {
        payment.at < self.acked_before && payment.failed.is_none_or(|failed| failed > self.now)
    }

    pub fn is_paused_by(self, pause: Option<Pause>, today: Date) -> bool {
        pause.is_some_and(|pause| {
            self.knows(pause.acked)
                && pause.lifted.is_none_or(|lifted| lifted > self.now)
                && pause.until.is_none_or(|until| today <= until)
        })
    }
}

impl Fact {
    fn refund(&self) -> Option<Cents> {
        match self.change {
            Change::Refunded { amount, .. } => Some(amount),
            _ => None,
        }
    }
}

impl Bill {
    pub fn issued_total(&self) -> Cents {
        self.parts.iter().map(|(_, amount)| amount).sum()
    }

    pub fn has_refund(&self) -> bool {
        self.facts.iter().any(|fact| fact.refund().is_some())
    }

    /// By requests that had been sent by then.
    pub fn raised_by(&self, now: Moment) -> Cents {
        let raise = |fact: &Fact| match fact.change {
            Change::Raised(amount) if fact.sent < now => amount,
            _ => 0,
        };
        self.facts.iter().map(raise).sum()
    }

    /// A refund stops the charges, unless a schedule's part is paid again by hand.
    pub fn is_stopped_by_refund(&self, horizon: Horizon) -> bool {
        let is_done = |fact: &Fact| {
            matches!(fact.change, Change::Refunded { is_at_once: true, .. })
                && horizon.knows(fact.acked.filter(|ack| !ack.is_disturbed))
        };
        self.parts.len() == 1 && self.raised_by(horizon.now) == 0 && self.facts.iter().any(is_done)
    }
}

impl Record {
    /// What Stripe has taken for it, or is taking.
    pub fn taken(&self, bill: usize, horizon: Horizon) -> Cents {
        let paid = self.payments_for(bill).filter(|payment| horizon.knows_paid(payment));
        paid.map(|payment| payment.share_of(bill)).sum()
    }

    /// By refunds and returns.
    pub fn gone_back(&self, bill: usize) -> Cents {
        let returned = self.payments_for(bill).filter(|payment| payment.is_returned);
        let refunded = self.bills[bill].facts.iter().filter_map(Fact::refund);
        returned.map(|payment| payment.share_of(bill)).chain(refunded).sum()
    }

    /// The money that went back, and that someone may have paid again by hand.
    pub fn repaid(&self, bill: usize) -> Cents {
        let facts = &self.bills[bill].facts;
        let refunds = facts.iter().filter(|fact| fact.refund().is_some()).map(|fact| fact.sent);
        let returned = self.payments_for(bill).filter(|payment| payment.is_returned);
        let first = refunds.chain(returned.map(|payment| payment.at)).min();
        let Some(first) = first else { return 0 };
        let entered = facts.iter().map(|fact| match fact.change {
            Change::Paid(amount) if fact.acked.is_none_or(|ack| ack.at > first) => amount,
            _ => 0,
        });
        let on_pages = self.payments_for(bill).filter(|payment| payment.consent.is_none());
        let by_hand = entered.chain(on_pages.map(|payment| payment.share_of(bill))).sum();
        self.gone_back(bill).min(by_hand)
    }

    /// Of the parts that are due by that day, as if no money had gone back.
    pub fn owed(&self, place: usize, horizon: Horizon, day: Date) -> Cents {
        let bill = &self.bills[place];
        let is_due = |(due, _): &&(Date, Cents)| *due <= day;
        let mut due: Cents = bill.parts.iter().filter(is_due).map(|(_, amount)| amount).sum();
        let mut total = bill.issued_total() + bill.raised_by(horizon.now);
        if due > 0 {
            due += bill.raised_by(horizon.now);
        }
        let mut paid = self.taken(place, horizon);
        for fact in bill.facts.iter().filter(|fact| horizon.knows(fact.acked)) {
            match fact.change {
                Change::Paid(amount) => paid += amount,
                Change::Lowered(amount) => total -= amount,
                Change::Postponed(until) if day < until => due = 0,
                Change::Voided => total = 0,
                Change::Postponed(_) | Change::Raised(_) | Change::Refunded { .. } => {}
            }
        }
        due.min(total) - paid
    }
}
