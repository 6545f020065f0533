//! When what an invoice owed on a past day was due.

use jiff::civil::Date;

use super::Book;
use crate::installments::{GivenBack, Position, Schedule};
use crate::ledger::{EntryDetail, EntryKind};
use crate::money::Money;

impl Book {
    pub fn schedule_on(&self, day: Date) -> Option<&Schedule> {
        match self.until(day).filter(|entry| entry.kind == EntryKind::Scheduled).last() {
            Some(latest) => latest.detail.as_deref().and_then(EntryDetail::schedule),
            None => self.schedule.as_deref(),
        }
    }

    /// Each with its day, the oldest first. What is undone comes off the latest.
    pub(crate) fn late_fees_standing_on(&self, day: Date) -> Vec<(Date, Money)> {
        let mut standing: Vec<(Date, Money)> = Vec::new();
        for fee in self.until(day).filter(|entry| entry.kind == EntryKind::LateFee) {
            let mut change = (fee.on, fee.amount);
            while !change.1.is_positive()
                && let Some((charged_on, amount)) = standing.pop()
            {
                change = (charged_on, amount + change.1);
            }
            standing.extend(change.1.is_positive().then_some(change));
        }
        standing
    }

    /// The refunds that came with their credit note, since that day's amounts were agreed.
    pub(crate) fn given_back_by(&self, day: Date) -> Vec<GivenBack> {
        let mut given_back = Vec::new();
        let mut schedule = self.schedule.as_deref();
        let mut kept = Money::ZERO;
        for entry in self.until(day) {
            let detail = entry.detail.as_deref();
            if entry.kind.moves_money() {
                kept += -entry.amount;
            }
            if detail == Some(&EntryDetail::WithCreditNote) {
                given_back
                    .push(GivenBack { kept: kept.or_zero_if_negative(), amount: entry.amount });
            }
            if entry.kind == EntryKind::Scheduled {
                let new = detail.and_then(EntryDetail::schedule);
                if !new.zip(schedule).is_some_and(|(new, old)| new.has_amounts_of(old)) {
                    given_back.clear();
                }
                schedule = new;
            }
        }
        given_back
    }

    /// What was owed at the end of that day, by the date on which it was due.
    pub fn owed_by_date(&self, day: Date) -> Vec<(Option<Date>, Money)> {
        let owed = self.owed_on(day);
        if !owed.is_positive() {
            return Vec::new();
        }
        let Some(schedule) = self.schedule_on(day) else { return vec![(self.due_on(day), owed)] };
        let parts = schedule.parts(&Position {
            balance: owed,
            received: self.received_by(day),
            pending: Money::ZERO,
            late_fees: self.late_fees_standing_on(day),
            given_back: self.given_back_by(day),
        });
        parts.open().map(|part| (Some(part.due), part.remaining)).collect()
    }
}
