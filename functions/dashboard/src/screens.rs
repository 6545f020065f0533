//! What surrounds every screen and action: the session, repeats of a form, and refusals.

use std::sync::Mutex;

use axum::extract::Request;
use axum::http::{Method, StatusCode};
use axum::response::{IntoResponse, Redirect, Response};
use maud::html;
use shared::domain::user::Role;
use shared::once::{Keyed, once};
use shared::secrets::{hash, hash_bytes};
use web::page::{Page, notice_body};
use web::{Answer, ApiError, Routes, Visit, keyed};

use crate::desk::Desk;

pub trait Screen: Fn(Desk) -> Self::Reply + Copy + Send + Sync + 'static {
    type Reply: Future<Output = Answer> + Send;
}

impl<S: Fn(Desk) -> R + Copy + Send + Sync + 'static, R: Future<Output = Answer> + Send> Screen
    for S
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
            move |desk: Desk| async move { at_most_once(&desk, "", || action(desk.clone())).await },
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
        self.route(Method::POST, path, move |mut desk: Desk| async move {
            if ["refresh", "preview"].contains(&desk.field("do")) {
                return screen(desk).await;
            }
            let status = match action(desk.clone()).await {
                Err(ApiError::Invalid(errors)) => {
                    desk.errors = errors;
                    StatusCode::UNPROCESSABLE_ENTITY
                }
                Err(ApiError::Status(status @ StatusCode::TOO_MANY_REQUESTS, message)) => {
                    desk.errors.add("", message);
                    status
                }
                other => return other,
            };
            Ok((status, screen(desk).await?).into_response())
        })
    }

    pub fn route(self, method: Method, path: &'static str, screen: impl Screen) -> Self {
        Self(self.0.page(method, path, move |visit: Visit, request: Request| async move {
            let answer = async { Box::pin(screen(Desk::of(visit.clone(), request).await?)).await };
            answer.await.unwrap_or_else(|error| trouble(&visit, error))
        }))
    }
}

/// `step` tells apart the transactions of one form.
pub async fn at_most_once<R: Future<Output = Answer>>(
    desk: &Desk,
    step: &str,
    action: impl Fn() -> R + Sync,
) -> Answer {
    let files: Vec<_> =
        desk.files.iter().map(|file| (&file.name, hash_bytes(&file.bytes))).collect();
    // The posted fields hold a number that is new each time that the form is shown.
    let key = hash(&[step, &format!("{}{files:?}", desk.posted)]);
    let keyed =
        Keyed { caller: &desk.who, role: Role::Owner, route: &desk.path, key: &key, content: "" };
    let refusal = Mutex::new(None);
    let run = || async {
        let response = action().await.unwrap_or_else(|error| {
            _ = refusal.lock().map(|mut kept| kept.replace(error));
            StatusCode::BAD_REQUEST.into_response()
        });
        keyed::reply(response).await
    };
    let reply = once(&desk.app, &keyed, run).await?;
    match refusal.into_inner() {
        Ok(Some(error)) if reply.status >= 400 => Err(error),
        _ => Ok(keyed::response(reply)),
    }
}

pub fn trouble(visit: &Visit, error: ApiError) -> Response {
    let (status, text) = match error {
        ApiError::Status(StatusCode::UNAUTHORIZED, _) => {
            return Redirect::to(&visit.urls.at("/dashboard/sign-in")).into_response();
        }
        ApiError::Status(status, message) => (status, message),
        ApiError::Invalid(errors) => (StatusCode::UNPROCESSABLE_ENTITY, errors.sentences()),
    };
    let heading = if status == StatusCode::NOT_FOUND { "Not found" } else { "That did not work" };
    let content = html! { p { (text) } p { a href=(visit.urls.at("/dashboard")) { "Back to the dashboard" } } };
    Page::new(heading, notice_body(heading, content)).respond(status)
}
