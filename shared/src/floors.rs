//! Holds the crate to its floors, so that no circle can grow between its modules.

use std::fs;
use std::path::{Path, PathBuf};

/// The modules in the order of `lib.rs`, lowest first.
fn modules() -> Vec<&'static str> {
    let lines = include_str!("lib.rs").lines().map(|line| line.trim_start_matches("pub "));
    let declared = lines.filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';'));
    declared.filter(|module| *module != "floors").collect()
}

/// The module that a name at the crate's root comes from.
fn home_of(name: &str) -> &str {
    match name {
        "App" | "Parts" | "Services" | "Stored" | "Tx" | "TxFuture" | "TxScope" => "store",
        "Error" | "Missing" | "Result" => "error",
        "Urls" => "urls",
        module => module,
    }
}

/// The first name of every path in the code that starts with `crate::`.
fn root_names(source: &str) -> Vec<String> {
    let code: String = source.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
    let first_name = |path: &str| {
        let mut names = path.trim_start().split(|c: char| !c.is_alphanumeric() && c != '_');
        names.next().unwrap_or_default().to_owned()
    };
    let mut names = Vec::new();
    for path in code.split("crate::").skip(1) {
        match path.strip_prefix('{').and_then(|rest| rest.split_once('}')) {
            Some((group, _)) => names.extend(group.split(',').map(first_name)),
            None => names.push(first_name(path)),
        }
    }
    names
}

fn files_of(module: &str) -> Vec<PathBuf> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(module);
    if !path.is_dir() {
        return vec![path.with_extension("rs")];
    }
    let entries = fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path());
    entries.filter(|path| path.is_file()).collect()
}

#[test]
fn a_module_uses_only_those_below_it() {
    let modules = modules();
    assert!(modules.len() > 20, "{modules:?}");
    let mut upward = Vec::new();
    for (floor, module) in modules.iter().enumerate() {
        for file in files_of(module) {
            for name in root_names(&fs::read_to_string(&file).unwrap()) {
                if modules[floor + 1..].contains(&home_of(&name)) {
                    upward.push(format!("{} uses {name}", file.display()));
                }
            }
        }
    }
    assert_eq!(upward, [""; 0]);
}

#[test]
fn uses_are_found_in_paths_and_in_groups() {
    let source = "use crate::mail::send;\n// crate::jobs\nuse crate::{App, hooks};";
    assert_eq!(root_names(source), ["mail", "App", "hooks"]);
}
