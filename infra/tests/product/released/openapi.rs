//! Today's OpenAPI document must take all that the release's took, and answer all that it answered.

use std::collections::{BTreeSet, HashSet};

use tempfile::TempDir;

use super::{assert_nothing_broke, assert_reports, recording};
use crate::support::{Process, Value, json};

const LOWER_LIMITS: [&str; 5] =
    ["minimum", "exclusiveMinimum", "minLength", "minItems", "minProperties"];
const UPPER_LIMITS: [&str; 5] =
    ["maximum", "exclusiveMaximum", "maxLength", "maxItems", "maxProperties"];
const ROLES: [&str; 3] = ["read_only", "staff", "owner"];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Direction {
    Request,
    Answer,
}

struct Comparison<'a> {
    released: &'a Value,
    today: &'a Value,
    /// The pairs of named schemas that were compared already. Schemas may refer to each other.
    seen: HashSet<(&'a Value, &'a Value, Direction)>,
    breaks: Vec<String>,
}

fn breaks(released: &Value, today: &Value) -> Vec<String> {
    let mut comparison = Comparison::new(released, today);
    for (path, operations) in members(&released["paths"]) {
        for (method, old) in members(operations) {
            comparison.operation(old, &today["paths"][path][method], &format!("{method} {path}"));
        }
    }
    if released["security"] != today["security"] {
        comparison.report("the document", "needs other credentials");
    }
    for (name, old) in members(&released["components"]["securitySchemes"]) {
        let new = &today["components"]["securitySchemes"][name];
        if ["type", "in", "name"].iter().any(|key| old[key] != new[key]) {
            comparison.report(name, "is sent in another way");
        }
    }
    comparison.breaks
}

fn members(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().into_iter().flatten()
}

fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

fn resolve<'a>(document: &'a Value, value: &'a Value) -> &'a Value {
    match value["$ref"].as_str() {
        Some(reference) => document.pointer(&reference[1..]).unwrap_or(&Value::Null),
        None => value,
    }
}

/// Empty if the schema takes any type.
fn types(schema: &Value) -> BTreeSet<&str> {
    items(&schema["type"]).iter().chain([&schema["type"]]).filter_map(Value::as_str).collect()
}

fn alternatives(schema: &Value) -> &[Value] {
    schema.get("anyOf").or(schema.get("oneOf")).map_or(std::slice::from_ref(schema), items)
}

impl<'a> Comparison<'a> {
    fn new(released: &'a Value, today: &'a Value) -> Self {
        Self { released, today, seen: HashSet::new(), breaks: Vec::new() }
    }

    fn report(&mut self, place: &str, what: &str) {
        self.breaks.push(format!("{place} {what}"));
    }

    fn operation(&mut self, old: &'a Value, new: &'a Value, place: &str) {
        if new.is_null() {
            return self.report(place, "is gone");
        }
        let rank = |operation: &Value| ROLES.iter().position(|role| operation["x-role"] == *role);
        if rank(new) > rank(old) {
            self.report(place, "needs a higher role");
        }
        if old["operationId"] != new["operationId"] {
            self.report(place, "has another operationId");
        }
        self.parameters(items(&old["parameters"]), items(&new["parameters"]), place);

        let old_body = resolve(self.released, &old["requestBody"]);
        let new_body = resolve(self.today, &new["requestBody"]);
        if new_body["required"] == true && old_body["required"] != true {
            self.report(place, "newly requires a body");
        }
        self.content(old_body, new_body, Direction::Request, &format!("{place} body"));

        for (status, old_answer) in members(&old["responses"]) {
            let place = format!("{place} {status}");
            let old_answer = resolve(self.released, old_answer);
            match resolve(self.today, &new["responses"][status]) {
                Value::Null => self.report(&place, "is gone"),
                new_answer => self.content(old_answer, new_answer, Direction::Answer, &place),
            }
        }
    }

    fn parameters(&mut self, old: &'a [Value], new: &'a [Value], place: &str) {
        let old: Vec<&Value> = old.iter().map(|given| resolve(self.released, given)).collect();
        let new: Vec<&Value> = new.iter().map(|given| resolve(self.today, given)).collect();
        let same =
            |one: &Value, other: &Value| ["name", "in"].iter().all(|key| one[key] == other[key]);
        for before in &old {
            let place = format!("{place} parameter {}", before["name"]);
            match new.iter().find(|now| same(before, now)) {
                Some(now) => {
                    self.schema(&before["schema"], &now["schema"], Direction::Request, &place)
                }
                None => self.report(&place, "is gone"),
            }
        }
        for now in new.iter().filter(|now| now["required"] == true) {
            if !old.iter().any(|before| same(before, now) && before["required"] == true) {
                self.report(place, &format!("newly requires {}", now["name"]));
            }
        }
    }

