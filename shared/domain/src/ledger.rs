//! An invoice's append-only ledger, and the account that sums it up.

use jiff::civil::Date;
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use crate::book::Book;
use crate::breakdown::Breakdown;
use crate::ids::TransactionId;
use crate::installments::Schedule;
use crate::is_default;
use crate::items::ItemSales;
use crate::money::Money;

#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Entry {
    /// Its place in the ledger, from 1.
    pub number: u32,
    /// The location's calendar day that it bears. [`Book`] says from when it counts.
    pub on: Date,
    pub kind: EntryKind,
    /// What it adds to the balance: a payment is negative.
    #[serde(default, skip_serializing_if = "is_default")]
    pub amount: Money,
    pub transaction: Option<TransactionId>,
    /// Of a total or a credit note: its amount as net and tax by rate.
    #[serde(default, skip_serializing_if = "is_default")]
    pub sales: Breakdown,
    /// Of a credit note: its number.
    pub credit_note: Option<String>,
    pub detail: Option<Box<EntryDetail>>,
}

/// What few entries have.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum EntryDetail {
    /// Of a total or a credit note: what it adds to the sales of saved items.
    Items(ItemSales),
    Schedule(Schedule),
    /// Of a refund on an invoice with a schedule: it opens no part.
    WithCreditNote,
}

impl EntryDetail {
    pub fn items(&self) -> Option<&ItemSales> {
        match self {
            Self::Items(sold) => Some(sold),
            Self::Schedule(_) | Self::WithCreditNote => None,
        }
    }

    pub fn schedule(&self) -> Option<&Schedule> {
        match self {
            Self::Schedule(schedule) => Some(schedule),
            Self::Items(_) | Self::WithCreditNote => None,
        }
    }
}

impl Entry {
    /// It gets its number when it is posted.
    pub fn new(on: Date, kind: EntryKind, amount: Money) -> Self {
        let sales = Breakdown::default();
        Self {
            number: 0,
            on,
            kind,
            amount,
            transaction: None,
            sales,
            credit_note: None,
            detail: None,
        }
    }

    pub fn of_sales(on: Date, kind: EntryKind, sales: Breakdown) -> Self {
        let amount = sales.gross();
        Self { sales, ..Self::new(on, kind, amount) }
    }

    pub fn with_items(self, sold: ItemSales) -> Self {
        Self { detail: (!sold.is_empty()).then(|| EntryDetail::Items(sold).into()), ..self }
    }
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
    /// The share of a payment that was allocated when it came.
    Allocation,
    /// The customer's credit is put towards the invoice, or with a positive amount taken from it.
    CreditApplied,
    /// The due date from this day on.
    Due(Option<Date>),
    /// The schedule from this day on, or that there is none.
    Scheduled,
    /// Cancels the balance for good.
    Voided,
    /// Its day is the issue date. A second one moves the invoice to another.
    Issued,
    /// The invoice is an opening balance, of which this much was paid elsewhere.
    Imported,
    Revised,
    Closed,
    Reopened,
    Deleted,
    /// Only in format 1: issued or reopened.
    Opened,
    /// Only in format 1: closed, voided or deleted.
    Withdrawn,
}

impl EntryKind {
    pub fn moves_money(self) -> bool {
        use EntryKind::*;
        matches!(self, Payment | Allocation | CreditApplied | Link | Unlink)
            || matches!(self, Refund | BankReturn | Dispute | Reversal)
    }

    pub fn cancels(self) -> bool {
        matches!(self, Self::Voided | Self::Deleted)
    }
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
    /// Of that, what was paid before the invoice was imported. No transaction stands for it.
    #[serde(skip_serializing_if = "is_default")]
    pub paid_before: Money,
    /// The transactions that belong to the invoice now, oldest first.
    #[serde(skip_serializing_if = "is_default")]
    pub transactions: Vec<TransactionId>,
    pub book: Book,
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
            Payment | Allocation | CreditApplied | Refund | BankReturn | Dispute | Reversal
            | Link | Unlink => {
                self.paid += -entry.amount;
            }
            Imported => {
                self.paid += -entry.amount;
                self.paid_before += -entry.amount;
            }
            Due(_) | Scheduled | Issued | Revised | Closed | Reopened | Deleted | Opened
            | Withdrawn => {}
        }
        self.book.post(entry);
        let Some(id) = &entry.transaction else { return };
        let has_left = entry.kind == Unlink
            || (entry.kind == CreditApplied && self.book.share_of(id, Date::MAX) == Money::ZERO);
        if has_left {
            self.transactions.retain(|each| each != id);
        } else if !self.transactions.contains(id) {
            self.transactions.push(id.clone());
        }
    }

    /// Negative when overpaid.
    pub fn balance(&self) -> Money {
        let forgiven = self.credited + self.written_off + self.voided.unwrap_or_default();
        self.total + self.fees - forgiven - self.paid
    }

    /// What its transactions have paid.
    pub fn received(&self) -> Money {
        self.paid - self.paid_before
    }

    /// Its total, or for an imported invoice what was still owed of that.
    pub fn billed_here(&self) -> Money {
        self.total - self.paid_before
    }

    /// [`Self::progress`], where what was paid before an import is no payment.
    pub fn progress_here(&self) -> Progress {
        match self.progress() {
            Progress::Partial if !self.received().is_positive() => Progress::Unpaid,
            progress => progress,
        }
    }

    /// Nothing is owed, but only because some of it was given up.
    pub fn is_written_off(&self) -> bool {
        self.progress() == Progress::Paid && self.written_off.is_positive()
    }

    pub fn remaining(&self) -> Money {
        self.balance().or_zero_if_negative()
    }

    pub fn overpaid(&self) -> Money {
        (-self.balance()).or_zero_if_negative()
    }

    /// What transactions have on it beyond what it asks for, also after it is deleted. With a
    /// contact, that is their credit.
    pub fn excess(&self) -> Money {
        self.book.credit_on(Date::MAX).min(self.received())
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
