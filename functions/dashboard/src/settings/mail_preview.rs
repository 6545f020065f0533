//! A mail as it would go, in a frame beside the form that words it.

use maud::{Markup, html};
use render::MailRenderer;
use shared::mail::{PreviewMail, preview};
use shared::ports::Wording;
use ui::components::Notice;

use crate::error::{Answer, DashboardError, Result};
use crate::request::DashboardRequest;

/// The screen at `path` fills it. A button with `formtarget="preview"` shows what is typed.
pub fn frame(request: &DashboardRequest, path: &str) -> Markup {
    html! {
        section.card.preview {
            h2 { "Preview" }
            div data-stale hidden { (Notice::warning("The preview is out of date. Check your connection, and that you are signed in.")) }
            iframe name="preview" title="The email" src=(request.url(format_args!("{path}?preview=1"))) {}
        }
    }
}

/// Whether the request is the frame's.
pub fn is_asked(request: &DashboardRequest) -> bool {
    request.field("do") == "preview" || request.query.get("preview").is_some()
}

pub async fn word(request: &DashboardRequest, mail: &PreviewMail<'_>) -> Result<Wording> {
    Ok(preview(&request.app, &request.who, &MailRenderer, &request.urls, mail).await?)
}

/// The mail under its subject, or why it cannot be shown.
pub fn answer(wording: Result<Wording>) -> Answer {
    let html = match wording {
        Ok(wording) => under_its_subject(wording),
        Err(refused @ DashboardError::Invalid(_)) => banner(&refused.message()),
        Err(other) => return Err(other),
    };
    Ok(ui::page::mail(html))
}

pub fn under_its_subject(Wording { mut html, subject, .. }: Wording) -> String {
    let start = start_of_body(&html).unwrap_or(0);
    html.insert_str(start, &banner(&subject));
    html
}

fn start_of_body(html: &str) -> Option<usize> {
    let tag = html.find("<body")?;
    Some(tag + html[tag..].find('>')? + 1)
}

fn banner(text: &str) -> String {
    let style = "margin:0;padding:12px;background:#fff;font:600 15px Helvetica,Arial,sans-serif";
    html! { p style=(style) { (text) } }.into_string()
}
