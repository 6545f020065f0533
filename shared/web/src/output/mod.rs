//! The responses that every function builds, and the cells by which records are listed.

mod cell;
mod export;

use axum::body::Body;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};

pub use self::cell::{ToCell, owned};
pub use self::export::{Format, send_file};
use crate::{Json, object};

pub fn json_response(status: StatusCode, body: String) -> Response {
    (status, [(header::CONTENT_TYPE, "application/json; charset=UTF-8")], body).into_response()
}

/// The JSON error that any function gives when no handler words one: for an unknown route, a wrong
/// method, or a body that an extractor refuses.
pub fn status_response(status: StatusCode, message: &str) -> Response {
    let body = object! {
        "name": status.canonical_reason().unwrap_or_default(),
        "message": message,
        "code": Json::number(0),
        "status": Json::number(status.as_u16()),
    };
    json_response(status, body.to_string())
}

pub fn no_content() -> Response {
    StatusCode::NO_CONTENT.into_response()
}

/// Whether a browser shows a file or saves it.
#[derive(Clone, Copy)]
pub enum Disposition {
    Inline,
    Attachment,
}

pub fn download(
    disposition: Disposition,
    name: &str,
    media_type: &str,
    file: impl Into<Body>,
) -> Response {
    let disposition = match disposition {
        Disposition::Inline => "inline",
        Disposition::Attachment => "attachment",
    };
    let safe_name = name.replace(|c: char| !c.is_ascii_alphanumeric() && !".-_".contains(c), "_");
    let disposition = format!("{disposition}; filename=\"{safe_name}\"");
    let headers = [(header::CONTENT_TYPE, media_type), (header::CONTENT_DISPOSITION, &disposition)];
    (headers, file.into()).into_response()
}
