//! Every route of each function, also the pages that the OpenAPI document leaves out.

use std::collections::BTreeSet;

use super::assert_nothing_broke;

const RELEASED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures/3f8f3f7/routes.txt");

/// Each is a function, a method and a path. No client sees a variable's name, so it is left out.
fn todays_routes() -> BTreeSet<String> {
    let unnamed = |segment| match segment {
        _ if str::starts_with(segment, "{*") => "{*}",
        _ if str::starts_with(segment, '{') => "{}",
        literal => literal,
    };
    let mut lines = BTreeSet::new();
    for (function, routes) in duebook::functions() {
        for (method, path) in routes.paths {
            let segments: Vec<&str> = path.split('/').map(unnamed).collect();
            lines.insert(format!("{function} {method} {}", segments.join("/")));
        }
    }
    lines
}

#[test]
fn each_function_has_the_releases_routes() {
    let today = todays_routes();
    if let Some(file) = std::env::var_os("DUEBOOK_RECORD_ROUTES") {
        let lines: String = today.iter().map(|line| format!("{line}\n")).collect();
        std::fs::write(file, lines).unwrap();
    }
    let released = std::fs::read_to_string(RELEASED).unwrap();
    assert!(!released.is_empty());
    let gone = released.lines().filter(|line| !today.contains(*line));
    assert_nothing_broke(&Vec::from_iter(gone.map(|line| format!("{line} is gone"))));
}
