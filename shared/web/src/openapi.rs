//! The OpenAPI document, generated from the routes and the tables that read and write their JSON.

use std::collections::BTreeMap;

use axum::http::Method;
use serde_json::{Map, Value, json};
use shared::domain::limits;

use crate::input::{Described as Input, Mode, Rule};
use crate::output::{Described as Output, Extra, Kind, PERIODS};
use crate::routes::{Op, Reply};
use crate::v2::user::role_name;

const INTRODUCTION: &str = "Paya Connect's Quick Invoices and their neighbours, with additions that a \
    Paya client can ignore. Send `user-id`, `user-api-key` and `developer-id` as headers or query \
    parameters; the first two may also be Basic credentials. A body is JSON or a form with bracketed \
    names. Flags may be 1, \"1\" or true, and amounts may be numbers or strings. Null or blank is \
    absent on create, and clears a field on update. Unknown fields and parameters are ignored.";

pub fn document(operations: &[Op]) -> Value {
    let (mut paths, mut schemas) = (Map::new(), BTreeMap::new());
    for op in operations {
        let methods = paths.entry(op.path).or_insert_with(|| json!({}));
        methods[op.method.as_str().to_lowercase()] = operation(op);
        if let Reply::One(_, shape) | Reply::List(shape) | Reply::Report(shape) = op.reply {
            collect(shape, &mut schemas);
        }
    }
    schemas.extend(common_schemas());
    let key = |name: &str| json!({"type": "apiKey", "in": "header", "name": name});
    json!({
        "openapi": "3.1.0",
        "info": {"title": "duebook", "version": env!("CARGO_PKG_VERSION"), "description": INTRODUCTION},
        "security": [{"user-id": [], "user-api-key": [], "developer-id": []}],
        "paths": paths,
        "components": {
            "securitySchemes": {"user-id": key("user-id"), "user-api-key": key("user-api-key"), "developer-id": key("developer-id")},
            "responses": {
                "invalid": content("Every wrong field, each with its causes.", reference("invalid")),
                "error": content("Malformed, not authorised, not found, too large or too frequent.", reference("error")),
            },
            "schemas": schemas,
        },
    })
}

fn collect(shape: &dyn Output, schemas: &mut BTreeMap<&'static str, Value>) {
    if schemas.insert(shape.root(), shape.schema()).is_none() {
        for extra in shape.extras() {
            if let Extra::One(_, related) | Extra::Many(_, related) = extra {
                collect(*related, schemas);
            }
        }
    }
}

fn operation(op: &Op) -> Value {
    let words = op.path.split('/').skip(2).map(|word| word.trim_matches(['{', '}']));
    let mut operation = json!({
        "operationId": format!("{}_{}", op.method.as_str().to_lowercase(), words.collect::<Vec<_>>().join("_")),
        "tags": [op.path.split('/').nth(2).map(|name| if name == "quickinvoice" { "quickinvoices" } else { name })],
        "summary": op.summary,
        "x-role": role_name(op.role),
        "parameters": parameters(op),
        "responses": responses(op),
    });
    let mut bodies = Map::new();
    if let Some(input) = op.input {
        let mode = if op.method == Method::POST { Mode::Create } else { Mode::Update };
        bodies.insert(
            "application/json".into(),
            json!({"schema": rooted(input.root, fields(input, mode))}),
        );
    }
    if let Some(field) = op.file_field {
        let file = rooted(field, json!({"type": "string", "format": "binary"}));
        bodies.insert("multipart/form-data".into(), json!({"schema": file}));
    }
    if op.takes_bytes {
        bodies.insert(
            "application/octet-stream".into(),
            json!({"schema": {"type": "string", "format": "binary"}}),
        );
    }
    if !bodies.is_empty() {
        operation["requestBody"] = json!({"required": !op.takes_bytes, "content": bodies});
    }
    operation
}

