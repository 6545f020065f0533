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
use web::{Call, Json, Knock, Routes, authorization, door_answer, json_object};

use self::failure::Failure;
use self::jws::Jws;

const ROOT: &str = "/v1/api";

pub fn routes() -> Routes {
    Routes::default().door(&["/v1", "/v1/{*rest}"], enter)
}

/// A request with its caller and its parameters.
struct Asked {
    call: Call,
    body: Json,
}

type Found = Result<Json, Failure>;

async fn enter(State(app): State<App>, request: Request) -> Response {
    Box::pin(serve(&app, request)).await.into_response()
}

fn respond(found: Found) -> Result<Response, Failure> {
    Ok(door_answer(StatusCode::OK, &found?, "max")?)
}

async fn serve(app: &App, request: Request) -> Result<Response, Failure> {
    let mut knock = Knock::of(app, request).await?;
    let body = knock.body(limits::BODY_BYTES).await?;
    let token = if knock.has_body() {
        str::from_utf8(&body).ok()
    } else {
        authorization(&knock.headers, "JWS")
    };
    let jws = Jws::parse(token.unwrap_or_default()).map_err(Failure::unsigned)?;
    let caller = match authenticate_simplify(app, &jws.key_id, |key| jws.is_signed_by(key)).await {
        Err(Error::Unauthenticated) => return Err(Failure::unsigned(jws::KEY)),
        caller => caller?.ok_or_else(|| Failure::unsigned(jws::SIGNATURE))?,
    };
    jws.check(&knock.visit.path, &knock.visit.query, Timestamp::now())
        .map_err(Failure::unsigned)?;
    // What clients put in the payload of a GET is not always JSON, and means nothing.
    let body = values::tidied(json_object(if knock.has_body() { &jws.payload } else { &[] })?);

    let path = knock.visit.path.clone();
    let segments: Vec<&str> =
        path.strip_prefix(ROOT).unwrap_or_default().split('/').skip(1).collect();
    let asked = &Asked { call: Call::of(knock.visit, caller)?, body };
    respond(match (knock.method.as_str(), &segments[..]) {
        ("POST", ["invoice"]) => invoices::create(asked).await,
        ("GET", ["invoice"]) => invoice_list::list(asked).await,
        ("GET", ["invoice", id]) => invoices::read(asked, id).await,
        ("PUT" | "POST", ["invoice", id]) => invoices::update(asked, id).await,
        ("DELETE", ["invoice", id]) => invoices::delete(asked, id).await,
        ("POST", ["invoiceItem"]) => items::create(asked).await,
        ("GET", ["invoiceItem", id]) => items::read(asked, id).await,
        ("PUT" | "POST", ["invoiceItem", id]) => items::update(asked, id).await,
        ("DELETE", ["invoiceItem", id]) => items::delete(asked, id).await,
        ("POST", ["customer"]) => customers::create(asked).await,
        ("GET", ["customer"]) => customers::list(asked).await,
        ("GET", ["customer", id]) => customers::read(asked, id).await,
        ("PUT" | "POST", ["customer", id]) => customers::update(asked, id).await,
        ("DELETE", ["customer", id]) => customers::delete(asked, id).await,
        ("POST", ["tax"]) => taxes::create(asked).await,
        ("GET", ["tax"]) => taxes::list(asked).await,
        ("GET", ["tax", id]) => taxes::read(asked, id).await,
        ("DELETE", ["tax", id]) => taxes::delete(asked, id).await,
        ("GET", [kind @ ("payment" | "refund")]) => payments::list(asked, *kind == "refund").await,
        ("GET", [kind @ ("payment" | "refund"), id]) => {
            payments::read(asked, *kind == "refund", id).await
        }
        ("POST", ["refund"]) => return payments::refund(asked).await,
        ("POST", ["payment" | "cardToken" | "authorization"]) => Err(Failure::no_cards()),
        (_, ["invoice" | "invoiceItem" | "customer" | "tax" | "payment" | "refund", ..])
            if segments.len() < 3 =>
        {
            Err(Failure::not_allowed("This operation is not offered."))
        }
        _ => Err(Error::NotFound("Route").into()),
    })
}
