//! The parameters that a deployment gives `template.yaml`, and the outputs that it reads.

use serde_yaml::Value;

use super::{assert_nothing_broke, assert_reports, recording};

fn entries(section: &Value) -> impl Iterator<Item = (&str, &Value)> {
    section.as_mapping().unwrap().iter().map(|(name, entry)| (name.as_str().unwrap(), entry))
}

fn breaks(released: &str, today: &str) -> Vec<String> {
    let released: Value = serde_yaml::from_str(released).unwrap();
    let today: Value = serde_yaml::from_str(today).unwrap();
    let mut found = Vec::new();
    for (name, old) in entries(&released["Parameters"]) {
        let changes = match today["Parameters"].get(name) {
            Some(new) => parameter_breaks(old, new),
            None => vec!["is gone".to_owned()],
        };
        found.extend(changes.iter().map(|change| format!("parameter {name} {change}")));
    }
    for (name, new) in entries(&today["Parameters"]) {
        let is_added = released["Parameters"].get(name).is_none();
        if is_added && new.get("Default").is_none() {
            found.push(format!("parameter {name} is newly required"));
        }
    }
    for (name, old) in entries(&released["Outputs"]) {
        let Some(new) = today["Outputs"].get(name) else {
            found.push(format!("output {name} is gone"));
            continue;
        };
        if new.get("Condition").is_some_and(|condition| *condition != old["Condition"]) {
            found.push(format!("output {name} has another condition"));
        }
    }
    found
}

fn parameter_breaks(old: &Value, new: &Value) -> Vec<String> {
    let mut found = Vec::new();
    for key in ["Type", "Default"] {
        if old.get(key).is_some_and(|before| *before != new[key]) {
            found.push(format!("has another {key}"));
        }
    }
    if new.get("AllowedPattern").is_some_and(|pattern| *pattern != old["AllowedPattern"]) {
        found.push("has another AllowedPattern".to_owned());
    }
    if let Some(allowed) = new["AllowedValues"].as_sequence() {
        let all_kept = |before: &Vec<Value>| before.iter().all(|value| allowed.contains(value));
        if !old["AllowedValues"].as_sequence().is_some_and(all_kept) {
            found.push("allows fewer values".to_owned());
        }
    }
    for key in ["MinValue", "MinLength", "MaxValue", "MaxLength"] {
        let Some(now) = new[key].as_i64() else { continue };
        let is_kept = |before| if key.starts_with("Min") { now <= before } else { now >= before };
        if !old[key].as_i64().is_some_and(is_kept) {
            found.push(format!("has a narrower {key}"));
        }
    }
    found
}

#[test]
fn the_template_keeps_its_parameters_and_outputs() {
    let today = include_str!("../../../../template.yaml");
    assert_nothing_broke(&breaks(&recording::text("template.yaml"), today));
}

#[test]
fn each_kind_of_break_is_reported() {
    let released = recording::text("template.yaml");
    for (old, new, words) in [
        ("  RequestBurst:\n", "  Burst:\n", "parameter RequestBurst is gone"),
        ("\nParameters:\n", "\nParameters:\n  Added: {Type: String}\n", "Added is newly required"),
        ("    Default: 200\n", "", "RequestBurst has another Default"),
        ("    Type: Number\n", "    Type: String\n", "has another Type"),
        ("[x86_64, arm64]", "[x86_64]", "Architecture allows fewer values"),
        ("[0-9]{0,4}$", "[0-9]{0,3}$", "MailRate has another AllowedPattern"),
        ("MinValue: 256", "MinValue: 512", "narrower MinValue"),
        ("    Default: 200\n", "    Default: 200\n    MaxValue: 900\n", "narrower MaxValue"),
        ("\n  LogGroup:\n", "\n  Logs:\n", "output LogGroup is gone"),
        (
            "\n  LogGroup:\n",
            "\n  LogGroup:\n    Condition: HasDomain\n",
            "LogGroup has another condition",
        ),
    ] {
        assert_reports(&breaks(&released, &released.replace(old, new)), words);
    }
}
