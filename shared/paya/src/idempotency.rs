//! The `Idempotency-Key` header.

use std::sync::Arc;

use axum::extract::{FromRequest, FromRequestParts, Request};
use axum::response::Response;
use bytes::Bytes;
use futures_util::future::BoxFuture;
use shared::App;
use shared::access::Caller;
use shared::domain::limits;
use shared::domain::user::Role;
use shared::once::{Keyed, once};
use shared::secrets::hash_bytes;
use web::input::{Body, read_body, read_sheet};
use web::{Params, replay};

use crate::request::CREDENTIALS;
use crate::{Answer, ApiError, ApiRequest};

const HEADER: &str = "idempotency-key";

pub(crate) type BoxedHandler =
    Arc<dyn Fn(Request, App) -> BoxFuture<'static, Response> + Send + Sync>;

#[derive(Clone)]
pub(crate) struct IdempotentRoute {
    /// The least role that may call the route.
    pub role: Role,
    /// Whether the body is a file, which is compared byte for byte.
    pub takes_bytes: bool,
    pub handler: BoxedHandler,
}

impl IdempotentRoute {
    /// Runs the handler, or repeats its first answer to the same request.
    pub async fn handle(self, app: App, request: Request) -> Answer {
        let Some(key) = request.headers().get(HEADER) else {
            return Ok((self.handler)(request, app).await);
        };
        let key = String::from_utf8_lossy(key.as_bytes()).into_owned();
        let (mut parts, body) = request.into_parts();
        let authed = ApiRequest::<Caller>::from_request_parts(&mut parts, &app).await?;
        check_length(&key)?;

        let request = Request::from_parts(parts.clone(), body);
        let bytes =
            if self.takes_bytes { read_sheet(request).await? } else { read_body(request).await? };
        let copy_request = || Request::from_parts(parts.clone(), bytes.clone().into());
        let body_fingerprint = if self.takes_bytes {
            hash_bytes(&bytes)
        } else {
            body_fingerprint(copy_request(), &bytes).await
        };
        let content = query_fingerprint(&authed.query) + &body_fingerprint;

        let keyed = Keyed {
            caller: &authed.who,
            role: self.role,
            route: &authed.path,
            key: &key,
            content: &content,
        };
        let run_handler = || async {
            let response = (self.handler)(copy_request(), app.clone()).await;
            replay::reply(response).await
        };
        let reply = once(&app, &keyed, run_handler).await?;
        Ok(replay::response(reply))
    }
}

fn check_length(key: &str) -> Result<(), ApiError> {
    let most = limits::IDEMPOTENCY_KEY_CHARS;
    if (1..=most).contains(&key.chars().count()) {
        return Ok(());
    }
    Err(ApiError::bad_request(format!("An Idempotency-Key has 1 to {most} characters.")))
}

/// The parameters in sorted order, without the credentials. Stored keys were compared by this
/// text, so its form must not change.
fn query_fingerprint(query: &Params) -> String {
    let mut pairs: Vec<_> =
        query.0.iter().filter(|(name, _)| !CREDENTIALS.contains(&name.as_str())).collect();
    pairs.sort();
    format!("{pairs:?}")
}

/// The body without its spacing, and a multipart form without its boundary.
async fn body_fingerprint(request: Request, bytes: &Bytes) -> String {
    let Ok(Body { json, files }) = Body::from_request(request, &()).await else {
        return hash_bytes(bytes);
    };
    let files: Vec<_> =
        files.iter().map(|file| (&file.field, &file.name, hash_bytes(&file.bytes))).collect();
    format!("{json}{files:?}")
}
