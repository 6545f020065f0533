//! What an invoice contributes to the ageing and to its customer's statement. Both rest on
//! [`Account::owed_on`], so they cannot disagree.

use std::collections::BTreeMap;

use jiff::civil::Date;

use crate::calendar::{add_days, days_between};
use crate::ledger::{Account, Entry, EntryKind};
use crate::money::Money;

/// Not yet due, then 1 to 30, 31 to 60, 61 to 90, and more days past the due date.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Ageing(pub [Money; 5]);

impl Ageing {
    pub fn add(&mut self, account: &Account, day: Date) {
        let days_late = account.due_dates.on(day).map_or(0, |due| days_between(due, day));
        let bucket = [0, 30, 60, 90].into_iter().filter(|edge| days_late > *edge).count();
        self.0[bucket] += account.owed_on(day);
    }

    pub fn total(&self) -> Money {
        self.0.into_iter().sum()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Movement {
    Invoice,
    Change,
    LateFee,
    CreditNote,
    WriteOff,
    Payment,
    Refund,
    Reversal,
    /// Closed, voided or deleted.
    Withdrawn,
    /// What was paid beyond an invoice is owed back, and lowers no other invoice.
    Overpayment,
}

impl Movement {
    pub fn name(self) -> &'static str {
        match self {
            Self::Invoice => "invoice",
            Self::Change => "change",
            Self::LateFee => "late_fee",
            Self::CreditNote => "credit_note",
            Self::WriteOff => "write_off",
            Self::Payment => "payment",
            Self::Refund => "refund",
            Self::Reversal => "reversal",
            Self::Withdrawn => "withdrawn",
            Self::Overpayment => "overpayment",
        }
    }

    fn of(entry: &Entry) -> Self {
        use EntryKind::*;
        match entry.kind {
            Total if entry.number == 1 => Self::Invoice,
            Total | Due(_) | Opened => Self::Change,
            LateFee => Self::LateFee,
            CreditNote => Self::CreditNote,
            WriteOff => Self::WriteOff,
            Payment | Link => Self::Payment,
            Refund => Self::Refund,
            BankReturn | Dispute | Reversal | Unlink => Self::Reversal,
            Voided | Withdrawn => Self::Withdrawn,
        }
    }
}

/// Each day's movements add up to that day's change of what is owed.
pub fn movements(ledger: &[Entry], from: Date, to: Date) -> Vec<(Date, Movement, Money)> {
    let account = Account::of(ledger);
    let mut days = BTreeMap::<Date, Vec<&Entry>>::new();
    for entry in ledger.iter().filter(|entry| (from..=to).contains(&entry.on)) {
        days.entry(entry.on).or_default().push(entry);
    }
    let mut all = Vec::new();
    for (day, entries) in days {
        let day_before = add_days(day, -1);
        let counted_before = account.counts.on(day_before);
        let counts_now = account.counts.on(day);
        if !counted_before && !counts_now {
            continue;
        }
        let mut moved = Vec::new();
        if !counted_before {
            moved.push((Movement::Invoice, account.balance_on(day_before)));
        }
        moved.extend(entries.into_iter().map(|entry| (Movement::of(entry), entry.amount)));

        // What the entries do not explain was either paid beyond the invoice or withdrawn with it.
        let listed: Money = moved.iter().map(|(_, amount)| *amount).sum();
        let unexplained = account.owed_on(day) - account.owed_on(day_before) - listed;
        let cause = if counts_now { Movement::Overpayment } else { Movement::Withdrawn };
        moved.push((cause, unexplained));
        moved.retain(|(_, amount)| *amount != Money::ZERO);
        all.extend(moved.into_iter().map(|(movement, amount)| (day, movement, amount)));
    }
    all
}
