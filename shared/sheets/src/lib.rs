//! Reads open invoices from a CSV or XLSX file, as people save them. A doubtful value is an error
//! that names its row and column, never a guess. [`bank`] reads a bank's statements.

mod amounts;
pub mod bank;
mod cell;
mod dates;
mod encoding;
mod headers;
mod ration;
mod rows;
mod table;
mod text;
mod workbook;
mod workbook_size;

use std::sync::Arc;

use bytes::Bytes;
use shared::domain::limits;
use shared::domain::location::Location;
use shared::imports::ImportRow;

pub use self::dates::DateOrder;
use self::table::Table;

/// Rows that a preview shows, and errors that a reading names.
pub const SHOWN: usize = 100;

#[derive(Debug, Default)]
pub struct Sheet {
    pub rows: Vec<ImportRow>,
    /// With any, nothing may be imported.
    pub errors: Vec<Fault>,
    /// Rows left out because they are paid, closed, void or drafts.
    pub not_open: usize,
    /// Some error is of a date that can be read once the [`DateOrder`] is given.
    pub needs_date_order: bool,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Fault {
    /// As a spreadsheet numbers it. `None` is about the whole file.
    pub row: Option<usize>,
    /// The header's own text.
    pub column: Option<String>,
    pub message: String,
}

impl Fault {
    fn of_file(message: impl Into<String>) -> Self {
        Self { row: None, column: None, message: message.into() }
    }
}

/// A row that names no currency has the location's.
pub fn read(file: &[u8], location: &Location, order: Option<DateOrder>) -> Sheet {
    let table = match file {
        _ if file.len() > limits::IMPORT_BYTES => {
            Err(Fault::of_file(format!("A file may have at most {} bytes.", limits::IMPORT_BYTES)))
        }
        [b'P', b'K', 3, 4, ..] => workbook::read(file),
        [0xd0, 0xcf, 0x11, 0xe0, ..] => Err(Fault::of_file(
            "This is an old .xls workbook, or one with a password. Save it as .xlsx or CSV.",
        )),
        _ => text::read(file),
    };
    match table.and_then(Table::complete) {
        Ok(table) => rows::read(&table, location, order),
        Err(fault) => Sheet { errors: vec![fault], ..Sheet::default() },
    }
}

/// Runs [`read`] on a blocking thread, so that it does not hold up other requests.
pub async fn read_apart(
    file: Bytes,
    location: Arc<Location>,
    order: Option<DateOrder>,
) -> shared::Result<Sheet> {
    let read = tokio::task::spawn_blocking(move || read(&file, &location, order)).await;
    // The workbook library may panic on a damaged file.
    Ok(read.unwrap_or_else(|_| Sheet {
        errors: vec![Fault::of_file("The file is damaged.")],
        ..Sheet::default()
    }))
}
