//! Looks for the orders of a round's calls on accounts in which the model gives the answers that came.

use std::collections::{BTreeSet, HashSet};
use std::rc::Rc;

use super::rules::Refusals;
use super::{Allocate, Command, Ledger, Surroundings};
use crate::model::Answer;
use crate::model::order::Prediction;
use crate::model::refusal::{Refusal, RowRefusal};

pub struct Call {
    pub operation: usize,
    pub command: Command,
    /// An injected fault hit it, whether or not an answer came.
    pub is_disturbed: bool,
    pub answer: Answer,
}

pub struct Found {
    /// The ledger after each order that gives every answer. None means that an answer was wrong.
    pub endings: Vec<Rc<Ledger>>,
    /// For each call, what the model answers at the places that it can have in an order.
    pub predictions: Vec<BTreeSet<Prediction>>,
    /// The invoices that were owed and chased at some moment.
    chased: BTreeSet<usize>,
    /// The invoices that at some moment no credit covered.
    uncovered: BTreeSet<usize>,
}

/// Tries every order of the calls, with any of the worker's steps between them. `reminded` are the
/// invoices that [`Found::allows_reminder`] will be asked about.
pub fn search(
    starts: &[Ledger],
    calls: &[Call],
    reminded: &[usize],
    surroundings: &Surroundings,
) -> Found {
    let all_calls: BTreeSet<usize> = (0..calls.len()).collect();
    let mut to_visit =
        Vec::from_iter(starts.iter().map(|start| (all_calls.clone(), start.clone())));
    let mut visited = HashSet::new();
    let mut found = Found {
        endings: Vec::new(),
        predictions: vec![BTreeSet::new(); calls.len()],
        chased: BTreeSet::new(),
        uncovered: BTreeSet::new(),
    };
    let is_contested = calls.len() > 1 || surroundings.has_worker_run;
    while let Some((calls_left, ledger)) = to_visit.pop() {
        let ledger = Rc::new(ledger);
        if !visited.insert((calls_left.clone(), ledger.clone())) {
            continue;
        }
        found.note_chasing(&ledger, reminded, surroundings);
        let stepped = ledger.after_steps(surroundings);
        to_visit.extend(stepped.into_iter().map(|next| (calls_left.clone(), next)));
        for &place in &calls_left {
            let call = &calls[place];
            let others = &calls_left - &BTreeSet::from([place]);
            let mut answers = predict(&ledger, call, is_contested, surroundings);
            for refusal in stale_refusals(starts, &ledger, call) {
                answers.push((Prediction::Refused(refusal), Ledger::clone(&ledger)));
            }
            for (prediction, next) in answers {
                found.predictions[place].insert(prediction);
                if prediction.fits(&call.answer) {
                    to_visit.push((others.clone(), next));
                }
            }
            if matches!(call.answer, Answer::Lost) {
                to_visit.push((others, Ledger::clone(&ledger)));
            }
        }
        if calls_left.is_empty() {
            found.endings.push(ledger);
        }
    }
    found
}

/// The answers at this place in an order, each with the ledger after it.
fn predict(
    ledger: &Ledger,
    call: &Call,
    is_contested: bool,
    surroundings: &Surroundings,
) -> Vec<(Prediction, Ledger)> {
    let refused = |refusal| (Prediction::Refused(refusal), ledger.clone());
    let mut answers = match ledger.after(&call.command, surroundings.now) {
        Ok(outcomes) => {
            Vec::from_iter(outcomes.into_iter().map(|next| (Prediction::Accepted, next)))
        }
        // The rows are read one by one, so an earlier one may have gone wrong only meanwhile.
        Err(Refusals(reasons)) if is_contested => {
            return reasons.into_iter().map(refused).collect();
        }
        Err(Refusals(reasons)) => return vec![refused(reasons[0])],
    };
    match &call.command {
        // Unless a fault stops it, the return books the payment, so it cannot precede that step.
        Command::Return { payment } if !call.is_disturbed => {
            answers.retain(|(_, next)| next.payments.contains_key(payment));
        }
        Command::StartCardPayment { invoice, .. } => {
            let unbooked = Vec::from_iter(ledger.unbooked(*invoice, surroundings));
            if unbooked.iter().any(|payment| !payment.is_new) {
                answers.clear();
            }
            let refusals = [
                (!unbooked.is_empty(), Refusal::EarlierPaymentArrived),
                (is_contested, Refusal::Overtaken),
                (call.is_disturbed, Refusal::EarlierPaymentUnknown),
            ];
            let possible = refusals.into_iter().filter(|(is_possible, _)| *is_possible);
            answers.extend(possible.map(|(_, refusal)| refused(refusal)));
        }
        _ => {}
    }
    answers
}

/// Only a commit checks that what it read still holds. So a new list for a payment that has just
/// changed may be held against the payment as it was, and the invoices as they are.
fn stale_refusals(starts: &[Ledger], ledger: &Ledger, call: &Call) -> Vec<Refusal> {
    let Command::Reallocate { payment, allocate: Allocate::Rows(rows) } = &call.command else {
        return Vec::new();
    };
    if starts.iter().any(|start| start.payments[payment] == ledger.payments[payment]) {
        return Vec::new();
    }
    (1..=rows.len()).map(|row| Refusal::Row(row, RowRefusal::MoreThanOwed)).collect()
}

impl Found {
    fn note_chasing(&mut self, ledger: &Ledger, reminded: &[usize], surroundings: &Surroundings) {
        for &place in reminded {
            if ledger.is_chased(place, surroundings) {
                self.chased.insert(place);
            }
            if !ledger.covered_by_credit(ledger.invoices[place].customer).contains(&place) {
                self.uncovered.insert(place);
            }
        }
    }

    /// A worker reads the invoice at one moment, and its customer's credit at another.
    pub fn allows_reminder(&self, invoice: usize) -> bool {
        self.chased.contains(&invoice) && self.uncovered.contains(&invoice)
    }
}
