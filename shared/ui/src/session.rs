//! The dashboard's cookie.

use axum::http::{HeaderMap, HeaderValue, header};
use shared::Urls;
use shared::accounts::sign_in::SESSION_LIFETIME;

const NAME: &str = "duebook_session";

pub fn token(headers: &HeaderMap) -> Option<&str> {
    headers
        .get_all(header::COOKIE)
        .iter()
        .filter_map(|value| value.to_str().ok())
        .flat_map(|cookies| cookies.split(';'))
        .find_map(|cookie| cookie.trim().strip_prefix(NAME)?.strip_prefix('='))
}

/// The `Set-Cookie` value. Without a token it removes the cookie.
pub fn cookie(urls: &Urls, token: Option<&str>) -> Option<HeaderValue> {
    let (origin, prefix) = urls.origin_and_prefix();
    let seconds = if token.is_some() { SESSION_LIFETIME.as_secs() } else { 0 };
    let secure = if origin.starts_with("https:") { "; Secure" } else { "" };
    let token = token.unwrap_or_default();
    let attributes =
        format!("Path={prefix}/dashboard; Max-Age={seconds}; HttpOnly; SameSite=Lax{secure}");
    format!("{NAME}={token}; {attributes}").try_into().ok()
}
