//! Quaderno's API, under `/api/v1` and `/api`, with or without `.json`.

mod contacts;
mod errors;
mod invoice_fields;
mod invoice_json;
mod invoices;
mod items;
mod paging;
mod payments;

use axum::extract::{Request, State};
use axum::http::{HeaderValue, StatusCode};
use axum::response::Response;
use paya::{Answer, ApiError};
use shared::accounts::door_keys::authenticate_quaderno;
use shared::domain::limits;
use shared::{App, Error};
use web::input::{decode, urlencoded};
use web::{
    AuthedRequest, Json, RawDoorRequest, Routes, authorization, basic, door_answer, json_object,
    object,
};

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

impl DoorRequest {
    fn url(&self, path: impl std::fmt::Display) -> String {
        format!("{}/{path}", self.root)
    }
}

fn answer(status: StatusCode, json: &Json) -> Answer {
    // Quaderno's Ruby client raises on any body with these words, even in a user's own text.
    let body = json.to_string().replace("Unsupported API version", "Unsupported API\\u0020version");
    let mut response = door_answer(status, body, "limit")?;
    let url = json.get("url").and_then(Json::as_str).filter(|_| status == StatusCode::CREATED);
    response
        .headers_mut()
        .extend(url.and_then(|url| Some((axum::http::header::LOCATION, url.parse().ok()?))));
    Ok(response)
}

async fn handle(State(app): State<App>, http_request: Request) -> Response {
    let method = http_request.method().clone();
    let is_delivery = http_request.uri().path().contains("/deliver");
    let mut response = Box::pin(serve(&app, http_request))
        .await
        .unwrap_or_else(|error| errors::respond(error, &method, is_delivery));
    // Clients display these. Calls are limited by the installation's throttle, and not counted here.
    for (name, value) in [
        ("x-ratelimit-limit", "100"),
        ("x-ratelimit-remaining", "100"),
        ("x-ratelimit-reset", "15"),
    ] {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}

async fn serve(app: &App, http_request: Request) -> Answer {
    let mut raw = RawDoorRequest::of(app, http_request).await?;
    let token = basic(&raw.headers)
        .map(|(user, _)| user)
        .or(authorization(&raw.headers, "bearer").map(String::from));
    let caller = authenticate_quaderno(app, &token.unwrap_or_default()).await?;
    let body = body(&raw.body(limits::ATTACHMENT_BODY_BYTES).await?)?;

    let path = raw.public.path.clone();
    let (root, rest) =
        path.split_at(if path.starts_with("/api/v1/") { "/api/v1".len() } else { "/api".len() });
    let segments: Vec<&str> = rest.trim_end_matches(".json").split('/').skip(1).collect();
    let request = &DoorRequest {
        root: raw.public.urls.at(root),
        authed: AuthedRequest::of(raw.public, caller)?,
        body,
    };
    match (raw.method.as_str(), &segments[..]) {
        ("GET", ["ping"]) => answer(StatusCode::OK, &object! {"status": "OK"}),
        ("GET", ["authorization"]) => identity(request),
        ("GET", ["invoices"]) => invoices::list(request).await,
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
        _ => Err(Error::NotFound("Route").into()),
    }
}

/// One client sends forms with no content type, so the body itself says what it is.
pub fn body(bytes: &[u8]) -> Result<Json, ApiError> {
    let text = decode(bytes)?;
    let json = match text.trim() {
        form if !form.starts_with(['{', '[']) && form.contains('=') => urlencoded(form)?,
        _ => json_object(bytes)?,
    };
    let attached =
        json.get("attachment").and_then(|it| it.get("data")?.as_str()).map_or(0, str::len);
    // In a form, a character of base64 may take three.
    if bytes.len().saturating_sub(attached * 3) > limits::BODY_BYTES {
        return Err(ApiError::bad_request(format!(
            "Without its attachment, the body may have at most {} bytes.",
            limits::BODY_BYTES
        )));
    }
    Ok(json)
}

fn identity(request: &DoorRequest) -> Answer {
    let location = &request.authed.who.location;
    let identity = object! {
        "id": request.authed.who.user.id.to_string(),
        "name": &location.name,
        "email": location.email.as_str(),
        "publishable_key": "",
        "href": request.url(""),
    };
    answer(StatusCode::OK, &object! {"identity": identity})
}
