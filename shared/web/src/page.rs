//! The frame of every page. A page is one document: it asks no other host for anything, and its
//! content security policy allows only the style and script that it carries.

use axum::http::{StatusCode, header};
use axum::response::{Html, IntoResponse, Response};
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use maud::{DOCTYPE, Markup, PreEscaped, html};
use sha2::{Digest, Sha256};
use shared::domain::brand::{Brand, Colour};
use shared::domain::language::Language;

const STYLE: &str = include_str!("page.css");

pub struct Page {
    pub title: String,
    pub colour: Colour,
    /// Rules beyond the shared ones.
    pub style: &'static str,
    pub script: Option<&'static str>,
    pub language: Language,
    /// More for its content security policy.
    pub allow: String,
    pub body: Markup,
}

impl Page {
    pub fn new(title: impl Into<String>, body: Markup) -> Self {
        Self {
            title: title.into(),
            colour: Brand::default().colour(),
            style: "",
            script: None,
            language: Language::English,
            allow: String::new(),
            body,
        }
    }

    pub fn respond(self, status: StatusCode) -> Response {
        let (brand, ink) = (self.colour, self.colour.ink());
        let style = format!(":root{{--brand:{brand};--on-brand:{ink}}}{STYLE}{}", self.style);
        let hash = |text: &str| format!("'sha256-{}'", STANDARD.encode(Sha256::digest(text)));
        let policy = format!(
            "default-src 'none'; style-src {}; script-src {}; img-src 'self' data:; frame-src 'self'; \
             base-uri 'none'; frame-ancestors 'none'{}",
            hash(&style),
            self.script.map_or("'none'".into(), hash),
            self.allow,
        );
        let document = html! {
            (DOCTYPE)
            html lang=(self.language.code()) {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    meta name="robots" content="noindex";
                    title { (self.title) }
                    link rel="icon" href="data:,";
                    style { (PreEscaped(style)) }
                }
                body {
                    (self.body)
                    @if let Some(script) = self.script { script { (PreEscaped(script)) } }
                }
            }
        };
        (status, [(header::CONTENT_SECURITY_POLICY, policy)], Html(document.into_string()))
            .into_response()
    }
}

/// A page that says one thing.
pub fn notice(status: StatusCode, heading: &str, text: &str) -> Response {
    Page::new(heading, notice_body(heading, html! { p { (text) } })).respond(status)
}

pub fn notice_body(heading: &str, content: Markup) -> Markup {
    html! { main.column { section.card.notice { h1 { (heading) } (content) } } }
}

/// A mail's HTML, for a frame. Its own styles work, and nothing in it runs or loads from another host.
pub fn mail(html: String) -> Response {
    let policy =
        "default-src 'none'; style-src 'unsafe-inline'; img-src 'self'; frame-ancestors 'self'";
    ([(header::CONTENT_SECURITY_POLICY, policy)], Html(html)).into_response()
}
