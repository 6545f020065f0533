//! What surrounds every screen and action: the session, the transaction, repeats of a form, and
//! refusals.

use std::sync::Arc;

use axum::extract::Request;
use axum::http::{Method, StatusCode};
use axum::response::{IntoResponse, Redirect, Response};
use maud::html;
use shared::domain::user::Role;
use shared::idempotency::{KeyedRequest, transact_once};
use shared::secrets::{hash, hash_bytes};
use shared::{Tx, TxFuture};
use ui::page::{HtmlPage, notice_body};
use web::{PublicRequest, Routes, replay};

use crate::error::{Answer, DashboardError, Spot};
use crate::request::DashboardRequest;

/// An `async fn(request: DashboardRequest) -> Answer`.
pub trait Screen: Fn(DashboardRequest) -> Self::Reply + Send + Sync + 'static {
    type Reply: Future<Output = Answer> + Send + 'static;
}

impl<S, R> Screen for S
where
    S: Fn(DashboardRequest) -> R + Send + Sync + 'static,
    R: Future<Output = Answer> + Send + 'static,
{
    type Reply = R;
}

/// An `async fn(tx: &mut Tx, request: &DashboardRequest) -> Answer`. It runs again after a conflict.
pub trait Action<'a>:
    Fn(&'a mut Tx, &'a DashboardRequest) -> Self::Reply + Send + Sync + 'static
{
    type Reply: Future<Output = Answer> + Send + 'a;
}

impl<'a, A, R> Action<'a> for A
where
    A: Fn(&'a mut Tx, &'a DashboardRequest) -> R + Send + Sync + 'static,
    R: Future<Output = Answer> + Send + 'a,
{
    type Reply = R;
}

// Screens and actions are boxed, so that the code around them is compiled once.
type AnswerFuture<'a> = TxFuture<'a, Response, DashboardError>;
type BoxedScreen = Arc<dyn Fn(DashboardRequest) -> AnswerFuture<'static> + Send + Sync>;
pub type DynAction<'work> =
    dyn for<'a> Fn(&'a mut Tx, &'a DashboardRequest) -> AnswerFuture<'a> + Send + Sync + 'work;

fn boxed(screen: impl Screen) -> BoxedScreen {
    Arc::new(move |request| Box::pin(screen(request)))
}

#[derive(Default)]
pub struct Screens(pub Routes);

impl Screens {
    pub fn show(self, path: &'static str, screen: impl Screen) -> Self {
        self.route(Method::GET, path, screen)
    }

    /// A screen whose form is posted to its own address.
    pub fn edit(
        self,
        path: &'static str,
        action: impl for<'a> Action<'a>,
        screen: impl Screen + Copy,
    ) -> Self {
        self.show(path, screen).act(path, action, screen)
    }

    /// The action is one transaction, and a form that is sent twice does it once. If it is
    /// refused, `screen` shows the form again with what was typed and why.
    pub fn act(
        self,
        path: &'static str,
        action: impl for<'a> Action<'a>,
        screen: impl Screen,
    ) -> Self {
        let action: Arc<DynAction<'static>> =
            Arc::new(move |tx, request| Box::pin(action(tx, request)));
        self.act_once(path, action, boxed(screen))
    }

    fn act_once(
        self,
        path: &'static str,
        action: Arc<DynAction<'static>>,
        screen: BoxedScreen,
    ) -> Self {
        let once = boxed(move |request: DashboardRequest| {
            let action = action.clone();
            async move { at_most_once(&request, "", &*action).await }
        });
        self.post(path, once, screen)
    }

    /// For an action that opens its own transactions, because it is too large for one.
    pub fn act_in_steps(
        self,
        path: &'static str,
        action: impl Screen,
        screen: impl Screen,
    ) -> Self {
        self.post(path, boxed(action), boxed(screen))
    }

    fn post(self, path: &'static str, action: BoxedScreen, screen: BoxedScreen) -> Self {
        self.route(Method::POST, path, move |request| {
            act_or_show_again(request, action.clone(), screen.clone())
        })
    }

    pub fn route(self, method: Method, path: &'static str, screen: impl Screen) -> Self {
        self.route_boxed(method, path, boxed(screen))
    }

    fn route_boxed(self, method: Method, path: &'static str, screen: BoxedScreen) -> Self {
        let handler = move |public: PublicRequest, http_request: Request| async move {
            let answer = match DashboardRequest::of(public.clone(), http_request).await {
                Ok(request) => screen(request).await,
                Err(error) => Err(error),
            };
            answer.unwrap_or_else(|error| error_page(&public, error))
        };
        Self(self.0.page(method, path, handler))
    }
}

async fn act_or_show_again(
    mut request: DashboardRequest,
    action: BoxedScreen,
    screen: BoxedScreen,
) -> Answer {
    if ["refresh", "preview"].contains(&request.field("do")) {
        return screen(request).await;
    }
    let error = match action(request.clone()).await {
        Ok(response) => return Ok(response),
        Err(error) => error,
    };
    let status = error.status();
    match error {
        DashboardError::Invalid(errors) => request.errors = errors,
        DashboardError::TryLater(message) => request.errors.add(Spot::Form, message),
        DashboardError::SignedOut | DashboardError::Failed(..) => return Err(error),
    }
    Ok((status, screen(request).await?).into_response())
}

/// Runs the action in a transaction, unless this very form has been sent and answered before.
/// `step` tells apart the transactions of one form.
pub async fn at_most_once(
    request: &DashboardRequest,
    step: &str,
    action: &DynAction<'_>,
) -> Answer {
    let files: Vec<_> =
        request.files.iter().map(|file| (&file.name, hash_bytes(&file.bytes))).collect();
    // The posted fields hold a number that is new each time that the form is shown.
    let key = hash(&[step, &format!("{}{files:?}", request.posted)]);
    let keyed = KeyedRequest {
        caller: &request.who,
        role: Role::Owner,
        route: &request.path,
        key: &key,
        content: "",
    };
    let reply = transact_once::<DashboardError>(&request.app, &keyed, |tx| {
        Box::pin(async {
            let response = action(tx, request).await?;
            Ok(replay::reply(response).await)
        })
    });
    Ok(replay::response(reply.await?))
}

pub fn error_page(public: &PublicRequest, error: DashboardError) -> Response {
    if let DashboardError::SignedOut = error {
        return Redirect::to(&public.urls.at("/dashboard/sign-in")).into_response();
    }
    let status = error.status();
    let heading = if status == StatusCode::NOT_FOUND { "Not found" } else { "That did not work" };
    let content = html! {
        p { (error.message()) }
        p { a href=(public.urls.at("/dashboard")) { "Back to the dashboard" } }
    };
    HtmlPage::new(heading, notice_body(heading, content)).respond(status)
}
