//! Steady output. A resource's table of columns gives its JSON, its filters and sorts, its CSV and
//! its schema, so they cannot drift apart.

mod cell;
mod export;
mod filter;
mod list;
mod period;
mod shape;

use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};

pub use self::cell::{ToCell, owned};
pub use self::export::{Format, download, report};
pub use self::list::Listing;
pub(crate) use self::list::page_too_large;
pub(crate) use self::period::PERIODS;
pub use self::shape::{Column, Described, Extra, Kind, Shape, Type, kinds};
use crate::Answer;

pub fn json_response(status: StatusCode, body: String) -> Response {
    (status, [(header::CONTENT_TYPE, "application/json; charset=UTF-8")], body).into_response()
}

pub fn no_content() -> Answer {
    Ok(StatusCode::NO_CONTENT.into_response())
}
