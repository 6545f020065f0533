//! Quaderno's API, under `/api/v1` and `/api`, with or without `.json`.

mod contact_fields;
mod contacts;
mod errors;
mod invoice_fields;
mod invoice_json;
mod invoice_list;
mod invoices;
mod item_fields;
mod paging;
mod payments;
mod states;
mod values;

use std::collections::HashMap;
use std::fmt::Display;

use axum::extract::{Request, State};
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::Response;
use jiff::Timestamp;
use shared::access::Staff;
use shared::accounts::aliases::{aliases, resolve_alias};
use shared::accounts::door_keys::authenticate_quaderno;
use shared::domain::ids::{Id, LocationId};
use shared::domain::limits;
use shared::{App, Error, Missing};
use web::input::{decode, urlencoded};
use web::{
    AuthedRequest, InputError, Json, RawDoorRequest, Routes, authorization, basic, door_answer,
    json_object, object,
};

use self::errors::{Operation, QuadernoError};

/// Clients display these. Calls are limited by the installation's throttle, and not counted here.
const RATE_LIMIT_HEADERS: [(&str, &str); 3] =
    [("x-ratelimit-limit", "100"), ("x-ratelimit-remaining", "100"), ("x-ratelimit-reset", "15")];

pub fn routes() -> Routes {
    Routes::default().door(&["/api", "/api/{*rest}"], handle)
}

/// A request with its caller and its body.
struct DoorRequest {
    authed: AuthedRequest,
    body: Json,
    /// The base of the record's addresses: whichever of the two the client uses.
    root: String,
}

/// The whole number that stands for each record, by the record's id.
type Aliases = HashMap<String, u64>;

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

    fn url(&self, path: impl Display) -> String {
        format!("{}/{path}", self.root)
    }

    /// Each record is its id and the instant of its creation. New numbers are claimed in
    /// transactions of their own, so this never goes through the request's.
    async fn aliases(&self, records: &[(&str, Timestamp)]) -> Result<Aliases, Error> {
        aliases(self.app(), self.location(), records).await
    }

    /// The id that a number stands for. That never changes, so no transaction needs to read it.
    async fn resolve<T: Id>(&self, number: &str, what: Missing) -> Result<T, Error> {
        resolve_alias(self.app(), self.location(), number, what).await
    }
}

type Answer = Result<Response, QuadernoError>;

fn answer(status: StatusCode, json: &Json) -> Answer {
    // Quaderno's Ruby client raises on any body with these words, even in a user's own text.
    let body = json.to_string().replace("Unsupported API version", "Unsupported API\\u0020version");
    let mut response = door_answer(status, body, "limit")?;
    if status == StatusCode::CREATED
        && let Some(url) = json.get("url").and_then(Json::as_str)
        && let Ok(url) = url.parse()
    {
        response.headers_mut().insert(header::LOCATION, url);
    }
    Ok(response)
}

async fn handle(State(app): State<App>, http_request: Request) -> Response {
    let operation = Operation::of(http_request.method(), http_request.uri().path());
    let result = Box::pin(serve(&app, http_request)).await;
    let mut response = result.unwrap_or_else(|error| error.into_response(operation));
    for (name, value) in RATE_LIMIT_HEADERS {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}

async fn serve(app: &App, http_request: Request) -> Answer {
    let mut raw = RawDoorRequest::of(app, http_request).await?;
    let token = match basic(&raw.headers) {
        Some((user, _password)) => user,
        None => authorization(&raw.headers, "bearer").unwrap_or_default().to_owned(),
    };
    let caller = authenticate_quaderno(app, &token).await?;
    let body = body(&raw.body(limits::ATTACHMENT_BODY_BYTES).await?)?;

    let path = raw.public.path.clone();
    let prefix = if path.starts_with("/api/v1/") { "/api/v1" } else { "/api" };
    let rest = path[prefix.len()..].trim_end_matches(".json");
    let segments: Vec<&str> = rest.split('/').skip(1).collect();
    let root = raw.public.urls.at(prefix);
    let request = DoorRequest { root, authed: AuthedRequest::of(raw.public, caller)?, body };
    route(&request, raw.method.as_str(), &segments).await
}

async fn route(request: &DoorRequest, method: &str, segments: &[&str]) -> Answer {
    match (method, segments) {
        ("GET", ["ping"]) => answer(StatusCode::OK, &object! {"status": "OK"}),
        ("GET", ["authorization"]) => identity(request),
        ("GET", ["invoices"]) => invoice_list::list(request).await,
        ("POST", ["invoices"]) => invoices::create(request).await,
        ("GET", ["invoices", id]) => invoices::read(request, id).await,
        ("PUT" | "PATCH", ["invoices", id]) => invoices::update(request, id).await,
        ("DELETE", ["invoices", id]) => invoices::delete(request, id).await,
        ("GET", ["invoices", id, "deliver"]) => invoices::deliver(request, id).await,
        ("GET", ["invoices", id, "payments"]) => payments::list(request, id).await,
        ("POST", ["invoices", id, "payments"]) => payments::create(request, id).await,
        ("GET", ["invoices", id, "payments", payment]) => {
            payments::read(request, id, payment).await
        }
        ("DELETE", ["invoices", id, "payments", payment]) => {
            payments::delete(request, id, payment).await
        }
        ("GET", ["contacts"]) => contacts::list(request).await,
        ("POST", ["contacts"]) => contacts::create(request).await,
        ("GET", ["contacts", id]) => contacts::read(request, id).await,
        ("PUT" | "PATCH", ["contacts", id]) => contacts::update(request, id).await,
        ("DELETE", ["contacts", id]) => contacts::delete(request, id).await,
        _ => Err(Error::NotFound(Missing::Route).into()),
    }
}

/// One client sends forms with no content type, so the body itself says what it is.
pub fn body(bytes: &[u8]) -> Result<Json, InputError> {
    let text = decode(bytes)?;
    let text = text.trim();
    let is_form = !text.starts_with(['{', '[']) && text.contains('=');
    let json = if is_form { urlencoded(text)? } else { json_object(bytes)? };

    let attached = json.get("attachment").and_then(|attachment| attachment.get("data")?.as_str());
    // In a form, a character of base64 may take three.
    let attached_bytes = attached.map_or(0, str::len) * 3;
    if bytes.len().saturating_sub(attached_bytes) > limits::BODY_BYTES {
        let limit = limits::BODY_BYTES;
        let message = format!("Without its attachment, the body may have at most {limit} bytes.");
        return Err(InputError::TooLarge(message));
    }
    Ok(json)
}

fn identity(request: &DoorRequest) -> Answer {
    let caller = &request.authed.who;
    let identity = object! {
        "id": caller.user.id.to_string(),
        "name": &caller.location.name,
        "email": caller.location.email.as_str(),
        "publishable_key": "",
        "href": request.url(""),
    };
    answer(StatusCode::OK, &object! {"identity": identity})
}
