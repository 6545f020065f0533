//! What an edit may not do to an invoice that has been issued, paid, credited or reported.

use jiff::civil::Date;

use super::revision::printed_changes;
use super::{Content, Invoice, Lifecycle};
use crate::breakdown::{Breakdown, Part};
use crate::credit_note::LeftToCredit;
use crate::location::Location;
use crate::refusal::{Field, PrintedField, Problem, Refusal};
use crate::transaction::Method;

impl Invoice {
    pub(super) fn problems_once_issued(&self, new: &Content, location: &Location) -> Vec<Problem> {
        let old = &self.details;
        let mut problems = Vec::new();
        if self.is_locked(location) {
            // A late fee can still be waived.
            let is_fee_lowered = new.details.terms.has_late_fee_within(&old.terms);
            let mut locked = printed_changes(&self.content(), new);
            locked.retain(|field| *field != Field::LateFee || !is_fee_lowered);
            // Time to pay can still be agreed: it changes no amount.
            if old.schedule.is_some() || new.details.schedule.is_some() {
                let of_schedule = [Field::Installments, Field::Printed(PrintedField::DueDate)];
                locked.retain(|field| !of_schedule.contains(field));
            }
            problems.extend(locked.into_iter().map(|field| Refusal::Locked.at(field)));
        }
        let is_issued = self.lifecycle != Lifecycle::Draft;
        let is_renumbered = old.number.is_some() && new.details.number != old.number;
        if is_issued && is_renumbered && location.numbering.invoices.is_some() {
            problems.push(Refusal::NumberFixed.into());
        }
        let is_rescaled = new.currency.decimals() != self.currency.decimals();
        if new.currency != self.currency && (is_issued || is_rescaled) {
            problems.push(Refusal::CurrencyFixed.into());
        }
        problems
    }

    pub(super) fn problems_with_payments(
        &self,
        new: &Content,
        charged: Option<&Breakdown>,
    ) -> Vec<Problem> {
        let account = &self.account;
        let mut refusals = Vec::new();
        if let Some(charged) = charged {
            let total = charged.gross();
            if total < account.credited {
                refusals.push(Refusal::TotalBelowCredited(self.currency.of(account.credited)));
            } else if self.falls_below_credited(charged) {
                let credited =
                    LeftToCredit { left: account.book.credited(), currency: self.currency };
                refusals.push(Refusal::RateBelowCredited(credited));
            }
            let covered = account.paid + self.pending_sum();
            if total < account.total && total < covered {
                refusals.push(Refusal::TotalBelowPaid(self.currency.of(covered)));
            }
        }
        for method in [Method::Card, Method::Bank] {
            let is_changed =
                new.details.terms.accepts(method) != self.details.terms.accepts(method);
            if is_changed && !account.transactions.is_empty() {
                refusals.push(Refusal::MethodAfterPayment(method));
            }
        }
        refusals.into_iter().map(Problem::from).collect()
    }

    /// `charged` is what the new content charges.
    pub(super) fn problems_with_the_books(
        &self,
        new: &Content,
        charged: Option<&Breakdown>,
        lifecycle: Option<Lifecycle>,
        location: &Location,
        today: Date,
    ) -> Vec<Problem> {
        let mut problems = Vec::new();
        if !self.was_issued() {
            return problems;
        }
        let old_dates = &self.details.dates;
        let new_dates = &new.details.dates;
        if let Some(earlier) = old_dates.issued.min(new_dates.issued)
            && old_dates.issued != new_dates.issued
            && let Err(refusal) = location.check_open(earlier)
        {
            problems.push(refusal.at(Field::IssueDate));
        } else if new_dates
            .issued
            .is_some_and(|day| self.account.book.would_move_a_credit_note(day))
        {
            problems.push(Refusal::IssueDateFixedByCredit.into());
        }

        let is_fee_changed = !new.details.terms.has_late_fee_of(&self.details.terms);
        let makes_an_entry = charged.is_some_and(|new| *new != self.account.book.charged())
            || new_dates.due != old_dates.due
            || new.details.schedule != self.details.schedule
            || new.item_sales() != self.account.book.items_charged()
            || lifecycle != Some(self.lifecycle)
            || (is_fee_changed && self.late_fee_charged);
        if makes_an_entry {
            problems.extend(location.check_open(today).err().map(Problem::from));
        }
        let is_revised = !printed_changes(&self.content(), new).is_empty();
        if (makes_an_entry || is_revised) && !self.account.book.has_room_for_edit() {
            problems.push(Refusal::LedgerFull.into());
        }
        problems
    }

    /// A rate that the edit leaves alone is not looked at, since older rules let it be overdrawn.
    fn falls_below_credited(&self, charged: &Breakdown) -> bool {
        let before = self.account.book.charged();
        let amounts = |part: &Part| {
            let taxes = part.taxes.iter().map(|(_, amount)| *amount);
            Vec::from_iter([part.net].into_iter().chain(taxes))
        };
        self.account.book.credited().parts().iter().any(|credited| {
            let after = charged.part_like(credited);
            if after == before.part_like(credited) || !credited.net.is_positive() {
                return false;
            }
            let Some(after) = after else { return true };
            amounts(after).into_iter().zip(amounts(credited)).any(|(has, needs)| has < needs)
        })
    }
}
