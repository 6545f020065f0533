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
use paya::{Answer, ApiError};
use shared::accounts::door_keys::authenticate_kvass;
use shared::domain::limits;
use shared::{App, Error};
use web::output::json_response;
use web::{
    AuthedRequest, Errors, Json, RawDoorRequest, Routes, authorization, door_answer, json_object,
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
    Routes::default().door(&PATHS, handle)
}

/// A request with its caller and its body.
struct DoorRequest {
    authed: AuthedRequest,
    body: Json,
}

fn answer(json: &Json) -> Answer {
    Ok(door_answer(StatusCode::OK, json.to_string(), "size")?)
}

async fn handle(State(app): State<App>, http_request: Request) -> Response {
    Box::pin(serve(&app, http_request)).await.unwrap_or_else(|error| {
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

async fn serve(app: &App, http_request: Request) -> Answer {
    let mut raw = RawDoorRequest::of(app, http_request).await?;
    let key = raw.header("x-kvass-api-key").or(raw.header("x-share-api-key")).unwrap_or_default();
    let caller =
        authenticate_kvass(app, key, authorization(&raw.headers, "bearer").unwrap_or_default())
            .await?;
    let is_json = raw.header("content-type").is_some_and(|it| it.to_lowercase().contains("json"));
    let body = match json_object(&raw.body(limits::BODY_BYTES).await?) {
        Err(_) if !is_json => {
            return Err(ApiError::Status(
                StatusCode::UNSUPPORTED_MEDIA_TYPE,
                "The body must be JSON.".into(),
            ));
        }
        body => body?,
    };

    let path = raw.public.path.clone();
    let segments: Vec<&str> = path.split('/').skip(1).collect();
    let request = &DoorRequest { authed: AuthedRequest::of(raw.public, caller)?, body };
    match (raw.method.as_str(), &segments[..]) {
        ("POST", ["invoices"]) => invoices::create(request).await,
        ("GET", ["invoices"]) => invoices::list(request, false).await,
        ("GET", ["invoices", "search"]) => invoices::list(request, true).await,
        ("GET", ["invoices", id]) => invoices::read(request, id).await,
        ("PUT", ["invoices", id]) => invoices::update(request, id).await,
        ("DELETE", ["invoices", id]) => invoices::delete(request, id).await,
        ("POST", ["users"]) => users::create(request).await,
        ("GET", ["users"]) => users::list(request, false).await,
        ("GET", ["users", "search"]) => users::list(request, true).await,
        ("GET", ["users", id]) => users::read(request, id).await,
        ("PUT", ["users", id]) => users::update(request, id).await,
        ("DELETE", ["users", id]) => users::delete(request, id).await,
        ("GET", ["issuers"]) => neighbours::list_issuers(request).await,
        ("GET", ["issuers", id]) => neighbours::read_issuer(request, id).await,
        ("GET", ["payments"]) => neighbours::list_payments(request).await,
        ("GET", ["payments", id]) => neighbours::read_payment(request, id).await,
        ("POST", ["payments"]) => Err(ApiError::bad_request(
            "duebook stores no payment methods. Send the payer to the invoice's pay_url.",
        )),
        _ => Err(Error::NotFound("Route").into()),
    }
}
