//! What an operation can answer, by status.

use serde_json::{Value, json};

use super::schemas::{reference, rooted};
use crate::output::AnyShape;
use crate::routes::{Spec, Success};

const ERROR_STATUSES: [&str; 8] = ["400", "401", "403", "404", "409", "413", "422", "429"];

pub fn responses(spec: &Spec) -> Value {
    let mut all = successes(spec.success);
    let preview = spec.preview.map_or_else(|| reference("sheet"), |schema| schema());
    if spec.preview.is_some() {
        all["200"] = json_content("A dry run.", preview.clone());
        all["303"] = json!({"description": "On Lambda, a large dry run is fetched from here."});
    } else if spec.takes_bytes() {
        all["200"] = json_content("A dry run: the first rows, and no errors.", preview.clone());
    }
    for status in ERROR_STATUSES {
        let name = if status == "422" { "invalid" } else { "error" };
        all[status] = json!({"$ref": format!("#/components/responses/{name}")});
    }
    if spec.takes_bytes() {
        let schema = json!({"anyOf": [preview, reference("invalid")]});
        all["422"] = json_content("What is wrong with the file or the request.", schema);
    }
    all
}

/// The errors to which every operation refers.
pub fn common_responses() -> Value {
    let invalid = "Every wrong field, each with its causes.";
    let error = "Malformed, not authorised, not found, too large or too frequent.";
    json!({
        "invalid": json_content(invalid, reference("invalid")),
        "error": json_content(error, reference("error")),
    })
}

fn successes(success: Success) -> Value {
    match success {
        Success::Never => json!({}),
        Success::Nothing => json!({"204": {"description": "Done."}}),
        Success::One(status, shape) => {
            let record = rooted(shape.root(), shape.reference());
            json!({status.to_string(): json_content("The record.", record)})
        }
        Success::File(media_type) => {
            json!({"200": {"description": "The file.", "content": {media_type: {}}}})
        }
        Success::Report(shape) => rows_or_export(rows(shape)),
        Success::Books(shape) => {
            let mut answers = rows_or_export(rows(shape));
            answers["200"]["content"]["text/plain"] = json!({});
            answers["200"]["content"]["application/zip"] = json!({});
            answers
        }
        Success::List(shape) => {
            let mut page = rows(shape);
            page["required"] = json!([shape.plural(), "meta"]);
            page["properties"]["meta"] = reference("meta");
            rows_or_export(page)
        }
    }
}

fn rows(shape: &dyn AnyShape) -> Value {
    rooted(shape.plural(), json!({"type": "array", "items": shape.reference()}))
}

fn rows_or_export(schema: Value) -> Value {
    let mut answer = json_content("A page, or an export.", schema);
    answer["content"]["text/csv"] = json!({});
    answer["content"]["text/tab-separated-values"] = json!({});
    json!({
        "200": answer,
        "303": {"description": "On Lambda, an export is fetched from this short-lived address."},
    })
}

fn json_content(description: &str, schema: Value) -> Value {
    json!({"description": description, "content": {"application/json": {"schema": schema}}})
}
