//! The one writer of CSV. No text in its files runs as a formula in a spreadsheet.

use std::fmt::Display;

use domain::calendar::Zone;

use super::file::FileType;
use crate::query::Cell;
use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dialect {
    pub extension: &'static str,
    pub media_type: &'static str,
    delimiter: u8,
}

pub const CSV: Dialect =
    Dialect { extension: "csv", media_type: "text/csv; charset=utf-8", delimiter: b',' };

pub const TSV: Dialect = Dialect {
    extension: "tsv",
    media_type: "text/tab-separated-values; charset=utf-8",
    delimiter: b'\t',
};

/// Excel recognises UTF-8 only by this mark.
const BYTE_ORDER_MARK: &str = "\u{feff}";

impl Dialect {
    pub(super) fn file_type(self) -> FileType {
        FileType { extension: self.extension, media_type: self.media_type }
    }

    /// A whole file for a spreadsheet.
    pub fn write<'a>(
        self,
        column_names: impl IntoIterator<Item = &'a str>,
        rows: impl IntoIterator<Item = impl IntoIterator<Item = Cell<'a>>>,
        zone: &Zone,
    ) -> Result<Vec<u8>> {
        let mut file = Writer::for_spreadsheet(self, column_names, zone)?;
        for row in rows {
            file.row(row)?;
        }
        file.finish()
    }
}

/// A file that is written row by row. Times are written in the zone.
pub struct Writer<'z> {
    file: csv::Writer<Vec<u8>>,
    zone: &'z Zone,
}

impl<'z> Writer<'z> {
    /// A heading is a column's name, with spaces for its underscores.
    pub fn for_spreadsheet<'a>(
        dialect: Dialect,
        column_names: impl IntoIterator<Item = &'a str>,
        zone: &'z Zone,
    ) -> Result<Self> {
        let mut writer = Self::after(BYTE_ORDER_MARK, dialect, zone);
        let headings = column_names.into_iter().map(|name| name.replace('_', " "));
        writer.file.write_record(headings).map_err(write_failed)?;
        Ok(writer)
    }

    /// For a program that matches the headings exactly, and could take a byte-order mark for a part
    /// of the first.
    pub fn for_import(headings: &[&str], zone: &'z Zone) -> Result<Self> {
        let mut writer = Self::without_headings(CSV, zone);
        writer.file.write_record(headings).map_err(write_failed)?;
        Ok(writer)
    }

    /// For rows that follow those of another writer.
    pub(super) fn without_headings(dialect: Dialect, zone: &'z Zone) -> Self {
        Self::after("", dialect, zone)
    }

    fn after(start: &str, dialect: Dialect, zone: &'z Zone) -> Self {
        let file = csv::WriterBuilder::new()
            .delimiter(dialect.delimiter)
            .terminator(csv::Terminator::CRLF)
            .from_writer(Vec::from(start));
        Self { file, zone }
    }

    pub fn row<'a>(&mut self, cells: impl IntoIterator<Item = Cell<'a>>) -> Result<()> {
        let texts = cells.into_iter().map(|cell| cell_text(cell, self.zone));
        self.file.write_record(texts).map_err(write_failed)
    }

    /// The bytes so far, less the few thousand that are still buffered.
    pub fn size(&self) -> usize {
        self.file.get_ref().len()
    }

    pub fn finish(self) -> Result<Vec<u8>> {
        self.file.into_inner().map_err(write_failed)
    }
}

fn write_failed(error: impl Display) -> Error {
    Error::fault("writing an export", error)
}

/// Text that a spreadsheet would run as a formula gets an apostrophe. A number never does.
fn cell_text(cell: Cell<'_>, zone: &Zone) -> String {
    match cell {
        Cell::Null => String::new(),
        Cell::Text(text) if looks_like_formula(&text) => format!("'{text}"),
        Cell::Text(text) => text.into_owned(),
        Cell::Number(number) => number.to_string(),
        Cell::Day(day) => day.to_string(),
        Cell::Time(at) => zone.local(at).strftime("%Y-%m-%d %H:%M:%S").to_string(),
    }
}

fn looks_like_formula(text: &str) -> bool {
    text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r'])
}
