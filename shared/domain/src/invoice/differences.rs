//! What an edit changed, for the history.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::{FieldChange, Invoice, Revision};
use crate::limits;

pub(super) fn between(old: &Invoice, new: &Revision) -> Vec<FieldChange> {
    let mut changes = Vec::new();
    compare("", &json!(old.details), &json!(new.details), &mut changes);
    compare("currency", &json!(old.currency.code()), &json!(new.currency.code()), &mut changes);
    if old.items != new.items {
        changes.push(change("items", &json!(old.items), &json!(new.items)));
    }
    changes
}

/// A field inside another is named by its path: `terms.minimum`.
fn compare(path: &str, old: &Value, new: &Value, changes: &mut Vec<FieldChange>) {
    let inner = [old, new].into_iter().filter_map(Value::as_object).flat_map(|it| it.keys());
    let inner: BTreeSet<&String> = inner.collect();
    for name in &inner {
        let dot = if path.is_empty() { "" } else { "." };
        compare(&format!("{path}{dot}{name}"), &old[name], &new[name], changes);
    }
    if inner.is_empty() && old != new {
        changes.push(change(path, old, new));
    }
}

/// A value too large to keep twice in one row is left out.
fn change(field: &str, from: &Value, to: &Value) -> FieldChange {
    let kept = |value: &Value| match value.to_string().len() <= limits::LINES_BYTES / 10 {
        true => value.clone(),
        false => Value::Null,
    };
    FieldChange { field: field.into(), from: kept(from), to: kept(to) }
}
