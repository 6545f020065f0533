//! The dashboard's cookie.

use axum::http::{HeaderMap, HeaderValue, header};
use shared::Urls;
use shared::accounts::sign_in::SESSION_LIFETIME;

const NAME: &str = "duebook_session";

pub fn token(headers: &HeaderMap) -> Option<&str> {
    let cookies = headers.get_all(header::COOKIE).iter().filter_map(|value| value.to_str().ok());
    cookies
        .flat_map(|all| all.split(';'))
        .find_map(|cookie| cookie.trim().strip_prefix(NAME)?.strip_prefix('='))
}

/// Without a token it removes the cookie.
pub fn cookie(urls: &Urls, token: Option<&str>) -> Option<HeaderValue> {
    let (origin, prefix) = urls.origin_and_prefix();
    let seconds = token.map_or(0, |_| SESSION_LIFETIME.as_secs());
    let secure = if origin.starts_with("https:") { "; Secure" } else { "" };
    let token = token.unwrap_or_default();
    format!(
        "{NAME}={token}; Path={prefix}/dashboard; Max-Age={seconds}; HttpOnly; SameSite=Lax{secure}"
    )
    .try_into()
    .ok()
}
