//! The commands and flags, as `--help` shows them, and the settings in the environment.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;

use super::{assert_nothing_broke, assert_reports, recording};
use crate::support::text;

/// What one command's help says.
#[derive(Default)]
struct Help {
    /// Each flag, and each flag's setting, default and possible values.
    offers: BTreeSet<String>,
    /// The flags that must be given, and the places of the arguments that must.
    requires: BTreeSet<String>,
}

impl Help {
    fn parse(text: &str) -> Self {
        let mut help = Self::default();
        let mut flag = "";
        for line in text.lines() {
            if let Some(usage) = line.strip_prefix("Usage: ") {
                help.read_usage(usage);
                continue;
            }
            let line = line.trim();
            if line.starts_with(['-', '<']) && !line.starts_with("- ") {
                let head = line.split("  ").next().unwrap();
                let names = head.split([' ', ',']).filter(|word| word.starts_with('-'));
                let value = if head.contains('<') { " with a value" } else { "" };
                flag = "an argument";
                for name in names {
                    flag = name;
                    help.offers.insert(format!("{name}{value}"));
                }
            }
            for (label, value) in notes(line) {
                let offers = value.split(", ").map(|value| format!("{label} {value} of {flag}"));
                help.offers.extend(offers);
            }
        }
        help
    }

    fn read_usage(&mut self, usage: &str) {
        let mut previous = "";
        let mut arguments = 0;
        for word in usage.split(' ') {
            if word.starts_with('-') {
                self.requires.insert(word.to_owned());
            } else if word.starts_with('<') && !previous.starts_with('-') {
                arguments += 1;
                self.requires.insert(format!("argument {arguments}"));
                self.offers.insert(format!("argument {arguments}"));
            } else if word.starts_with('[') && word != "[OPTIONS]" {
                arguments += 1;
                self.offers.insert(format!("argument {arguments}"));
            }
            previous = word;
        }
    }
}

/// Such as `[env: DUEBOOK_DATA=]`. A default that is a sentence is only a description.
fn notes(line: &str) -> impl Iterator<Item = (&str, &str)> {
    let bracketed = line.split('[').skip(1).filter_map(|rest| rest.split_once(']'));
    bracketed
        .filter_map(|(note, _)| note.split_once(": "))
        .filter(|(label, value)| *label != "default" || !value.contains(' '))
        .map(|(label, value)| (label, value.trim_end_matches('=')))
}

fn breaks(command: &str, released: &str, today: &str) -> Vec<String> {
    let old = Help::parse(released);
    let new = Help::parse(today);
    let lost = old.offers.difference(&new.offers).map(|offer| format!("lost {offer}"));
    let required =
        new.requires.difference(&old.requires).map(|name| format!("newly requires {name}"));
    lost.chain(required).map(|what| format!("duebook {command} {what}")).collect()
}

/// `None` if there is no such command.
fn todays_help(command: &str) -> Option<String> {
    let mut program = Command::new(env!("CARGO_BIN_EXE_duebook-under-test"));
    let output =
        program.env_clear().args(command.split_whitespace()).arg("--help").output().unwrap();
    output.status.success().then(|| String::from_utf8(output.stdout).unwrap())
}

#[test]
fn each_command_keeps_its_flags_settings_and_defaults() {
    let mut found = Vec::new();
    for (command, released) in recording::json("help.json").as_object().unwrap() {
        match todays_help(command) {
            Some(today) => found.extend(breaks(command, &text(released), &today)),
            None => found.push(format!("duebook {command} is gone")),
        }
    }
    assert_nothing_broke(&found);
}

#[test]
fn each_kind_of_break_is_reported() {
    assert_eq!(todays_help("merchant forget"), None);
    let released = recording::json("help.json");
    for (command, old, new, words) in [
        ("serve", "--demo", "--sample", "lost --demo"),
        ("serve", "--demo", "--demo <YEARS>", "lost --demo"),
        ("serve", "--listen <ADDRESS>", "--listen", "lost --listen with a value"),
        ("serve", "DUEBOOK_DATA", "DUEBOOK_FOLDER", "lost env DUEBOOK_DATA of --data"),
        ("serve", ":8080", ":8000", "lost default 127.0.0.1:8080 of --listen"),
        ("serve", "[OPTIONS]", "[OPTIONS] --data <DIR>", "newly requires --data"),
        ("serve", "[OPTIONS]", "[OPTIONS] <DIR>", "newly requires argument 1"),
        ("completions", "completions <SHELL>", "completions", "lost argument 1"),
        ("completions", "fish, ", "", "lost possible values fish"),
    ] {
        let help = text(&released[command]);
        assert_reports(&breaks(command, &help, &help.replace(old, new)), words);
    }
}

fn rust_source(folder: &Path) -> String {
    let mut source = String::new();
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            source += &rust_source(&path);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            source += &std::fs::read_to_string(path).unwrap();
        }
    }
    source
}

/// The functions' settings are in no help, so this looks for their names in the source.
#[test]
fn the_source_names_each_of_the_releases_settings() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let source =
        ["shared", "functions", "infra/cli"].map(|part| rust_source(&root.join(part))).concat();
    let settings = recording::json("settings.json");
    let quoted = settings.as_array().unwrap().iter().map(ToString::to_string);
    let gone = quoted.filter(|name| !source.contains(name)).map(|name| format!("{name} is gone"));
    assert_nothing_broke(&Vec::from_iter(gone));
}
