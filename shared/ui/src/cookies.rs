//! Cookies that only the server reads.

use axum::http::{HeaderMap, HeaderValue, header};
use axum::response::Response;
use shared::Urls;

pub struct Cookie {
    pub name: &'static str,
    pub lifetime_seconds: i64,
}

impl Cookie {
    pub fn read<'a>(&self, headers: &'a HeaderMap) -> Option<&'a str> {
        headers
            .get_all(header::COOKIE)
            .iter()
            .filter_map(|value| value.to_str().ok())
            .flat_map(|cookies| cookies.split(';'))
            .find_map(|cookie| cookie.trim().strip_prefix(self.name)?.strip_prefix('='))
    }

    /// For the dashboard.
    pub fn write(&self, response: &mut Response, urls: &Urls, value: Option<&str>) {
        self.write_for("/dashboard", response, urls, value);
    }

    /// For the pages under that path. The value must need no escaping. Without one, the cookie is
    /// removed.
    pub fn write_for(&self, path: &str, response: &mut Response, urls: &Urls, value: Option<&str>) {
        let (origin, prefix) = urls.origin_and_prefix();
        let seconds = if value.is_some() { self.lifetime_seconds } else { 0 };
        let secure = if origin.starts_with("https:") { "; Secure" } else { "" };
        let attributes =
            format!("Path={prefix}{path}; Max-Age={seconds}; HttpOnly; SameSite=Lax{secure}");
        let cookie = format!("{}={}; {attributes}", self.name, value.unwrap_or_default());
        if let Ok(cookie) = HeaderValue::try_from(cookie) {
            response.headers_mut().append(header::SET_COOKIE, cookie);
        }
    }
}
