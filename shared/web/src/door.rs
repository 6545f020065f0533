//! A request to another vendor's door. Such a door has one handler, which matches the method and
//! the path itself, so that even an unknown route is answered in that vendor's words.

use axum::extract::Request;
use axum::http::{HeaderMap, Method, StatusCode};
use axum::response::Response;
use bytes::Bytes;
use shared::domain::limits;
use shared::{App, Error};

use crate::input::{decode, parse_json, read_limited};
use crate::output::json_response;
use crate::{Host, InputError, Json, PublicRequest};

/// A door's request before its caller is known and its body is read.
pub struct RawDoorRequest {
    pub public: PublicRequest,
    pub method: Method,
    pub headers: HeaderMap,
    unread: Option<Request>,
}

impl RawDoorRequest {
    pub async fn of(app: &App, request: Request) -> Result<Self, Error> {
        let (mut parts, body) = request.into_parts();
        Ok(Self {
            public: PublicRequest::of(&mut parts, app).await?,
            method: parts.method.clone(),
            headers: parts.headers.clone(),
            unread: Some(Request::from_parts(parts, body)),
        })
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name)?.to_str().ok().map(str::trim)
    }

    pub fn has_body(&self) -> bool {
        [Method::POST, Method::PUT, Method::PATCH].contains(&self.method)
    }

    /// The body can be read once. That of a GET or a DELETE is ignored.
    pub async fn body(&mut self, limit: usize) -> Result<Bytes, InputError> {
        let limit = match self.public.host {
            Host::Lambda => limit.min(limits::LAMBDA_BODY_BYTES),
            Host::Server => limit,
        };
        match self.unread.take() {
            Some(request) if self.has_body() => read_limited(request, limit).await,
            _ => Ok(Bytes::new()),
        }
    }
}

/// Answers with this JSON text, if it is small enough for Lambda. `size_parameter` names the
/// parameter that makes it smaller.
pub fn door_answer(
    status: StatusCode,
    body: String,
    size_parameter: &str,
) -> Result<Response, InputError> {
    if body.len() > limits::ANSWER_BYTES {
        return Err(InputError::answer_too_large(size_parameter));
    }
    Ok(json_response(status, body))
}

/// Reads a body that must be a JSON object. An empty body is an object without members.
pub fn json_object(bytes: &[u8]) -> Result<Json, InputError> {
    match parse_json(decode(bytes)?.trim())? {
        object @ Json::Object(_) => Ok(object),
        _ => Err(InputError::Malformed("The body must be a JSON object.".into())),
    }
}
