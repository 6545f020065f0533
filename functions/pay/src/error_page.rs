//! Failures, as pages for the payer.

use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use shared::domain::refusal::PayRefusal;
use shared::{Error, Missing};
use ui::page::notice;

pub type PageResult = Result<Response, ErrorPage>;

pub struct ErrorPage(Box<Response>);

impl ErrorPage {
    pub fn new(status: StatusCode, heading: &str, advice: &str) -> Self {
        Self(Box::new(notice(status, heading, advice)))
    }
}

impl From<Error> for ErrorPage {
    fn from(error: Error) -> Self {
        match error {
            Error::NotFound(what @ (Missing::File | Missing::Logo | Missing::Payment)) => {
                Self::new(
                    StatusCode::NOT_FOUND,
                    &format!("{} not found", what.name()),
                    "Go back to the invoice and try again.",
                )
            }
            Error::NotFound(Missing::Quote) => Self::new(
                StatusCode::NOT_FOUND,
                "Quote not found",
                "This link does not lead to a quote. Check that the whole link was copied, \
                 or ask the sender for a new one.",
            ),
            Error::NotFound(Missing::Link | Missing::Location) => {
                Self(Box::new(ui::page::not_found()))
            }
            Error::NotFound(_) => Self::new(
                StatusCode::NOT_FOUND,
                "Invoice not found",
                "This link does not lead to an invoice. Check that the whole link was copied, \
                 or ask the sender for a new one.",
            ),
            other => {
                tracing::error!(fault = %other, "a page failed");
                let advice = "Try again in a moment. A payment that you have already made is safe.";
                Self::new(StatusCode::SERVICE_UNAVAILABLE, "Something went wrong", advice)
            }
        }
    }
}

/// The status of a page that says why nothing was started.
pub fn status_of(refusal: &PayRefusal) -> StatusCode {
    match refusal {
        PayRefusal::NotPayable(_)
        | PayRefusal::EarlierPaymentArrived
        | PayRefusal::Overtaken
        | PayRefusal::GatewayRefused(_)
        | PayRefusal::EarlierPaymentUnknown(_) => StatusCode::CONFLICT,
        PayRefusal::TooManyAttempts | PayRefusal::TooManySetups => StatusCode::TOO_MANY_REQUESTS,
        _ => StatusCode::UNPROCESSABLE_ENTITY,
    }
}

impl IntoResponse for ErrorPage {
    fn into_response(self) -> Response {
        *self.0
    }
}
