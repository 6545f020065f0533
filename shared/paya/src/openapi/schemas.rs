//! The document's named schemas.

use std::collections::BTreeMap;

use serde_json::{Map, Value, json};

use crate::output::{AnyShape, Extra};

/// Adds the shape's own schema, and those of the records that `expand` can add to it.
pub fn add_schemas_of(shape: &dyn AnyShape, schemas: &mut BTreeMap<&'static str, Value>) {
    let was_known = schemas.insert(shape.root(), shape.schema()).is_some();
    if was_known {
        return;
    }
    for extra in shape.extras() {
        if let Extra::One(_, related) | Extra::Many(_, related) = extra {
            add_schemas_of(*related, schemas);
        }
    }
}

/// The schemas that belong to no one kind of record.
pub fn common_schemas() -> [(&'static str, Value); 5] {
    let text = json!({"type": "string"});
    let integer = json!({"type": "integer"});
    let rows = json!({"type": "array", "items": {"type": "object"}});
    let direction = json!({"type": "string", "enum": ["asc", "desc"]});
    let messages = json!({"type": "array", "items": text, "minItems": 1});

    let sheet =
        json!({"rows": rows, "errors": rows, "row_count": integer, "skipped_count": integer});
    let pagination = json!({
        "links": reference("links"),
        "totalCount": integer,
        "pageCount": integer,
        "currentPage": integer,
        "perPage": integer,
    });
    let meta = json!({
        "pagination": object_with(pagination),
        "sort": rooted("attributes", map_of(direction)),
    });
    let error = json!({"name": text, "message": text, "code": integer, "status": integer});
    [
        ("sheet", object_with(sheet)),
        ("links", map_of(rooted("href", text))),
        ("meta", object_with(meta)),
        ("error", object_with(error)),
        ("invalid", rooted("errors", map_of(messages))),
    ]
}

/// An object in which all these properties are required.
fn object_with(properties: Value) -> Value {
    let required: Vec<&String> = properties.as_object().into_iter().flat_map(Map::keys).collect();
    json!({"type": "object", "required": required, "properties": properties})
}

fn map_of(values: Value) -> Value {
    json!({"type": "object", "additionalProperties": values})
}

/// An object with one member.
pub fn rooted(root: &str, schema: Value) -> Value {
    object_with(json!({root: schema}))
}

pub fn reference(name: &str) -> Value {
    json!({"$ref": format!("#/components/schemas/{name}")})
}
