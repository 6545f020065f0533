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

pub struct HtmlPage {
    pub title: String,
    pub colour: Colour,
    /// Rules beyond the shared ones.
    pub style: &'static str,
    pub script: Option<&'static str>,
    pub language: Language,
    /// More directives for its content security policy, each after a semicolon.
    pub allow: String,
    pub body: Markup,
}

impl HtmlPage {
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
        let headers = [(header::CONTENT_SECURITY_POLICY, self.security_policy())];
        (status, headers, Html(self.html())).into_response()
    }

    fn whole_style(&self) -> String {
        let brand = self.colour;
        format!(":root{{--brand:{brand};--on-brand:{}}}{STYLE}{}", brand.ink(), self.style)
    }

    pub fn html(&self) -> String {
        let document = html! {
            (DOCTYPE)
            html lang=(self.language.code()) {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    meta name="robots" content="noindex";
                    title { (self.title) }
                    link rel="icon" href="data:,";
                    style { (PreEscaped(self.whole_style())) }
                }
                body {
                    (self.body)
                    @if let Some(script) = self.script { script { (PreEscaped(script)) } }
                }
            }
        };
        document.into_string()
    }

    fn security_policy(&self) -> String {
        let style_source = hash_source(&self.whole_style());
        let script_source = self.script.map_or("'none'".into(), hash_source);
        format!(
            "default-src 'none'; style-src {style_source}; script-src {script_source}; img-src 'self' data:; \
             frame-src 'self'; base-uri 'none'; frame-ancestors 'none'{}",
            self.allow,
        )
    }
}

/// How a content security policy names one inline style or script.
fn hash_source(text: &str) -> String {
    format!("'sha256-{}'", STANDARD.encode(Sha256::digest(text)))
}

/// A page that says one thing.
pub fn notice(status: StatusCode, heading: &str, text: &str) -> Response {
    HtmlPage::new(heading, notice_body(heading, html! { p { (text) } })).respond(status)
}

/// The page for a path that matches no route.
pub fn not_found() -> Response {
    notice(StatusCode::NOT_FOUND, "Page not found", "Check that the whole link was copied.")
}

pub fn notice_body(heading: &str, content: Markup) -> Markup {
    html! { main.column { section.card.notice { h1 { (heading) } (content) } } }
}

/// A mail's HTML or a preview's, for a frame. Its own styles work, and nothing in it runs, posts or
/// loads from another host.
pub fn mail(html: String) -> Response {
    let policy = "default-src 'none'; style-src 'unsafe-inline'; img-src 'self' data:; form-action 'none'; frame-ancestors 'self'";
    ([(header::CONTENT_SECURITY_POLICY, policy)], Html(html)).into_response()
}
