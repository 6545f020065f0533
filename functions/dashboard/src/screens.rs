//! What surrounds every screen and action: the session, the transaction, repeats of a form, and
//! refusals.

use std::sync::Arc;

use axum::extract::Request;
use axum::http::Method;
use axum::response::{IntoResponse, Redirect, Response};
use shared::accounts::sign_in::authenticate_session;
use shared::domain::user::Role;
use shared::idempotency::{KeyedRequest, transact_once};
use shared::secrets::{hash, hash_bytes};
use shared::{Error, Tx, TxFuture};
use ui::session;
use web::{PublicRequest, Routes, replay};

use crate::error::{Answer, DashboardError, Spot};
use crate::interruptions::{bare_error, error_page, keep_work};
use crate::request::{DashboardRequest, posted};

const EARLIER_SIGN_IN: &str = "This form is from an earlier sign-in. Open the page again.";
const SIGNED_IN_AGAIN: &str =
    "You have signed in again since you opened this page. Check it, then press the button again.";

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
        self.route(Method::GET, path, boxed(screen))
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
        let either = move |request| act_or_show_again(request, action.clone(), screen.clone());
        self.route(Method::POST, path, boxed(either))
    }

    /// For a post that has no form to show again.
    pub fn act_unseen(self, path: &'static str, action: impl Screen + Copy) -> Self {
        let checked = move |request: DashboardRequest| async move {
            if !request.has_own_token() {
                return Err(Error::Forbidden(EARLIER_SIGN_IN).into());
            }
            action(request).await
        };
        self.route(Method::POST, path, boxed(checked))
    }

    fn route(self, method: Method, path: &'static str, screen: BoxedScreen) -> Self {
        let handler = move |public: PublicRequest, http_request: Request| async move {
            let answer = answer(public.clone(), http_request, screen).await;
            answer.unwrap_or_else(|error| bare_error(&public, &error))
        };
        Self(self.0.page(method, path, handler))
    }

    /// A refused form leaves its action's address in the browser. Opening that leads to the nearest
    /// screen above it.
    pub fn finish(mut self) -> Routes {
        let paths = self.0.paths.clone();
        let is_screen =
            |path: &str| paths.iter().any(|(verb, own)| verb == Method::GET && *own == path);
        for (_, action) in paths.iter().filter(|(_, path)| !is_screen(path)) {
            let parents = action.rmatch_indices('/').map(|(end, _)| &action[..end]);
            let steps_up = 1 + parents.take_while(|parent| !is_screen(parent)).count();
            self = self.show(action, move |request: DashboardRequest| async move {
                let own = request.own_path(&[]);
                let (path, query) = own.split_at(own.find('?').unwrap_or(own.len()));
                let screen = path.rsplitn(steps_up + 1, '/').last().unwrap_or_default();
                Ok(Redirect::to(&request.url(format_args!("{screen}{query}"))).into_response())
            });
        }
        self.0
    }
}

async fn answer(public: PublicRequest, http_request: Request, screen: BoxedScreen) -> Answer {
    let headers = http_request.headers().clone();
    let is_post = http_request.method() == Method::POST;
    let token = session::token(&headers).unwrap_or_default();
    let caller = match authenticate_session(&public.app, token).await {
        Err(Error::Unauthenticated) => return signed_out(&public, http_request).await,
        other => other?,
    };
    let body = if is_post { Some(posted(http_request).await?) } else { None };
    let request = DashboardRequest::new(public, caller, &headers, body)?;
    if is_post && !request.has_own_token() && !session::is_from_own_page(&headers) {
        return Err(Error::Forbidden(EARLIER_SIGN_IN).into());
    }
    if request.is_for_another_business() {
        return Ok(keep_work(&request, &request.posted));
    }
    Ok(match screen(request.clone()).await {
        Ok(response) => response,
        Err(DashboardError::SignedOut) => session::ask_to_sign_in(&request.urls, &headers, None),
        Err(error) => error_page(request, error).await,
    })
}

async fn signed_out(public: &PublicRequest, http_request: Request) -> Answer {
    let headers = http_request.headers();
    if http_request.method() != Method::POST {
        return Ok(session::ask_to_sign_in(&public.urls, headers, Some(http_request.uri())));
    }
    let to_sign_in = session::ask_to_sign_in(&public.urls, headers, None);
    if !session::is_from_own_page(headers) {
        return Ok(to_sign_in);
    }
    let form = posted(http_request).await?.json;
    Ok(if form.get("form").is_some() { keep_work(public, &form) } else { to_sign_in })
}

async fn act_or_show_again(
    mut request: DashboardRequest,
    action: BoxedScreen,
    screen: BoxedScreen,
) -> Answer {
    if request.changes_nothing() {
        return screen(request).await;
    }
    let outcome = match request.has_own_token() {
        true => action(request.clone()).await,
        false => Err(DashboardError::about_form(SIGNED_IN_AGAIN)),
    };
    let error = match outcome {
        Ok(response) => return Ok(response),
        Err(error) => error.worded_for(&request),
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