pub(crate) fn fields(input: &Input, mode: Mode) -> Value {
    let read = || input.fields.iter().filter(|field| mode.reads(field.rules));
    let properties = read().map(|field| {
        let mut schema = (field.schema)();
        let clearable =
            !field.rules.contains(&Rule::Required) && !field.rules.contains(&Rule::Always);
        if mode == Mode::Update && clearable && schema["type"] != "null" && schema["enum"].is_null()
        {
            schema["type"] = json!([schema["type"], "null"]);
        }
        if !field.doc.is_empty() {
            schema["description"] = field.doc.trim().into();
        }
        (field.name.to_owned(), schema)
    });
    let required: Vec<_> =
        read().filter(|field| mode.requires(field.rules)).map(|field| field.name).collect();
    json!({"type": "object", "required": required, "properties": Map::from_iter(properties)})
}

fn parameters(op: &Op) -> Vec<Value> {
    let required = |name: &str, place: &str| json!({"name": name, "in": place, "required": true, "schema": {"type": "string"}});
    let optional = |name: &str, schema: Value, doc: &str| json!({"name": name, "in": "query", "schema": schema, "description": doc});
    let text = || json!({"type": "string"});
    let variables = op.path.split('/').filter_map(|part| part.strip_prefix('{')?.strip_suffix('}'));
    let mut all: Vec<Value> = variables.map(|name| required(name, "path")).collect();
    all.extend(op.query.iter().map(|name| required(name, "query")));

    all.extend(op.options.iter().map(|(name, doc)| optional(name, text(), doc)));
    if op.method == Method::POST {
        let schema =
            json!({"type": "string", "minLength": 1, "maxLength": limits::IDEMPOTENCY_KEY_CHARS});
        let doc = "For 30 days the same request gets the same answer, and another a 409.";
        all.push(json!({"name": "Idempotency-Key", "in": "header", "schema": schema, "description": doc}));
    }
    if let Reply::Report(_) = op.reply {
        all.push(optional(
            "_format",
            json!({"type": "string", "enum": ["json", "csv", "tsv"]}),
            "",
        ));
    }
    let (Reply::One(_, shape) | Reply::List(shape)) = op.reply else { return all };
    let related = shape.extras().iter().filter_map(|extra| match extra {
        Extra::One(name, _) | Extra::Many(name, _) => Some(*name),
        Extra::Always(..) | Extra::Sometimes(..) => None,
    });
    let related: Vec<&str> = related.collect();
    if !related.is_empty() {
        let schema = json!({"type": "string", "examples": [related.join(",")]});
        all.push(optional(
            "expand",
            schema,
            &format!("Related records to add, with commas: {}.", related.join(", ")),
        ));
    }
    if let Reply::List(_) = op.reply {
        let size =
            json!({"type": "integer", "minimum": 1, "maximum": limits::PAGE_SIZE, "default": 20});
        all.push(optional("page", json!({"type": "integer", "minimum": 1}), "From 1."));
        all.push(optional("page_size", size, "A larger size is cut to the maximum."));
        let sort = json!({"type": "string", "pattern": "^-?[a-z0-9_]+$", "default": "-created_ts"});
        all.push(optional(
            "sort",
            sort,
            "Any field, with a minus sign to descend. Several go with commas.",
        ));
        all.push(optional(
            "_format",
            json!({"type": "string", "enum": ["json", "csv", "tsv"]}),
            "An export holds every match unless `page` is given.",
        ));
        if related.contains(&"tags") {
            all.push(optional("tags", text(), "Filter: any of these titles."));
        }
        for (name, kind) in shape.kinds() {
            let (schema, doc) = filter(kind);
            all.push(optional(name, schema, &doc));
            if matches!(kind, Kind::Day | Kind::Time) {
                let bound = if kind == Kind::Day {
                    json!({"type": "string", "format": "date"})
                } else {
                    json!({"type": "integer"})
                };
                all.extend(["from", "to"].map(|end| {
                    optional(
                        &format!("{name}_{end}"),
                        bound.clone(),
                        "Filter: one end of a range, included.",
                    )
                }));
            }
        }
    }
    all
}

