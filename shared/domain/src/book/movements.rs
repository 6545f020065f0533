//! What each of a book's entries does to the accounts.

use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use super::{Book, BookEntry};
use crate::breakdown::Breakdown;
use crate::ids::TransactionId;
use crate::ledger::EntryKind;
use crate::money::Money;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Movement {
    pub day: Date,
    pub kind: MovementKind,
    pub sales: Breakdown,
    pub late_fees: Money,
    /// What an imported invoice owes. It is no sale.
    pub opening: Money,
    pub written_off: Money,
    /// What is set aside because the invoice is closed.
    pub closed: Money,
    /// Negative when money goes back.
    pub received: Money,
    pub transaction: Option<TransactionId>,
    /// Its number.
    pub credit_note: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum MovementKind {
    Invoice,
    OpeningBalance,
    /// An edit of the amounts.
    Change,
    LateFee,
    CreditNote,
    WriteOff,
    Payment,
    /// Money that came earlier is put towards the invoice.
    Link,
    Unlink,
    /// Money goes between the invoice and its customer's credit, which are both receivables.
    CreditApplied,
    Refund,
    /// A dispute, a bank's return, a voided payment, or the undoing of any of these or of a refund.
    Reversal,
    Void,
    Delete,
    /// Also the reopening.
    Close,
}

impl MovementKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Invoice => "invoice",
            Self::OpeningBalance => "opening_balance",
            Self::Change => "change",
            Self::LateFee => "late_fee",
            Self::CreditNote => "credit_note",
            Self::WriteOff => "write_off",
            Self::Payment => "payment",
            Self::Link => "link",
            Self::Unlink => "unlink",
            Self::CreditApplied => "credit_applied",
            Self::Refund => "refund",
            Self::Reversal => "reversal",
            Self::Void => "void",
            Self::Delete => "delete",
            Self::Close => "close",
        }
    }

    /// For the merchant.
    pub fn words(self) -> &'static str {
        match self {
            Self::Invoice => "Invoice",
            Self::OpeningBalance => "Opening balance",
            Self::Change => "Change",
            Self::LateFee => "Late fee",
            Self::CreditNote => "Credit note",
            Self::WriteOff => "Write-off",
            Self::Payment => "Payment",
            Self::Link => "Payment applied",
            Self::Unlink => "Payment taken off",
            Self::CreditApplied => "Credit applied",
            Self::Refund => "Refund",
            Self::Reversal => "Reversal",
            Self::Void => "Void",
            Self::Delete => "Deletion",
            Self::Close => "Closing or reopening",
        }
    }

    /// `None` for an entry that has no amount in the accounts.
    fn of(kind: EntryKind) -> Option<Self> {
        use EntryKind::*;
        Some(match kind {
            Total => Self::Change,
            LateFee => Self::LateFee,
            CreditNote => Self::CreditNote,
            WriteOff => Self::WriteOff,
            Payment | Allocation => Self::Payment,
            CreditApplied => Self::CreditApplied,
            Link => Self::Link,
            Unlink => Self::Unlink,
            Refund => Self::Refund,
            BankReturn | Dispute | Reversal => Self::Reversal,
            Voided => Self::Void,
            Deleted => Self::Delete,
            Due(_) | Scheduled | Issued | Imported | Revised | Closed | Reopened | Opened
            | Withdrawn => {
                return None;
            }
        })
    }
}

impl Movement {
    pub fn new(day: Date, kind: MovementKind) -> Self {
        Self {
            day,
            kind,
            sales: Breakdown::default(),
            late_fees: Money::ZERO,
            opening: Money::ZERO,
            written_off: Money::ZERO,
            closed: Money::ZERO,
            received: Money::ZERO,
            transaction: None,
            credit_note: None,
        }
    }

    /// What it adds to what the customer owes.
    pub fn receivable(&self) -> Money {
        let charged = self.sales.gross() + self.late_fees + self.opening;
        charged - self.written_off - self.closed - self.received
    }

    fn is_empty(&self) -> bool {
        let amounts = [self.late_fees, self.opening, self.written_off, self.closed, self.received];
        self.sales.is_empty() && amounts == [Money::ZERO; 5]
    }

    /// Takes back all that the other did, apart from money.
    fn reverse(&mut self, other: &Self) {
        self.sales = self.sales.minus(&other.sales);
        self.late_fees += -other.late_fees;
        self.opening += -other.opening;
        self.written_off += -other.written_off;
    }
}

