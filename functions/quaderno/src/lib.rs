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
use shared::accounts::door_keys::authenticate_quaderno;
use shared::domain::limits;
use shared::{App, Error};
use web::input::{decode, urlencoded};
use web::{
    Answer, ApiError, Call, Json, Knock, Routes, authorization, basic, door_answer, json_object,
    object,
};

pub fn routes() -> Routes {
    Routes::default().door(&["/api", "/api/{*rest}"], enter)
}

/// A request with its caller and its body.
struct Asked {
    call: Call,
    body: Json,
    /// The base of the record's addresses: whichever of the two the client uses.
    root: String,
}

impl Asked {
    fn url(&self, path: impl std::fmt::Display) -> String {
        format!("{}/{path}", self.root)
    }
}

fn answer(status: StatusCode, json: &Json) -> Answer {
    let mut response = door_answer(status, json, "limit")?;
    let url = json.get("url").and_then(Json::as_str).filter(|_| status == StatusCode::CREATED);
    response
        .headers_mut()
        .extend(url.and_then(|url| Some((axum::http::header::LOCATION, url.parse().ok()?))));
    Ok(response)
}

async fn enter(State(app): State<App>, request: Request) -> Response {
    let method = request.method().clone();
    let is_delivery = request.uri().path().contains("/deliver");
    let mut response = Box::pin(serve(&app, request))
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

async fn serve(app: &App, request: Request) -> Answer {
    let mut knock = Knock::of(app, request).await?;
    let token =
        basic(&knock.headers)
            .map(|(user, _)| user)
            .or(authorization(&knock.headers, "bearer").map(String::from));
    let caller = authenticate_quaderno(app, &token.unwrap_or_default()).await?;
    let body = body(&knock.body(limits::ATTACHMENT_BODY_BYTES).await?)?;

    let path = knock.visit.path.clone();
    let (root, rest) =
        path.split_at(if path.starts_with("/api/v1/") { "/api/v1".len() } else { "/api".len() });
    let segments: Vec<&str> = rest.trim_end_matches(".json").split('/').skip(1).collect();
    let asked =
        &Asked { root: knock.visit.urls.at(root), call: Call::of(knock.visit, caller)?, body };
    match (knock.method.as_str(), &segments[..]) {
        ("GET", ["ping"]) => answer(StatusCode::OK, &object! {"status": "OK"}),
        ("GET", ["authorization"]) => identity(asked),
        ("GET", ["invoices"]) => invoices::list(asked).await,
        ("POST", ["invoices"]) => invoices::create(asked).await,
        ("GET", ["invoices", id]) => invoices::read(asked, id).await,
        ("PUT" | "PATCH", ["invoices", id]) => invoices::update(asked, id).await,
        ("DELETE", ["invoices", id]) => invoices::delete(asked, id).await,
        ("GET", ["invoices", id, "deliver"]) => invoices::deliver(asked, id).await,
        ("GET", ["invoices", id, "payments"]) => payments::list(asked, id).await,
        ("POST", ["invoices", id, "payments"]) => payments::create(asked, id).await,
        ("GET", ["invoices", id, "payments", payment]) => payments::read(asked, id, payment).await,
        ("DELETE", ["invoices", id, "payments", payment]) => {
            payments::delete(asked, id, payment).await
        }
        ("GET", ["contacts"]) => contacts::list(asked).await,
        ("POST", ["contacts"]) => contacts::create(asked).await,
        ("GET", ["contacts", id]) => contacts::read(asked, id).await,
        ("PUT" | "PATCH", ["contacts", id]) => contacts::update(asked, id).await,
        ("DELETE", ["contacts", id]) => contacts::delete(asked, id).await,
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

fn identity(asked: &Asked) -> Answer {
    let location = &asked.call.who.location;
    let identity = object! {
        "id": asked.call.who.user.id.to_string(),
        "name": &location.name,
        "email": location.email.as_str(),
        "publishable_key": "",
        "href": asked.url(""),
    };
    answer(StatusCode::OK, &object! {"identity": identity})
}
