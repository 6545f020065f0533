//! Simplify Commerce's API, under `/v1/api`. Success is always 200.

mod criteria;
mod customers;
mod failure;
mod invoice_fields;
mod invoice_json;
mod invoice_list;
mod invoices;
mod items;
pub mod jws;
mod payments;
mod taxes;
mod values;

use axum::extract::{Request, State};
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use jiff::Timestamp;
use shared::accounts::door_keys::authenticate_simplify;
use shared::domain::limits;
use shared::{App, Error};
use web::{AuthedRequest, Json, RawDoorRequest, Routes, authorization, door_answer, json_object};

use self::failure::SimplifyError;
use self::jws::Jws;

const ROOT: &str = "/v1/api";

pub fn routes() -> Routes {
    Routes::default().door(&["/v1", "/v1/{*rest}"], handle)
}

/// A request with its caller and its parameters.
struct DoorRequest {
    authed: AuthedRequest,
    body: Json,
}

type JsonResult = Result<Json, SimplifyError>;

async fn handle(State(app): State<App>, http_request: Request) -> Response {
    Box::pin(serve(&app, http_request)).await.into_response()
}

fn respond(found: JsonResult) -> Result<Response, SimplifyError> {
    Ok(door_answer(StatusCode::OK, found?.to_string(), "max")?)
}

async fn serve(app: &App, http_request: Request) -> Result<Response, SimplifyError> {
    let mut raw = RawDoorRequest::of(app, http_request).await?;
    let body = raw.body(limits::BODY_BYTES).await?;
    let token = if raw.has_body() {
        str::from_utf8(&body).ok()
    } else {
        authorization(&raw.headers, "JWS")
    };
    let jws = Jws::parse(token.unwrap_or_default()).map_err(SimplifyError::unsigned)?;
    let caller = match authenticate_simplify(app, &jws.key_id, |key| jws.is_signed_by(key)).await {
        Err(Error::Unauthenticated) => return Err(SimplifyError::unsigned(jws::KEY)),
        caller => caller?.ok_or_else(|| SimplifyError::unsigned(jws::SIGNATURE))?,
    };
    jws.check(&raw.public.path, &raw.public.query, Timestamp::now())
        .map_err(SimplifyError::unsigned)?;
    // What clients put in the payload of a GET is not always JSON, and means nothing.
    let body = values::tidied(json_object(if raw.has_body() { &jws.payload } else { &[] })?);

    let path = raw.public.path.clone();
    let segments: Vec<&str> =
        path.strip_prefix(ROOT).unwrap_or_default().split('/').skip(1).collect();
    let request = &DoorRequest { authed: AuthedRequest::of(raw.public, caller)?, body };
    respond(match (raw.method.as_str(), &segments[..]) {
        ("POST", ["invoice"]) => invoices::create(request).await,
        ("GET", ["invoice"]) => invoice_list::list(request).await,
        ("GET", ["invoice", id]) => invoices::read(request, id).await,
        ("PUT" | "POST", ["invoice", id]) => invoices::update(request, id).await,
        ("DELETE", ["invoice", id]) => invoices::delete(request, id).await,
        ("POST", ["invoiceItem"]) => items::create(request).await,
        ("GET", ["invoiceItem", id]) => items::read(request, id).await,
        ("PUT" | "POST", ["invoiceItem", id]) => items::update(request, id).await,
        ("DELETE", ["invoiceItem", id]) => items::delete(request, id).await,
        ("POST", ["customer"]) => customers::create(request).await,
        ("GET", ["customer"]) => customers::list(request).await,
        ("GET", ["customer", id]) => customers::read(request, id).await,
        ("PUT" | "POST", ["customer", id]) => customers::update(request, id).await,
        ("DELETE", ["customer", id]) => customers::delete(request, id).await,
        ("POST", ["tax"]) => taxes::create(request).await,
        ("GET", ["tax"]) => taxes::list(request).await,
        ("GET", ["tax", id]) => taxes::read(request, id).await,
        ("DELETE", ["tax", id]) => taxes::delete(request, id).await,
        ("GET", [kind @ ("payment" | "refund")]) => {
            payments::list(request, *kind == "refund").await
        }
        ("GET", [kind @ ("payment" | "refund"), id]) => {
            payments::read(request, *kind == "refund", id).await
        }
        ("POST", ["refund"]) => return payments::refund(request).await,
        ("POST", ["payment" | "cardToken" | "authorization"]) => Err(SimplifyError::no_cards()),
        (_, ["invoice" | "invoiceItem" | "customer" | "tax" | "payment" | "refund", ..])
            if segments.len() < 3 =>
        {
            Err(SimplifyError::not_allowed("This operation is not offered."))
        }
        _ => Err(Error::NotFound("Route").into()),
    })
}
