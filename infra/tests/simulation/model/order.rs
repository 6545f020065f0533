//! Looks for the orders of concurrent calls in which the model gives the answers that came.

use std::collections::BTreeSet;
use std::fmt;

use jiff::civil::Date;

use super::refusal::Refusal;
use super::{Cents, Command, Door, Invoice, Situation};

/// A command on an invoice, and what came of it.
pub struct Call {
    pub operation: usize,
    pub command: Command,
    pub door: Door,
    /// It carried the other merchant's credentials.
    pub is_by_stranger: bool,
    /// An injected fault hit it, whether or not an answer came.
    pub is_disturbed: bool,
    /// The days through which the books may have been closed while it ran. There are two if a
    /// closing or a reopening ran at the same time.
    pub closings: BTreeSet<Option<Date>>,
    pub answer: Answer,
}

pub enum Answer {
    Accepted,
    /// What a read showed as left to pay.
    Shown(Cents),
    Refused {
        status: u16,
        body: String,
    },
    /// An injected fault took the answer, so the command may or may not have been carried out.
    Lost,
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Accepted => write!(f, "accepted"),
            Self::Shown(cents) => write!(f, "{cents} cents left"),
            Self::Refused { status, .. } => write!(f, "refused with {status}"),
            Self::Lost => write!(f, "no answer"),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Prediction {
    Accepted,
    Shown(Cents),
    Refused(Refusal),
}

impl fmt::Display for Prediction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Accepted => write!(f, "accepted"),
            Self::Shown(cents) => write!(f, "{cents} cents left"),
            Self::Refused(refusal) => write!(f, "refused as {refusal:?}"),
        }
    }
}

impl Prediction {
    pub(super) fn fits(self, answer: &Answer) -> bool {
        match (self, answer) {
            (_, Answer::Lost) | (Self::Accepted, Answer::Accepted) => true,
            (Self::Shown(predicted), Answer::Shown(shown)) => predicted == *shown,
            (Self::Refused(refusal), Answer::Refused { status, body }) => {
                refusal.is_told_by(*status, body)
            }
            _ => false,
        }
    }
}

pub struct Search<'a> {
    pub calls: &'a [Call],
    pub situation: &'a Situation,
    /// Another call or a worker may have changed the invoice while a call ran.
    pub is_contested: bool,
}

pub struct Found {
    /// The invoice after each order that gives every answer. None means that an answer was wrong.
    pub endings: BTreeSet<Invoice>,
    /// For each call, what the model answers at the places that it can have in an order.
    pub predictions: Vec<BTreeSet<Prediction>>,
}

impl Search<'_> {
    /// Tries every order of the calls, with any of the worker's steps between them.
    pub fn starting_from(&self, starts: &BTreeSet<Invoice>) -> Found {
        let all_calls: BTreeSet<usize> = (0..self.calls.len()).collect();
        let mut to_visit =
            Vec::from_iter(starts.iter().map(|start| (all_calls.clone(), start.clone())));
        let mut visited = BTreeSet::new();
        let mut found = Found {
            endings: BTreeSet::new(),
            predictions: vec![BTreeSet::new(); self.calls.len()],
        };
        while let Some((calls_left, invoice)) = to_visit.pop() {
            if !visited.insert((calls_left.clone(), invoice.clone())) {
                continue;
            }
            for step in invoice.steps(self.situation) {
                to_visit.push((calls_left.clone(), invoice.after_step(step, self.situation.now)));
            }
            for &place in &calls_left {
                let call = &self.calls[place];
                let others = &calls_left - &BTreeSet::from([place]);
                let predictions = call
                    .closings
                    .iter()
                    .flat_map(|closed_through| self.predict(&invoice, call, *closed_through));
                for (prediction, next) in predictions {
                    found.predictions[place].insert(prediction);
                    if prediction.fits(&call.answer) {
                        to_visit.push((others.clone(), next));
                    }
                }
                if matches!(call.answer, Answer::Lost) {
                    to_visit.push((others, invoice.clone()));
                }
            }
            if calls_left.is_empty() {
                found.endings.insert(invoice);
            }
        }
        found
    }

    /// The answer at this place in an order, with the invoice after it. The pay page can have several,
    /// or none.
    fn predict(
        &self,
        invoice: &Invoice,
        call: &Call,
        closed_through: Option<Date>,
    ) -> Vec<(Prediction, Invoice)> {
        let refused = |refusal| (Prediction::Refused(refusal), invoice.clone());
        if call.is_by_stranger {
            return vec![refused(Refusal::NotFound)];
        }
        let next = match invoice.after(&call.command, call.door, self.situation, closed_through) {
            Ok(next) => next,
            // A process that has not heard of the close may find another reason first.
            Err(Refusal::BooksClosed) => {
                let other = invoice.after(&call.command, call.door, self.situation, None).err();
                return other.into_iter().chain([Refusal::BooksClosed]).map(refused).collect();
            }
            Err(refusal) => return vec![refused(refusal)],
        };
        match &call.command {
            Command::Read => vec![(Prediction::Shown(next.remaining()), next)],
            // Unless a fault stops it, the return books the payment, so it cannot precede that step.
            Command::Return { payment }
                if !call.is_disturbed && !next.payments.contains_key(payment) =>
            {
                Vec::new()
            }
            Command::StartPayment { .. } => {
                let mut answers = Vec::new();
                if invoice.unbooked(self.situation).all(|payment| payment.is_new) {
                    answers.push((Prediction::Accepted, next));
                }
                if invoice.unbooked(self.situation).next().is_some() {
                    answers.push(refused(Refusal::EarlierPaymentArrived));
                }
                if self.is_contested {
                    answers.push(refused(Refusal::Overtaken));
                }
                // Stripe may have failed to end the earlier page.
                if call.is_disturbed {
                    answers.push(refused(Refusal::EarlierPaymentUnknown));
                }
                answers
            }
            _ => vec![(Prediction::Accepted, next)],
        }
    }
}