fn filter(kind: Kind) -> (Value, String) {
    let (example, doc) = match kind {
        Kind::Text => (None, "part of the text, in any case".to_owned()),
        Kind::Key => (None, "the whole value".into()),
        Kind::Flag | Kind::Bool => (Some("1"), "1 or 0".into()),
        Kind::Integer | Kind::Money => (Some("1|100"), "a number, or a range a|b".into()),
        Kind::Day | Kind::Time => {
            (Some("this month"), format!("a value, a range a|b, or {}", PERIODS.join(", ")))
        }
    };
    let schema = example.map_or(
        json!({"type": "string"}),
        |example| json!({"type": "string", "examples": [example]}),
    );
    (schema, format!("Filter: {doc}. Commas separate alternatives."))
}

fn responses(op: &Op) -> Map<String, Value> {
    let mut all = Map::new();
    match op.reply {
        Reply::Never => {}
        Reply::Nothing => drop(all.insert("204".into(), json!({"description": "Done."}))),
        Reply::One(status, shape) => drop(all.insert(
            status.to_string(),
            content("The record.", rooted(shape.root(), shape.reference())),
        )),
        Reply::File(media_type) => drop(all.insert(
            "200".into(),
            json!({"description": "The file.", "content": {media_type: {}}}),
        )),
        Reply::List(shape) | Reply::Report(shape) => {
            let mut page =
                rooted(shape.plural(), json!({"type": "array", "items": shape.reference()}));
            if let Reply::List(_) = op.reply {
                (page["required"], page["properties"]["meta"]) =
                    (json!([shape.plural(), "meta"]), reference("meta"));
            }
            let mut answer = content("A page, or an export.", page);
            for export in ["text/csv", "text/tab-separated-values"] {
                answer["content"][export] = json!({});
            }
            all.insert("200".into(), answer);
            all.insert("303".into(), json!({"description": "On Lambda, an export is fetched from this short-lived address."}));
        }
    }
    if op.takes_bytes {
        all.insert(
            "200".into(),
            content("A dry run: the first rows, and no errors.", reference("sheet")),
        );
    }
    for status in ["400", "401", "403", "404", "409", "413", "422", "429"] {
        let name = if status == "422" { "invalid" } else { "error" };
        all.insert(status.into(), json!({"$ref": format!("#/components/responses/{name}")}));
    }
    if op.takes_bytes {
        all["422"] = content(
            "What is wrong with the file or the request.",
            json!({"anyOf": [reference("sheet"), reference("invalid")]}),
        );
    }
    all
}

fn common_schemas() -> [(&'static str, Value); 5] {
    let (text, integer) = (json!({"type": "string"}), json!({"type": "integer"}));
    let object = |properties: Value| {
        let required: Vec<&String> =
            properties.as_object().into_iter().flat_map(Map::keys).collect();
        json!({"type": "object", "required": required, "properties": properties})
    };
    let map = |values: Value| json!({"type": "object", "additionalProperties": values});
    let pagination = object(
        json!({"links": reference("links"), "totalCount": integer, "pageCount": integer, "currentPage": integer, "perPage": integer}),
    );
    let sort = rooted("attributes", map(json!({"type": "string", "enum": ["asc", "desc"]})));
    let rows = json!({"type": "array", "items": {"type": "object"}});
    [
        (
            "sheet",
            object(
                json!({"rows": rows, "errors": rows, "row_count": integer, "skipped_count": integer}),
            ),
        ),
        ("links", map(rooted("href", text.clone()))),
        ("meta", object(json!({"pagination": pagination, "sort": sort}))),
        (
            "error",
            object(json!({"name": text, "message": text, "code": integer, "status": integer})),
        ),
        ("invalid", rooted("errors", map(json!({"type": "array", "items": text, "minItems": 1})))),
    ]
}

fn rooted(root: &str, schema: Value) -> Value {
    json!({"type": "object", "required": [root], "properties": {root: schema}})
}

fn reference(name: &str) -> Value {
    json!({"$ref": format!("#/components/schemas/{name}")})
}

fn content(description: &str, schema: Value) -> Value {
    json!({"description": description, "content": {"application/json": {"schema": schema}}})
}
