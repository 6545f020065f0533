//! An invoice's dated entries, from which every report is made.
//!
//! - An invoice counts from its issue date, whenever it was entered.
//! - Money counts from the day on which it came or went, also before the invoice.
//! - Everything else counts from the day on which it was done, and never before the invoice.
//! - A void or a delete reverses all but the money.
//! - While an invoice is closed, what it owes is set aside.

mod item_sales;
mod movements;
mod parts;

use std::collections::BTreeSet;

use jiff::civil::Date;
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

pub use self::movements::{Movement, MovementKind};
use crate::breakdown::Breakdown;
use crate::ids::TransactionId;
use crate::installments::Schedule;
use crate::items::ItemSales;
use crate::ledger::{Entry, EntryDetail, EntryKind};
use crate::money::Money;
use crate::{is_default, limits};

/// The ledger as the reports need it: the invoice as it was issued, and each entry since.
#[skip_serializing_none]
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Book {
    /// `None` until it is issued.
    issued: Option<Date>,
    #[serde(skip_serializing_if = "is_default")]
    sales: Breakdown,
    #[serde(skip_serializing_if = "is_default")]
    item_sales: ItemSales,
    due: Option<Date>,
    schedule: Option<Box<Schedule>>,
    /// Set for an opening balance: what had been paid of the invoice before it was imported.
    paid_before: Option<Money>,
    /// In the order in which they were made.
    #[serde(skip_serializing_if = "is_default")]
    later: Vec<BookEntry>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "StoredEntry", into = "StoredEntry")]
struct BookEntry {
    on: Date,
    kind: EntryKind,
    amount: Money,
    transaction: Option<TransactionId>,
    sales: Breakdown,
    credit_note: Option<String>,
    detail: Option<Box<EntryDetail>>,
}

impl BookEntry {
    fn stays_in_order(&self) -> bool {
        !self.kind.moves_money() && self.kind != EntryKind::Revised
    }
}

/// Without names, so that an invoice with a thousand payments still fits into one record.
#[derive(Serialize, Deserialize)]
struct StoredEntry(
    Date,
    EntryKind,
    Money,
    Option<TransactionId>,
    Breakdown,
    Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")] Option<Box<EntryDetail>>,
);

impl From<StoredEntry> for BookEntry {
    fn from(stored: StoredEntry) -> Self {
        let StoredEntry(on, kind, amount, transaction, sales, credit_note, detail) = stored;
        Self { on, kind, amount, transaction, sales, credit_note, detail }
    }
}

impl From<BookEntry> for StoredEntry {
    fn from(entry: BookEntry) -> Self {
        let BookEntry { on, kind, amount, transaction, sales, credit_note, detail } = entry;
        Self(on, kind, amount, transaction, sales, credit_note, detail)
    }
}

impl Book {
    pub(crate) fn post(&mut self, entry: &Entry) {
        match entry.kind {
            EntryKind::Issued => self.set_issue_date(entry.on),
            _ if self.issued.is_some() => self.later.push(BookEntry {
                on: entry.on,
                kind: entry.kind,
                amount: entry.amount,
                transaction: entry.transaction.clone(),
                sales: entry.sales.clone(),
                credit_note: entry.credit_note.clone(),
                detail: entry.detail.clone(),
            }),
            EntryKind::Total => {
                self.sales += &entry.sales;
                if let Some(sold) = entry.detail.as_deref().and_then(EntryDetail::items) {
                    self.item_sales += sold;
                }
            }
            EntryKind::Scheduled => {
                let schedule = entry.detail.as_deref().and_then(EntryDetail::schedule);
                self.schedule = schedule.cloned().map(Box::new);
            }
            EntryKind::Due(day) => self.due = day,
            EntryKind::Imported => self.paid_before = Some(-entry.amount),
            // A draft that is given up was never in the books.
            _ => {}
        }
    }

    /// The revisions so far move with the invoice, since the last of them bears the new date.
    fn set_issue_date(&mut self, day: Date) {
        self.issued = Some(day);
        for entry in self.later.iter_mut().filter(|entry| entry.kind == EntryKind::Revised) {
            entry.on = day;
        }
    }

    pub fn has_room_for_edit(&self) -> bool {
        serde_json::to_vec(&self.later).is_ok_and(|json| json.len() < limits::BOOK_BYTES)
    }

    pub fn issued(&self) -> Option<Date> {
        self.issued
    }

    /// Whether it is an opening balance, and no sale.
    pub fn is_imported(&self) -> bool {
        self.paid_before.is_some()
    }

