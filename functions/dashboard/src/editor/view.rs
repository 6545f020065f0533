//! The editor's page, and what the script is told as the user types.

use axum::response::{Html, IntoResponse};
use maud::{Markup, html};
use ui::components::{Button, Icon};

use super::Editor;
use super::document::{DocumentKind, Shown};
use super::items::save::button_title;
use super::lines::LINES;
use super::options::Group;
use super::preview::Trial;
use crate::error::Answer;

/// What the page of an invoice, a quote or a series adds to the editor.
pub struct OwnParts {
    pub heading: String,
    /// Where leaving leads, after `/dashboard`.
    pub back: String,
    /// Controls in the title's row.
    pub fields: Markup,
    /// Controls under that row.
    pub more_fields: Markup,
    pub group: Option<Group>,
    /// What the user should know before pressing a button.
    pub warnings: Markup,
    pub buttons: Markup,
}

impl Editor<'_> {
    pub async fn show(&mut self, own: OwnParts) -> Answer {
        if let Some(answer) = self.answer_frame().await {
            return answer;
        }
        let request = self.request;
        let item_news = self.save_item_if_asked().await?;
        if request.field("do") == "preview" {
            return match item_news {
                Some(news) => Ok(news.for_script()),
                None => self.answer_script(own).await,
            };
        }
        let form = &self.form;
        let trial = self.trial(None).await?;
        let title = match self.subject.is_series() {
            true => {
                form.text("title", "Title").placeholder("What it is for").required(self.is_new())
            }
            false => form.text("title", "Title").placeholder("What it is for (optional)"),
        };
        let item_fields = self.item_fields().await?;
        let fields = html! {
            (self.customer_fields().await?)
            div.row.terms { (title) (own.fields) }
            (own.more_fields)
            div data-part="usual" { (self.usual(&trial)) }
            (self.line_rows(&trial, item_fields.is_some(), item_news.as_ref()))
            (form.refusal_at("lines"))
            (item_fields.unwrap_or_default())
            div.ending {
                div {
                    button.quiet name="do" value="refresh" formnovalidate data-add-line { (Icon::Plus) "Add a line" }
                    (form.area("note", "Note to the customer", 2))
                }
                div data-part="totals" aria-live="polite" { (trial.totals()) }
            }
            (self.options(self.groups(&trial, own.group)))
        };
        let whole_form = html! {
            // The Enter key presses a form's first button, and must not send an invoice.
            button.unseen name="do" value="refresh" formnovalidate tabindex="-1" data-refresh { "Update the totals" }
            input type="hidden" name="seen" value=(self.seen());
            (self.suggestions.input())
            div.sheets {
                div.bar {
                    (Button::link("Close", request.url(&own.back)).quiet().icon(Icon::Close))
                    h1 dir="auto" { (own.heading) }
                }
                div.fields {
                    (request.news())
                    (self.conflict_notice())
                    div data-part="warnings" aria-live="polite" { (own.warnings) (self.doubts()) }
                    (fields)
                }
                div.tools.actions { (own.buttons) }
                (self.document_panel())
            }
        };
        request.whole_page(&own.heading, html! { main.editor data-editor data-sign-in=(request.url("/sign-in")) { (form.around(whole_form)) } }).await
    }

    /// The script moves each of these to its place in the form.
    async fn answer_script(&self, own: OwnParts) -> Answer {
        let request = self.request;
        let trial = self.trial(DocumentKind::named(request.field("document"))).await?;
        let shown = self.shown(&trial).await?;
        let answer = html! {
            div data-part="totals" { (trial.totals()) }
            div data-part="usual" { (self.usual(&trial)) }
            div data-part="warnings" { (own.warnings) (self.doubts()) }
            @for row in LINES.filled(&self.form) {
                @let code = self.item_code(&row);
                span data-amount=(row.key) data-item=[&code] title=(button_title(code.as_deref())) { (trial.amount_of(row.place)) }
            }
            @if let Some(schedule) = self.schedule() { (schedule.rows(&trial.amounts())) }
            @for group in self.groups(&trial, own.group) { span data-gist { (group.gist.join(", ")) } }
            span data-usual-address { (self.usual_address()) }
            span data-untaxed { (self.no_tax_words()) }
            // The user may have signed in again since the form was shown.
            span data-fills="csrf" data-value=(request.csrf()) {}
            (self.suggestions.for_script())
            @match (&trial, shown) {
                (Trial::Refused(problems), _) => span data-refused { (problems.sentences().join(" ")) },
                (_, Shown::Html(html)) => span data-html=(html) {},
                (_, Shown::Address(url)) => span data-address=(url) {},
            }
        };
        Ok(Html(answer.into_string()).into_response())
    }
}
