//! The one query type that every door's lists translate into. It runs over rows in memory.

use std::borrow::Cow;
use std::cmp::Ordering;

use jiff::Timestamp;
use jiff::civil::Date;
use rust_decimal::Decimal;

use crate::store::Listed;

/// A row's value in one column. Nulls sort first.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cell<'a> {
    Null,
    Text(Cow<'a, str>),
    Number(Decimal),
    Day(Date),
    Time(Timestamp),
}

pub type Getter<T> = for<'a> fn(&'a T) -> Cell<'a>;
type Filter<T> = Box<dyn Fn(&T) -> bool + Send + Sync>;

#[derive(Clone, Debug)]
pub enum Test {
    /// A substring in any case. The text is already in lower case.
    Contains(String),
    Equals(Cell<'static>),
    /// Both ends are included, and a missing end is open.
    Between(Option<Cell<'static>>, Option<Cell<'static>>),
}

impl Test {
    pub fn contains(text: &str) -> Self {
        Self::Contains(text.to_lowercase())
    }

    fn passes(&self, cell: &Cell<'_>) -> bool {
        match (self, cell) {
            (Self::Equals(value), _) => cell == value,
            (_, Cell::Null) => false,
            (Self::Contains(part), Cell::Text(text)) => text.to_lowercase().contains(part),
            (Self::Contains(_), _) => false,
            (Self::Between(low, high), _) => {
                low.as_ref().is_none_or(|low| cell >= low)
                    && high.as_ref().is_none_or(|high| cell <= high)
            }
        }
    }
}

pub struct Query<T> {
    filters: Vec<Filter<T>>,
    order: Vec<(Getter<T>, bool)>,
    pub skip: usize,
    pub take: usize,
}

pub struct Page<T> {
    pub rows: Vec<T>,
    /// How many rows matched, on all pages.
    pub total: usize,
}

impl<T> Default for Query<T> {
    fn default() -> Self {
        Self { filters: Vec::new(), order: Vec::new(), skip: 0, take: usize::MAX }
    }
}

impl<T: Listed> Query<T> {
    pub fn filter(&mut self, keep: impl Fn(&T) -> bool + Send + Sync + 'static) {
        self.filters.push(Box::new(keep));
    }

    /// Keeps the rows that pass any of the tests.
    pub fn filter_column(&mut self, column: Getter<T>, tests: Vec<Test>) {
        self.filter(move |row| {
            let cell = column(row);
            tests.iter().any(|test| test.passes(&cell))
        });
    }

    pub fn sort(&mut self, column: Getter<T>, descending: bool) {
        self.order.push((column, descending));
    }

    pub fn run(&self, mut rows: Vec<T>) -> Page<T> {
        rows.retain(|row| !row.is_deleted() && self.filters.iter().all(|keep| keep(row)));
        rows.sort_unstable_by(|a, b| self.compare(a, b));
        Page { total: rows.len(), rows: rows.into_iter().skip(self.skip).take(self.take).collect() }
    }

    /// Every sort ends on the id, so that pages never overlap.
    fn compare(&self, a: &T, b: &T) -> Ordering {
        let by_column = |&(column, descending): &(Getter<T>, bool)| {
            let ordering = match (column(a), column(b)) {
                (Cell::Text(a), Cell::Text(b)) => a
                    .chars()
                    .flat_map(char::to_lowercase)
                    .cmp(b.chars().flat_map(char::to_lowercase)),
                (a, b) => a.cmp(&b),
            };
            if descending { ordering.reverse() } else { ordering }
        };
        let decided = self.order.iter().map(by_column).find(|ordering| ordering.is_ne());
        decided.unwrap_or_else(|| a.id().cmp(b.id()))
    }
}