    /// The entries that count, each with its day. Only money is dated before `earliest`, or before an
    /// entry that was made earlier, but a late fee may be undone before a later fee. After a void or a
    /// delete, only money counts.
    fn dated_from(&self, mut earliest: Date) -> impl Iterator<Item = (Date, &BookEntry)> {
        let mut earliest_undoing = earliest;
        let mut is_cancelled = false;
        self.later.iter().filter_map(move |entry| {
            if entry.kind.moves_money() {
                return Some((entry.on, entry));
            }
            if is_cancelled {
                return None;
            }
            is_cancelled = entry.kind.cancels();
            let is_fee = entry.kind == EntryKind::LateFee;
            let undoes_fee = is_fee && !entry.amount.is_positive();
            let day = entry.on.max(if undoes_fee { earliest_undoing } else { earliest });
            // A revision moves with the issue date, and must not take later entries along.
            if entry.kind != EntryKind::Revised {
                earliest = earliest.max(day);
                if !is_fee {
                    earliest_undoing = day;
                }
            }
            Some((day, entry))
        })
    }

    fn dated(&self) -> impl Iterator<Item = (Date, &BookEntry)> {
        self.dated_from(self.issued.unwrap_or(Date::MAX))
    }

    fn until(&self, day: Date) -> impl Iterator<Item = &BookEntry> {
        self.dated().filter(move |(on, _)| *on <= day).map(|(_, entry)| entry)
    }

    /// Entries that move no money stay in the order in which they were made. This is the day for a new
    /// one: that day, or the last such entry's if it is later.
    pub(crate) fn day_in_order(&self, day: Date) -> Date {
        self.later
            .iter()
            .filter(|entry| entry.stays_in_order())
            .map(|entry| entry.on)
            .fold(day, Date::max)
    }

    /// The late fees that stood at the end of each day on which money of that day can undo some: its
    /// own or that of the last edit, credit note or the like, and each later one that has a fee.
    pub(crate) fn late_fees_from(&self, day: Date) -> Vec<(Date, Money)> {
        let is_fee = |entry: &BookEntry| entry.kind == EntryKind::LateFee;
        let holds_back = |entry: &&BookEntry| entry.stays_in_order() && !is_fee(entry);
        let first = self.later.iter().filter(holds_back).map(|entry| entry.on).fold(day, Date::max);
        let mut days = BTreeSet::from([first]);
        days.extend(
            self.dated().filter(|(on, entry)| is_fee(entry) && *on > first).map(|(on, _)| on),
        );
        let fees_on =
            |day| self.until(day).filter(|entry| is_fee(entry)).map(|entry| entry.amount).sum();
        days.into_iter().map(|day| (day, fees_on(day))).collect()
    }

    /// The first day on which it counts in any report.
    pub fn first_day(&self) -> Option<Date> {
        self.dated().map(|(day, _)| day).chain(self.issued).min()
    }

    /// False if no report of those days can have a movement of it, on either basis.
    pub fn may_move_within(&self, from: Date, to: Date) -> bool {
        let mut days = self.later.iter().map(|entry| entry.on).chain(self.issued);
        days.any(|day| (from..=to).contains(&day))
    }

    /// At the end of that day. It is negative while the customer has paid more than is owed.
    pub fn receivable_on(&self, day: Date) -> Money {
        let is_issued = self.issued.is_some_and(|issued| issued <= day);
        let mut charged = if is_issued { self.first_amount() } else { Money::ZERO };
        let mut received = Money::ZERO;
        for entry in self.until(day) {
            match entry.kind {
                EntryKind::Closed | EntryKind::Reopened => {}
                kind if kind.moves_money() => received += -entry.amount,
                kind if kind.cancels() => charged = Money::ZERO,
                _ => charged += entry.amount,
            }
        }
        let balance = charged - received;
        if self.is_closed_on(day) { balance.min(Money::ZERO) } else { balance }
    }

    fn first_amount(&self) -> Money {
        self.sales.gross() - self.paid_before.unwrap_or_default()
    }

    /// All money that was on the invoice at the end of that day.
    pub fn received_by(&self, day: Date) -> Money {
        self.until(day).filter(|entry| entry.kind.moves_money()).map(|entry| -entry.amount).sum()
    }

    /// What was written off after that day, less what payments have undone since.
    pub(crate) fn written_off_after(&self, day: Date) -> Money {
        let since =
            self.dated().filter(|(on, entry)| *on > day && entry.kind == EntryKind::WriteOff);
        since.map(|(_, entry)| -entry.amount).sum::<Money>().or_zero_if_negative()
    }

