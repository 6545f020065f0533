//! What duebook does unasked. The model knows which steps are allowed at a moment, and that all of
//! them are taken in the end, but not when a worker gets to them.

use jiff::civil::DateTime;

use super::payment::Reversal;
use super::{Cents, Invoice, Means, Payment, Progress, ReversalKind, Situation};

/// A payment as Stripe has it.
pub struct GatewayPayment {
    pub name: String,
    pub means: Means,
    pub amount: Cents,
    /// Every state that it has been in. duebook may have seen any of them.
    pub history: Vec<Progress>,
    /// The payer completed it during this round.
    pub is_new: bool,
    pub reversals: Vec<GatewayReversal>,
}

pub struct GatewayReversal {
    pub name: String,
    /// `None` for a refund that the merchant asked duebook for.
    pub kind: Option<ReversalKind>,
    pub amount: Cents,
    pub history: Vec<Progress>,
}

#[derive(Debug)]
pub enum Step {
    ChargeLateFee,
    Remind,
    BookPayment { name: String, payment: Payment },
    BookReversal { payment: String, name: String, reversal: Reversal },
}

fn later_than(booked: Option<Progress>, history: &[Progress]) -> impl Iterator<Item = Progress> {
    history.iter().copied().filter(move |progress| Some(*progress) > booked)
}

impl Invoice {
    /// The steps that may come next.
    pub fn steps(&self, situation: &Situation) -> Vec<Step> {
        let mut steps = Vec::from_iter(self.reminder_step(situation));
        if self.is_fee_due(situation.now) {
            steps.push(Step::ChargeLateFee);
        }
        for paid in &situation.at_gateway {
            let booked = self.payments.get(&paid.name);
            for progress in later_than(booked.map(|payment| payment.progress), &paid.history) {
                let payment = Payment::new(paid.means, paid.amount, progress);
                steps.push(Step::BookPayment { name: paid.name.clone(), payment });
            }
            if let Some(booked) = booked.filter(|payment| payment.progress == Progress::Done) {
                steps.extend(reversal_steps(booked, paid));
            }
        }
        steps
    }

    /// Stripe is asked first, so that nobody who has paid there is reminded.
    fn reminder_step(&self, situation: &Situation) -> Option<Step> {
        if self.unbooked(situation).any(|payment| !payment.is_new) {
            return None;
        }
        (!self.reminders_due(situation.now).is_empty()).then_some(Step::Remind)
    }

    /// The payments at Stripe that it has not heard of.
    pub(super) fn unbooked<'a>(
        &'a self,
        situation: &'a Situation,
    ) -> impl Iterator<Item = &'a GatewayPayment> {
        situation.at_gateway.iter().filter(|payment| !self.payments.contains_key(&payment.name))
    }

    pub(super) fn after_step(&self, step: Step, now: DateTime) -> Self {
        let mut next = self.clone();
        match step {
            Step::ChargeLateFee => next.change(now, |_| {}),
            Step::Remind => next.remind(now),
            Step::BookPayment { name, payment } => next.book_payment(&name, payment, now),
            Step::BookReversal { payment, name, reversal } => {
                next.book_reversal(&payment, &name, reversal, now);
            }
        }
        next
    }
}

pub(super) fn reversal_steps(booked: &Payment, paid: &GatewayPayment) -> Vec<Step> {
    let mut steps = Vec::new();
    for reported in &paid.reversals {
        let known = booked.reversals.get(&reported.name);
        let Some(kind) = known.map(|reversal| reversal.kind).or(reported.kind) else { continue };
        for progress in later_than(known.map(|reversal| reversal.progress), &reported.history) {
            steps.push(Step::BookReversal {
                payment: paid.name.clone(),
                name: reported.name.clone(),
                reversal: Reversal { kind, amount: reported.amount, progress },
            });
        }
    }
    steps
}
