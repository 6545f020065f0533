//! A payment on a customer's account: what of it is on which invoice, and the rest, which is credit.
//!
//! A change is first planned as [`Move`]s, and these are then posted to their invoices one by one.
//! So a payment can reach more invoices than one commit holds, and adds up at every step.

mod credit;
mod link;
mod plan;
#[cfg(test)]
mod tests;

use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use self::credit::CreditEntry;
pub use self::plan::{Allocate, AllocationRow, Allocator};
use crate::book::MovementKind;
use crate::contact::Contact;
use crate::ids::{InvoiceId, TransactionId};
use crate::invoice::{ClosedLabel, Label};
use crate::money::Money;
use crate::refusal::Refusal;
use crate::reversal::{Kind, Reversal, State};
use crate::transaction::Transaction;
use crate::{is_default, limits};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Allocation {
    pub invoice: InvoiceId,
    pub amount: Money,
}

/// How a payment is split between invoices and its customer's credit.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Split {
    /// The first day on which the payment is on the account.
    pub since: Date,
    /// It came on the account, and so has one receipt for all its invoices.
    #[serde(default, skip_serializing_if = "is_default")]
    pub has_receipt: bool,
    /// Whose credit it is.
    label: Label,
    #[serde(default, skip_serializing_if = "is_default")]
    closed_labels: Vec<ClosedLabel>,
    /// What the invoices' ledgers have of it. The one that money went to last is at the end.
    posted: Vec<Allocation>,
    /// They add up to the payment's net amount, less what is posted.
    credit: Vec<CreditEntry>,
    /// Planned and not yet posted, the next one first.
    #[serde(default, skip_serializing_if = "is_default")]
    queue: Vec<Move>,
    /// What each reversal has taken from invoices, so that it can be put back.
    #[serde(default, skip_serializing_if = "is_default")]
    taken_back: Vec<(TransactionId, Vec<Allocation>)>,
}

/// Money that goes between a payment's credit and one invoice.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Move {
    pub invoice: InvoiceId,
    /// Negative when it leaves the invoice.
    pub amount: Money,
    pub day: Date,
    pub cause: Cause,
    /// What the invoice still owes afterwards is given up.
    #[serde(default, skip_serializing_if = "is_default")]
    pub write_off: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Cause {
    /// The payment has just come.
    Payment,
    /// Credit is applied, or an allocation becomes credit.
    Credit,
    Reversal(Box<Reversal>),
}

impl Move {
    pub fn of_credit(invoice: InvoiceId, amount: Money, day: Date) -> Self {
        Self { invoice, amount, day, cause: Cause::Credit, write_off: false }
    }
}

impl Cause {
    /// What the reports call it. The invoice's ledger says the same.
    fn movement_kind(&self) -> MovementKind {
        match self {
            Self::Payment => MovementKind::Payment,
            Self::Credit => MovementKind::CreditApplied,
            Self::Reversal(step) if step.kind == Kind::Refund && step.state == State::Done => {
                MovementKind::Refund
            }
            Self::Reversal(_) => MovementKind::Reversal,
        }
    }
}

impl Split {
    fn new(contact: &Contact, since: Date) -> Self {
        Self {
            since,
            has_receipt: false,
            label: Label::of_contact(contact),
            closed_labels: Vec::new(),
            posted: Vec::new(),
            credit: Vec::new(),
            queue: Vec::new(),
            taken_back: Vec::new(),
        }
    }

    pub fn posted(&self) -> &[Allocation] {
        &self.posted
    }

    /// As they will be once the queue is posted.
    pub fn planned(&self) -> Vec<Allocation> {
        let mut allocations = self.posted.clone();
        for planned in &self.queue {
            add_move(&mut allocations, planned);
        }
        allocations
    }

    /// The credit that no move is waiting for.
    pub fn free_credit(&self) -> Money {
        self.credit_on(Date::MAX) - self.queue.iter().map(|planned| planned.amount).sum()
    }

    pub fn is_posted(&self) -> bool {
        self.queue.is_empty()
    }

    pub fn plan(&mut self, planned: Move) {
        self.queue.push(planned);
    }

