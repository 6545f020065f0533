//! Lists as files for a spreadsheet.

use std::borrow::Borrow;

use axum::http::StatusCode;
use shared::domain::limits;
use shared::domain::location::Location;
use shared::exports::csv::CSV;
use web::output::{Format, json_response};
use web::{Errors, Json, PublicRequest};

use super::Shape;
use crate::{Answer, ApiError};

pub(super) async fn export<'a, T>(
    format: Format,
    request: &PublicRequest,
    location: &Location,
    shape: &Shape<T>,
    rows: impl IntoIterator<Item = &'a T>,
) -> Answer {
    let names = shape.columns.iter().map(|column| column.name);
    let cells = |row: &'a T| shape.columns.iter().map(move |column| (column.get)(row));
    let file = format.write(names, rows.into_iter().map(cells), &location.zone)?;
    Ok(format.send(request, location, shape.plural, file).await?)
}

/// What `_format=csv` answers for these rows.
pub fn csv_file<T>(location: &Location, shape: &Shape<T>, rows: &[T]) -> shared::Result<Vec<u8>> {
    let names = shape.columns.iter().map(|column| column.name);
    let cells = rows.iter().map(|row| shape.columns.iter().map(move |column| (column.get)(row)));
    CSV.write(names, cells, &location.zone)
}

/// All the rows at once, as JSON or as the export that `_format` asks for.
pub async fn report<T: Sync>(
    request: &PublicRequest,
    location: &Location,
    shape: &Shape<T>,
    rows: &[T],
) -> Answer {
    report_with(request, location, shape, rows, None).await
}

/// `beside` is a second member of the JSON, such as totals. An export has only the rows.
pub async fn report_with<T: Sync>(
    request: &PublicRequest,
    location: &Location,
    shape: &Shape<T>,
    rows: &[T],
    beside: Option<(&str, Json)>,
) -> Answer {
    let mut errors = Errors::default();
    if let Some(format) = Format::wanted(request, &mut errors) {
        return export(format, request, location, shape, rows).await;
    }
    errors.finish()?;
    rows_as_json(request, shape, rows, beside)
}

/// It stops at the row that makes the answer too large, so a refusal costs no more than an answer.
pub fn rows_as_json<T>(
    request: &PublicRequest,
    shape: &Shape<T>,
    rows: impl IntoIterator<Item = impl Borrow<T>>,
    beside: Option<(&str, Json)>,
) -> Answer {
    let mut json_rows = Vec::new();
    let mut bytes = 0;
    for row in rows {
        let json = shape.json(row.borrow(), &request.urls);
        bytes += json.to_string().len() + 1;
        if bytes > limits::ANSWER_BYTES {
            let advice = "must be csv or tsv for a report with this many rows, unless you choose a shorter period";
            return Err(ApiError::invalid("_format", advice));
        }
        json_rows.push(json);
    }
    let body = Json::object([(shape.plural, Json::List(json_rows))].into_iter().chain(beside));
    Ok(json_response(StatusCode::OK, body.to_string()))
}
