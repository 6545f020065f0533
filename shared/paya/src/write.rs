//! Runs the handler of a POST, PUT or DELETE in the request's one transaction.

use std::sync::Arc;

use axum::extract::{FromRequest, FromRequestParts, Request};
use axum::response::{IntoResponse, Response};
use futures_util::future::BoxFuture;
use shared::access::Permit;
use shared::{App, Tx};

use crate::{Answer, ApiError, ApiRequest};

/// An `async fn(&mut Tx, &ApiRequest<P>) -> Answer`, with or without a third argument for the body.
///
/// Its writes are committed if it answers with a success. It runs again after a conflict, so it reads
/// all that it decides on through the transaction, and builds its answer from [`Tx::preview`].
pub trait WriteHandler<Arguments>: Copy + Send + Sync + 'static {
    /// Authenticates the request and reads its body.
    fn prepare(self, request: Request, app: App) -> BoxFuture<'static, Prepared>;
}

/// A handler together with its arguments.
pub trait Work: Send + Sync {
    fn run<'a>(&'a self, tx: &'a mut Tx) -> BoxFuture<'a, Answer>;
}

pub type Prepared = Result<Box<dyn Work>, ApiError>;

pub(crate) type Prepare = Arc<dyn Fn(Request, App) -> BoxFuture<'static, Prepared> + Send + Sync>;

/// A response of 400 or above. Nothing is stored for it.
pub(crate) struct Failure(pub Box<Response>);

impl From<shared::Error> for Failure {
    fn from(error: shared::Error) -> Self {
        Self(Box::new(ApiError::from(error).into_response()))
    }
}

pub(crate) async fn run(tx: &mut Tx, prepared: &Prepared) -> Result<Response, Failure> {
    let response = match prepared {
        Ok(work) => work.run(tx).await.into_response(),
        Err(rejection) => rejection.clone().into_response(),
    };
    let has_failed = response.status().as_u16() >= 400;
    if has_failed { Err(Failure(Box::new(response))) } else { Ok(response) }
}

pub(crate) async fn transact(app: &App, prepared: &Prepared) -> Response {
    let committed = app.transact(|tx| Box::pin(run(tx, prepared))).await;
    committed.unwrap_or_else(|Failure(response)| *response)
}

/// These two traits let a bound say that a handler's future borrows its arguments and is `Send`.
pub trait FnWithoutBody<'a, P> {
    fn call(self, tx: &'a mut Tx, request: &'a ApiRequest<P>) -> BoxFuture<'a, Answer>;
}

pub trait FnWithBody<'a, P, B> {
    fn call(self, tx: &'a mut Tx, request: &'a ApiRequest<P>, body: &'a B)
    -> BoxFuture<'a, Answer>;
}

impl<'a, P: 'a, H, F> FnWithoutBody<'a, P> for H
where
    H: FnOnce(&'a mut Tx, &'a ApiRequest<P>) -> F,
    F: Future<Output = Answer> + Send + 'a,
{
    fn call(self, tx: &'a mut Tx, request: &'a ApiRequest<P>) -> BoxFuture<'a, Answer> {
        Box::pin(self(tx, request))
    }
}

impl<'a, P: 'a, B: 'a, H, F> FnWithBody<'a, P, B> for H
where
    H: FnOnce(&'a mut Tx, &'a ApiRequest<P>, &'a B) -> F,
    F: Future<Output = Answer> + Send + 'a,
{
    fn call(
        self,
        tx: &'a mut Tx,
        request: &'a ApiRequest<P>,
        body: &'a B,
    ) -> BoxFuture<'a, Answer> {
        Box::pin(self(tx, request, body))
    }
}

struct WorkWithoutBody<H, P> {
    handler: H,
    request: ApiRequest<P>,
}

struct WorkWithBody<H, P, B> {
    handler: H,
    request: ApiRequest<P>,
    body: B,
}

impl<H, P> Work for WorkWithoutBody<H, P>
where
    H: for<'a> FnWithoutBody<'a, P> + Copy + Send + Sync,
    P: Send + Sync,
{
    fn run<'a>(&'a self, tx: &'a mut Tx) -> BoxFuture<'a, Answer> {
        self.handler.call(tx, &self.request)
    }
}

impl<H, P, B> Work for WorkWithBody<H, P, B>
where
    H: for<'a> FnWithBody<'a, P, B> + Copy + Send + Sync,
    P: Send + Sync,
    B: Send + Sync,
{
    fn run<'a>(&'a self, tx: &'a mut Tx) -> BoxFuture<'a, Answer> {
        self.handler.call(tx, &self.request, &self.body)
    }
}

impl<H, P> WriteHandler<(P,)> for H
where
    H: for<'a> FnWithoutBody<'a, P> + Copy + Send + Sync + 'static,
    P: Permit + Send + Sync + 'static,
{
    fn prepare(self, request: Request, app: App) -> BoxFuture<'static, Prepared> {
        Box::pin(async move {
            let (mut parts, _) = request.into_parts();
            let request = ApiRequest::<P>::from_request_parts(&mut parts, &app).await?;
            Ok(Box::new(WorkWithoutBody { handler: self, request }) as Box<dyn Work>)
        })
    }
}

impl<H, P, B> WriteHandler<(P, B)> for H
where
    H: for<'a> FnWithBody<'a, P, B> + Copy + Send + Sync + 'static,
    P: Permit + Send + Sync + 'static,
    B: FromRequest<App, Rejection: Into<ApiError>> + Send + Sync + 'static,
{
    fn prepare(self, request: Request, app: App) -> BoxFuture<'static, Prepared> {
        Box::pin(async move {
            let (mut parts, body) = request.into_parts();
            let request = ApiRequest::<P>::from_request_parts(&mut parts, &app).await?;
            let body = B::from_request(Request::from_parts(parts, body), &app).await;
            let body = body.map_err(Into::<ApiError>::into)?;
            Ok(Box::new(WorkWithBody { handler: self, request, body }) as Box<dyn Work>)
        })
    }
}
