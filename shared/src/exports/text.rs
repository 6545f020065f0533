//! Users' text, made to fit a field of another program.

use std::borrow::Cow;

use crate::query::Cell;

/// QuickBooks and Xero both need a name for whoever owes an invoice.
pub(super) const UNNAMED_CUSTOMER: &str = "Unnamed customer";

/// Each run of white space and control characters becomes one space.
pub(super) fn one_line(text: &str) -> String {
    let words = text.split(|c: char| c.is_whitespace() || c.is_control());
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

/// On one line, and cut to that length.
pub(super) fn fitted(text: &str, most_chars: usize) -> String {
    let start: String = one_line(text).chars().take(most_chars).collect();
    start.trim_end().to_owned()
}

pub(super) fn cell<'a>(text: impl Into<Cow<'a, str>>) -> Cell<'a> {
    Cell::Text(text.into())
}

pub(super) fn optional_cell<'a>(text: Option<impl Into<Cow<'a, str>>>) -> Cell<'a> {
    text.map_or(Cell::Null, cell)
}
