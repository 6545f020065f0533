//! The OpenAPI document as a page to read.

use maud::{Markup, html};
use serde_json::Value;
use shared::Urls;
use ui::page::HtmlPage;

/// The method, the path and the rest.
type Operation<'a> = (&'a str, &'a str, &'a Value);

pub fn page(document: &Value, urls: &Urls) -> HtmlPage {
    let mut groups: Vec<(&str, Vec<Operation<'_>>)> = Vec::new();
    for (path, methods) in members(&document["paths"]) {
        for (method, operation) in members(methods) {
            let tag = text(&operation["tags"][0]);
            match groups.iter_mut().find(|(known, _)| *known == tag) {
                Some((_, operations)) => operations.push((method, path, operation)),
                None => groups.push((tag, vec![(method, path, operation)])),
            }
        }
    }
    let body = html! {
        main.column {
            section.card {
                h1 { "duebook API" }
                p { @for (index, part) in text(&document["info"]["description"]).split('`').enumerate() {
                    @if index % 2 == 1 { code { (part) } } @else { (part) }
                } }
                p { "Base URL " code { (urls.at("")) } ". For tools: " a href=(urls.at("/openapi.json")) { "openapi.json" } "." }
                nav aria-label="Resources" {
                    @for (tag, _) in &groups { a href={ "#" (tag) } { (tag) } }
                    a href="#records" { "Records" }
                }
            }
            @for (tag, operations) in &groups {
                section.card id=(tag) { h2 { (tag) } @for each in operations { (operation(*each)) } }
            }
            section.card #records {
                h2 { "Records" }
                @for (name, schema) in members(&document["components"]["schemas"]).filter(|(_, it)| it["properties"].is_object()) {
                    details { summary { code { (name) } } div id={ "record-" (name) } { (fields(schema)) } }
                }
            }
        }
    };
    HtmlPage { style: include_str!("page.css"), ..HtmlPage::new("duebook API", body) }
}

fn operation((method, path, operation): Operation<'_>) -> Markup {
    let bodies = &operation["requestBody"]["content"];
    let query =
        operation["parameters"].as_array().into_iter().flatten().filter(|it| it["in"] == "query");
    let (filters, options): (Vec<&Value>, Vec<&Value>) =
        query.partition(|it| text(&it["description"]).starts_with("Filter"));
    html! {
        details {
            summary { span.badge { (method.to_uppercase()) } code { (path) } span.muted { (text(&operation["summary"])) } }
            p { "Least role: " code { (text(&operation["x-role"])) } ". Answers "
                @for (status, answer) in members(&operation["responses"]).filter(|(status, _)| status.starts_with('2')) {
                    (status)
                    @for (root, schema) in members(&answer["content"]["application/json"]["schema"]["properties"]) {
                        ", " code { (root) } ": " (kind(schema))
                    }
                }
                @if !members(&operation["responses"]).any(|(status, _)| status.starts_with('2')) { "403" } "."
            }
            @for (root, schema) in members(&bodies["application/json"]["schema"]["properties"]) {
                h3 { "Body, under " code { (root) } }
                (fields(schema))
            }
            @for (name, _) in members(&bodies["multipart/form-data"]["schema"]["properties"]) {
                p { "A multipart form holds the file as " code { (name) } "." }
            }
            @if !options.is_empty() {
                h3 { "Query" }
                table { @for it in options { (row(text(&it["name"]), it["required"] == true, &it["schema"], &it["description"])) } }
            }
            @if !filters.is_empty() {
                p { "Every field of the record is also a filter: text by a part of it, anything else exactly. "
                    code { "a,b" } " is either, " code { "a|b" } " a range, and dates also take " code { "_from" } ", "
                    code { "_to" } " and periods such as " code { "last month" } "." }
            }
        }
    }
}

fn fields(schema: &Value) -> Markup {
    let required = |name: &str| {
        schema["required"].as_array().is_some_and(|all| all.iter().any(|it| it == name))
    };
    html! { table { @for (name, field) in members(&schema["properties"]) { (row(name, required(name), field, &field["description"])) } } }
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
    let words = |list: &Value| {
        let all = list.as_array().map_or(std::slice::from_ref(list), Vec::as_slice);
        all.iter()
            .map(|it| it.as_str().map_or(it.to_string(), String::from))
            .collect::<Vec<_>>()
            .join(" or ")
    };
    html! {
        @if let Some(name) = schema["$ref"].as_str().and_then(|it| it.rsplit('/').next()) {
            a href={ "#record-" (name) } { (name) }
        } @else if schema["anyOf"].is_array() {
            (kind(&schema["anyOf"][0])) " or null"
        } @else if schema["items"].is_object() {
            "array of " (kind(&schema["items"]))
        } @else if schema["enum"].is_array() {
            (words(&schema["enum"]))
        } @else {
            (words(&schema["type"]))
            @if let Some(format) = schema["format"].as_str() { " (" (format) ")" }
            @if let Some(most) = schema["maxLength"].as_u64() { ", up to " (most) " characters" }
            @if let Some(most) = schema["maximum"].as_u64() { ", " (schema["minimum"]) " to " (most) }
        }
    }
}

fn members(object: &Value) -> impl Iterator<Item = (&str, &Value)> {
    object.as_object().into_iter().flatten().map(|(name, value)| (name.as_str(), value))
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}
