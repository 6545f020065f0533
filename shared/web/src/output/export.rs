//! Lists as files for a spreadsheet.

use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Redirect};
use bytes::Bytes;
use shared::domain::calendar::Zone;
use shared::domain::location::Location;
use shared::files::publish_export;
use shared::listing::Cell;
use shared::{Error, Result};

use super::{Shape, json_response};
use crate::{Answer, Errors, Host, Json, Visit};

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
    pub fn wanted(visit: &Visit, errors: &mut Errors) -> Option<Self> {
        let wanted =
            visit.query.get("_format").filter(|name| !name.eq_ignore_ascii_case("json"))?;
        let format = FORMATS.into_iter().find(|it| wanted.eq_ignore_ascii_case(it.extension));
        if format.is_none() {
            errors.about("_format", "must be one of json, csv, tsv");
        }
        format
    }

    pub async fn answer<'a, T>(
        self,
        visit: &Visit,
        location: &Location,
        shape: &Shape<T>,
        rows: impl IntoIterator<Item = &'a T>,
    ) -> Answer {
        let file = write(self, shape, rows, &location.zone)?;
        let name = format!("{}.{}", shape.plural, self.extension);
        // Lambda limits an answer's size, and takes the byte-order mark off text.
        if visit.host == Host::Lambda {
            return Ok(Redirect::to(
                &publish_export(&visit.app, &location.id, &name, file.into()).await?,
            )
            .into_response());
        }
        download("attachment", &name, self.media_type, file.into())
    }
}

/// `disposition` is `attachment` or `inline`.
pub fn download(disposition: &str, name: &str, media_type: &str, file: Bytes) -> Answer {
    let plain = name.replace(|c: char| !c.is_ascii_alphanumeric() && !".-_".contains(c), "_");
    let disposition = format!("{disposition}; filename=\"{plain}\"");
    Ok(([(header::CONTENT_TYPE, media_type), (header::CONTENT_DISPOSITION, &disposition)], file)
        .into_response())
}

/// All the rows at once, as JSON or as the export that `_format` asks for.
pub async fn report<T: Sync>(
    visit: &Visit,
    location: &Location,
    shape: &Shape<T>,
    rows: &[T],
) -> Answer {
    let mut errors = Errors::default();
    if let Some(format) = Format::wanted(visit, &mut errors) {
        return format.answer(visit, location, shape, rows).await;
    }
    let body = Json::object([(shape.plural, Json::List(shape.all(rows, &visit.urls)))]).to_string();
    if body.len() > shared::domain::limits::ANSWER_BYTES {
        errors.about("_format", "must be csv or tsv for a report with this many rows");
    }
    errors.finish().map(|()| json_response(StatusCode::OK, body))
}

fn write<'a, T>(
    format: Format,
    shape: &Shape<T>,
    rows: impl IntoIterator<Item = &'a T>,
    zone: &Zone,
) -> Result<Vec<u8>> {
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