    fn content(&mut self, old: &'a Value, new: &'a Value, direction: Direction, place: &str) {
        for (media_type, before) in members(&old["content"]) {
            let place = format!("{place} {media_type}");
            match new["content"].get(media_type) {
                Some(now) => self.schema(&before["schema"], &now["schema"], direction, &place),
                None => self.report(&place, "is gone"),
            }
        }
    }

    fn schema(&mut self, old: &'a Value, new: &'a Value, direction: Direction, place: &str) {
        let both_named = old["$ref"].is_string() && new["$ref"].is_string();
        if both_named && !self.seen.insert((&old["$ref"], &new["$ref"], direction)) {
            return;
        }
        let old = resolve(self.released, old);
        let new = resolve(self.today, new);
        if alternatives(old).len() > 1 || alternatives(new).len() > 1 {
            return self.alternatives(old, new, direction, place);
        }
        self.values(old, new, direction, place);
        match direction {
            Direction::Request => self.limits(old, new, place),
            Direction::Answer => {
                for name in items(&old["required"]) {
                    if !items(&new["required"]).contains(name) {
                        self.report(place, &format!("may now leave out {name}"));
                    }
                }
            }
        }
        for (name, before) in members(&old["properties"]) {
            let place = format!("{place}.{name}");
            match new["properties"].get(name) {
                Some(now) => self.schema(before, now, direction, &place),
                None => self.report(&place, "is gone"),
            }
        }
        for key in ["items", "additionalProperties"] {
            if old[key].is_object() {
                self.schema(&old[key], &new[key], direction, &format!("{place}[]"));
            }
        }
    }

    fn alternatives(&mut self, old: &'a Value, new: &'a Value, direction: Direction, place: &str) {
        let fits = |before: &'a Value, now: &'a Value| {
            let mut trial = Self::new(self.released, self.today);
            trial.seen.clone_from(&self.seen);
            trial.schema(before, now, direction, place);
            trial.breaks
        };
        let mut found = Vec::new();
        for before in alternatives(old) {
            let closest =
                alternatives(new).iter().map(|now| fits(before, now)).min_by_key(Vec::len);
            found.extend(closest.unwrap_or_default());
        }
        if direction == Direction::Answer && alternatives(new).len() > alternatives(old).len() {
            found.push(format!("{place} has another type"));
        }
        self.breaks.extend(found);
    }

    /// A request may take more types than before. An answer must keep exactly its own.
    fn values(&mut self, old: &Value, new: &Value, direction: Direction, place: &str) {
        let old_types = types(old);
        let new_types = types(new);
        let widened =
            new_types.is_empty() || (!old_types.is_empty() && old_types.is_subset(&new_types));
        let allowed = direction == Direction::Request && widened;
        if old_types != new_types && !allowed {
            self.report(place, "has another type");
        }
        for key in ["format", "default"] {
            if old.get(key).is_some_and(|before| *before != new[key]) {
                self.report(place, &format!("has another {key}"));
            }
        }
        if new["enum"].is_array() {
            for value in items(&old["enum"]) {
                if !items(&new["enum"]).contains(value) {
                    self.report(place, &format!("lost the value {value}"));
                }
            }
        }
    }

    fn limits(&mut self, old: &Value, new: &Value, place: &str) {
        for name in items(&new["required"]) {
            if !items(&old["required"]).contains(name) {
                self.report(place, &format!("newly requires {name}"));
            }
        }
        for key in LOWER_LIMITS.into_iter().chain(UPPER_LIMITS) {
            let Some(now) = new[key].as_f64() else { continue };
            let is_kept =
                |before| if LOWER_LIMITS.contains(&key) { now <= before } else { now >= before };
            if !old[key].as_f64().is_some_and(is_kept) {
                self.report(place, &format!("has a narrower {key}"));
            }
        }
        // Whether one pattern takes all that another does cannot be told here, so any change is reported.
        for key in ["pattern", "const", "multipleOf", "uniqueItems", "allOf", "not"] {
            if new.get(key).is_some_and(|now| *now != old[key]) {
                self.report(place, &format!("has another {key}"));
            }
        }
        if new["enum"].is_array() && !old["enum"].is_array() {
            self.report(place, "takes only listed values");
        }
        if new["additionalProperties"] == false && old["additionalProperties"] != false {
            self.report(place, "refuses unknown fields");
        }
    }
}

#[tokio::test]
async fn the_document_keeps_all_that_the_releases_had() {
    let folder = TempDir::new().unwrap();
    let server = Process::sandbox(folder.path()).await;
    let today = server.api.get("/openapi.json").await.is(200).json();
    assert_nothing_broke(&breaks(&recording::json("openapi.json"), &today));
}

