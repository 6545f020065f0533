//! Signing in by a mailed link, and out again.

use axum::extract::Request;
use axum::http::{Method, StatusCode, header};
use axum::response::{IntoResponse, Redirect, Response};
use maud::{Markup, html};
use shared::accounts::sign_in;
use shared::domain::email::Email;
use shared::domain::limits;
use web::page::Page;
use web::{Answer, ApiError, Json, Visit};

use crate::desk::{Desk, posted};
use crate::frame::STYLE;
use crate::screens::{Screens, trouble};

pub fn screens(screens: Screens) -> Screens {
    let routes = screens.route(Method::POST, "/dashboard/sign-out", leave).0;
    Screens(
        routes
            .page(Method::GET, "/dashboard/sign-in", async |visit: Visit| {
                ask(&visit, StatusCode::OK, "", "")
            })
            .page(Method::POST, "/dashboard/sign-in", async |visit: Visit, request: Request| {
                mail_link(&visit, request).await.unwrap_or_else(|error| trouble(&visit, error))
            })
            .page(Method::GET, "/dashboard/enter", async |visit: Visit| {
                inspect(&visit).await.unwrap_or_else(|error| refused(&visit, error))
            })
            .page(Method::POST, "/dashboard/enter", async |visit: Visit, request: Request| {
                enter(&visit, request).await.unwrap_or_else(|error| refused(&visit, error))
            }),
    )
}

fn card(status: StatusCode, heading: &str, content: Markup) -> Response {
    let body = html! { main.column.entrance { section.card { h1 { (heading) } (content) } } };
    Page { style: STYLE, allow: "; form-action 'self'".into(), ..Page::new(heading, body) }
        .respond(status)
}

fn ask(visit: &Visit, status: StatusCode, typed: &str, problem: &str) -> Response {
    let form = html! {
        @if !problem.is_empty() { p.alert role="alert" { (problem) } }
        p.muted { "We will mail you a link. There is no password." }
        form method="post" action=(visit.urls.at("/dashboard/sign-in")) {
            div.control { label { span { "Email" } input type="email" name="email" value=(typed) autocomplete="email" required; } }
            p.buttons { button.primary { "Mail me a link" } }
        }
    };
    card(status, "Sign in", form)
}

async fn field(request: Request, name: &str) -> Result<String, ApiError> {
    Ok(posted(request)
        .await?
        .json
        .get(name)
        .and_then(Json::as_str)
        .unwrap_or_default()
        .chars()
        .take(320)
        .collect())
}

async fn mail_link(visit: &Visit, request: Request) -> Answer {
    let typed = field(request, "email").await?;
    let email = match Email::parse(typed.trim()) {
        Ok(email) => email,
        Err(problem) => {
            return Ok(ask(
                visit,
                StatusCode::UNPROCESSABLE_ENTITY,
                &typed,
                &format!("That {problem}."),
            ));
        }
    };
    if !sign_in::request_link(&visit.app, &email, visit.from).await? {
        let problem = "Too many links were asked for. Use the latest one, or try again in an hour.";
        return Ok(ask(visit, StatusCode::TOO_MANY_REQUESTS, &typed, problem));
    }
    let text = html! {
        p { "If " strong { (email) } " belongs to a user, a link is on its way. It works once, within " (limits::SIGN_IN_MINUTES) " minutes." }
    };
    Ok(card(StatusCode::OK, "Check your mail", text))
}

async fn inspect(visit: &Visit) -> Answer {
    let token = visit.query.get("token").unwrap_or_default();
    let (user, business) = sign_in::inspect_link(&visit.app, token).await?;
    let form = html! {
        p { "As " strong { bdi { (user) } } " at " strong { bdi { (business) } } "." }
        form method="post" action=(visit.urls.at("/dashboard/enter")) {
            input type="hidden" name="token" value=(token);
            p.buttons { button.primary { "Sign in" } }
        }
    };
    Ok(card(StatusCode::OK, "Open the dashboard", form))
}

async fn enter(visit: &Visit, request: Request) -> Answer {
    let session = sign_in::enter(&visit.app, &field(request, "token").await?).await?;
    Ok(onward(visit, "/dashboard", Some(&session)))
}

async fn leave(desk: Desk) -> Answer {
    sign_in::sign_out(&desk.app, &desk.session).await?;
    Ok(onward(&desk, "/dashboard/sign-in", None))
}

fn onward(visit: &Visit, path: &str, session: Option<&str>) -> Response {
    let mut response = Redirect::to(&visit.urls.at(path)).into_response();
    response
        .headers_mut()
        .extend(web::session::cookie(&visit.urls, session).map(|it| (header::SET_COOKIE, it)));
    response
}

fn refused(visit: &Visit, error: ApiError) -> Response {
    match error {
        ApiError::Status(StatusCode::UNAUTHORIZED, _) => ask(
            visit,
            StatusCode::FORBIDDEN,
            "",
            "That link has been used or has expired. Ask for a new one.",
        ),
        other => trouble(visit, other),
    }
}
