//! Finds the kinds that the source declares, so that none can be left out of the list.

use std::fs;
use std::path::Path;

/// Lists that are made from other records when they are asked for. Their rows are never stored.
const NEVER_STORED_AS_ROWS: [&str; 4] = ["Location", "Postback", "View", "Webhook"];

/// The name of each stored kind that the files in that folder and below it declare.
pub fn kinds_under(folder: &Path) -> Vec<String> {
    let mut kinds = Vec::new();
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        // The first has the macros themselves, and the second is these tests.
        if path.ends_with("store/record.rs") || path.ends_with("operator/golden") {
            continue;
        }
        if path.is_dir() {
            kinds.extend(kinds_under(&path));
        } else {
            kinds.extend(kinds_in(&fs::read_to_string(&path).unwrap()));
        }
    }
    kinds
}

/// Each kind of declaration is followed by the type, and has the kind as its first string.
fn kinds_in(source: &str) -> Vec<String> {
    let without_tests = source.split("\nmod tests {").next().unwrap_or_default();
    let is_code = |line: &&str| !line.trim_start().starts_with("//");
    let code = without_tests.lines().filter(is_code).collect::<Vec<_>>().join("\n");
    let mut kinds = Vec::new();
    for marker in ["record!", "Record for "] {
        kinds.extend(code.split(marker).skip(1).map(first_string));
    }
    for marker in ["listed!", "Listed for "] {
        let is_stored = |rest: &&str| !NEVER_STORED_AS_ROWS.contains(&first_word(rest));
        kinds.extend(code.split(marker).skip(1).filter(is_stored).map(first_string));
    }
    kinds
}

fn first_word(code: &str) -> &str {
    code.split(|c: char| !c.is_alphanumeric()).find(|word| !word.is_empty()).unwrap_or_default()
}

fn first_string(code: &str) -> String {
    code.split('"').nth(1).unwrap_or_default().to_owned()
}

#[test]
fn every_way_to_declare_a_kind_is_found() {
    let source = r#"
        record!(One, "one", |one| key("other"));
        record! { Two, "two", |two| key() }
        // record!(Comment, "comment")
        impl<T> Record for Three<T> { const KIND: &'static str = "three"; }
        listed!(Four, "four");
        listed!(Webhook, "webhooks");
        impl Listed for Five { const LIST: &'static str = "five"; }
    "#;
    assert_eq!(kinds_in(source), ["one", "two", "three", "four", "five"]);
}