    /// Takes the next move off the queue. It takes no more than its invoice has, since an earlier
    /// move to that invoice may have been left out.
    pub fn next_move(&mut self) -> Option<Move> {
        if self.queue.is_empty() {
            return None;
        }
        let next = self.queue.remove(0);
        let amount = next.amount.max(-share_in(&self.posted, &next.invoice));
        Some(Move { amount, ..next })
    }

    /// The move is in its invoice's ledger.
    pub fn post(&mut self, posted: &Move) {
        add_move(&mut self.posted, posted);
        self.add_credit(posted.day, posted.cause.movement_kind(), -posted.amount);
    }

    /// For a change that the merchant asks for. Money that goes back is never refused.
    pub fn check_room(&self) -> Result<(), Refusal> {
        let has_room = self.credit.len() < limits::CREDIT_ENTRIES
            && self.posted.len() < limits::INVOICES_PER_PAYMENT;
        if has_room { Ok(()) } else { Err(Refusal::PaymentFull) }
    }

    /// Money leaves the payment: first its credit, then what it has overpaid, and then its latest
    /// allocation backwards. `overpaid` has the excess of each of its invoices.
    pub fn take_back(
        &mut self,
        reversal: &Reversal,
        amount: Money,
        day: Date,
        overpaid: &[Allocation],
    ) {
        let cause = Cause::Reversal(reversal.clone().into());
        self.add_credit(day, cause.movement_kind(), -amount);

        let mut short = (-self.free_credit()).or_zero_if_negative();
        let mut taken = Vec::new();
        let mut latest_first = self.planned();
        latest_first.reverse();
        for is_excess_only in [true, false] {
            for allocation in &mut latest_first {
                let excess = share_in(overpaid, &allocation.invoice).min(allocation.amount);
                let part = short.min(if is_excess_only { excess } else { allocation.amount });
                allocation.amount += -part;
                short += -part;
                add_share(&mut taken, &allocation.invoice, part);
            }
        }
        for Allocation { invoice, amount } in taken.iter().cloned() {
            self.plan(Move { cause: cause.clone(), ..Move::of_credit(invoice, -amount, day) });
        }
        if !taken.is_empty() {
            self.taken_back.push((reversal.id.clone(), taken));
        }
    }

    /// Money that had left comes back to where it was taken from, in the opposite order.
    pub fn give_back(&mut self, reversal: &Reversal, amount: Money, day: Date) {
        let cause = Cause::Reversal(reversal.clone().into());
        self.add_credit(day, cause.movement_kind(), amount);

        let mut left = amount;
        for (_, taken) in self.taken_back.iter_mut().rev().filter(|(id, _)| *id == reversal.id) {
            for allocation in taken.iter_mut().rev() {
                let part = left.min(allocation.amount);
                allocation.amount += -part;
                left += -part;
                if part.is_positive() {
                    let back = Move::of_credit(allocation.invoice.clone(), part, day);
                    self.queue.push(Move { cause: cause.clone(), ..back });
                }
            }
            taken.retain(|allocation| allocation.amount.is_positive());
        }
        self.taken_back.retain(|(_, taken)| !taken.is_empty());
    }
}

fn share_in(allocations: &[Allocation], invoice: &InvoiceId) -> Money {
    let found = allocations.iter().find(|allocation| allocation.invoice == *invoice);
    found.map_or(Money::ZERO, |allocation| allocation.amount)
}

/// An allocation that comes to nothing is removed.
fn add_share(allocations: &mut Vec<Allocation>, invoice: &InvoiceId, amount: Money) {
    match allocations.iter_mut().find(|allocation| allocation.invoice == *invoice) {
        Some(allocation) => allocation.amount += amount,
        None => allocations.push(Allocation { invoice: invoice.clone(), amount }),
    }
    allocations.retain(|allocation| allocation.amount.is_positive());
}

/// New money makes its invoice the latest. Money that comes back does not.
fn add_move(allocations: &mut Vec<Allocation>, added: &Move) {
    add_share(allocations, &added.invoice, added.amount);
    if added.amount.is_positive() && !matches!(added.cause, Cause::Reversal(_)) {
        allocations.sort_by_key(|allocation| allocation.invoice == added.invoice);
    }
}

