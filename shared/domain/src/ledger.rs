//! An invoice's append-only ledger, and the account that sums it up.

use jiff::civil::Date;
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use crate::calendar::Dated;
use crate::ids::TransactionId;
use crate::is_default;
use crate::money::Money;

#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Entry {
    /// Its place in the ledger, from 1.
    pub number: u32,
    /// The location's calendar day on which it counts.
    pub on: Date,
    pub kind: EntryKind,
    /// What it adds to the balance: a payment is negative.
    #[serde(default, skip_serializing_if = "is_default")]
    pub amount: Money,
    pub transaction: Option<TransactionId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum EntryKind {
    /// The first total, or the difference that an edit made.
    Total,
    LateFee,
    CreditNote,
    WriteOff,
    Payment,
    Refund,
    BankReturn,
    Dispute,
    /// Takes back the payment, refund, return or dispute of its transaction.
    Reversal,
    Link,
    Unlink,
    /// The due date from this day on.
    Due(Option<Date>),
    /// Issued or reopened: the balance counts as owed from this day.
    Opened,
    /// Closed, voided or deleted: it no longer counts from this day.
    Withdrawn,
    /// Cancels the balance for good.
    Voided,
}

/// The sum of a ledger. It is stored with the invoice as a cache, and [`Account::of`] rebuilds it.
#[skip_serializing_none]
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Account {
    pub entries: u32,
    pub total: Money,
    #[serde(skip_serializing_if = "is_default")]
    pub fees: Money,
    #[serde(skip_serializing_if = "is_default")]
    pub credited: Money,
    #[serde(skip_serializing_if = "is_default")]
    pub written_off: Money,
    /// What a void cancelled.
    pub voided: Option<Money>,
    /// Net of refunds, returns and disputes.
    #[serde(skip_serializing_if = "is_default")]
    pub paid: Money,
    /// The transactions that belong to the invoice now, oldest first.
    #[serde(skip_serializing_if = "is_default")]
    pub transactions: Vec<TransactionId>,
    /// Each day's net change of the balance. With the next two, it gives any day's ageing.
    pub changes: Dated<Money>,
    pub due_dates: Dated<Option<Date>>,
    pub counts: Dated<bool>,
}

impl Account {
    pub fn of<'a>(entries: impl IntoIterator<Item = &'a Entry>) -> Self {
        let mut account = Self::default();
        entries.into_iter().for_each(|entry| account.post(entry));
        account
    }

    pub fn post(&mut self, entry: &Entry) {
        use EntryKind::*;
        self.entries = entry.number;
        match entry.kind {
            Total => self.total += entry.amount,
            LateFee => self.fees += entry.amount,
            CreditNote => self.credited += -entry.amount,
            WriteOff => self.written_off += -entry.amount,
            Voided => self.voided = Some(-entry.amount),
            Payment | Refund | BankReturn | Dispute | Reversal | Link | Unlink => {
                self.paid += -entry.amount;
            }
            Due(day) => *self.due_dates.entry(entry.on) = day,
            Opened | Withdrawn => *self.counts.entry(entry.on) = entry.kind == Opened,
        }
        match &entry.transaction {
            Some(id) if entry.kind == Unlink => self.transactions.retain(|each| each != id),
            Some(id) if !self.transactions.contains(id) => self.transactions.push(id.clone()),
            _ => {}
        }
        if entry.amount != Money::ZERO {
            *self.changes.entry(entry.on) += entry.amount;
        }
    }

    /// Negative when overpaid.
    pub fn balance(&self) -> Money {
        let forgiven = self.credited + self.written_off + self.voided.unwrap_or_default();
        self.total + self.fees - forgiven - self.paid
    }

    /// Whether the invoice was ever issued, so that its balance counted as owed.
    pub fn has_ever_counted(&self) -> bool {
        !is_default(&self.counts)
    }

    /// At the end of that day.
    pub fn balance_on(&self, day: Date) -> Money {
        self.changes.until(day).map(|(_, change)| change).sum()
    }

    /// What the payer owed at the end of that day.
    pub fn owed_on(&self, day: Date) -> Money {
        if self.counts.on(day) { self.balance_on(day).or_zero_if_negative() } else { Money::ZERO }
    }

    pub fn remaining(&self) -> Money {
        self.balance().or_zero_if_negative()
    }

    pub fn overpaid(&self) -> Money {
        (-self.balance()).or_zero_if_negative()
    }

    pub fn progress(&self) -> Progress {
        match (self.balance().is_positive(), self.paid.is_positive()) {
            _ if self.voided.is_some() => Progress::Unpaid,
            (false, _) => Progress::Paid,
            (true, true) => Progress::Partial,
            (true, false) => Progress::Unpaid,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    Unpaid,
    Partial,
    Paid,
}
