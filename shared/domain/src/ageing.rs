//! What was owed at the end of a day, by how late it was.

use jiff::civil::Date;

use crate::book::Book;
use crate::calendar::days_between;
use crate::money::Money;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Ageing {
    /// Not yet due, then 1 to 30, 31 to 60, 61 to 90, and more days past the due date.
    pub buckets: [Money; 5],
    /// What was paid beyond what invoices owed, and what payments had not allocated.
    pub credit: Money,
}

impl Ageing {
    pub fn add(&mut self, book: &Book, day: Date) {
        for (due, owed) in book.owed_by_date(day) {
            let days_late = due.map_or(0, |due| days_between(due, day));
            let bucket = [0, 30, 60, 90].into_iter().filter(|edge| days_late > *edge).count();
            self.buckets[bucket] += owed;
        }
        self.credit += book.credit_on(day);
    }

    pub fn total(&self) -> Money {
        self.buckets.into_iter().sum()
    }

    pub fn overdue(&self) -> Money {
        self.total() - self.buckets[0]
    }

    /// The balance of the receivables.
    pub fn net(&self) -> Money {
        self.total() - self.credit
    }
}
