//! Signing in by a mailed link, and out again.

use axum::extract::Request;
use axum::http::{Method, StatusCode, header};
use axum::response::{IntoResponse, Redirect, Response};
use maud::{Markup, html};
use paya::{Answer, ApiError};
use shared::accounts::sign_in;
use shared::domain::email::Email;
use shared::domain::limits;
use ui::page::HtmlPage;
use web::{Json, PublicRequest};

use crate::frame::STYLE;
use crate::request::{DashboardRequest, posted};
use crate::screens::{Screens, error_page};

pub fn screens(screens: Screens) -> Screens {
    let routes = screens.route(Method::POST, "/dashboard/sign-out", leave).0;
    Screens(
        routes
            .page(Method::GET, "/dashboard/sign-in", async |request: PublicRequest| {
                ask(&request, StatusCode::OK, "", "")
            })
            .page(
                Method::POST,
                "/dashboard/sign-in",
                async |request: PublicRequest, http_request: Request| {
                    mail_link(&request, http_request)
                        .await
                        .unwrap_or_else(|error| error_page(&request, error))
                },
            )
            .page(Method::GET, "/dashboard/enter", async |request: PublicRequest| {
                inspect(&request).await.unwrap_or_else(|error| refused(&request, error))
            })
            .page(
                Method::POST,
                "/dashboard/enter",
                async |request: PublicRequest, http_request: Request| {
                    enter(&request, http_request)
                        .await
                        .unwrap_or_else(|error| refused(&request, error))
                },
            ),
    )
}

fn card(status: StatusCode, heading: &str, content: Markup) -> Response {
    let body = html! { main.column.entrance { section.card { h1 { (heading) } (content) } } };
    HtmlPage { style: STYLE, allow: "; form-action 'self'".into(), ..HtmlPage::new(heading, body) }
        .respond(status)
}

fn ask(request: &PublicRequest, status: StatusCode, typed: &str, problem: &str) -> Response {
    let form = html! {
        @if !problem.is_empty() { p.alert role="alert" { (problem) } }
        p.muted { "We will mail you a link. There is no password." }
        form method="post" action=(request.urls.at("/dashboard/sign-in")) {
            div.control { label { span { "Email" } input type="email" name="email" value=(typed) autocomplete="email" required; } }
            p.buttons { button.primary { "Mail me a link" } }
        }
    };
    card(status, "Sign in", form)
}

async fn field(http_request: Request, name: &str) -> Result<String, ApiError> {
    Ok(posted(http_request)
        .await?
        .json
        .get(name)
        .and_then(Json::as_str)
        .unwrap_or_default()
        .chars()
        .take(320)
        .collect())
}

async fn mail_link(request: &PublicRequest, http_request: Request) -> Answer {
    let typed = field(http_request, "email").await?;
    let email = match Email::parse(typed.trim()) {
        Ok(email) => email,
        Err(problem) => {
            return Ok(ask(
                request,
                StatusCode::UNPROCESSABLE_ENTITY,
                &typed,
                &format!("That {problem}."),
            ));
        }
    };
    if !sign_in::request_link(&request.app, &email, request.from).await? {
        let problem = "Too many links were asked for. Use the latest one, or try again in an hour.";
        return Ok(ask(request, StatusCode::TOO_MANY_REQUESTS, &typed, problem));
    }
    let text = html! {
        p { "If " strong { (email) } " belongs to a user, a link is on its way. It works once, within " (limits::SIGN_IN_MINUTES) " minutes." }
    };
    Ok(card(StatusCode::OK, "Check your mail", text))
}

async fn inspect(request: &PublicRequest) -> Answer {
    let token = request.query.get("token").unwrap_or_default();
    let (user, business) = sign_in::inspect_link(&request.app, token).await?;
    let form = html! {
        p { "As " strong { bdi { (user) } } " at " strong { bdi { (business) } } "." }
        form method="post" action=(request.urls.at("/dashboard/enter")) {
            input type="hidden" name="token" value=(token);
            p.buttons { button.primary { "Sign in" } }
        }
    };
    Ok(card(StatusCode::OK, "Open the dashboard", form))
}

async fn enter(request: &PublicRequest, http_request: Request) -> Answer {
    let session = sign_in::enter(&request.app, &field(http_request, "token").await?).await?;
    Ok(onward(request, "/dashboard", Some(&session)))
}

async fn leave(request: DashboardRequest) -> Answer {
    sign_in::sign_out(&request.app, &request.session).await?;
    Ok(onward(&request, "/dashboard/sign-in", None))
}

fn onward(request: &PublicRequest, path: &str, session: Option<&str>) -> Response {
    let mut response = Redirect::to(&request.urls.at(path)).into_response();
    response
        .headers_mut()
        .extend(ui::session::cookie(&request.urls, session).map(|it| (header::SET_COOKIE, it)));
    response
}

fn refused(request: &PublicRequest, error: ApiError) -> Response {
    match error {
        ApiError::Status(StatusCode::UNAUTHORIZED, _) => ask(
            request,
            StatusCode::FORBIDDEN,
            "",
            "That link has been used or has expired. Ask for a new one.",
        ),
        other => error_page(request, other),
    }
}
