//! Errors in Paya's two shapes.

use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use shared::Error;
use shared::domain::refusal::Refusal;
use web::output::{json_response, status_response};
use web::{InputError, log_fault, object};

use crate::FieldErrors;
use crate::refusals::refused;

#[derive(Clone, Debug)]
pub enum ApiError {
    /// `{"name", "message", "code", "status"}`.
    Status(StatusCode, String),
    /// 422 `{"errors": {field: [message]}}`.
    Invalid(FieldErrors),
}

impl ApiError {
    pub fn invalid(field: &str, predicate: impl std::fmt::Display) -> Self {
        InputError::invalid(field, predicate).into()
    }

    pub fn bad_request(message: impl Into<String>) -> Self {
        Self::Status(StatusCode::BAD_REQUEST, message.into())
    }
}

impl From<InputError> for ApiError {
    fn from(error: InputError) -> Self {
        let status = error.status();
        match error {
            InputError::Malformed(message) | InputError::TooLarge(message) => {
                Self::Status(status, message)
            }
            InputError::Invalid(errors) => Self::Invalid(errors.into()),
        }
    }
}

impl From<Refusal> for ApiError {
    fn from(refusal: Refusal) -> Self {
        Error::from(refusal).into()
    }
}

impl From<Error> for ApiError {
    fn from(error: Error) -> Self {
        let status = match &error {
            Error::Refused(problems) => return refused(problems, &[]),
            Error::Unauthenticated => StatusCode::UNAUTHORIZED,
            Error::Forbidden(_) => StatusCode::FORBIDDEN,
            Error::NotFound(_) => StatusCode::NOT_FOUND,
            Error::PayRefused(_) | Error::KeyReused => StatusCode::CONFLICT,
            Error::Stale | Error::Contended => StatusCode::TOO_MANY_REQUESTS,
            Error::NotReady => StatusCode::SERVICE_UNAVAILABLE,
            Error::Fault(fault) => {
                return Self::Status(StatusCode::INTERNAL_SERVER_ERROR, log_fault(fault).into());
            }
        };
        Self::Status(status, error.to_string())
    }
}

impl IntoResponse for ApiError {
    fn into_response(self) -> Response {
        match self {
            Self::Status(status, message) => {
                let mut response = status_response(status, &message);
                if status == StatusCode::UNAUTHORIZED {
                    let challenge = HeaderValue::from_static("Basic realm=\"duebook\"");
                    response.headers_mut().insert(header::WWW_AUTHENTICATE, challenge);
                }
                response
            }
            Self::Invalid(errors) => {
                let body = object! {"errors": errors.json()};
                json_response(StatusCode::UNPROCESSABLE_ENTITY, body.to_string())
            }
        }
    }
}
