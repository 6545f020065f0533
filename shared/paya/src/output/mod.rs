//! Records and lists as `/v2` answers them. A resource's table of columns gives its JSON, its filters
//! and sorts, its CSV and its schema, so they cannot drift apart.

mod export;
mod filter;
mod list;
mod log_view;
mod period;
mod shape;

use web::{Json, object};

pub use self::export::{csv_file, report, report_with, rows_as_json};
pub use self::list::ListRequest;
pub(crate) use self::list::{DEFAULT_PAGE_SIZE, DEFAULT_SORT, page_too_large};
pub(crate) use self::period::PERIODS;
pub use self::shape::{AnyShape, Column, ColumnKind, ColumnType, Extra, Shape, kinds};

/// Paya's `{"href": …}`.
pub fn link(url: String) -> Json {
    object! {"href": url}
}