impl Transaction {
    /// Makes a new payment that customer's credit, from the day on which it came.
    pub fn start_on_account(&mut self, contact: &Contact, day: Date) {
        let mut split = Split { has_receipt: true, ..Split::new(contact, day) };
        split.add_credit(day, MovementKind::Payment, self.amount);
        self.notes.contact = Some(contact.id.clone());
        self.split = Some(split.into());
    }

    /// For an earlier payment. What it has on its invoice stays there, and money on no invoice is
    /// that customer's credit from today.
    pub fn put_on_account(&mut self, contact: &Contact, today: Date) -> &mut Split {
        let mut split = Split::new(contact, today);
        match &self.invoice {
            Some(invoice) => {
                add_share(&mut split.posted, invoice, self.net());
                for reversal in self.reversals.iter().filter(|each| each.state == State::Done) {
                    let taken = Allocation { invoice: invoice.clone(), amount: reversal.amount };
                    split.taken_back.push((reversal.id.clone(), vec![taken]));
                }
            }
            None => split.add_credit(today, MovementKind::Link, self.net()),
        }
        if self.split.is_none() {
            self.notes.contact = Some(contact.id.clone());
        }
        self.split.get_or_insert(split.into())
    }

    /// What is on which invoice. `None` for a refund, and for money that is on no invoice or account.
    /// Of the queue, what leaves an invoice counts already, and what goes to one is still credit.
    pub fn allocations(&self) -> Option<Vec<Allocation>> {
        let Some(split) = &self.split else {
            let invoice = self.invoice.as_ref().filter(|_| self.refund_of.is_none())?;
            let mut whole = Vec::new();
            add_share(&mut whole, invoice, self.net());
            return Some(whole);
        };
        let mut allocations = split.posted.clone();
        for leaving in split.queue.iter().filter(|planned| !planned.amount.is_positive()) {
            add_move(&mut allocations, leaving);
        }
        Some(allocations)
    }

    /// What its refunds, voids and disputes have taken off each invoice, and not put back.
    pub fn taken_back(&self) -> Vec<Allocation> {
        let mut taken = Vec::new();
        if let Some(split) = &self.split {
            for share in split.taken_back.iter().flat_map(|(_, shares)| shares) {
                add_share(&mut taken, &share.invoice, share.amount);
            }
        } else if let Some(invoice) = self.invoice.as_ref().filter(|_| self.is_received()) {
            add_share(&mut taken, invoice, self.amount - self.net());
        }
        taken
    }

    /// The invoices that it is on, or once all its money has gone back, those that it was taken off.
    pub fn latest_shares(&self) -> Vec<Allocation> {
        match self.net().is_positive() {
            true => self.allocations().unwrap_or_default(),
            false => self.taken_back(),
        }
    }

    /// What is on no invoice.
    pub fn unallocated(&self) -> Money {
        let allocations = self.allocations().unwrap_or_default();
        self.net() - allocations.iter().map(|allocation| allocation.amount).sum()
    }

    pub fn share_of(&self, invoice: &InvoiceId) -> Money {
        share_in(&self.allocations().unwrap_or_default(), invoice)
    }

    /// Whether it came in on that invoice, or has a share there.
    pub fn is_on(&self, invoice: &InvoiceId) -> bool {
        self.invoice.as_ref() == Some(invoice)
            || (self.split.is_some() && self.share_of(invoice).is_positive())
            || share_in(&self.meant_for, invoice).is_positive()
    }

    /// As that invoice lists it: of a split payment, just that invoice's share, net of what went back.
    /// `None` if it has nothing there.
    pub fn as_on(&self, invoice: &InvoiceId) -> Option<Self> {
        if self.split.is_none() && self.meant_for.is_empty() {
            return (self.invoice.as_ref() == Some(invoice)).then(|| self.clone());
        }
        let share = self.share_of(invoice) + share_in(&self.meant_for, invoice);
        share.is_positive().then(|| Self {
            amount: share,
            invoice: Some(invoice.clone()),
            reversals: Vec::new(),
            ..self.clone()
        })
    }

    /// Whether its money may go to another invoice now.
    pub fn can_give_credit(&self) -> bool {
        let is_ready =
            self.split.as_ref().is_none_or(|split| split.is_posted() && split.check_room().is_ok());
        self.is_received() && self.refundable() == self.net() && is_ready
    }
}
