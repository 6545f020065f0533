//! Reads a request's body within its limit: JSON, a form, or a multipart form with files.

use std::borrow::Cow;

use axum::extract::{FromRequest, Request};
use axum::http::header;
use bytes::Bytes;
use http_body_util::BodyExt;
use shared::domain::limits;

use super::form::{self, FilePart};
use crate::json::JsonError;
use crate::site::RequestOrigin;
use crate::{Errors, Host, InputError, Json};

const MULTIPART: &str = "multipart/form-data";

/// Room for one file more than an invoice takes, so that a fifth file is refused for its number
/// and not for the body's size.
const MULTIPART_BYTES: usize =
    (limits::FILES_PER_INVOICE + 1) * limits::FILE_BYTES + limits::BODY_BYTES;

const UPLOAD_ADVICE: &str = "Send larger files by presigned upload: POST /v2/uploads.";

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
        if let Some(fields) = self.json.get(root) {
            let changed = fields.without_echo(current);
            self.json.set(root, changed);
        }
    }

    /// The object under the root's name.
    pub fn root(&self, name: &str, errors: &mut Errors) -> Result<&Json, InputError> {
        let mut roots = self.json.values_of(name);
        let root = roots.next();
        if roots.next().is_some() {
            return Err(InputError::invalid(name, "is given twice"));
        }
        let problem =
            format!("must be an object that holds the fields, as in {{\"{name}\": {{…}}}}");
        match root {
            Some(fields @ Json::Object(_)) => Ok(fields),
            // An empty body is read on, so that the errors name the required fields too.
            None if self.json == Json::Object(Vec::new()) => {
                if self.files.is_empty() {
                    errors.about(name, problem);
                }
                Ok(&self.json)
            }
            _ => Err(InputError::invalid(name, problem)),
        }
    }

    /// For a request whose fields are all optional, so that its body may be empty.
    pub fn root_or_nothing(&self, name: &str) -> Result<&Json, InputError> {
        self.root(name, &mut Errors::default())
    }
}

impl<S: Sync> FromRequest<S> for Body {
    type Rejection = InputError;

    async fn from_request(request: Request, _: &S) -> Result<Self, InputError> {
        let content_type = content_type(&request);
        let bytes = read_body(request).await?;
        if content_type.contains(MULTIPART) {
            let declared_boundary = multer::parse_boundary(&content_type).ok();
            return form::multipart(bytes, declared_boundary).await;
        }

        let text = decode(&bytes)?;
        let text = text.trim();
        // `curl -d` labels JSON as a form too, so the text itself must also look like one.
        let is_labelled_form = content_type.contains("x-www-form-urlencoded");
        let looks_like_form = !text.starts_with(['{', '[']) && text.contains('=');
        let json = if is_labelled_form && looks_like_form {
            form::urlencoded(text)?
        } else {
            parse_json(text)?
        };
        Ok(Self { json, files: Vec::new() })
    }
}

/// Empty text is an object without members.
pub(crate) fn parse_json(text: &str) -> Result<Json, InputError> {
    if text.is_empty() {
        return Ok(Json::Object(Vec::new()));
    }
    Ok(Json::parse(text)?)
}

impl From<JsonError> for InputError {
    fn from(error: JsonError) -> Self {
        Self::Malformed(format!("The body {error}."))
    }
}

fn content_type(request: &Request) -> String {
    let headers = request.headers().get_all(header::CONTENT_TYPE);
    let types: Vec<&str> = headers.iter().filter_map(|value| value.to_str().ok()).collect();
    types.join(",").to_ascii_lowercase()
}

/// Reads JSON or a form. A multipart form has room for files.
pub async fn read_body(request: Request) -> Result<Bytes, InputError> {
    if content_type(&request).contains(MULTIPART) {
        read_files(request, MULTIPART_BYTES).await
    } else {
        read_limited(request, limits::BODY_BYTES).await
    }
}

/// Reads a body that is a file, or the one file of a multipart form.
pub async fn read_one_file(request: Request, server_limit: usize) -> Result<Bytes, InputError> {
    let content_type = content_type(&request);
    let bytes = read_files(request, server_limit).await?;
    if !content_type.contains(MULTIPART) {
        return Ok(bytes);
    }
    let mut form = form::multipart(bytes, multer::parse_boundary(&content_type).ok()).await?;
    Ok(form.files.pop().map(|file| file.bytes).unwrap_or_default())
}

/// On Lambda its own limit takes the place of `server_limit`.
pub async fn read_files(request: Request, server_limit: usize) -> Result<Bytes, InputError> {
    let host = request.extensions().get::<RequestOrigin>().map(|origin| origin.host);
    if host == Some(Host::Server) {
        return read_limited(request, server_limit).await;
    }
    read_limited(request, limits::LAMBDA_BODY_BYTES).await.map_err(|error| match error {
        InputError::TooLarge(message) => InputError::TooLarge(format!("{message} {UPLOAD_ADVICE}")),
        other => other,
    })
}

/// A body that announces too many bytes is refused before one is read.
pub async fn read_limited(request: Request, limit: usize) -> Result<Bytes, InputError> {
    let too_large = || InputError::TooLarge(format!("The body may have at most {limit} bytes."));
    let length_header = request.headers().get(header::CONTENT_LENGTH);
    let announced = length_header.and_then(|value| value.to_str().ok()?.parse::<u64>().ok());
    if announced.is_some_and(|bytes| bytes > limit as u64) {
        return Err(too_large());
    }
    // Joining the chunks at the end would hold a large file twice.
    let mut bytes = Vec::with_capacity(announced.unwrap_or_default() as usize);
    let mut body = request.into_body();
    while let Some(frame) = body.frame().await {
        let frame = frame.map_err(|_| InputError::Malformed("The body was cut short.".into()))?;
        let chunk = frame.into_data().unwrap_or_default();
        if bytes.len() + chunk.len() > limit {
            return Err(too_large());
        }
        bytes.extend_from_slice(&chunk);
    }
    Ok(bytes.into())
}

/// UTF-8, or UTF-16 with its byte-order mark, as Windows programs save text.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, InputError> {
    let text = match bytes {
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes).map(Cow::Owned),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes).map(Cow::Owned),
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => std::str::from_utf8(rest).ok().map(Cow::Borrowed),
    };
    let problem = "The body's text is not UTF-8. Save or send it in that encoding.";
    text.ok_or_else(|| InputError::Malformed(problem.into()))
}

fn utf16(bytes: &[u8], to_unit: fn([u8; 2]) -> u16) -> Option<String> {
    let (pairs, left_over) = bytes.as_chunks();
    if !left_over.is_empty() {
        return None;
    }
    let units: Vec<u16> = pairs.iter().copied().map(to_unit).collect();
    String::from_utf16(&units).ok()
}
