//! Reads a request's body within its limit: JSON, a form, or a multipart form with files.

use std::borrow::Cow;

use axum::extract::{FromRequest, Request};
use axum::http::{StatusCode, header};
use bytes::Bytes;
use http_body_util::LengthLimitError;
use shared::domain::limits;

use super::form::{self, FilePart};
use crate::site::Arrival;
use crate::{ApiError, Errors, Host, Json};

/// Room for one file more than an invoice takes, so that a fifth is refused as a fifth.
const MULTIPART_BYTES: usize =
    (limits::FILES_PER_INVOICE + 1) * limits::FILE_BYTES + limits::BODY_BYTES;

pub struct Body {
    pub json: Json,
    pub files: Vec<FilePart>,
}

impl Body {
    pub fn of(root: &str, fields: Json) -> Self {
        Self { json: Json::object([(root, fields)]), files: Vec::new() }
    }

    /// Drops the fields under the root that say what the record says now.
    pub fn drop_echo(&mut self, root: &str, current: &Json) {
        if let Some(fields) = self.json.get(root).map(|fields| fields.without_echo(current)) {
            self.json.set(root, fields);
        }
    }
    /// The object under the root's name.
    pub fn root(&self, name: &str, errors: &mut Errors) -> Result<&Json, ApiError> {
        let mut roots = self.json.members().iter().filter(|(key, _)| key == name);
        let wrap = format!("must be an object that holds the fields, as in {{\"{name}\": {{…}}}}");
        match (roots.next(), roots.next()) {
            (_, Some(_)) => Err(ApiError::invalid(name, "is given twice")),
            (Some((_, fields @ Json::Object(_))), None) => Ok(fields),
            // With nothing at all, the required fields are worth naming too.
            (None, None) if self.json == Json::Object(Vec::new()) => {
                if self.files.is_empty() {
                    errors.about(name, wrap);
                }
                Ok(&self.json)
            }
            _ => Err(ApiError::invalid(name, wrap)),
        }
    }
}

impl<S: Sync> FromRequest<S> for Body {
    type Rejection = ApiError;

    async fn from_request(request: Request, _: &S) -> Result<Self, ApiError> {
        let content_type = content_type(&request);
        let bytes = read_whole(request, false).await?;
        if content_type.contains(MULTIPART) {
            let declared = multer::parse_boundary(&content_type).ok();
            return form::multipart(bytes, declared).await;
        }

        let text = decode(&bytes)?;
        let text = text.trim();
        // `curl -d` calls everything a form.
        let is_form = content_type.contains("x-www-form-urlencoded")
            && !text.starts_with(['{', '['])
            && text.contains('=');
        let json = match text {
            "" => Json::Object(Vec::new()),
            _ if is_form => form::urlencoded(text)?,
            _ => Json::parse(text)
                .map_err(|error| ApiError::bad_request(format!("The body {error}.")))?,
        };
        Ok(Self { json, files: Vec::new() })
    }
}

const MULTIPART: &str = "multipart/form-data";

fn content_type(request: &Request) -> String {
    let types = request
        .headers()
        .get_all(header::CONTENT_TYPE)
        .iter()
        .filter_map(|value| value.to_str().ok());
    types.collect::<Vec<_>>().join(",").to_ascii_lowercase()
}

/// Within the limit for its kind: a spreadsheet, a form with files, or neither.
pub async fn read_whole(request: Request, is_sheet: bool) -> Result<Bytes, ApiError> {
    match Arrival::of(request.extensions())?.host {
        _ if !is_sheet && !content_type(&request).contains(MULTIPART) => {
            read_limited(request, limits::BODY_BYTES, "").await
        }
        Host::Server => {
            read_limited(request, if is_sheet { limits::IMPORT_BYTES } else { MULTIPART_BYTES }, "")
                .await
        }
        Host::Lambda => {
            let advice = " Send larger files by presigned upload: POST /v2/uploads.";
            read_limited(request, limits::LAMBDA_BODY_BYTES, advice).await
        }
    }
}

/// A body that announces too many bytes is refused before one is read.
pub async fn read_limited(request: Request, limit: usize, advice: &str) -> Result<Bytes, ApiError> {
    let too_large = || {
        ApiError::Status(
            StatusCode::PAYLOAD_TOO_LARGE,
            format!("The body may have at most {limit} bytes.{advice}"),
        )
    };
    let announced = request
        .headers()
        .get(header::CONTENT_LENGTH)
        .and_then(|value| value.to_str().ok()?.parse::<u64>().ok());
    if announced.is_some_and(|bytes| bytes > limit as u64) {
        return Err(too_large());
    }
    axum::body::to_bytes(request.into_body(), limit).await.map_err(|error| {
        if error.into_inner().is::<LengthLimitError>() {
            too_large()
        } else {
            ApiError::bad_request("The body was cut short.")
        }
    })
}

/// UTF-8, or UTF-16 with its byte-order mark, as Windows programs save text.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, ApiError> {
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        let (pairs, odd) = bytes.as_chunks();
        let units: Vec<u16> = pairs.iter().copied().map(unit).collect();
        String::from_utf16(&units).ok().filter(|_| odd.is_empty()).map(Cow::Owned)
    };
    let text = match bytes {
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => std::str::from_utf8(rest).ok().map(Cow::Borrowed),
    };
    text.ok_or_else(|| {
        ApiError::bad_request("The body's text is not UTF-8. Save or send it in that encoding.")
    })
}