    pub fn owed_on(&self, day: Date) -> Money {
        self.receivable_on(day).or_zero_if_negative()
    }

    pub fn credit_on(&self, day: Date) -> Money {
        (-self.receivable_on(day)).or_zero_if_negative()
    }

    pub fn is_closed_on(&self, day: Date) -> bool {
        self.until(day).fold(false, |is_closed, entry| match entry.kind {
            EntryKind::Closed => true,
            EntryKind::Reopened => false,
            _ => is_closed,
        })
    }

    pub fn due_on(&self, day: Date) -> Option<Date> {
        self.until(day).fold(self.due, |due, entry| match entry.kind {
            EntryKind::Due(new) => new,
            _ => due,
        })
    }

    /// What the invoice charges now.
    pub fn charged(&self) -> Breakdown {
        let mut charged = self.sales.clone();
        for edit in self.later.iter().filter(|entry| entry.kind == EntryKind::Total) {
            charged += &edit.sales;
        }
        charged
    }

    /// What the credit notes have given back, in positive amounts.
    pub fn credited(&self) -> Breakdown {
        let mut credited = Breakdown::default();
        for note in self.later.iter().filter(|entry| entry.kind == EntryKind::CreditNote) {
            credited += &note.sales;
        }
        -credited
    }

    /// Whether a credit note would count from another day if the invoice had that issue date.
    pub fn would_move_a_credit_note(&self, issued: Date) -> bool {
        let mut both = self.dated().zip(self.dated_from(issued));
        both.any(|((day, entry), (moved, _))| entry.kind == EntryKind::CreditNote && day != moved)
    }

    pub fn left_to_credit(&self) -> Breakdown {
        self.charged().minus(&self.credited())
    }

    /// The day of each revision, from the first.
    pub fn revision_days(&self) -> impl Iterator<Item = Date> {
        let revised = self.dated().filter(|(_, entry)| entry.kind == EntryKind::Revised);
        self.issued.into_iter().chain(revised.map(|(day, _)| day))
    }

    /// The payments that belonged to the invoice at the end of that day.
    pub fn payments_on(&self, day: Date) -> Vec<&TransactionId> {
        let mut payments = Vec::new();
        for entry in self.until(day) {
            let Some(id) = &entry.transaction else { continue };
            match entry.kind {
                EntryKind::Payment | EntryKind::Link | EntryKind::Allocation => payments.push(id),
                EntryKind::CreditApplied => {
                    payments.retain(|held| *held != id);
                    payments.extend(self.share_of(id, day).is_positive().then_some(id));
                }
                EntryKind::Unlink => payments.retain(|held| *held != id),
                _ => {}
            }
        }
        payments
    }

    /// The day on which that payment first had money on the invoice.
    pub(crate) fn first_day_of(&self, payment: &TransactionId) -> Option<Date> {
        self.later
            .iter()
            .find(|entry| entry.transaction.as_ref() == Some(payment))
            .map(|entry| entry.on)
    }

    /// What that payment had on the invoice at the end of that day.
    pub fn share_of(&self, payment: &TransactionId, day: Date) -> Money {
        let own = self.until(day).filter(|entry| entry.transaction.as_ref() == Some(payment));
        own.map(|entry| -entry.amount).sum()
    }

    /// How often that payment has been put towards the invoice whole.
    pub fn times_put_towards(&self, payment: &TransactionId) -> usize {
        let adds_it = |entry: &&BookEntry| {
            matches!(entry.kind, EntryKind::Payment | EntryKind::Link)
                && entry.transaction.as_ref() == Some(payment)
        };
        self.later.iter().filter(adds_it).count()
    }

    /// One for each payment that was ever put towards the invoice whole, in that order.
    pub fn receipts(&self) -> Vec<ReceiptFacts<'_>> {
        let mut receipts: Vec<ReceiptFacts<'_>> = Vec::new();
        let mut balance = self.first_amount();
        for entry in &self.later {
            balance += entry.amount;
            if let (EntryKind::Payment | EntryKind::Link, Some(payment)) =
                (entry.kind, &entry.transaction)
                && receipts.iter().all(|earlier| earlier.payment != payment)
            {
                let remaining = balance.or_zero_if_negative();
                receipts.push(ReceiptFacts { payment, day: entry.on, remaining });
            }
        }
        receipts
    }
}

pub struct ReceiptFacts<'a> {
    pub payment: &'a TransactionId,
    pub day: Date,
    /// What was left to pay once the payment was entered.
    pub remaining: Money,
}
