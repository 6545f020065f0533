//! The archive that `python/release/record.py` wrote.

use std::io::{Cursor, read_to_string};

use serde_json::Value;
use tempfile::TempDir;
use zip::ZipArchive;

fn archive() -> ZipArchive<Cursor<Vec<u8>>> {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures/3f8f3f7/recording.zip");
    ZipArchive::new(Cursor::new(std::fs::read(path).unwrap())).unwrap()
}

pub fn text(name: &str) -> String {
    read_to_string(archive().by_name(name).unwrap()).unwrap()
}

pub fn json(name: &str) -> Value {
    serde_json::from_str(&text(name)).unwrap()
}

/// A fresh copy. The data folder is `data` in it.
pub fn unpack() -> TempDir {
    let copy = TempDir::new().unwrap();
    archive().extract(copy.path()).unwrap();
    copy
}
