//! What surrounds every screen and action: the session, repeats of a form, and refusals.

use std::sync::Mutex;

use axum::extract::Request;
use axum::http::{Method, StatusCode};
use axum::response::{IntoResponse, Redirect, Response};
use maud::html;
use paya::{Answer, ApiError};
use shared::domain::user::Role;
use shared::once::{Keyed, once};
use shared::secrets::{hash, hash_bytes};
use ui::page::{HtmlPage, notice_body};
use web::{PublicRequest, Routes, replay};

use crate::request::DashboardRequest;

pub trait Screen: Fn(DashboardRequest) -> Self::Reply + Copy + Send + Sync + 'static {
    type Reply: Future<Output = Answer> + Send;
}

impl<S: Fn(DashboardRequest) -> R + Copy + Send + Sync + 'static, R: Future<Output = Answer> + Send>
    Screen for S
{
    type Reply = R;
}

#[derive(Default)]
pub struct Screens(pub Routes);

impl Screens {
    pub fn show(self, path: &'static str, screen: impl Screen) -> Self {
        self.route(Method::GET, path, screen)
    }

    /// A screen whose form is posted to its own address.
    pub fn edit(self, path: &'static str, action: impl Screen, screen: impl Screen) -> Self {
        self.show(path, screen).act(path, action, screen)
    }

    /// The action is one transaction, and a form that is sent twice does it once. If it is
    /// refused, `screen` shows the form again with what was typed and why.
    pub fn act(self, path: &'static str, action: impl Screen, screen: impl Screen) -> Self {
        self.act_in_steps(
            path,
            move |request: DashboardRequest| async move {
                at_most_once(&request, "", || action(request.clone())).await
            },
            screen,
        )
    }

    /// For an action that is too large for one transaction, or harmless to repeat.
    pub fn act_in_steps(
        self,
        path: &'static str,
        action: impl Screen,
        screen: impl Screen,
    ) -> Self {
        self.route(Method::POST, path, move |mut request: DashboardRequest| async move {
            if ["refresh", "preview"].contains(&request.field("do")) {
                return screen(request).await;
            }
            let status = match action(request.clone()).await {
                Err(ApiError::Invalid(errors)) => {
                    request.errors = errors;
                    StatusCode::UNPROCESSABLE_ENTITY
                }
                Err(ApiError::Status(status @ StatusCode::TOO_MANY_REQUESTS, message)) => {
                    request.errors.add("", message);
                    status
                }
                other => return other,
            };
            Ok((status, screen(request).await?).into_response())
        })
    }

    pub fn route(self, method: Method, path: &'static str, screen: impl Screen) -> Self {
        Self(self.0.page(
            method,
            path,
            move |public: PublicRequest, http_request: Request| async move {
                let answer = async {
                    Box::pin(screen(DashboardRequest::of(public.clone(), http_request).await?))
                        .await
                };
                answer.await.unwrap_or_else(|error| error_page(&public, error))
            },
        ))
    }
}

/// `step` tells apart the transactions of one form.
pub async fn at_most_once<R: Future<Output = Answer>>(
    request: &DashboardRequest,
    step: &str,
    action: impl Fn() -> R + Sync,
) -> Answer {
    let files: Vec<_> =
        request.files.iter().map(|file| (&file.name, hash_bytes(&file.bytes))).collect();
    // The posted fields hold a number that is new each time that the form is shown.
    let key = hash(&[step, &format!("{}{files:?}", request.posted)]);
    let keyed = Keyed {
        caller: &request.who,
        role: Role::Owner,
        route: &request.path,
        key: &key,
        content: "",
    };
    let refusal = Mutex::new(None);
    let run = || async {
        let response = action().await.unwrap_or_else(|error| {
            _ = refusal.lock().map(|mut kept| kept.replace(error));
            StatusCode::BAD_REQUEST.into_response()
        });
        replay::reply(response).await
    };
    let reply = once(&request.app, &keyed, run).await?;
    match refusal.into_inner() {
        Ok(Some(error)) if reply.status >= 400 => Err(error),
        _ => Ok(replay::response(reply)),
    }
}

pub fn error_page(public: &PublicRequest, error: ApiError) -> Response {
    let (status, text) = match error {
        ApiError::Status(StatusCode::UNAUTHORIZED, _) => {
            return Redirect::to(&public.urls.at("/dashboard/sign-in")).into_response();
        }
        ApiError::Status(status, message) => (status, message),
        ApiError::Invalid(errors) => (StatusCode::UNPROCESSABLE_ENTITY, errors.sentences()),
    };
    let heading = if status == StatusCode::NOT_FOUND { "Not found" } else { "That did not work" };
    let content = html! { p { (text) } p { a href=(public.urls.at("/dashboard")) { "Back to the dashboard" } } };
    HtmlPage::new(heading, notice_body(heading, content)).respond(status)
}
