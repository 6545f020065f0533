//! Holds every stored kind to its files under `shared/golden`.
//!
//! `format-N/*.json` are items as format N stores them. Files of one name are the same item in each
//! format. `format-N/KIND.shape` has the names of all fields and variants of the kind in that format,
//! also those that no item happens to use.
//!
//! `UPDATE_GOLDEN=1` writes the files of today's format that are missing, and changes no other.

mod declared;
mod files;
mod shape;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use domain::bank::entry::Entry;
use serde_json::Value;

use self::files::{GoldenItem, items_in, read_or_create};
pub(super) use self::shape::Shape;
use super::kinds::{KINDS, Kind, rewrite};
use crate::idempotency::Reply;
use crate::imports::ImportRow;
use crate::ports::Item;
use crate::store::packed;

fn kind_named(name: &str) -> &'static Kind {
    let kind = KINDS.iter().find(|kind| kind.name == name);
    kind.unwrap_or_else(|| panic!("this release cannot read the stored kind {name}"))
}

fn items_of(kind: &Kind, format: u32) -> BTreeMap<String, GoldenItem> {
    let mut items = items_in(format);
    items.retain(|_, item| item.kind == kind.name);
    items
}

fn rewritten(file: &str, golden: &GoldenItem) -> GoldenItem {
    let item = rewrite(&golden.item())
        .unwrap_or_else(|error| panic!("format-{}/{file}: {error}", golden.format));
    GoldenItem::of(item)
}

fn shape_of(kind: &Kind) -> Shape {
    let mut shape = Shape::default();
    (kind.add_shape)(&mut shape, kind.name);
    // These are stored with the kind, as text inside it or as objects in the bucket.
    match kind.name {
        "answer" => shape.add::<Reply>("answer.packed"),
        "imports" => shape.add::<ImportRow>("imports.(object)[]"),
        "bank_statements" => shape.add::<Entry>("bank_statements.(object)[]"),
        _ => {}
    }
    shape
}

#[test]
fn the_list_has_each_kind_that_the_source_declares() {
    let mut declared = declared::kinds_under(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"));
    declared.sort();
    let listed: BTreeSet<&str> = KINDS.iter().map(|kind| kind.name).collect();
    assert_eq!(
        declared,
        Vec::from_iter(listed),
        "each kind needs a name of its own, and a line in KINDS in operator/kinds.rs"
    );
}

#[test]
fn every_kind_has_a_file_for_every_format() {
    for kind in KINDS {
        for format in 1..=kind.format {
            assert!(
                !items_of(kind, format).is_empty(),
                "shared/golden/format-{format} has no {}. UPDATE_GOLDEN=1 writes it if an older \
                format has one. Otherwise add an item with every field set.",
                kind.name
            );
        }
    }
}

#[test]
fn every_file_is_of_a_kind_and_format_that_this_release_reads() {
    for format in 1.. {
        let items = items_in(format);
        if items.is_empty() {
            break;
        }
        for (file, golden) in items {
            assert!(format <= kind_named(&golden.kind).format, "format-{format}/{file} is refused");
        }
    }
}

#[test]
fn an_older_file_upgrades_to_the_file_of_todays_format() {
    for kind in KINDS {
        for format in 1..kind.format {
            for (file, older) in items_of(kind, format) {
                let upgraded = rewritten(&file, &older);
                let stored = read_or_create(kind.format, &file, &upgraded.text());
                let stored: GoldenItem = serde_json::from_str(&stored).unwrap();
                assert_eq!(upgraded, stored, "format-{format}/{file} upgrades to something else");
                assert_eq!(upgraded.item().key, older.item().key, "format-{format}/{file} moved");
            }
        }
    }
}

#[test]
fn a_file_of_todays_format_is_written_back_unchanged_under_the_same_key() {
    for kind in KINDS {
        for (file, golden) in items_of(kind, kind.format) {
            assert_eq!(rewritten(&file, &golden), golden, "format-{}/{file}", kind.format);
        }
    }
}

#[test]
fn a_later_format_is_refused() {
    for kind in KINDS {
        for (file, golden) in items_of(kind, kind.format) {
            let later = Item { format: kind.format + 1, ..golden.item() };
            let refusal = rewrite(&later).expect_err(&file).to_string();
            assert!(refusal.ends_with("upgrade duebook"), "{file}: {refusal}");
        }
    }
}

#[test]
fn every_kind_of_task_has_a_golden_job() {
    let job = kind_named("job");
    let mut golden_tasks = BTreeSet::new();
    for golden in items_of(job, job.format).values() {
        golden_tasks.extend(golden.data["task"].as_object().unwrap().keys().cloned());
    }
    let tasks = shape_of(job).names_at("job.task");
    assert_eq!(
        Vec::from_iter(golden_tasks),
        Vec::from_iter(tasks),
        "add a job-TASK.json to shared/golden/format-{}",
        job.format
    );
}

#[test]
fn packed_text_still_unpacks() {
    let unpack = |text: &Value| packed::unpack(text.as_str().unwrap()).unwrap();

    let payloads = items_in(kind_named("payload").format);
    let plain = payloads["payload.json"].data["record"]["plain"].as_str().unwrap();
    let unpacked = unpack(&payloads["payload-packed.json"].data["record"]["packed"]);
    assert_eq!(String::from_utf8(unpacked).unwrap(), plain);

    let answers = items_in(kind_named("answer").format);
    let unpacked = unpack(&answers["answer-packed.json"].data["packed"]);
    let reply: Reply = serde_json::from_slice(&unpacked).unwrap();
    assert_eq!(reply.status, 201);
}

#[test]
fn no_shape_changes_without_a_new_format() {
    let mut changes = String::new();
    for kind in KINDS {
        let file = format!("{}.shape", kind.name);
        let today = shape_of(kind).text();
        let stored = read_or_create(kind.format, &file, &today);
        if stored != today {
            changes += &format!("shared/golden/format-{}/{file}\n", kind.format);
            changes += &lines_only_in(&stored, &today, "was");
            changes += &lines_only_in(&today, &stored, "now");
        }
    }
    assert!(
        changes.is_empty(),
        "A stored shape has changed, and its format has not:\n\n{changes}\n\
        An older release would drop or misread what is new. For each kind above:\n\
        - If that format has been released, add an upgrade to the kind's UPGRADES or ROW_UPGRADES. \
        `same_shape` will do for an added optional field or variant.\n\
        - If it has not, extend its last upgrade as needed, and delete the kind's .shape file and \
        its upgraded items in that format.\n\
        Then run these tests with UPDATE_GOLDEN=1, and read the files that they write.\n\
        To rename something in Rust alone, keep its stored name with #[serde(rename)]."
    );
}

fn lines_only_in(text: &str, other: &str, label: &str) -> String {
    let own_lines = text.lines().filter(|line| !other.lines().any(|other| other == *line));
    own_lines.map(|line| format!("  {label}  {line}\n")).collect()
}
