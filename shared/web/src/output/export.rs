//! Lists as files for a spreadsheet.

use shared::domain::calendar::Zone;
use shared::listing::Cell;
use shared::{Error, Result};

use super::Shape;

#[derive(Clone, Copy)]
pub struct Format {
    pub extension: &'static str,
    pub media_type: &'static str,
    delimiter: u8,
}

pub const FORMATS: [Format; 2] = [
    Format { extension: "csv", media_type: "text/csv; charset=utf-8", delimiter: b',' },
    Format {
        extension: "tsv",
        media_type: "text/tab-separated-values; charset=utf-8",
        delimiter: b'\t',
    },
];

/// Excel recognises UTF-8 only by this mark.
const BYTE_ORDER_MARK: &str = "\u{feff}";

pub fn write<T>(format: Format, shape: &Shape<T>, rows: &[T], zone: &Zone) -> Result<Vec<u8>> {
    let failed = |error: &dyn std::fmt::Display| Error::fault("writing an export", error);
    let mut file =
        (csv::WriterBuilder::new().delimiter(format.delimiter).terminator(csv::Terminator::CRLF))
            .from_writer(Vec::from(BYTE_ORDER_MARK));
    file.write_record(shape.columns.iter().map(|column| column.name.replace('_', " ")))
        .map_err(|it| failed(&it))?;
    for row in rows {
        file.write_record(shape.columns.iter().map(|column| text((column.get)(row), zone)))
            .map_err(|it| failed(&it))?;
    }
    file.into_inner().map_err(|it| failed(&it))
}

/// Text that a spreadsheet would run as a formula gets an apostrophe. A number never does.
fn text(cell: Cell<'_>, zone: &Zone) -> String {
    match cell {
        Cell::Null => String::new(),
        Cell::Text(text)
            if text.trim_start().starts_with(['=', '+', '-', '@'])
                || text.starts_with(['\t', '\r']) =>
        {
            format!("'{text}")
        }
        Cell::Text(text) => text.into_owned(),
        Cell::Number(number) => number.to_string(),
        Cell::Day(day) => day.to_string(),
        Cell::Time(at) => zone.local(at).strftime("%Y-%m-%d %H:%M:%S").to_string(),
    }
}
