//! KVASS's API, at the root. Success is always 200, and a list is a bare array.

mod invoice_fields;
mod invoice_json;
mod invoices;
mod listing;
mod neighbours;
mod users;
mod values;

use axum::extract::{Request, State};
use axum::http::StatusCode;
use axum::response::Response;
use shared::accounts::door_keys::authenticate_kvass;
use shared::domain::limits;
use shared::{App, Error};
use web::output::json_response;
use web::{
    Answer, ApiError, Call, Errors, Json, Knock, Routes, authorization, door_answer, json_object,
    object,
};

const PATHS: [&str; 8] = [
    "/invoices",
    "/invoices/{*rest}",
    "/users",
    "/users/{*rest}",
    "/issuers",
    "/issuers/{*rest}",
    "/payments",
    "/payments/{*rest}",
];
const NAMES: &[(&str, &str)] =
    &[("item_list", "amount"), ("contact_id", "user"), ("status_id", "status")];

pub fn routes() -> Routes {
    Routes::default().door(&PATHS, enter)
}

/// A request with its caller and its body.
struct Asked {
    call: Call,
    body: Json,
}

fn answer(json: &Json) -> Answer {
    door_answer(StatusCode::OK, json, "size")
}

async fn enter(State(app): State<App>, request: Request) -> Response {
    Box::pin(serve(&app, request)).await.unwrap_or_else(|error| {
        let (status, message, errors) = match error {
            // What the invoice's state forbids is a conflict.
            ApiError::Invalid(errors) if errors.has("status_id") => (StatusCode::CONFLICT, errors.sentences(), errors),
            ApiError::Invalid(errors) => (StatusCode::BAD_REQUEST, errors.sentences(), errors),
            ApiError::Status(StatusCode::FORBIDDEN, message) => (StatusCode::UNAUTHORIZED, message, Errors::default()),
            ApiError::Status(StatusCode::PAYLOAD_TOO_LARGE, message) => (StatusCode::BAD_REQUEST, message, Errors::default()),
            ApiError::Status(status, message) => (status, message, Errors::default()),
        };
        let body = object! {"code": Json::number(status.as_u16()), "message": message, "errors": errors.renamed(NAMES).json()};
        json_response(status, body.to_string())
    })
}

async fn serve(app: &App, request: Request) -> Answer {
    let mut knock = Knock::of(app, request).await?;
    let key =
        knock.header("x-kvass-api-key").or(knock.header("x-share-api-key")).unwrap_or_default();
    let caller =
        authenticate_kvass(app, key, authorization(&knock.headers, "bearer").unwrap_or_default())
            .await?;
    let is_json = knock.header("content-type").is_some_and(|it| it.to_lowercase().contains("json"));
    let body = match json_object(&knock.body(limits::BODY_BYTES).await?) {
        Err(_) if !is_json => {
            return Err(ApiError::Status(
                StatusCode::UNSUPPORTED_MEDIA_TYPE,
                "The body must be JSON.".into(),
            ));
        }
        body => body?,
    };

    let path = knock.visit.path.clone();
    let segments: Vec<&str> = path.split('/').skip(1).collect();
    let asked = &Asked { call: Call::of(knock.visit, caller)?, body };
    match (knock.method.as_str(), &segments[..]) {
        ("POST", ["invoices"]) => invoices::create(asked).await,
        ("GET", ["invoices"]) => invoices::list(asked, false).await,
        ("GET", ["invoices", "search"]) => invoices::list(asked, true).await,
        ("GET", ["invoices", id]) => invoices::read(asked, id).await,
        ("PUT", ["invoices", id]) => invoices::update(asked, id).await,
        ("DELETE", ["invoices", id]) => invoices::delete(asked, id).await,
        ("POST", ["users"]) => users::create(asked).await,
        ("GET", ["users"]) => users::list(asked, false).await,
        ("GET", ["users", "search"]) => users::list(asked, true).await,
        ("GET", ["users", id]) => users::read(asked, id).await,
        ("PUT", ["users", id]) => users::update(asked, id).await,
        ("DELETE", ["users", id]) => users::delete(asked, id).await,
        ("GET", ["issuers"]) => neighbours::list_issuers(asked).await,
        ("GET", ["issuers", id]) => neighbours::read_issuer(asked, id).await,
        ("GET", ["payments"]) => neighbours::list_payments(asked).await,
        ("GET", ["payments", id]) => neighbours::read_payment(asked, id).await,
        ("POST", ["payments"]) => Err(ApiError::bad_request(
            "duebook stores no payment methods. Send the payer to the invoice's pay_url.",
        )),
        _ => Err(Error::NotFound("Route").into()),
    }
}
