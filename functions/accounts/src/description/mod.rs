//! `/openapi.json` and `/docs`.
//!
//! No function links another's routes, so this one serves a stored copy of the document. A test
//! fails unless the copy is exactly what all the routes generate.

mod page;

use axum::http::{Method, StatusCode};
use serde_json::{Value, json};
use shared::Error;
use web::output::json_response;
use web::{Answer, Routes, Visit};

const DOCUMENT: &str = include_str!("openapi.json");

pub fn routes() -> Routes {
    Routes::default().page(Method::GET, "/openapi.json", openapi).page(Method::GET, "/docs", docs)
}

fn document(visit: &Visit) -> Result<Value, Error> {
    let mut document: Value =
        serde_json::from_str(DOCUMENT).map_err(|error| Error::fault("openapi.json", error))?;
    document["servers"] = json!([{"url": visit.urls.at("")}]);
    Ok(document)
}

async fn openapi(visit: Visit) -> Answer {
    Ok(json_response(StatusCode::OK, document(&visit)?.to_string()))
}

async fn docs(visit: Visit) -> Answer {
    Ok(page::page(&document(&visit)?, &visit.urls).respond(StatusCode::OK))
}
