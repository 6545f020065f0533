//! Money that goes back out of a payment: a refund, a void, a dispute or a bank's return.

use jiff::Timestamp;
use jiff::civil::Date;
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use crate::ids::TransactionId;
use crate::money::Money;
use crate::refusal::Refusal;
use crate::transaction::{Method, Transaction};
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

/// It only ever moves forward, so a report that comes late cannot undo a newer one.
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
pub struct Takeback {
    pub id: TransactionId,
    pub kind: Kind,
    pub amount: Money,
    pub state: State,
    pub asked: Timestamp,
    /// The days on which the money left, and came back.
    pub done: Option<Date>,
    pub undone: Option<Date>,
    /// A credit note follows the refund, so that nothing is owed again.
    #[serde(default, skip_serializing_if = "is_default")]
    pub with_credit: bool,
}

impl Takeback {
    pub fn new(id: TransactionId, kind: Kind, amount: Money, asked: Timestamp) -> Self {
        let state = State::Pending;
        Self { id, kind, amount, state, asked, done: None, undone: None, with_credit: false }
    }
}

impl Transaction {
    fn taken_back(&self, counts: impl Fn(&Takeback) -> bool) -> Money {
        self.takebacks.iter().filter(|it| counts(it)).map(|it| it.amount).sum()
    }

    /// What it contributes to an invoice. A refund and a dispute of the same money make it negative.
    pub fn net(&self) -> Money {
        let received = if self.is_received() { self.amount } else { Money::ZERO };
        received - self.taken_back(|it| it.state == State::Done)
    }

    pub fn refunded(&self) -> Money {
        self.taken_back(|it| it.state == State::Done && it.kind == Kind::Refund)
    }

    pub fn refundable(&self) -> Money {
        (self.net() - self.taken_back(|it| it.state == State::Pending)).or_zero_if_negative()
    }

    pub fn takeback(&self, id: &TransactionId) -> Option<&Takeback> {
        self.takebacks.iter().find(|it| it.id == *id)
    }

    /// The takeback of that kind which is in force.
    pub fn taken_by(&self, kind: Kind) -> Option<&Takeback> {
        self.takebacks.iter().find(|it| it.kind == kind && it.state == State::Done)
    }

    pub fn refund_ids(&self) -> impl Iterator<Item = &TransactionId> {
        self.takebacks.iter().filter(|it| it.kind == Kind::Refund).map(|it| &it.id)
    }

    /// Whether the merchant may start this refund or void.
    pub fn check_takeback(&self, takeback: &Takeback) -> Result<(), Refusal> {
        let (left, whole) = (self.refundable(), takeback.amount == self.amount);
        Err(match takeback.kind {
            _ if !self.is_received() => Refusal::NotReceived,
            _ if self.takebacks.len() >= limits::REFUNDS_PER_PAYMENT => Refusal::TooManyRefunds,
            Kind::Void if left != self.amount => Refusal::VoidAfterRefund,
            _ if takeback.amount > left => Refusal::RefundTooLarge(self.currency.of(left)),
            _ if self.method == Method::Bank && !whole => Refusal::BankRefundInPart(self.sum()),
            _ => return Ok(()),
        })
    }

    /// Adds the takeback or moves it on to `state`. `None` if it is that far already.
    pub fn advance(&mut self, takeback: &Takeback, state: State, today: Date) -> Option<Takeback> {
        let at = match self.takebacks.iter().position(|it| it.id == takeback.id) {
            Some(at) if self.takebacks[at].state >= state => return None,
            Some(at) => at,
            None => {
                self.takebacks.push(takeback.clone());
                self.takebacks.len() - 1
            }
        };
        let own = &mut self.takebacks[at];
        match state {
            State::Pending => {}
            State::Done => own.done = Some(today),
            State::Undone => own.undone = own.done.map(|_| today),
        }
        own.state = state;
        Some(own.clone())
    }
}
