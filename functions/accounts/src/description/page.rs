//! The OpenAPI document as a page to read.

use maud::{Markup, html};
use serde_json::Value;
use shared::Urls;
use ui::page::HtmlPage;

struct Operation<'a> {
    method: &'a str,
    path: &'a str,
    description: &'a Value,
}

/// The operations that share a tag.
struct Group<'a> {
    tag: &'a str,
    operations: Vec<Operation<'a>>,
}

pub fn page(document: &Value, urls: &Urls) -> HtmlPage {
    let groups = groups(document);
    let schemas = members(&document["components"]["schemas"]);
    let records = schemas.filter(|(_, schema)| schema["properties"].is_object());
    let body = html! {
        main.column {
            section.card {
                h1 { "duebook API" }
                p { (with_code(text(&document["info"]["description"]))) }
                p {
                    "Base URL " code { (urls.at("")) } ". For tools: "
                    a href=(urls.at("/openapi.json")) { "openapi.json" } "."
                }
                nav aria-label="Resources" {
                    @for group in &groups { a href={ "#" (group.tag) } { (group.tag) } }
                    a href="#records" { "Records" }
                }
            }
            @for group in &groups {
                section.card id=(group.tag) {
                    h2 { (group.tag) }
                    @for each in &group.operations { (operation(each)) }
                }
            }
            section.card #records {
                h2 { "Records" }
                @for (name, schema) in records {
                    details {
                        summary { code { (name) } }
                        div id={ "record-" (name) } { (fields(schema)) }
                    }
                }
            }
        }
    };
    HtmlPage { style: include_str!("page.css"), ..HtmlPage::new("duebook API", body) }
}

fn groups(document: &Value) -> Vec<Group<'_>> {
    let mut groups: Vec<Group<'_>> = Vec::new();
    for (path, methods) in members(&document["paths"]) {
        for (method, description) in members(methods) {
            let tag = text(&description["tags"][0]);
            let operation = Operation { method, path, description };
            match groups.iter_mut().find(|group| group.tag == tag) {
                Some(group) => group.operations.push(operation),
                None => groups.push(Group { tag, operations: vec![operation] }),
            }
        }
    }
    groups
}

/// Sets what stands between backticks as code.
fn with_code(markdown: &str) -> Markup {
    html! {
        @for (index, part) in markdown.split('`').enumerate() {
            @if index % 2 == 1 { code { (part) } } @else { (part) }
        }
    }
}

fn operation(operation: &Operation<'_>) -> Markup {
    let description = operation.description;
    let bodies = &description["requestBody"]["content"];
    html! {
        details {
            summary {
                span.badge { (operation.method.to_uppercase()) }
                code { (operation.path) }
                span.muted { (text(&description["summary"])) }
            }
            p {
                "Least role: " code { (text(&description["x-role"])) }
                ". Answers " (successes(&description["responses"])) "."
            }
            @for (root, schema) in members(&bodies["application/json"]["schema"]["properties"]) {
                h3 { "Body, under " code { (root) } }
                (fields(schema))
            }
            @for (name, _) in members(&bodies["multipart/form-data"]["schema"]["properties"]) {
                p { "A multipart form holds the file as " code { (name) } "." }
            }
            (query(&description["parameters"]))
        }
    }
}

fn successes(responses: &Value) -> Markup {
    let found: Vec<_> = members(responses).filter(|(status, _)| status.starts_with('2')).collect();
    html! {
        @for (status, answer) in &found {
            (status)
            @let body = &answer["content"]["application/json"]["schema"];
            @for (root, schema) in members(&body["properties"]) {
                ", " code { (root) } ": " (kind(schema))
            }
        }
        @if found.is_empty() { "403" }
    }
}

fn query(parameters: &Value) -> Markup {
    let all = parameters.as_array().into_iter().flatten();
    let (filters, options): (Vec<&Value>, Vec<&Value>) = all
        .filter(|parameter| parameter["in"] == "query")
        .partition(|parameter| text(&parameter["description"]).starts_with("Filter"));
    html! {
        @if !options.is_empty() {
            h3 { "Query" }
            table {
                @for option in options {
                    @let is_required = option["required"] == true;
                    (row(text(&option["name"]), is_required, &option["schema"], &option["description"]))
                }
            }
        }
        @if !filters.is_empty() {
            p {
                "Every field of the record is also a filter: text by a part of it, anything else exactly. "
                code { "a,b" } " is either, " code { "a|b" } " a range, and dates also take "
                code { "_from" } ", " code { "_to" } " and periods such as " code { "last month" } "."
            }
        }
    }
}

fn fields(schema: &Value) -> Markup {
    let is_required = |name: &str| {
        schema["required"].as_array().is_some_and(|all| all.iter().any(|required| required == name))
    };
    html! {
        table {
            @for (name, field) in members(&schema["properties"]) {
                (row(name, is_required(name), field, &field["description"]))
            }
        }
    }
}

fn row(name: &str, required: bool, schema: &Value, description: &Value) -> Markup {
    html! {
        tr {
            th scope="row" { code { (name) } @if required { " " span.muted { "required" } } }
            td { span.muted { (kind(schema)) } " " (text(description)) }
        }
    }
}

fn kind(schema: &Value) -> Markup {
    html! {
        @if let Some(name) = schema["$ref"].as_str().and_then(|path| path.rsplit('/').next()) {
            a href={ "#record-" (name) } { (name) }
        } @else if schema["anyOf"].is_array() {
            (kind(&schema["anyOf"][0])) " or null"
        } @else if schema["items"].is_object() {
            "array of " (kind(&schema["items"]))
        } @else if schema["enum"].is_array() {
            (alternatives(&schema["enum"]))
        } @else {
            (alternatives(&schema["type"]))
            @if let Some(format) = schema["format"].as_str() { " (" (format) ")" }
            @if let Some(most) = schema["maxLength"].as_u64() { ", up to " (most) " characters" }
            @if let Some(most) = schema["maximum"].as_u64() { ", " (schema["minimum"]) " to " (most) }
        }
    }
}

/// One value, or an array's values with "or" between them.
fn alternatives(values: &Value) -> String {
    let all = values.as_array().map_or(std::slice::from_ref(values), Vec::as_slice);
    let words = all.iter().map(|value| value.as_str().map_or(value.to_string(), String::from));
    words.collect::<Vec<_>>().join(" or ")
}

fn members(object: &Value) -> impl Iterator<Item = (&str, &Value)> {
    object.as_object().into_iter().flatten().map(|(name, value)| (name.as_str(), value))
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}
