//! The pages for when a screen cannot be shown: an error, a filter that cannot be read, and a session
//! that ended while a form was being filled.

use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use maud::{Markup, html};
use ui::components::{Button, EmptyState, Icon, Notice};
use ui::page::HtmlPage;
use web::{Json, PublicRequest};

use crate::error::{Answer, DashboardError, FormErrors};
use crate::frame::{SCRIPT, STYLE};
use crate::request::{DashboardRequest, with_query};

/// The parameters that people type, and their labels.
const DAY_FILTERS: [(&str, &str); 7] = [
    ("from", "From"),
    ("to", "To"),
    ("as_of", "As of"),
    ("issued_from", "Issued from"),
    ("issued_to", "Issued until"),
    ("due_from", "Due from"),
    ("due_to", "Due until"),
];

/// Fields that are not handed back to the browser.
const SECRET_FIELDS: [&str; 2] = ["secret_key", "webhook_secret"];

/// A page without the navigation, for someone who is not signed in.
pub fn entrance(status: StatusCode, heading: &str, content: Markup) -> Response {
    let body = html! { main.column.entrance { section.card { h1 { (heading) } (content) } } };
    HtmlPage {
        style: &STYLE,
        script: Some(&SCRIPT),
        allow: "; form-action 'self'".into(),
        ..HtmlPage::new(heading, body)
    }
    .respond(status)
}

fn heading_of(error: &DashboardError) -> &'static str {
    match error.status() {
        StatusCode::NOT_FOUND => "Not found",
        StatusCode::SERVICE_UNAVAILABLE => "Not ready yet",
        _ => "That did not work",
    }
}

pub fn bare_error(public: &PublicRequest, error: &DashboardError) -> Response {
    let content = html! {
        p { (error.message()) }
        div.buttons { (Button::link("Back to the dashboard", public.urls.at("/dashboard"))) }
    };
    entrance(error.status(), heading_of(error), content)
}

pub async fn error_page(request: DashboardRequest, error: DashboardError) -> Response {
    let is_about_days = |errors: &FormErrors| DAY_FILTERS.iter().any(|(name, _)| errors.has(*name));
    let error = error.worded_for(&request);
    let page = match &error {
        DashboardError::Invalid(errors) if is_about_days(errors) && !request.is_post => {
            let mut request = request.clone();
            request.errors = errors.clone();
            wrong_days(&request).await
        }
        _ => {
            let home = Button::link("Back to the dashboard", request.url(""));
            let state = EmptyState::new(Icon::Alert, "This cannot be shown", error.message());
            let content = html! { section.card { (state.actions(home)) } };
            request.page(heading_of(&error), html! {}, content).await
        }
    };
    match page {
        Ok(page) => (error.status(), page).into_response(),
        Err(_) => bare_error(&request, &error),
    }
}

/// The filter's form alone, since figures for other days would mislead.
async fn wrong_days(request: &DashboardRequest) -> Answer {
    let form = request.filters();
    let is_day = |name: &str| DAY_FILTERS.iter().any(|(day, _)| *day == name);
    let is_shown = |name: &str| request.query.get(name).is_some() || request.errors.has(name);
    let content = html! {
        section.card.sheet {
            form action=(request.urls.at(&request.path)) {
                @for (name, value) in request.query.0.iter().filter(|(name, _)| !is_day(name)) {
                    input type="hidden" name=(name) value=(value);
                }
                div.row {
                    @for (name, label) in DAY_FILTERS.into_iter().filter(|(name, _)| is_shown(name)) {
                        (form.input("date", name, label))
                    }
                }
                div.buttons { (Button::new("Show").primary()) }
            }
        }
    };
    request.page("Check the dates", html! {}, content).await
}

/// It holds the posted form, to be sent again once the user has signed in.
pub fn keep_work(public: &PublicRequest, posted: &Json) -> Response {
    let pairs = public.query.0.iter().map(|(name, value)| (name.as_str(), value.as_str()));
    let action = public.urls.at(with_query(&public.path, pairs));
    let kept = posted.members().iter().filter(|(name, _)| !SECRET_FIELDS.contains(&name.as_str()));
    let content = html! {
        (Notice::warning("Nothing was saved yet. What you typed is kept on this page, so leave it open.").announced())
        ol.steps {
            li {
                a href=(public.urls.at("/dashboard/sign-in")) target="_blank" { "Sign in again" }
                " in another tab, to the same business."
            }
            li { "Come back here, and continue." }
        }
        form method="post" action=(action) enctype="multipart/form-data" data-unsaved data-guarded {
            @for (name, value) in kept { (hidden_fields(name, value)) }
            div.buttons { (Button::new("Continue").primary()) }
        }
    };
    entrance(StatusCode::UNAUTHORIZED, "You have been signed out", content)
}

fn hidden_fields(name: &str, value: &Json) -> Markup {
    html! {
        @match value {
            Json::Object(members) => {
                @for (key, member) in members { (hidden_fields(&format!("{name}[{key}]"), member)) }
            }
            Json::List(items) => { @for item in items { (hidden_fields(&format!("{name}[]"), item)) } }
            plain => { input type="hidden" name=(name) value=[plain.as_str()]; }
        }
    }
}
