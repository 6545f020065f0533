//! A request to another vendor's door. Such a door has one handler, which matches the method and
//! the path itself, so that even an unknown route is answered in that vendor's words.

use axum::extract::{FromRequestParts, Request};
use axum::http::{HeaderMap, Method, StatusCode};
use axum::response::Response;
use bytes::Bytes;
use shared::App;
use shared::domain::limits;

use crate::input::read_limited;
use crate::output::json_response;
use crate::{ApiError, Host, Json, Visit};

pub struct Knock {
    pub visit: Visit,
    pub method: Method,
    pub headers: HeaderMap,
    request: Option<Request>,
}

impl Knock {
    pub async fn of(app: &App, request: Request) -> Result<Self, ApiError> {
        let (mut parts, body) = request.into_parts();
        let visit = Visit::from_request_parts(&mut parts, app).await?;
        let (method, headers) = (parts.method.clone(), parts.headers.clone());
        Ok(Self { visit, method, headers, request: Some(Request::from_parts(parts, body)) })
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name)?.to_str().ok().map(str::trim)
    }

    pub fn has_body(&self) -> bool {
        [Method::POST, Method::PUT, Method::PATCH].contains(&self.method)
    }

    /// It can be read once. The body of a GET or a DELETE is ignored.
    pub async fn body(&mut self, limit: usize) -> Result<Bytes, ApiError> {
        let limit = if self.visit.host == Host::Lambda {
            limit.min(limits::LAMBDA_BODY_BYTES)
        } else {
            limit
        };
        match self.request.take().filter(|_| self.has_body()) {
            Some(request) => read_limited(request, limit, "").await,
            None => Ok(Bytes::new()),
        }
    }
}

/// An answer in JSON, if it is small enough for Lambda. `size` names the parameter that makes it smaller.
pub fn door_answer(status: StatusCode, json: &Json, size: &str) -> Result<Response, ApiError> {
    // Quaderno's Ruby client raises on any body with these words, even in a user's own text.
    let body = json.to_string().replace("Unsupported API version", "Unsupported API\\u0020version");
    if body.len() > limits::ANSWER_BYTES {
        return Err(ApiError::invalid(
            size,
            format_args!(
                "is too large for these records: an answer holds at most {} bytes",
                limits::ANSWER_BYTES
            ),
        ));
    }
    Ok(json_response(status, body))
}

/// The members of a JSON object. An empty body has none.
pub fn json_object(bytes: &[u8]) -> Result<Json, ApiError> {
    match crate::input::decode(bytes)?.trim() {
        "" => Ok(Json::Object(Vec::new())),
        text => match Json::parse(text)
            .map_err(|error| ApiError::bad_request(format!("The body {error}.")))?
        {
            object @ Json::Object(_) => Ok(object),
            _ => Err(ApiError::bad_request("The body must be a JSON object.")),
        },
    }
}
