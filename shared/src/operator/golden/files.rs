//! The files under `shared/golden`.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde_json::Value;

use crate::ports::{Item, Key};

/// An item as its golden file has it.
#[derive(Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct GoldenItem {
    pk: String,
    sk: String,
    pub kind: String,
    pub format: u32,
    version: u64,
    pub data: Value,
}

impl GoldenItem {
    pub fn of(item: Item) -> Self {
        Self {
            pk: item.key.partition,
            sk: item.key.sort,
            kind: item.kind,
            format: item.format,
            version: item.version,
            data: serde_json::from_str(&item.data).unwrap(),
        }
    }

    pub fn item(&self) -> Item {
        Item {
            key: Key { partition: self.pk.clone(), sort: self.sk.clone() },
            kind: self.kind.clone(),
            format: self.format,
            version: self.version,
            data: self.data.to_string(),
            expires: None,
            due: None,
        }
    }

    /// JSON with one line for each field of the record.
    pub fn text(&self) -> String {
        let Self { pk, sk, kind, format, version, data } = self;
        let fields = data.as_object().expect("a record is a JSON object");
        let lines: Vec<String> =
            fields.iter().map(|(name, value)| format!("  {name:?}: {value}")).collect();
        let key = format!(r#""pk": {pk:?}, "sk": {sk:?}"#);
        let header = format!(r#""kind": {kind:?}, "format": {format}, "version": {version}"#);
        format!("{{{key}, {header}, \"data\": {{\n{}\n}}}}\n", lines.join(",\n"))
    }
}

fn folder(format: u32) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("golden/format-{format}"))
}

/// The items of that format, by the names of their files.
pub fn items_in(format: u32) -> BTreeMap<String, GoldenItem> {
    let mut items = BTreeMap::new();
    // A format that is new has no folder until its first file is written.
    for entry in fs::read_dir(folder(format)).into_iter().flatten() {
        let path = entry.unwrap().path();
        let name = path.file_name().unwrap().to_string_lossy().into_owned();
        if name.ends_with(".json") {
            let item: GoldenItem = serde_json::from_str(&fs::read_to_string(&path).unwrap())
                .unwrap_or_else(|error| panic!("{}: {error}", path.display()));
            assert_eq!(item.format, format, "{} is in the wrong folder", path.display());
            items.insert(name, item);
        }
    }
    items
}

/// The stored text of a file. With `UPDATE_GOLDEN=1`, a missing one is first written as `new_text`.
/// A file that exists is never written again, since its format may have been released.
pub fn read_or_create(format: u32, name: &str, new_text: &str) -> String {
    let path = folder(format).join(name);
    let may_create = std::env::var("UPDATE_GOLDEN").is_ok_and(|value| value == "1");
    if may_create && !path.exists() {
        fs::create_dir_all(folder(format)).unwrap();
        // Other tests read the folder meanwhile, and must not find half a file.
        let unfinished = path.with_added_extension("new");
        fs::write(&unfinished, new_text).unwrap();
        fs::rename(&unfinished, &path).unwrap();
    }
    fs::read_to_string(&path).unwrap_or_else(|error| {
        panic!("{}: {error}. Run this test with UPDATE_GOLDEN=1 to write it.", path.display())
    })
}
