//! The `Idempotency-Key` header.

use std::sync::Arc;

use axum::extract::{FromRequest, FromRequestParts, Request};
use axum::http::{HeaderName, HeaderValue, StatusCode};
use axum::response::{IntoResponse, Response};
use bytes::Bytes;
use futures_util::future::BoxFuture;
use shared::App;
use shared::access::Caller;
use shared::domain::limits;
use shared::domain::user::Role;
use shared::once::{Keyed, Reply, once};
use shared::secrets::hash_bytes;

use crate::call::CREDENTIALS;
use crate::input::{Body, read_whole};
use crate::{Answer, ApiError, Call};

pub(crate) const HEADER: &str = "idempotency-key";

pub(crate) type Handle = Arc<dyn Fn(Request, App) -> BoxFuture<'static, Response> + Send + Sync>;

#[derive(Clone)]
struct HoldsSecret;

/// Marks an answer that shows a key, so that it is kept only encrypted.
pub fn secret(answer: Answer) -> Answer {
    answer.map(|response| (axum::Extension(HoldsSecret), response).into_response())
}

/// Runs the handler, or repeats its first answer to the same request.
pub(crate) async fn handle(
    app: App,
    request: Request,
    (role, takes_bytes): (Role, bool),
    handler: Handle,
) -> Answer {
    let Some(key) = request
        .headers()
        .get(HEADER)
        .map(|key| String::from_utf8_lossy(key.as_bytes()).into_owned())
    else {
        return Ok(handler(request, app).await);
    };
    let (mut parts, body) = request.into_parts();
    let call = Call::<Caller>::from_request_parts(&mut parts, &app).await?;
    if !(1..=limits::IDEMPOTENCY_KEY_CHARS).contains(&key.chars().count()) {
        return Err(ApiError::bad_request(format!(
            "An Idempotency-Key has 1 to {} characters.",
            limits::IDEMPOTENCY_KEY_CHARS
        )));
    }
    let bytes = read_whole(Request::from_parts(parts.clone(), body), takes_bytes).await?;
    let again = || Request::from_parts(parts.clone(), bytes.clone().into());

    let mut query: Vec<_> =
        call.query.0.iter().filter(|(name, _)| !CREDENTIALS.contains(&name.as_str())).collect();
    query.sort();
    let content = format!(
        "{query:?}{}",
        if takes_bytes { hash_bytes(&bytes) } else { meaning(again(), &bytes).await }
    );
    let keyed = Keyed { caller: &call.who, role, route: &call.path, key: &key, content: &content };
    Ok(response(
        once(&app, &keyed, || async { reply(handler(again(), app.clone()).await).await }).await?,
    ))
}

/// The body without its spacing, and a multipart form without its boundary.
async fn meaning(request: Request, bytes: &Bytes) -> String {
    let Ok(Body { json, files }) = Body::from_request(request, &()).await else {
        return hash_bytes(bytes);
    };
    let files: Vec<_> =
        files.iter().map(|file| (&file.field, &file.name, hash_bytes(&file.bytes))).collect();
    format!("{json}{files:?}")
}

pub async fn reply(response: Response) -> Reply {
    let (parts, body) = response.into_parts();
    let body = axum::body::to_bytes(body, usize::MAX).await.unwrap_or_default();
    let headers = parts
        .headers
        .iter()
        .filter_map(|(name, value)| Some((name.to_string(), value.to_str().ok()?.into())));
    Reply {
        status: parts.status.as_u16(),
        headers: headers.collect(),
        body: String::from_utf8_lossy(&body).into(),
        secret: parts.extensions.get::<HoldsSecret>().is_some(),
    }
}

pub fn response(reply: Reply) -> Response {
    let mut response = Response::new(reply.body.into());
    *response.status_mut() = StatusCode::from_u16(reply.status).unwrap_or_default();
    let header = |(name, value): (String, String)| {
        Some((HeaderName::try_from(name).ok()?, HeaderValue::try_from(value).ok()?))
    };
    response.headers_mut().extend(reply.headers.into_iter().filter_map(header));
    response
}
