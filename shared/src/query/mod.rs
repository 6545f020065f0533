//! The one query type that every door's lists translate into. It runs over rows in memory.

mod text;

use std::borrow::Cow;
use std::cmp::Ordering;
use std::sync::Arc;

use jiff::Timestamp;
use jiff::civil::Date;
use rust_decimal::Decimal;

pub(crate) use self::text::natural_order;
pub use self::text::{contains, folded};
pub use crate::store::Listed;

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
type Sorter<T> = Box<dyn for<'a> Fn(&'a T) -> Cell<'a> + Send + Sync>;
type Filter<T> = Box<dyn Fn(&T) -> bool + Send + Sync>;

#[derive(Clone, Debug)]
pub enum Test {
    /// A substring in any case. The text is already [`folded`].
    Contains(String),
    Equals(Cell<'static>),
    /// Both ends are included, and a missing end is open.
    Between(Option<Cell<'static>>, Option<Cell<'static>>),
}

impl Test {
    pub fn contains(text: &str) -> Self {
        Self::Contains(folded(text))
    }

    fn passes(&self, cell: &Cell<'_>) -> bool {
        match (self, cell) {
            (Self::Equals(value), _) => cell == value,
            (_, Cell::Null) => false,
            (Self::Contains(part), Cell::Text(text)) => contains(text, part),
            (Self::Contains(_), _) => false,
            (Self::Between(low, high), _) => {
                low.as_ref().is_none_or(|low| cell >= low)
                    && high.as_ref().is_none_or(|high| cell <= high)
            }
        }
    }
}

/// How one column is sorted.
#[derive(Clone, Copy)]
struct Direction {
    is_descending: bool,
    /// Its text is an id or a code, whose digits are no number.
    is_key: bool,
}

pub struct Query<T> {
    filters: Vec<Filter<T>>,
    order: Vec<(Sorter<T>, Direction)>,
    /// Also the tombstones.
    pub with_deleted: bool,
    pub skip: usize,
    pub take: usize,
}

pub struct Page<T> {
    pub rows: Vec<Arc<T>>,
    /// How many rows matched, on all pages.
    pub total: usize,
}

impl<T: Clone> Page<T> {
    pub fn records(&self) -> Vec<T> {
        self.rows.iter().map(|row| T::clone(row)).collect()
    }
}

impl<T> Default for Query<T> {
    fn default() -> Self {
        Self {
            filters: Vec::new(),
            order: Vec::new(),
            with_deleted: false,
            skip: 0,
            take: usize::MAX,
        }
    }
}

/// Anything that a query can run over: a stored row, or one that is worked out for an answer.
pub trait Queryable: Send + Sync + 'static {
    fn id(&self) -> &str;

    fn is_deleted(&self) -> bool {
        false
    }
}

impl<T: Listed> Queryable for T {
    fn id(&self) -> &str {
        Listed::id(self)
    }

    fn is_deleted(&self) -> bool {
        Listed::is_deleted(self)
    }
}

impl<T: Queryable> Query<T> {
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

    pub fn sort(
        &mut self,
        column: impl for<'a> Fn(&'a T) -> Cell<'a> + Send + Sync + 'static,
        descending: bool,
    ) {
        self.order.push((Box::new(column), Direction { is_descending: descending, is_key: false }));
    }

    /// For a column of ids or codes.
    pub fn sort_keys(
        &mut self,
        column: impl for<'a> Fn(&'a T) -> Cell<'a> + Send + Sync + 'static,
        descending: bool,
    ) {
        self.order.push((Box::new(column), Direction { is_descending: descending, is_key: true }));
    }

    pub fn run(&self, rows: Vec<T>) -> Page<T> {
        self.over(&Vec::from_iter(rows.into_iter().map(Arc::new)))
    }

    /// One pass that keeps only the best rows so far. Most rows cost one comparison with the worst of
    /// those, so a page costs little more than its filters.
    pub fn over<'a>(&self, rows: impl IntoIterator<Item = &'a Arc<T>>) -> Page<T> {
        let wanted = self.skip.saturating_add(self.take);
        let mut best = Vec::<&Arc<T>>::new();
        let mut total = 0;
        let mut worst: Option<Cell<'_>> = None;
        for row in rows {
            if !self.keeps(row) {
                continue;
            }
            total += 1;
            if let (Some(worst), Some((column, direction))) = (&worst, self.order.first())
                && ordering(&column(row), worst, *direction).is_gt()
            {
                continue;
            }
            best.push(row);
            if best.len() / 2 > wanted.max(256) {
                let (_, last, _) = best.select_nth_unstable_by(wanted, |a, b| self.compare(a, b));
                let last: &'a Arc<T> = last;
                worst = self.order.first().map(|(column, _)| column(last));
                best.truncate(wanted);
            }
        }
        best.sort_unstable_by(|a, b| self.compare(a, b));
        Page { total, rows: best.into_iter().skip(self.skip).take(self.take).cloned().collect() }
    }

    pub(crate) fn sieve(&self) -> Sieve<'_, T> {
        Sieve { query: self, best: Vec::new(), total: 0 }
    }

    fn keeps(&self, row: &T) -> bool {
        let is_hidden = row.is_deleted() && !self.with_deleted;
        !is_hidden && self.filters.iter().all(|keep| keep(row))
    }

    /// Every sort ends on the id, so that pages never overlap.
    fn compare(&self, a: &T, b: &T) -> Ordering {
        let mut by_column = self
            .order
            .iter()
            .map(|(column, direction)| ordering(&column(a), &column(b), *direction));
        by_column.find(|ordering| ordering.is_ne()).unwrap_or_else(|| a.id().cmp(b.id()))
    }
}

/// Runs a query over rows that come in batches, and holds only those that may be on its page.
pub(crate) struct Sieve<'a, T> {
    query: &'a Query<T>,
    best: Vec<T>,
    total: usize,
}

impl<T: Queryable> Sieve<'_, T> {
    pub fn add(&mut self, mut rows: Vec<T>) {
        let query = self.query;
        rows.retain(|row| query.keeps(row));
        self.total += rows.len();
        self.best.append(&mut rows);
        let wanted = query.skip.saturating_add(query.take);
        if self.best.len() / 2 > wanted {
            self.best.select_nth_unstable_by(wanted, |a, b| query.compare(a, b));
            self.best.truncate(wanted);
        }
    }

    pub fn page(self) -> Page<T> {
        Page { total: self.total, ..self.query.run(self.best) }
    }
}

fn ordering(a: &Cell<'_>, b: &Cell<'_>, direction: Direction) -> Ordering {
    let ordering = match (a, b) {
        (Cell::Text(a), Cell::Text(b)) if !direction.is_key => natural_order(a, b),
        (Cell::Text(a), Cell::Text(b)) => {
            a.chars().flat_map(char::to_lowercase).cmp(b.chars().flat_map(char::to_lowercase))
        }
        _ => a.cmp(b),
    };
    if direction.is_descending { ordering.reverse() } else { ordering }
}