const CREATE: &str = "/paths/~1v2~1tags/post";
const TAG: &str =
    "/paths/~1v2~1tags/post/requestBody/content/application~1json/schema/properties/tag";
const TITLE: &str = concat!(
    "/paths/~1v2~1tags/post/requestBody/content/application~1json/schema",
    "/properties/tag/properties/title"
);
const PARAMETERS: &str = "/paths/~1v2~1tags/get/parameters";
const ANSWERED_TAG: &str = "/components/schemas/tag";
const INVOICE: &str = concat!(
    "/paths/~1v2~1quickinvoices/post/requestBody/content/application~1json/schema",
    "/properties/quickinvoice"
);

/// The breaks after one member of the released document is set, or removed if the value is null.
fn breaks_after(released: &Value, pointer: &str, value: Value) -> Vec<String> {
    let mut today = released.clone();
    let (parent, key) = pointer.rsplit_once('/').unwrap();
    let parent = today.pointer_mut(parent).unwrap().as_object_mut().unwrap();
    let key = key.replace("~1", "/");
    if value.is_null() {
        parent.remove(&key).unwrap();
    } else {
        parent.insert(key, value);
    }
    breaks(released, &today)
}

#[test]
fn each_kind_of_break_is_reported() {
    let released = recording::json("openapi.json");
    let gone = || Value::Null;
    for (pointer, value, words) in [
        (CREATE.to_owned(), gone(), "post /v2/tags is gone"),
        (format!("{CREATE}/x-role"), json!("owner"), "needs a higher role"),
        (format!("{CREATE}/operationId"), json!("add_tag"), "another operationId"),
        (format!("{CREATE}/responses/422"), gone(), "422 is gone"),
        (
            format!("{CREATE}/requestBody/content/application~1json"),
            gone(),
            "application/json is gone",
        ),
        (
            "/paths/~1v2~1tags/get/requestBody".into(),
            json!({"required": true}),
            "newly requires a body",
        ),
        (format!("{PARAMETERS}/0/name"), json!("page_number"), "parameter \"page\" is gone"),
        (format!("{PARAMETERS}/0/required"), json!(true), "newly requires \"page\""),
        (format!("{PARAMETERS}/0/schema/minimum"), json!(2), "narrower minimum"),
        (format!("{PARAMETERS}/1/schema/default"), json!(10), "another default"),
        (format!("{PARAMETERS}/3/schema/enum"), json!(["json", "csv"]), "lost the value \"tsv\""),
        (TITLE.to_owned(), gone(), "tag.title is gone"),
        (format!("{TITLE}/type"), json!("integer"), "tag.title has another type"),
        (format!("{TITLE}/maxLength"), json!(63), "narrower maxLength"),
        (format!("{TITLE}/pattern"), json!("^a"), "another pattern"),
        (format!("{TITLE}/enum"), json!(["a"]), "only listed values"),
        (format!("{TAG}/required"), json!(["title", "colour"]), "newly requires \"colour\""),
        (format!("{TAG}/maxProperties"), json!(9), "narrower maxProperties"),
        (format!("{TAG}/additionalProperties"), json!(false), "refuses unknown fields"),
        (
            format!("{INVOICE}/properties/lines/items/properties/tax_name"),
            gone(),
            "lines[].tax_name is gone",
        ),
        (
            format!("{INVOICE}/properties/item_list/additionalProperties"),
            json!({"type": "number"}),
            "item_list[] has another type",
        ),
        (
            format!("{ANSWERED_TAG}/properties/title"),
            gone(),
            "201 application/json.quickinvoice.tags[].title is gone",
        ),
        (
            format!("{ANSWERED_TAG}/properties/title/type"),
            json!(["string", "null"]),
            "another type",
        ),
        (format!("{ANSWERED_TAG}/required"), json!([]), "may now leave out \"title\""),
        ("/security".into(), json!([]), "other credentials"),
    ] {
        assert_reports(&breaks_after(&released, &pointer, value), words);
    }
}

#[test]
fn additions_and_wider_limits_are_no_break() {
    let released = recording::json("openapi.json");
    for (pointer, value) in [
        (format!("{CREATE}/responses/503"), json!({"description": "New"})),
        (format!("{PARAMETERS}/3/schema/enum"), json!(["json", "csv", "tsv", "xlsx"])),
        (format!("{TITLE}/maxLength"), json!(65)),
        (format!("{TITLE}/type"), json!(["string", "null"])),
        (format!("{TAG}/required"), json!([])),
        (format!("{TAG}/properties/colour"), json!({"type": "string"})),
        (format!("{ANSWERED_TAG}/properties/colour"), json!({"type": "string"})),
    ] {
        assert_nothing_broke(&breaks_after(&released, &pointer, value));
    }
}
