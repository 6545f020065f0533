//! What surrounds a screen: the navigation, the search box, its heading, and what was just done.

use std::sync::LazyLock;

use axum::http::StatusCode;
use maud::{Markup, html};
use shared::domain::audit::Audit;
use shared::domain::user::User;
use shared::files::bucket_origin;
use ui::components::{self, Button, Icon, Notice, Tone, status_badge};
use ui::page::HtmlPage;

use crate::error::Answer;
use crate::request::DashboardRequest;

pub static STYLE: LazyLock<String> = LazyLock::new(|| {
    [
        components::STYLE,
        include_str!("styles/frame.css"),
        include_str!("styles/home.css"),
        include_str!("styles/invoices.css"),
        include_str!("styles/editor.css"),
        include_str!("styles/accounts.css"),
        include_str!("styles/bank.css"),
        include_str!("styles/settings.css"),
    ]
    .concat()
});

/// The files share one scope, in this order.
pub static SCRIPT: LazyLock<String> = LazyLock::new(|| {
    [
        components::SCRIPT,
        include_str!("scripts/frame.js"),
        include_str!("scripts/uploads.js"),
        include_str!("scripts/customers.js"),
        include_str!("scripts/editor_forms.js"),
        include_str!("scripts/editor_preview.js"),
        include_str!("scripts/editor_items.js"),
        include_str!("scripts/editor_schedule.js"),
        include_str!("scripts/editor.js"),
        include_str!("scripts/email_preview.js"),
        include_str!("scripts/payment.js"),
        include_str!("scripts/setup.js"),
    ]
    .concat()
});

const SECTIONS: [(&str, &str, Icon); 11] = [
    ("", "Home", Icon::Home),
    ("/invoices", "Invoices", Icon::Invoice),
    ("/quotes", "Quotes", Icon::Quote),
    ("/customers", "Customers", Icon::Customers),
    ("/payments", "Payments", Icon::Payment),
    ("/bank", "Bank", Icon::Bank),
    ("/recurring", "Recurring", Icon::Repeat),
    ("/items", "Items", Icon::Tag),
    ("/reports", "Reports", Icon::Chart),
    ("/import", "Import", Icon::Upload),
    ("/settings", "Settings", Icon::Settings),
];

pub struct Heading {
    title: String,
    /// The name and the path of the screen that this one belongs to.
    parent: Option<(String, String)>,
    badges: Markup,
    summary: Option<String>,
}

impl Heading {
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), parent: None, badges: html! {}, summary: None }
    }

    /// Adds a link back. `path` is what follows `/dashboard`.
    pub fn under(self, name: impl Into<String>, path: impl Into<String>) -> Self {
        Self { parent: Some((name.into(), path.into())), ..self }
    }

    /// A line under the title, which says what the screen is for.
    pub fn with_summary(self, summary: impl Into<String>) -> Self {
        Self { summary: Some(summary.into()), ..self }
    }

    pub fn with_badges(self, badges: Markup) -> Self {
        Self { badges, ..self }
    }
}

impl<T: AsRef<str>> From<T> for Heading {
    fn from(title: T) -> Self {
        Self::new(title.as_ref())
    }
}

impl DashboardRequest {
    /// `tools` stand beside the heading, the weightiest last.
    pub async fn page(
        &self,
        heading: impl Into<Heading>,
        tools: Markup,
        content: Markup,
    ) -> Answer {
        let Heading { title, parent, badges, summary } = heading.into();
        let body = html! {
            a.skip href="#main" { "Skip to the content" }
            (self.navigation())
            main #main tabindex="-1" {
                @if let Some((name, path)) = parent {
                    a.parent href=(self.url(path)) { (Icon::Back) bdi { (name) } }
                }
                div.heading {
                    div.title { h1 dir="auto" { (title) } (badges) }
                    div.tools { (tools) }
                }
                @if let Some(summary) = summary { p.summary.muted { (summary) } }
                (self.news())
                (content)
            }
        };
        self.whole_page(&title, body).await
    }

    /// For a screen that takes the whole window. Its body must show [`Self::news`].
    pub async fn whole_page(&self, title: &str, body: Markup) -> Answer {
        let location = &self.who.location;
        let body = html! { (body) @if self.is_post { span hidden data-posted {} } };
        // Uploads go straight to the bucket, and on Lambda a form for an export leads there.
        let bucket = bucket_origin(&self.app).await?;
        let mut page = HtmlPage {
            colour: location.brand.colour(),
            style: &STYLE,
            script: Some(&SCRIPT),
            allow: format!("; form-action 'self'; connect-src 'self' {bucket}"),
            ..HtmlPage::new(format!("{title} · {}", location.name), body)
        }
        .respond(StatusCode::OK);
        self.mark_outcome_as_shown(&mut page);
        Ok(page)
    }

    /// What was just done, or why it was not. Render the screen's forms first, since their controls
    /// give the errors their labels.
    pub fn news(&self) -> Markup {
        html! {
            @if self.is_post && !self.errors.is_empty() {
                (Notice::problem(html! {
                    p { strong { "Nothing was saved." } }
                    ul { @for sentence in self.errors.sentences() { li { (sentence) } } }
                    @if !self.files.is_empty() { p { "Choose the file again too." } }
                }).announced())
            } @else if let Some(outcome) = &self.outcome {
                (outcome.notice())
            }
        }
    }

    fn navigation(&self) -> Markup {
        let location = &self.who.location;
        let section = self.path.split('/').nth(2).unwrap_or_default();
        let initial = location.name.chars().next().into_iter().flat_map(char::to_uppercase);
        let searched = self.query.get("q").filter(|_| section == "search");
        html! {
            header.side {
                p.business {
                    span.mark aria-hidden="true" { (initial.collect::<String>()) }
                    bdi { (location.name) }
                    @if location.test { (status_badge(Tone::Warn, "Test")) }
                }
                button.button.quiet.unfold type="button" popovertarget="sections" { "Menu" (Icon::Down) }
                form.finder role="search" aria-label="Everything" action=(self.url("/search")) {
                    (Icon::Search)
                    input #finder type="search" name="q" value=[searched] placeholder="Search" autocomplete="off"
                        aria-label="Search customers, invoices, quotes, payments and items" aria-keyshortcuts="/";
                }
                div #sections popover {
                    nav aria-label="Main" {
                        @for (path, name, icon) in SECTIONS {
                            @let is_here = path.trim_start_matches('/') == section;
                            a href=(self.url(path)) aria-current=[is_here.then_some("page")] { (icon) (name) }
                        }
                    }
                    form.who method="post" action=(self.url("/sign-out")) {
                        input type="hidden" name="csrf" value=(self.csrf());
                        bdi.small.muted { (self.who.user.username) }
                        (Button::new("Sign out").quiet())
                    }
                }
            }
        }
    }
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

/// A name such as `reminder_before`, as people read it.
pub fn words(name: &str) -> String {
    let mut letters = name.chars().map(|c| if c == '_' { ' ' } else { c });
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}
