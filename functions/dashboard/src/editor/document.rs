//! The frame beside the form, which shows what the customer will get: the page, the email or the PDF.

use axum::response::{IntoResponse, Redirect};
use maud::{Markup, html};
use shared::previews::DocumentPreview;
use ui::components::Notice;

use super::Editor;
use super::preview::Trial;
use crate::error::{Answer, Result};

/// The parameter with which the frame itself asks for a document.
const FRAME: &str = "frame";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum DocumentKind {
    Page,
    Email,
    Pdf,
}

impl DocumentKind {
    const ALL: [(Self, &str, &str); 3] = [
        (Self::Page, "page", "Pay page"),
        (Self::Email, "email", "Email"),
        (Self::Pdf, "pdf", "PDF"),
    ];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|(_, key, _)| *key == name).map(|(kind, ..)| kind)
    }
}

pub enum Document {
    Html(String),
    Pdf(Box<DocumentPreview>),
}

/// What to put into the frame.
pub enum Shown {
    Html(String),
    Address(String),
}

impl Editor<'_> {
    /// If the request is the frame's own.
    pub(super) async fn answer_frame(&self) -> Option<Answer> {
        let name = self.request.query.get(FRAME)?;
        let Some(kind) = DocumentKind::named(name) else {
            return Some(Ok(ui::page::mail(placeholder("Choose one of the three to see it."))));
        };
        let shown = async { self.shown(&self.trial(Some(kind)).await?).await };
        Some(shown.await.map(|shown| match shown {
            Shown::Html(html) => ui::page::mail(html),
            Shown::Address(url) => Redirect::to(&url).into_response(),
        }))
    }

    pub(super) async fn shown(&self, trial: &Trial) -> Result<Shown> {
        Ok(match (trial, trial.tried().and_then(|tried| tried.document.as_ref())) {
            // Its links and buttons lead to an invoice that does not exist yet.
            (_, Some(Document::Html(html))) => {
                Shown::Html(html.replacen("<body", "<body inert", 1))
            }
            (_, Some(Document::Pdf(preview))) => {
                let id = preview.keep(&self.request.app).await?;
                let path = format!("/documents/{id}/preview.pdf#toolbar=0&navpanes=0&view=FitH");
                Shown::Address(self.request.url(path))
            }
            (Trial::Refused(problems), None) => {
                Shown::Html(placeholder(&problems.sentences().join(" ")))
            }
            (_, None) => Shown::Html(placeholder("Add a line to see what your customer will get.")),
        })
    }

    pub(super) fn document_panel(&self) -> Markup {
        let request = self.request;
        let path = request.screen_path();
        // The frame's own request has only what is saved, which must not pass for what was typed.
        let first = if self.form.was_posted() { "none" } else { "page" };
        html! {
            aside.document aria-label="Preview" {
                div.heading {
                    h2 { "Preview" }
                    div.chips {
                        @for (kind, key, name) in DocumentKind::ALL {
                            @let name = if kind == DocumentKind::Page && self.subject.is_quote() { "Quote page" } else { name };
                            button name="do" value="preview" formaction=(request.url(format_args!("{path}?{FRAME}={key}")))
                                formtarget="preview" formnovalidate data-document=(key) { (name) }
                        }
                    }
                }
                p.small.muted data-without-script { "It does not follow your typing. Press one of these to renew it." }
                div data-stale hidden { (Notice::warning(html! { span data-reason {} })) }
                div.paper {
                    iframe name="preview" title="What your customer will get" src=(request.here(&[(FRAME, first)])) {}
                }
            }
        }
    }
}

fn placeholder(text: &str) -> String {
    let style = "margin:0;padding:30vh 2rem;color:light-dark(#575f70,#a3abbb);\
        font:14px/1.5 Helvetica,Arial,sans-serif;text-align:center";
    let head = html! { head { meta name="color-scheme" content="light dark"; } };
    html! { html lang="en" { (head) body style=(style) { (text) } } }.into_string()
}
