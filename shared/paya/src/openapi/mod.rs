//! The OpenAPI document, generated from the routes and the tables that read and write their JSON.

mod parameters;
mod responses;
mod schemas;

use std::collections::BTreeMap;

use axum::http::Method;
use serde_json::{Map, Value, json};
use web::Operation;
use web::input::Mode;

use self::parameters::parameters;
use self::responses::{common_responses, responses};
use self::schemas::{add_schemas_of, common_schemas, rooted};
use crate::records::user::role_name;
use crate::routes::{Spec, Success};

const INTRODUCTION: &str = "Paya Connect's Quick Invoices and their neighbours, with additions that a \
    Paya client can ignore. Send `user-id`, `user-api-key` and `developer-id` as headers or query \
    parameters; the first two may also be Basic credentials. A body is JSON or a form with bracketed \
    names. Flags may be 1, \"1\" or true, and amounts may be numbers or strings. Null or blank is \
    absent on create, and clears a field on update. Unknown fields and parameters are ignored.";

/// Describes those operations that were registered through [`crate::ApiRoutes`].
pub fn document(operations: &[Operation]) -> Value {
    let mut paths = Map::new();
    let mut schemas = BTreeMap::new();
    for spec in operations.iter().filter_map(|operation| operation.details.downcast_ref::<Spec>()) {
        let methods = paths.entry(spec.path).or_insert_with(|| json!({}));
        methods[spec.method.as_str().to_lowercase()] = operation(spec);
        if let Success::One(_, shape)
        | Success::List(shape)
        | Success::Report(shape)
        | Success::Books(shape) = spec.success
        {
            add_schemas_of(shape, &mut schemas);
        }
    }
    schemas.extend(common_schemas());

    let header = |name: &str| json!({"type": "apiKey", "in": "header", "name": name});
    json!({
        "openapi": "3.1.0",
        "info": {
            "title": "duebook",
            "version": env!("CARGO_PKG_VERSION"),
            "description": INTRODUCTION,
        },
        "security": [{"user-id": [], "user-api-key": [], "developer-id": []}],
        "paths": paths,
        "components": {
            "securitySchemes": {
                "user-id": header("user-id"),
                "user-api-key": header("user-api-key"),
                "developer-id": header("developer-id"),
            },
            "responses": common_responses(),
            "schemas": schemas,
        },
    })
}

fn operation(spec: &Spec) -> Value {
    let method = spec.method.as_str().to_lowercase();
    let segments_after_v2 = spec.path.split('/').skip(2);
    let words: Vec<&str> = segments_after_v2.map(|word| word.trim_matches(['{', '}'])).collect();
    let tag = match words.first().copied() {
        Some("quickinvoice") => Some("quickinvoices"),
        other => other,
    };
    let mut operation = json!({
        "operationId": format!("{method}_{}", words.join("_")),
        "tags": [tag],
        "summary": spec.summary,
        "x-role": role_name(spec.role),
        "parameters": parameters(spec),
        "responses": responses(spec),
    });
    let bodies = request_bodies(spec);
    if !bodies.is_empty() {
        operation["requestBody"] = json!({"required": !spec.takes_bytes(), "content": bodies});
    }
    operation
}

/// The body's schema for each media type that the operation takes.
fn request_bodies(spec: &Spec) -> Map<String, Value> {
    let file = json!({"type": "string", "format": "binary"});
    let mut bodies = Map::new();
    if let Some(table) = spec.input {
        let mode = if spec.method == Method::POST { Mode::Create } else { Mode::Update };
        let schema = rooted(table.root, table.schema(mode));
        bodies.insert("application/json".into(), json!({"schema": schema}));
    }
    if let Some(field) = spec.file_field {
        let schema = rooted(field, file.clone());
        bodies.insert("multipart/form-data".into(), json!({"schema": schema}));
    }
    if spec.takes_bytes() {
        bodies.insert("application/octet-stream".into(), json!({"schema": file}));
    }
    bodies
}
