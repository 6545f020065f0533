//! KVASS's API, at the root. Success is always 200, and a list is a bare array.

mod errors;
mod invoice_fields;
mod invoice_json;
mod invoice_list;
mod invoices;
mod issuers;
mod lines;
mod listing;
mod payments;
mod states;
mod users;
mod values;

use axum::extract::{Request, State};
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use shared::access::Staff;
use shared::accounts::door_keys::authenticate_kvass;
use shared::domain::ids::LocationId;
use shared::domain::limits;
use shared::{App, Error, Missing};
use web::{AuthedRequest, Json, RawDoorRequest, Routes, authorization, door_answer, json_object};

use self::errors::KvassError;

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

pub fn routes() -> Routes {
    Routes::default().door(&PATHS, handle)
}

/// A request with its caller and its body.
struct DoorRequest {
    authed: AuthedRequest,
    body: Json,
}

impl DoorRequest {
    fn app(&self) -> &App {
        &self.authed.app
    }

    fn location(&self) -> &LocationId {
        self.authed.location()
    }

    /// Refuses a read-only user.
    fn staff(&self) -> Result<Staff, Error> {
        self.authed.who.permit()
    }
}

type Answer = Result<Response, KvassError>;

fn answer(json: &Json) -> Answer {
    Ok(door_answer(StatusCode::OK, json.to_string(), "size")?)
}

async fn handle(State(app): State<App>, http_request: Request) -> Response {
    Box::pin(serve(&app, http_request)).await.into_response()
}

async fn serve(app: &App, http_request: Request) -> Answer {
    let mut raw = RawDoorRequest::of(app, http_request).await?;
    let key = raw.header("x-kvass-api-key").or(raw.header("x-share-api-key")).unwrap_or_default();
    let bearer = authorization(&raw.headers, "bearer").unwrap_or_default();
    let caller = authenticate_kvass(app, key, bearer).await?;

    let content_type = raw.header("content-type").unwrap_or_default().to_lowercase();
    let body = match json_object(&raw.body(limits::BODY_BYTES).await?) {
        Err(_) if !content_type.contains("json") => {
            let status = StatusCode::UNSUPPORTED_MEDIA_TYPE;
            return Err(KvassError::new(status, "The body must be JSON."));
        }
        body => body?,
    };

    let request = DoorRequest { authed: AuthedRequest::of(raw.public, caller)?, body };
    route(&request, raw.method.as_str()).await
}

async fn route(request: &DoorRequest, method: &str) -> Answer {
    let segments: Vec<&str> = request.authed.path.split('/').skip(1).collect();
    match (method, &segments[..]) {
        ("POST", ["invoices"]) => invoices::create(request).await,
        ("GET", ["invoices"]) => invoice_list::list(request).await,
        ("GET", ["invoices", "search"]) => invoice_list::search(request).await,
        ("GET", ["invoices", id]) => invoices::read(request, id).await,
        ("PUT", ["invoices", id]) => invoices::update(request, id).await,
        ("DELETE", ["invoices", id]) => invoices::delete(request, id).await,
        ("POST", ["users"]) => users::create(request).await,
        ("GET", ["users"]) => users::list(request).await,
        ("GET", ["users", "search"]) => users::search(request).await,
        ("GET", ["users", id]) => users::read(request, id).await,
        ("PUT", ["users", id]) => users::update(request, id).await,
        ("DELETE", ["users", id]) => users::delete(request, id).await,
        ("GET", ["issuers"]) => issuers::list(request).await,
        ("GET", ["issuers", id]) => issuers::read(request, id).await,
        ("GET", ["payments"]) => payments::list(request).await,
        ("GET", ["payments", id]) => payments::read(request, id).await,
        ("POST", ["payments"]) => Err(KvassError::new(
            StatusCode::BAD_REQUEST,
            "duebook stores no payment methods. Send the payer to the invoice's pay_url.",
        )),
        _ => Err(Error::NotFound(Missing::Route).into()),
    }
}
