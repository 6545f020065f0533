//! Lists as files for a spreadsheet.

use axum::http::StatusCode;
use shared::domain::limits;
use shared::domain::location::Location;
use web::output::{Format, json_response};
use web::{Errors, Json, PublicRequest};

use super::Shape;
use crate::Answer;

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

/// All the rows at once, as JSON or as the export that `_format` asks for.
pub async fn report<T: Sync>(
    request: &PublicRequest,
    location: &Location,
    shape: &Shape<T>,
    rows: &[T],
) -> Answer {
    let mut errors = Errors::default();
    if let Some(format) = Format::wanted(request, &mut errors) {
        return export(format, request, location, shape, rows).await;
    }
    let rows = Json::List(shape.all(rows, &request.urls));
    let body = Json::object([(shape.plural, rows)]).to_string();
    if body.len() > limits::ANSWER_BYTES {
        errors.about("_format", "must be csv or tsv for a report with this many rows");
    }
    errors.finish()?;
    Ok(json_response(StatusCode::OK, body))
}
