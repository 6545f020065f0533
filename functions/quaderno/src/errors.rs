//! Errors with only the statuses that Quaderno's Ruby client knows. It takes any other for success.

use axum::http::{Method, StatusCode};
use axum::response::Response;
use paya::ApiError;
use web::output::json_response;
use web::{Errors, Json, object};

const NAMES: &[(&str, &str)] = &[
    ("item_list", "items_attributes"),
    ("invoice_number", "number"),
    ("tags", "tag_list"),
    ("files", "attachment"),
    ("status_id", "state"),
    ("draft", "state"),
    ("transaction_amount", "amount"),
    ("effective_date", "date"),
    ("transaction_id", "base"),
];

pub fn respond(error: ApiError, method: &Method, is_delivery: bool) -> Response {
    let base = |message: String| {
        let mut errors = Errors::default();
        errors.add("base", message);
        (StatusCode::BAD_REQUEST, object! {"errors": errors.json()})
    };
    let (status, body) = match error {
        ApiError::Invalid(errors) if is_delivery => {
            let errors = errors.renamed(&[("email", "delivery_recipients")]).renamed(NAMES);
            let mut body = object! {"errors": errors.json()};
            if errors.has("delivery_recipients") {
                body.set(
                    "delivery_recipients",
                    ["can't be blank", "is invalid"].into_iter().map(Json::from).collect::<Json>(),
                );
            }
            (StatusCode::UNPROCESSABLE_ENTITY, body)
        }
        ApiError::Invalid(errors) if [Method::GET, Method::DELETE].contains(method) => {
            base(errors.sentences())
        }
        ApiError::Invalid(errors) => {
            (StatusCode::UNPROCESSABLE_ENTITY, object! {"errors": errors.renamed(NAMES).json()})
        }
        ApiError::Status(status, message) => match status.as_u16() {
            401 | 403 => (StatusCode::UNAUTHORIZED, object! {"error": message}),
            429 => (StatusCode::FORBIDDEN, object! {"error": message}),
            404 | 500 => (status, object! {"error": message}),
            _ => base(message),
        },
    };
    json_response(status, body.to_string())
}
