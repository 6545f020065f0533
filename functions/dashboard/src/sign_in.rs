//! Signing in by a mailed link, and out again.

use axum::extract::Request;
use axum::http::{Method, StatusCode};
use axum::response::Response;
use maud::html;
use shared::accounts::sign_in;
use shared::domain::email::Email;
use shared::domain::limits;
use ui::components::{Button, Notice};
use web::{Json, PublicRequest};

use crate::error::{Answer, DashboardError, Result};
use crate::interruptions::{bare_error, entrance};
use crate::request::{DashboardRequest, posted};
use crate::screens::Screens;

/// No address or token is longer.
const FIELD_CHARS: usize = 320;

pub fn screens(screens: Screens) -> Screens {
    let Screens(routes) = screens.act_unseen("/dashboard/sign-out", leave);
    let routes = routes
        .page(Method::GET, "/dashboard/sign-in", async |request: PublicRequest| {
            ask(&request, StatusCode::OK, "", "")
        })
        .page(Method::POST, "/dashboard/sign-in", async |request: PublicRequest, post: Request| {
            mail_link(&request, post).await.unwrap_or_else(|error| bare_error(&request, &error))
        })
        .page(Method::GET, "/dashboard/enter", async |request: PublicRequest| {
            inspect(&request).await.unwrap_or_else(|error| refused(&request, error))
        })
        .page(Method::POST, "/dashboard/enter", async |request: PublicRequest, post: Request| {
            enter(&request, post).await.unwrap_or_else(|error| refused(&request, error))
        });
    Screens(routes)
}

fn ask(request: &PublicRequest, status: StatusCode, typed: &str, problem: &str) -> Response {
    let form = html! {
        @if !problem.is_empty() { (Notice::problem(problem).announced()) }
        p.muted { "We will email you a link. There is no password." }
        form method="post" action=(request.urls.at("/dashboard/sign-in")) {
            div.control {
                label for="email" { "Email" }
                input #email type="email" name="email" value=(typed) autocomplete="email" required autofocus;
            }
            div.buttons { (Button::new("Email me a link").primary()) }
        }
    };
    entrance(status, "Sign in", form)
}

async fn field(post: Request, name: &str) -> Result<String> {
    let body = posted(post).await?;
    let text = body.json.get(name).and_then(Json::as_str).unwrap_or_default();
    Ok(text.chars().take(FIELD_CHARS).collect())
}

async fn mail_link(request: &PublicRequest, post: Request) -> Answer {
    let typed = field(post, "email").await?;
    let email = match Email::parse(typed.trim()) {
        Ok(email) => email,
        Err(problem) => {
            let problem = format!("That {problem}.");
            return Ok(ask(request, StatusCode::UNPROCESSABLE_ENTITY, &typed, &problem));
        }
    };
    let app = &request.app;
    let is_admitted =
        app.transact(|tx| Box::pin(sign_in::request_link(tx, &email, request.from))).await?;
    if !is_admitted {
        let problem = "Too many links were asked for. Use the latest one, or try again later.";
        return Ok(ask(request, StatusCode::TOO_MANY_REQUESTS, &typed, problem));
    }
    let text = html! {
        p {
            "If " strong { (email) } " belongs to a user, a link is on its way. "
            "It works once, within " (limits::SIGN_IN_MINUTES) " minutes."
        }
    };
    Ok(entrance(StatusCode::OK, "Check your email", text))
}

async fn inspect(request: &PublicRequest) -> Answer {
    let token = request.query.get("token").unwrap_or_default();
    let target = sign_in::inspect_link(&request.app, token).await?;
    let label = if target.address_to_confirm.is_some() { "Confirm and sign in" } else { "Sign in" };
    let form = html! {
        p { "As " strong { bdi { (target.username) } } " at " strong { bdi { (target.business) } } "." }
        @if let Some(email) = &target.address_to_confirm {
            p { "From then on you sign in there with " strong { (email) } "." }
        }
        form method="post" action=(request.urls.at("/dashboard/enter")) {
            input type="hidden" name="token" value=(token);
            div.buttons { (Button::new(label).primary()) }
        }
    };
    Ok(entrance(StatusCode::OK, "Open the dashboard", form))
}

async fn enter(request: &PublicRequest, post: Request) -> Answer {
    let headers = post.headers().clone();
    let earlier_session = ui::session::token(&headers);
    let token = field(post, "token").await?;
    let session =
        request.app.transact(|tx| Box::pin(sign_in::enter(tx, &token, earlier_session))).await?;
    Ok(ui::session::signed_in(&request.urls, &headers, &session))
}

async fn leave(request: DashboardRequest) -> Answer {
    let signed_out = request.app.transact::<_, DashboardError>(|tx| {
        sign_in::sign_out(tx, &request.session);
        Box::pin(async { Ok(()) })
    });
    signed_out.await?;
    Ok(ui::session::signed_out(&request.urls))
}

fn refused(request: &PublicRequest, error: DashboardError) -> Response {
    let problem = "That link has been used or has expired. Ask for a new one.";
    match error {
        DashboardError::SignedOut => ask(request, StatusCode::FORBIDDEN, "", problem),
        DashboardError::Failed(StatusCode::FORBIDDEN, problem) => {
            ask(request, StatusCode::FORBIDDEN, "", &problem)
        }
        other => bare_error(request, &other),
    }
}
