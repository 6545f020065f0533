//! Lists as files for a spreadsheet.

use axum::body::Body;
use axum::http::Version;
use axum::response::{IntoResponse, Redirect, Response};
use futures_util::{TryStreamExt, stream};
use shared::Result;
use shared::domain::calendar::Zone;
use shared::domain::location::Location;
use shared::exports::csv::{CSV, Dialect, TSV};
use shared::exports::{Content, ExportFile, publish_export};
use shared::query::Cell;

use super::{Disposition, download};
use crate::{Errors, Host, PublicRequest, log_fault};

#[derive(Clone, Copy)]
pub struct Format(Dialect);

impl Format {
    /// What `_format` asks for, if not JSON.
    pub fn wanted(request: &PublicRequest, errors: &mut Errors) -> Option<Self> {
        let name = request.query.get("_format")?;
        if name.eq_ignore_ascii_case("json") {
            return None;
        }
        let is_named = |dialect: &Dialect| name.eq_ignore_ascii_case(dialect.extension);
        let format = [CSV, TSV].into_iter().find(is_named).map(Self);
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
        self.0.write(column_names, rows, zone)
    }

    /// `name` is the file's, without its extension.
    pub async fn send(
        self,
        request: &PublicRequest,
        location: &Location,
        name: &str,
        file: Vec<u8>,
    ) -> Result<Response> {
        let name = format!("{name}.{}", self.0.extension);
        let file = ExportFile { name, media_type: self.0.media_type, content: file.into() };
        send_file(request, location, file).await
    }
}

pub async fn send_file(
    request: &PublicRequest,
    location: &Location,
    file: ExportFile,
) -> Result<Response> {
    // Lambda limits an answer's size, and takes the byte-order mark off text.
    if request.host == Host::Lambda {
        let url = publish_export(&request.app, &location.id, file).await?;
        return Ok(Redirect::to(&url).into_response());
    }
    // Without chunks, only its length tells a whole file from one that was cut off.
    let has_chunks = request.version > Version::HTTP_10;
    let body = match file.content {
        Content::InPieces(pieces) if has_chunks => {
            Body::from_stream(stream::iter(pieces).map_err(|error| log_fault(&error)))
        }
        content => Body::from(content.into_bytes()?),
    };
    Ok(download(Disposition::Attachment, &file.name, file.media_type, body))
}
