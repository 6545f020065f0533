//! The small ZIP that one step makes.

use std::fmt::Display;
use std::io::{Cursor, Write};

use bytes::Bytes;
use domain::refusal::Refusal;
use jiff::civil::DateTime;
use zip::ZipWriter;
use zip::result::ZipResult;
use zip::write::SimpleFileOptions;

use crate::{App, Error, Result};

/// One file of the archive.
pub(super) struct Entry {
    /// Others may have the same. Joining tells them apart.
    pub path: String,
    pub bytes: Bytes,
}

/// Off the worker's own thread, because a long journal takes a while to compress.
pub(super) async fn pack(entries: Vec<Entry>, made: DateTime) -> Result<Bytes> {
    let packed = tokio::task::spawn_blocking(move || write_zip(entries, made)).await;
    packed.map_err(zip_failed)?.map_err(zip_failed)
}

/// A ZIP cannot hold a name twice, so each path gets its place in front.
fn write_zip(entries: Vec<Entry>, made: DateTime) -> ZipResult<Bytes> {
    let options = SimpleFileOptions::default().last_modified_time(zip_time(made));
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (place, entry) in entries.into_iter().enumerate() {
        zip.start_file(format!("{place}/{}", entry.path), options)?;
        zip.write_all(&entry.bytes)?;
    }
    Ok(zip.finish()?.into_inner().into())
}

/// The [`Entry::path`] of the file that has this name in a piece.
pub(super) fn path_in(name: &str) -> &str {
    name.split_once('/').map_or(name, |(_, path)| path)
}

/// The format ends with the year 2107. A later time becomes its earliest.
fn zip_time(time: DateTime) -> zip::DateTime {
    let converted = zip::DateTime::from_date_and_time(
        time.year().unsigned_abs(),
        time.month().unsigned_abs(),
        time.day().unsigned_abs(),
        time.hour().unsigned_abs(),
        time.minute().unsigned_abs(),
        time.second().unsigned_abs(),
    );
    converted.unwrap_or_default()
}

/// What an earlier step stored. It is gone if the table has been taken back to an earlier time.
pub(super) async fn read_object(app: &App, key: &str) -> Result<Bytes> {
    app.files.get(key).await?.ok_or_else(|| Refusal::ArchiveInterrupted.into())
}

pub(super) fn zip_failed(error: impl Display) -> Error {
    Error::fault("writing an archive", error)
}
