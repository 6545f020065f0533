//! Lists as files for a spreadsheet.

use std::fmt::Display;

use axum::response::{IntoResponse, Redirect, Response};
use shared::domain::calendar::Zone;
use shared::domain::location::Location;
use shared::files::publish_export;
use shared::query::Cell;
use shared::{Error, Result};

use super::{Disposition, download};
use crate::{Errors, Host, PublicRequest};

#[derive(Clone, Copy)]
pub struct Format {
    pub extension: &'static str,
    pub media_type: &'static str,
    delimiter: u8,
}

const FORMATS: [Format; 2] = [
    Format { extension: "csv", media_type: "text/csv; charset=utf-8", delimiter: b',' },
    Format {
        extension: "tsv",
        media_type: "text/tab-separated-values; charset=utf-8",
        delimiter: b'\t',
    },
];

/// Excel recognises UTF-8 only by this mark.
const BYTE_ORDER_MARK: &str = "\u{feff}";

impl Format {
    /// What `_format` asks for, if not JSON.
    pub fn wanted(request: &PublicRequest, errors: &mut Errors) -> Option<Self> {
        let name = request.query.get("_format")?;
        if name.eq_ignore_ascii_case("json") {
            return None;
        }
        let format = FORMATS.into_iter().find(|format| name.eq_ignore_ascii_case(format.extension));
        if format.is_none() {
            errors.about("_format", "must be one of json, csv, tsv");
        }
        format
    }

    /// The file's bytes. A heading is a column's name, with spaces for its underscores.
    pub fn write<'a>(
        self,
        column_names: impl IntoIterator<Item = &'a str>,
        rows: impl IntoIterator<Item = impl IntoIterator<Item = Cell<'a>>>,
        zone: &Zone,
    ) -> Result<Vec<u8>> {
        let mut file = csv::WriterBuilder::new()
            .delimiter(self.delimiter)
            .terminator(csv::Terminator::CRLF)
            .from_writer(Vec::from(BYTE_ORDER_MARK));
        let headings = column_names.into_iter().map(|name| name.replace('_', " "));
        file.write_record(headings).map_err(write_failed)?;
        for row in rows {
            let cells = row.into_iter().map(|cell| cell_text(cell, zone));
            file.write_record(cells).map_err(write_failed)?;
        }
        file.into_inner().map_err(write_failed)
    }

    /// `name` is the file's, without its extension.
    pub async fn send(
        self,
        request: &PublicRequest,
        location: &Location,
        name: &str,
        file: Vec<u8>,
    ) -> Result<Response> {
        let name = format!("{name}.{}", self.extension);
        // Lambda limits an answer's size, and takes the byte-order mark off text.
        if request.host == Host::Lambda {
            let url = publish_export(&request.app, &location.id, &name, file.into()).await?;
            return Ok(Redirect::to(&url).into_response());
        }
        Ok(download(Disposition::Attachment, &name, self.media_type, file.into()))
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