impl Book {
    /// In the order of their days. Those up to any day add up to [`Book::receivable_on`].
    pub fn movements(&self) -> Vec<Movement> {
        let Some(issued) = self.issued else { return Vec::new() };
        let mut movements = vec![self.first_movement(issued)];
        for (day, entry) in self.dated() {
            movements.extend(self.movement(day, entry, &movements));
        }
        movements.sort_by_key(|movement| movement.day);
        if self.later.iter().any(|entry| entry.kind == EntryKind::Closed) {
            movements.extend(self.closing_movements(&movements));
            movements.sort_by_key(|movement| movement.day);
        }
        movements.retain(|movement| !movement.is_empty());
        movements
    }

    fn first_movement(&self, day: Date) -> Movement {
        if self.is_imported() {
            let opening = self.first_amount();
            return Movement { opening, ..Movement::new(day, MovementKind::OpeningBalance) };
        }
        Movement { sales: self.sales.clone(), ..Movement::new(day, MovementKind::Invoice) }
    }

    fn movement(&self, day: Date, entry: &BookEntry, earlier: &[Movement]) -> Option<Movement> {
        let mut movement = Movement::new(day, MovementKind::of(entry.kind)?);
        movement.transaction.clone_from(&entry.transaction);
        movement.credit_note.clone_from(&entry.credit_note);
        match entry.kind {
            EntryKind::Total if self.is_imported() => movement.opening = entry.amount,
            EntryKind::CreditNote if self.is_imported() => {
                // A credit note that shows tax gives that tax back, wherever it was charged.
                let taxed = entry.sales.parts().iter().filter(|part| !part.taxes.is_empty());
                movement.sales = taxed.cloned().collect();
                movement.opening = entry.amount - movement.sales.gross();
            }
            EntryKind::Total | EntryKind::CreditNote => movement.sales.clone_from(&entry.sales),
            EntryKind::LateFee => movement.late_fees = entry.amount,
            EntryKind::WriteOff => movement.written_off = -entry.amount,
            kind if kind.cancels() => earlier.iter().for_each(|other| movement.reverse(other)),
            _ => movement.received = -entry.amount,
        }
        Some(movement)
    }

    /// Keeps what is set aside equal to what a closed invoice owes at the end of each day.
    fn closing_movements(&self, others: &[Movement]) -> Vec<Movement> {
        let mut days: Vec<Date> = self.dated().map(|(day, _)| day).collect();
        days.sort_unstable();
        days.dedup();
        let mut movements = Vec::new();
        let mut set_aside = Money::ZERO;
        for day in days {
            let so_far = others.iter().filter(|other| other.day <= day);
            let balance: Money = so_far.map(Movement::receivable).sum();
            let closed = balance - self.receivable_on(day) - set_aside;
            set_aside += closed;
            movements.push(Movement { closed, ..Movement::new(day, MovementKind::Close) });
        }
        movements
    }

    /// The sales on a cash basis. On each day, the share of them counts that has been paid, at every
    /// rate alike. Money pays the invoice before its late fee, and counts also before the issue date.
    pub fn cash_sales(&self) -> Vec<Movement> {
        if self.is_imported() {
            return Vec::new();
        }
        let mut entries: Vec<(Date, &BookEntry)> = self.dated_from(Date::MIN).collect();
        entries.sort_by_key(|(day, _)| *day);
        let mut sales = self.sales.clone();
        let mut received = Money::ZERO;
        let mut counted = Breakdown::default();
        let mut movements = Vec::new();
        for (day, entry) in entries {
            let Some(kind) = MovementKind::of(entry.kind) else { continue };
            if entry.kind.moves_money() {
                received += -entry.amount;
            } else if entry.kind.cancels() {
                sales = Breakdown::default();
            } else {
                sales += &entry.sales;
            }
            let paid = received.min(sales.gross());
            let paid_sales =
                if paid.is_positive() { sales.scaled_to(paid) } else { Breakdown::default() };
            movements.push(Movement {
                sales: paid_sales.minus(&counted),
                transaction: entry.transaction.clone(),
                credit_note: entry.credit_note.clone(),
                ..Movement::new(day, kind)
            });
            counted = paid_sales;
        }
        movements.retain(|movement| !movement.is_empty());
        movements
    }
}
