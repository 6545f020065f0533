//! A weekly series of invoices.

use jiff::ToSpan;
use jiff::civil::{Date, DateTime};

use super::{Content, Invoice};

const ISSUE_HOUR: i8 = 9;

#[derive(Clone, Debug)]
pub struct Series {
    pub payer: String,
    /// Its due date is replaced in each invoice.
    pub content: Content,
    pub days_until_due: i64,
    pub next_date: Date,
    pub is_running: bool,
}

impl Series {
    pub fn is_due(&self, now: DateTime) -> bool {
        self.is_running && self.next_date.at(ISSUE_HOUR, 0, 0, 0) <= now
    }

    /// The periods that began during the pause are passed over.
    pub fn resume(&mut self, today: Date) {
        while !self.is_running && self.next_date < today {
            self.next_date += 1.week();
        }
        self.is_running = true;
    }

    /// The period's first day, or the first open one after it.
    pub fn next_issue_date(&self, closed_through: Option<Date>) -> Date {
        closed_through.map_or(self.next_date, |through| self.next_date.max(through + 1.day()))
    }

    pub fn issue_next(&mut self, issue_date: Date, now: DateTime) -> Invoice {
        let due = issue_date + self.days_until_due.days();
        let mut invoice =
            Invoice::draft(self.payer.clone(), Content { due, ..self.content.clone() });
        invoice.issue_dated(issue_date, now);
        invoice.send(now);
        self.next_date += 1.week();
        invoice
    }
}
