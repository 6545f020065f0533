//! Compares an answer with a recorded one.
//!
//! Every recorded field must be there with the same value, and an object may have more fields. A
//! list must have the same items in the same order, unless it is recorded as `{"$any_order": […]}`.
//! In a recorded text, `{*}` stands for anything, and alone it stands for any value but null.

use serde_json::{Value, json};

use super::assert_reports;

const ANYTHING: &str = "{*}";
const SHOWN_CHARS: usize = 600;

pub fn differences(recorded: &Value, today: &Value, path: &str) -> Vec<String> {
    if let Some(items) = recorded["$any_order"].as_array() {
        return in_any_order(items, today.as_array().map_or(&[], Vec::as_slice), path);
    }
    match (recorded, today) {
        (Value::Object(fields), Value::Object(found)) => {
            let compare = |(name, field): (&String, &Value)| match found.get(name) {
                Some(value) => differences(field, value, &format!("{path}/{name}")),
                None => vec![format!("{path}/{name} is gone")],
            };
            fields.iter().flat_map(compare).collect()
        }
        (Value::Array(items), Value::Array(found)) if items.len() != found.len() => {
            vec![format!("{path} had {} items, and has {}", items.len(), found.len())]
        }
        (Value::Array(items), Value::Array(found)) => (0..items.len())
            .flat_map(|place| differences(&items[place], &found[place], &format!("{path}/{place}")))
            .collect(),
        _ if recorded == ANYTHING && !today.is_null() => Vec::new(),
        (Value::String(pattern), Value::String(text)) if pattern.contains(ANYTHING) => {
            let report = |part| format!("{path} no longer has {part:?}: {}", shown(today));
            missing_part(pattern, text).map(report).into_iter().collect()
        }
        _ if recorded == today => Vec::new(),
        _ => vec![format!("{path} was {}, and is {}", shown(recorded), shown(today))],
    }
}

fn shown(value: &Value) -> String {
    let text = value.to_string();
    let without_style = text.rsplit("</style>").next().unwrap_or_default();
    without_style.chars().take(SHOWN_CHARS).collect()
}

/// The first part of the pattern that the text does not have in its place.
fn missing_part<'a>(pattern: &'a str, text: &str) -> Option<&'a str> {
    let parts: Vec<&str> = pattern.split(ANYTHING).collect();
    let [first, ref middle @ .., last] = parts[..] else { return Some(pattern) };
    let Some(mut rest) = text.strip_prefix(first) else { return Some(first) };
    for &part in middle {
        let Some((_, after)) = rest.split_once(part) else { return Some(part) };
        rest = after;
    }
    (!rest.ends_with(last)).then_some(last)
}

fn in_any_order(recorded: &[Value], today: &[Value], path: &str) -> Vec<String> {
    let mut unmatched: Vec<&Value> = today.iter().collect();
    let mut missing = Vec::new();
    for item in recorded {
        match unmatched.iter().position(|found| differences(item, found, path).is_empty()) {
            Some(place) => _ = unmatched.remove(place),
            None => missing.push(item),
        }
    }
    let mut reports = Vec::new();
    for item in missing {
        // The closest of the others is most likely the same one, changed.
        let compared = unmatched.iter().map(|found| differences(item, found, path));
        match compared.enumerate().min_by_key(|(_, found)| found.len()) {
            Some((place, found)) => {
                unmatched.remove(place);
                reports.extend(found);
            }
            None => reports.push(format!("{path} lacks {}", shown(item))),
        }
    }
    reports.extend(unmatched.iter().map(|extra| format!("{path} also has {}", shown(extra))));
    reports
}

#[test]
fn added_fields_and_open_values_are_no_difference() {
    let recorded =
        json!({"id": "{*}", "url": "/pay/{*}?a=1", "mail": {"$any_order": [1, {"a": 2}]}});
    let today = json!({"id": 7, "url": "/pay/7?a=1", "mail": [{"a": 2, "b": 3}, 1], "added": true});
    assert_eq!(differences(&recorded, &today, ""), [""; 0]);
}

#[test]
fn each_kind_of_difference_is_reported() {
    for (recorded, today, words) in [
        (json!({"a": null}), json!({}), "/a is gone"),
        (json!({"a": [{"b": "1.00"}]}), json!({"a": [{"b": "1.01"}]}), "/a/0/b was"),
        (json!("1"), json!(1), "was \"1\", and is 1"),
        (json!([1]), json!([1, 2]), "had 1 items, and has 2"),
        (json!([1, 2]), json!([2, 1]), "/0 was 1"),
        (json!("{*}"), json!(null), "and is null"),
        (json!("a{*}b{*}c"), json!("xabc"), "no longer has \"a\""),
        (json!("{*}a{*}b{*}"), json!("b a"), "no longer has \"b\""),
        (json!("a{*}c"), json!("abcd"), "no longer has \"c\""),
        (json!({"$any_order": [1, 1]}), json!([1]), "lacks 1"),
        (json!({"$any_order": [1]}), json!([1, 1]), "also has 1"),
        (json!({"$any_order": [{"a": 1}]}), json!([{"a": 2}]), "/a was 1"),
    ] {
        assert_reports(&differences(&recorded, &today, ""), words);
    }
}
