//! What the portal's pages and its PDFs share: the session's cookie, and a statement's period.

use axum::http::HeaderMap;
use axum::response::Response;
use jiff::civil::Date;
use shared::Urls;
use shared::domain::calendar::add_days;
use shared::domain::ids::LocationId;
use shared::portal::SESSION_LIFETIME;

use crate::cookies::Cookie;

const SESSION: Cookie =
    Cookie { name: "duebook_portal", lifetime_seconds: SESSION_LIFETIME.as_secs() };

/// Without a first day, a statement goes back so far.
const USUAL_DAYS: i16 = 365;

pub fn session_token(headers: &HeaderMap) -> Option<&str> {
    SESSION.read(headers)
}

/// Only that merchant's portal gets it. Without a token, the cookie is removed.
pub fn write_session(
    response: &mut Response,
    urls: &Urls,
    location: &LocationId,
    token: Option<&str>,
) {
    SESSION.write_for(&format!("/portal/{location}"), response, urls, token);
}

/// The first and the last day. `None` if either is no date, or they are in the wrong order.
pub fn statement_period(from: Option<&str>, to: Option<&str>, today: Date) -> Option<(Date, Date)> {
    let read = |text: Option<&str>, usual: Date| text.map_or(Some(usual), |text| text.parse().ok());
    let to = read(to, today)?;
    let from = read(from, add_days(to, -USUAL_DAYS))?;
    (from <= to).then_some((from, to))
}
