//! Money that goes back out of a payment: a refund, a void, a dispute or a bank's return.

use jiff::Timestamp;
use jiff::civil::Date;
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use crate::ids::TransactionId;
use crate::money::Money;
use crate::refusal::Refusal;
use crate::template::MailKind;
use crate::transaction::Transaction;
use crate::{is_default, limits};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    Refund,
    /// The payment should never have been. At a gateway it is a refund of the whole.
    Void,
    Dispute,
    BankReturn,
}

impl Kind {
    /// Whether the payer's bank took the money, unasked by the merchant.
    pub fn is_dispute(self) -> bool {
        matches!(self, Self::Dispute | Self::BankReturn)
    }
}

/// A refund's only ever moves forward, so a report that comes late cannot undo a newer one.
/// A dispute that was won can be lost on appeal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum State {
    /// The amount is reserved, and has not moved.
    Pending,
    Done,
    /// A refund that failed, or a dispute that was won.
    Undone,
}

#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Reversal {
    pub id: TransactionId,
    pub kind: Kind,
    pub amount: Money,
    pub state: State,
    pub asked: Timestamp,
    /// The day on which the money left.
    pub done: Option<Date>,
    /// The day on which it came back.
    pub undone: Option<Date>,
    /// A credit note follows the refund, so that nothing is owed again.
    #[serde(default, skip_serializing_if = "is_default")]
    pub with_credit: bool,
}

impl Reversal {
    pub fn new(id: TransactionId, kind: Kind, amount: Money, asked: Timestamp) -> Self {
        let state = State::Pending;
        Self { id, kind, amount, state, asked, done: None, undone: None, with_credit: false }
    }

    pub fn can_move_to(&self, state: State) -> bool {
        let is_taken_again = self.state == State::Undone && state == State::Done;
        self.state < state || (is_taken_again && self.kind.is_dispute())
    }
}

impl Transaction {
    fn reversals_in(&self, state: State) -> impl Iterator<Item = &Reversal> {
        self.reversals.iter().filter(move |reversal| reversal.state == state)
    }

    /// What it contributes to an invoice. [`Self::fit_disputes`] keeps it from falling below zero.
    pub fn net(&self) -> Money {
        let received = if self.is_received() { self.amount } else { Money::ZERO };
        received - self.reversals_in(State::Done).map(|reversal| reversal.amount).sum()
    }

    pub fn refunded(&self) -> Money {
        let refunds = self.reversals_in(State::Done).filter(|done| done.kind == Kind::Refund);
        refunds.map(|refund| refund.amount).sum()
    }

    pub fn refundable(&self) -> Money {
        let reserved = self.reversals_in(State::Pending).map(|pending| pending.amount).sum();
        (self.net() - reserved).or_zero_if_negative()
    }

    /// As it stands now. What came back of a dispute earlier follows it in the list, under the same id.
    pub fn reversal(&self, id: &TransactionId) -> Option<&Reversal> {
        self.reversals.iter().find(|reversal| reversal.id == *id)
    }

    /// The reversal of that kind which is in force.
    pub fn reversed_by(&self, kind: Kind) -> Option<&Reversal> {
        self.reversals_in(State::Done).find(|reversal| reversal.kind == kind)
    }

    pub fn refund_ids(&self) -> impl Iterator<Item = &TransactionId> {
        let refunds = self.reversals.iter().filter(|reversal| reversal.kind == Kind::Refund);
        refunds.map(|refund| &refund.id)
    }

    /// Whether the merchant may start a refund or a void of that amount.
    pub fn check_reversal(&self, kind: Kind, amount: Money) -> Result<(), Refusal> {
        let left = self.refundable();
        if !self.is_received() {
            Err(Refusal::NotReceived)
        } else if self.reversals.len() >= limits::REFUNDS_PER_PAYMENT {
            Err(Refusal::TooManyRefunds)
        } else if kind == Kind::Void && left != self.amount {
            Err(Refusal::VoidAfterRefund)
        } else if amount > left {
            Err(Refusal::RefundTooLarge(self.currency.of(left)))
        } else {
            Ok(())
        }
    }

    /// The mail that tells of that step, each with the transaction that it is about.
    pub fn mail_after(&self, step: &Reversal) -> Vec<(MailKind, TransactionId)> {
        let trouble = (MailKind::TroubleNotice, self.id.clone());
        match (step.state, step.kind) {
            (State::Done, Kind::Refund) => vec![(MailKind::Refund, step.id.clone())],
            (State::Done, Kind::BankReturn) => {
                vec![(MailKind::PaymentFailed, self.id.clone()), trouble]
            }
            (State::Done, Kind::Dispute) => vec![trouble],
            (State::Undone, Kind::Refund | Kind::Void) if self.gateway.is_some() => vec![trouble],
            _ => Vec::new(),
        }
    }

    /// Adds the reversal or moves it on to `state`. `None` if it is that far already.
    pub fn advance(&mut self, reversal: &Reversal, state: State, today: Date) -> Option<Reversal> {
        let place = match self.reversals.iter().position(|own| own.id == reversal.id) {
            Some(place) if !self.reversals[place].can_move_to(state) => return None,
            Some(place) => place,
            None => {
                self.reversals.push(reversal.clone());
                self.reversals.len() - 1
            }
        };
        if self.reversals[place].undone.is_some() {
            // The reports still need the days on which it left and came back the first time.
            self.reversals.push(self.reversals[place].clone());
            self.reversals[place].undone = None;
        }
        let own = &mut self.reversals[place];
        match state {
            State::Pending => {}
            State::Done => own.done = Some(today),
            State::Undone => own.undone = own.done.map(|_| today),
        }
        own.state = state;
        Some(own.clone())
    }
}
