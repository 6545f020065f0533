//! How the sandbox's routes fail.

use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use shared::Error;
use web::output::{json_response, status_response};
use web::{InputError, log_fault, object};

pub type Answer = Result<Response, SandboxError>;

pub enum SandboxError {
    Input(InputError),
    UseCase(Error),
}

impl From<InputError> for SandboxError {
    fn from(error: InputError) -> Self {
        Self::Input(error)
    }
}

impl From<Error> for SandboxError {
    fn from(error: Error) -> Self {
        Self::UseCase(error)
    }
}

impl IntoResponse for SandboxError {
    fn into_response(self) -> Response {
        match self {
            Self::Input(InputError::Invalid(errors)) => {
                let body = object! {"errors": errors.json()};
                json_response(StatusCode::UNPROCESSABLE_ENTITY, body.to_string())
            }
            Self::Input(unreadable) => unreadable.into_response(),
            Self::UseCase(error @ Error::NotFound(_)) => {
                status_response(StatusCode::NOT_FOUND, &error.to_string())
            }
            Self::UseCase(error @ (Error::Stale | Error::Contended)) => {
                status_response(StatusCode::TOO_MANY_REQUESTS, &error.to_string())
            }
            // The sandbox checks its input itself, so any other failure is ours.
            Self::UseCase(fault) => {
                status_response(StatusCode::INTERNAL_SERVER_ERROR, log_fault(&fault))
            }
        }
    }
}
