//! The navigation around a screen, and the line that says what was just done.

use axum::http::StatusCode;
use jiff::civil::Date;
use maud::{Markup, html};
use shared::domain::audit::Audit;
use shared::domain::user::User;
use shared::files::bucket_origin;
use ui::page::HtmlPage;

use crate::error::Answer;
use crate::request::DashboardRequest;

pub const STYLE: &str = include_str!("dashboard.css");

const SECTIONS: [(&str, &str); 7] = [
    ("", "Home"),
    ("/invoices", "Invoices"),
    ("/customers", "Customers"),
    ("/recurring", "Recurring"),
    ("/reports", "Reports"),
    ("/import", "Import"),
    ("/settings", "Settings"),
];

macro_rules! done {
    ($($name:ident $text:literal)*) => {
        /// A link can only choose among these, so it can put no words of its own on a screen.
        #[derive(Clone, Copy)]
        pub enum Confirmation { $($name),* }

        impl Confirmation {
            pub fn name(self) -> &'static str {
                match self { $(Self::$name => stringify!($name)),* }
            }

            fn text(name: &str) -> Option<&'static str> {
                match name { $(stringify!($name) => Some($text),)* _ => None }
            }
        }
    };
}

done! {
    Saved "Saved."
    Deleted "Deleted."
    Sent "The mail is on its way."
    Issued "The invoice is issued. Nothing was mailed."
    Reminded "The reminder is on its way."
    Recorded "The payment is recorded."
    Refunded "The refund is made."
    RefundPending "The refund is under way. It shows here once the gateway confirms it."
    RefundFailed "The gateway refused the refund. No money has moved."
    Credited "The credit note is issued."
    Voided "Voided."
    WrittenOff "The balance is written off."
    Copied "This is a new draft, copied from the invoice."
    Refreshed "Your details and the customer's are up to date. The earlier revision is kept."
    BooksClosed "The books are closed."
    BooksReopened "The books are reopened."
    CreditApplied "The credit is applied."
    Merged "The customers are merged. A long history takes a moment to move."
    StatementsSent "The statements are on their way."
    Scheduled "The sending is scheduled."
    CalledOff "The sending is called off. Nothing was mailed."
    Queued "It will be tried again now."
}

impl DashboardRequest {
    /// `tools` stand beside the heading.
    pub async fn page(&self, heading: &str, tools: Markup, content: Markup) -> Answer {
        let location = &self.who.location;
        let section = match self.path.split('/').nth(2).unwrap_or_default() {
            "payments" => "customers",
            section => section,
        };
        let body = html! {
            a.skip href="#main" { "Skip to the content" }
            header.side {
                p.business { bdi { (location.name) } @if location.test { " " span.badge.warn { "Test" } } }
                nav aria-label="Main" {
                    @for (path, name) in SECTIONS {
                        @let is_here = path.trim_start_matches('/') == section;
                        a href=(self.url(path)) aria-current=[is_here.then_some("page")] { (name) }
                    }
                }
                form.who method="post" action=(self.url("/sign-out")) {
                    input type="hidden" name="csrf" value=(self.csrf());
                    bdi.small.muted { (self.who.user.username) }
                    button.link { "Sign out" }
                }
            }
            main #main {
                div.heading { h1 dir="auto" { (heading) } div.tools { (tools) } }
                @if !self.errors.is_empty() {
                    div.alert role="alert" {
                        p { strong { "Nothing was saved." } }
                        ul { @for sentence in self.errors.sentences() { li { (sentence) } } }
                        @if !self.files.is_empty() { p { "Choose the file again too." } }
                    }
                } @else if let Some(text) = self.query.get("done").and_then(Confirmation::text) {
                    p.done role="status" { (text) }
                }
                (content)
            }
        };
        // Uploads go straight to the bucket, and on Lambda a form for an export leads there.
        let bucket = bucket_origin(&self.app).await?;
        Ok(HtmlPage {
            colour: location.brand.colour(),
            style: STYLE,
            script: Some(include_str!("dashboard.js")),
            allow: format!("; form-action 'self'; connect-src 'self' {bucket}"),
            ..HtmlPage::new(format!("{heading} · {}", location.name), body)
        }
        .respond(StatusCode::OK))
    }
}

/// A link to one of a screen's siblings.
pub struct Tab {
    pub url: String,
    pub name: String,
    pub is_here: bool,
}

pub fn tabs(label: &str, all: impl IntoIterator<Item = Tab>) -> Markup {
    html! {
        nav.tabs aria-label=(label) {
            @for tab in all { a href=(tab.url) aria-current=[tab.is_here.then_some("page")] { (tab.name) } }
        }
    }
}

/// The ways to look at one screen.
pub fn chips(label: &str, all: impl IntoIterator<Item = Tab>) -> Markup {
    html! { div.chips { (tabs(label, all)) } }
}

/// What to do next, where there is nothing yet.
pub fn empty(heading: &str, advice: Markup) -> Markup {
    html! { div.empty { h2 { (heading) } p.muted { (advice) } } }
}

/// When something was done, and by which of these users.
pub fn byline(request: &DashboardRequest, audit: &Audit, users: &[User]) -> Markup {
    let author = users.iter().find(|user| audit.by.user() == Some(&user.id));
    html! {
        div.small.muted {
            (request.when(audit.at))
            @if let Some(user) = author {
                " · " bdi { (user.username) }
                @if user.deleted { " (removed)" }
            }
        }
    }
}

pub fn day(day: Date) -> String {
    day.strftime("%b %-d, %Y").to_string()
}

/// A name such as `reminder_before`, as people read it.
pub fn words(name: &str) -> String {
    let mut letters = name.chars().map(|c| if c == '_' { ' ' } else { c });
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}
