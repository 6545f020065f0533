//! A previewed statement in figures.

use std::collections::BTreeMap;

use domain::bank::entry::{Entry, EntryState};
use domain::money::{Currency, Money};

use super::Fate;

/// The counts are those that [`super::BankStatement`] has once the file is imported.
#[derive(Default)]
pub struct Tally {
    pub left_out: usize,
    pub known: usize,
    pub booked: usize,
    pub recorded: usize,
    pub unmatched: usize,
    pub sums: BTreeMap<Currency, Sums>,
}

/// Without what is pending.
#[derive(Default)]
pub struct Sums {
    pub money_in: Money,
    /// Negative.
    pub money_out: Money,
    /// What would be booked without asking.
    pub booked: Money,
}

impl Tally {
    pub fn of(entries: &[Entry], fates: &[Fate]) -> Self {
        let mut tally = Self::default();
        for (entry, fate) in entries.iter().zip(fates) {
            let sums = tally.sums.entry(entry.currency).or_default();
            match entry.state {
                EntryState::Pending => {}
                _ if entry.amount.is_positive() => sums.money_in += entry.amount,
                _ => sums.money_out += entry.amount,
            }
            match fate {
                Fate::LeftOut => tally.left_out += 1,
                Fate::Known(..) => tally.known += 1,
                Fate::Recorded(..) => tally.recorded += 1,
                Fate::Ask(..) => tally.unmatched += 1,
                Fate::Book(_) => {
                    tally.booked += 1;
                    sums.booked += entry.amount;
                }
            }
        }
        tally
    }
}
