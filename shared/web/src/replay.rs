//! Turns a response into the form in which it is stored for a repeated request, and back.

use axum::Extension;
use axum::http::{HeaderName, HeaderValue, StatusCode};
use axum::response::{IntoResponse, Response};
use shared::idempotency::Reply;

#[derive(Clone)]
struct HoldsSecret;

/// Marks an answer that shows a key, so that it is stored only encrypted.
pub fn secret<E>(answer: Result<Response, E>) -> Result<Response, E> {
    answer.map(|response| (Extension(HoldsSecret), response).into_response())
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
    for (name, value) in reply.headers {
        if let Ok(name) = HeaderName::try_from(name)
            && let Ok(value) = HeaderValue::try_from(value)
        {
            response.headers_mut().append(name, value);
        }
    }
    response
}
