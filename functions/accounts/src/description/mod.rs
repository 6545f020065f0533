//! `/openapi.json` and `/docs`.
//!
//! No function links another's routes, so this one serves a stored copy of the document. A test
//! fails unless the copy is exactly what all the routes generate.

mod page;

use axum::http::{Method, StatusCode};
use paya::Answer;
use serde_json::{Value, json};
use shared::Error;
use web::output::json_response;
use web::{PublicRequest, Routes};

const DOCUMENT: &str = include_str!("openapi.json");

pub fn routes() -> Routes {
    Routes::default().page(Method::GET, "/openapi.json", openapi).page(Method::GET, "/docs", docs)
}

fn document(request: &PublicRequest) -> Result<Value, Error> {
    let mut document: Value =
        serde_json::from_str(DOCUMENT).map_err(|error| Error::fault("openapi.json", error))?;
    document["servers"] = json!([{"url": request.urls.at("")}]);
    Ok(document)
}

async fn openapi(request: PublicRequest) -> Answer {
    Ok(json_response(StatusCode::OK, document(&request)?.to_string()))
}

async fn docs(request: PublicRequest) -> Answer {
    Ok(page::page(&document(&request)?, &request.urls).respond(StatusCode::OK))
}
