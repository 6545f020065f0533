//! The dashboard's session, and the way back to a page after signing in.

use axum::http::{HeaderMap, Uri};
use axum::response::{IntoResponse, Redirect, Response};
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use shared::Urls;
use shared::accounts::sign_in::SESSION_LIFETIME;

use crate::cookies::Cookie;

const SESSION: Cookie =
    Cookie { name: "duebook_session", lifetime_seconds: SESSION_LIFETIME.as_secs() };

/// The page that was asked for before signing in.
const WANTED: Cookie = Cookie { name: "duebook_wanted", lifetime_seconds: 3_600 };

/// A longer address would not fit into a cookie.
const WANTED_BYTES: usize = 2_000;

const HOME: &str = "/dashboard";
const SIGN_IN: &str = "/dashboard/sign-in";

pub fn token(headers: &HeaderMap) -> Option<&str> {
    SESSION.read(headers)
}

/// Whether the browser vouches that one of our own pages has sent the request.
pub fn is_from_own_page(headers: &HeaderMap) -> bool {
    headers.get("sec-fetch-site").is_some_and(|site| site == "same-origin")
}

/// Whether it says that another site's page has. An old browser says neither.
pub fn is_from_other_site(headers: &HeaderMap) -> bool {
    headers.get("sec-fetch-site").is_some_and(|site| site != "same-origin" && site != "none")
}

/// Leads to the sign-in page. `wanted` is remembered if the browser meant to show it as a page.
pub fn ask_to_sign_in(urls: &Urls, headers: &HeaderMap, wanted: Option<&Uri>) -> Response {
    let mut response = Redirect::to(&urls.at(SIGN_IN)).into_response();
    let is_page = headers.get("sec-fetch-dest").is_none_or(|kind| kind == "document");
    let path = wanted.and_then(Uri::path_and_query).map(|path| path.as_str());
    if let Some(path) = path.filter(|path| is_page && path.len() <= WANTED_BYTES) {
        WANTED.write(&mut response, urls, Some(&URL_SAFE_NO_PAD.encode(path)));
    }
    response
}

/// Starts the session, and leads to the page that was asked for, or else to Home.
pub fn signed_in(urls: &Urls, headers: &HeaderMap, token: &str) -> Response {
    let wanted = wanted_page(headers);
    let mut response = Redirect::to(&urls.at(wanted.as_deref().unwrap_or(HOME))).into_response();
    SESSION.write(&mut response, urls, Some(token));
    if wanted.is_some() {
        WANTED.write(&mut response, urls, None);
    }
    response
}

pub fn signed_out(urls: &Urls) -> Response {
    let mut response = Redirect::to(&urls.at(SIGN_IN)).into_response();
    SESSION.write(&mut response, urls, None);
    response
}

fn wanted_page(headers: &HeaderMap) -> Option<String> {
    let path = String::from_utf8(URL_SAFE_NO_PAD.decode(WANTED.read(headers)?).ok()?).ok()?;
    let is_plain = path.bytes().all(|byte| byte.is_ascii_graphic());
    (is_plain && path.starts_with(HOME)).then_some(path)
}
