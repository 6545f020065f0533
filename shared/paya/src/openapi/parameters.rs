//! An operation's parameters: in its path, its query and its headers.

use axum::http::Method;
use serde_json::{Value, json};
use shared::domain::limits;
use shared::exports::ExportFormat;

use crate::output::{AnyShape, ColumnKind, DEFAULT_PAGE_SIZE, DEFAULT_SORT, Extra, PERIODS};
use crate::routes::{Spec, Success};

pub fn parameters(spec: &Spec) -> Vec<Value> {
    let variables =
        spec.path.split('/').filter_map(|part| part.strip_prefix('{')?.strip_suffix('}'));
    let mut all: Vec<Value> = variables.map(|name| required(name, "path")).collect();
    all.extend(spec.required_query.iter().map(|name| required(name, "query")));
    all.extend(spec.options.iter().map(|(name, doc)| optional(name, text(), doc)));
    if spec.method == Method::POST {
        all.push(idempotency_key());
    }
    match spec.success {
        Success::One(_, shape) => all.extend(expand(shape)),
        Success::List(shape) => {
            all.extend(expand(shape));
            all.extend(paging());
            all.push(export_format("An export holds every match unless `page` is given."));
            all.extend(filters(shape));
        }
        Success::Report(_) => all.push(export_format("")),
        Success::Books(_) => all.push(books_format()),
        Success::Nothing | Success::File(_) | Success::Never => {}
    }
    all
}

fn required(name: &str, place: &str) -> Value {
    json!({"name": name, "in": place, "required": true, "schema": text()})
}

fn optional(name: &str, schema: Value, doc: &str) -> Value {
    json!({"name": name, "in": "query", "schema": schema, "description": doc})
}

fn text() -> Value {
    json!({"type": "string"})
}

fn text_like(example: &str) -> Value {
    json!({"type": "string", "examples": [example]})
}

fn idempotency_key() -> Value {
    json!({
        "name": "Idempotency-Key",
        "in": "header",
        "schema": {"type": "string", "minLength": 1, "maxLength": limits::IDEMPOTENCY_KEY_CHARS},
        "description": "For 30 days the same request gets the same answer, and another a 409.",
    })
}

fn export_format(doc: &str) -> Value {
    optional("_format", json!({"type": "string", "enum": ["json", "csv", "tsv"]}), doc)
}

fn books_format() -> Value {
    let mut names = vec!["json"];
    names.extend(ExportFormat::ON_REQUEST.map(ExportFormat::name));
    let doc = "quickbooks has journal entries, and xero sales invoices. Past the program's limit \
        for one file, the answer is a ZIP of several.";
    optional("_format", json!({"type": "string", "enum": names}), doc)
}

fn related_names(shape: &dyn AnyShape) -> Vec<&'static str> {
    let names = shape.extras().iter().filter_map(|extra| match extra {
        Extra::One(name, _) | Extra::Many(name, _) => Some(*name),
        Extra::Always(..) | Extra::Sometimes(..) => None,
    });
    names.collect()
}

fn expand(shape: &dyn AnyShape) -> Option<Value> {
    let names = related_names(shape);
    if names.is_empty() {
        return None;
    }
    let doc = format!("Related records to add, with commas: {}.", names.join(", "));
    Some(optional("expand", text_like(&names.join(",")), &doc))
}

fn paging() -> [Value; 3] {
    let page = json!({"type": "integer", "minimum": 1});
    let size = json!({
        "type": "integer",
        "minimum": 1,
        "maximum": limits::PAGE_SIZE,
        "default": DEFAULT_PAGE_SIZE,
    });
    let sort = json!({"type": "string", "pattern": "^-?[a-z0-9_]+$", "default": DEFAULT_SORT});
    [
        optional("page", page, "From 1."),
        optional("page_size", size, "A larger size is cut to the maximum."),
        optional("sort", sort, "Any field, with a minus sign to descend. Several go with commas."),
    ]
}

fn filters(shape: &dyn AnyShape) -> Vec<Value> {
    let mut all = Vec::new();
    if related_names(shape).contains(&"tags") {
        all.push(optional("tags", text(), "Filter: any of these titles."));
    }
    for (name, kind) in shape.kinds() {
        all.push(column_filter(name, kind));
        let end_schema = match kind {
            ColumnKind::Day => json!({"type": "string", "format": "date"}),
            ColumnKind::Time => json!({"type": "integer"}),
            _ => continue,
        };
        let doc = "Filter: one end of a range, included.";
        all.push(optional(&format!("{name}_from"), end_schema.clone(), doc));
        all.push(optional(&format!("{name}_to"), end_schema, doc));
    }
    all
}

fn column_filter(name: &str, kind: ColumnKind) -> Value {
    let filter = |schema: Value, takes: &str| {
        optional(name, schema, &format!("Filter: {takes}. Commas separate alternatives."))
    };
    match kind {
        ColumnKind::Text => filter(text(), "part of the text, in any case"),
        ColumnKind::Key => filter(text(), "the whole value"),
        ColumnKind::Flag | ColumnKind::Bool => filter(text_like("1"), "1 or 0"),
        ColumnKind::Integer | ColumnKind::Money => {
            filter(text_like("1|100"), "a number, or a range a|b")
        }
        ColumnKind::Day | ColumnKind::Time => {
            let takes = format!("a value, a range a|b, or {}", PERIODS.join(", "));
            filter(text_like("this month"), &takes)
        }
    }
}
