//! Errors. Every key is always there: one SDK indexes them all, and another looks only for `error`.

use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use paya::ApiError;
use shared::Error;
use shared::domain::refusal::Refusal;
use shared::secrets::new_key;
use web::output::json_response;
use web::{Errors, InputError, Json, object};

use crate::jws::SignatureError;

const NAMES: &[(&str, &str)] = &[
    ("item_list", "items"),
    ("invoice_number", "invoiceId"),
    ("status_id", "status"),
    ("contact_id", "customer"),
    ("transaction_amount", "amount"),
    ("effective_date", "datePaid"),
    ("transaction_id", "payment"),
];

pub struct SimplifyError {
    status: StatusCode,
    code: &'static str,
    message: String,
    fields: Errors,
}

impl SimplifyError {
    pub fn new(status: StatusCode, code: &'static str, message: impl Into<String>) -> Self {
        Self { status, code, message: message.into(), fields: Errors::default() }
    }

    pub fn unsigned((code, message): SignatureError) -> Self {
        Self::new(StatusCode::UNAUTHORIZED, code, message)
    }

    pub fn not_allowed(message: &str) -> Self {
        Self::new(StatusCode::METHOD_NOT_ALLOWED, "operation.not.allowed", message)
    }

    pub fn no_cards() -> Self {
        Self::not_allowed(
            "duebook takes no card data. An invoice is paid on its pay page, at its payUrl.",
        )
    }

    pub fn with_code(self, code: &'static str) -> Self {
        Self { code, ..self }
    }
}

impl From<ApiError> for SimplifyError {
    fn from(error: ApiError) -> Self {
        match error {
            ApiError::Invalid(errors) => Self {
                message: errors.sentences(),
                fields: errors.renamed(NAMES),
                status: StatusCode::BAD_REQUEST,
                code: "validation",
            },
            ApiError::Status(status, message) => match status.as_u16() {
                401 | 403 => Self::new(StatusCode::UNAUTHORIZED, "auth.permission.denied", message),
                404 => Self::new(status, "object.not.found", "Not Found"),
                429 | 500 => Self::new(StatusCode::INTERNAL_SERVER_ERROR, "system", message),
                _ => Self::new(StatusCode::BAD_REQUEST, "validation", message),
            },
        }
    }
}

impl From<InputError> for SimplifyError {
    fn from(error: InputError) -> Self {
        ApiError::from(error).into()
    }
}

impl From<Error> for SimplifyError {
    fn from(error: Error) -> Self {
        let too_much = matches!(&error, Error::Refused(all) if matches!(all[..], [Refusal::RefundTooLarge(_)]));
        let failure = Self::from(ApiError::from(error));
        if too_much { failure.with_code("refund.insufficient.balance") } else { failure }
    }
}

impl IntoResponse for SimplifyError {
    fn into_response(self) -> Response {
        let fields = self.fields.iter().map(
            |(field, message)| object! {"field": field, "code": "invalid", "message": message},
        );
        let error = object! {"code": self.code, "message": self.message, "fieldErrors": fields.collect::<Json>()};
        json_response(
            self.status,
            object! {"reference": &new_key()[..16], "error": error}.to_string(),
        )
    }
}
