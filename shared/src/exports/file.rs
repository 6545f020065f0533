//! An export's files, and how several become one download.

use std::fmt::Display;
use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;
use zip::{DateTime, ZipWriter};

use super::Content;
use crate::{Error, Result};

pub struct ExportFile {
    /// With its extension.
    pub name: String,
    pub media_type: &'static str,
    pub content: Content,
}

#[derive(Clone, Copy)]
pub(super) struct FileType {
    pub extension: &'static str,
    pub media_type: &'static str,
}

/// Names the parts of an export. Several get numbers that sort in their order.
pub(super) fn numbered(stem: &str, file_type: FileType, parts: Vec<Content>) -> Vec<ExportFile> {
    let FileType { extension, media_type } = file_type;
    let count = parts.len();
    let width = count.to_string().len();
    let mut files = Vec::new();
    for (number, content) in (1..).zip(parts) {
        let name = match count {
            1 => format!("{stem}.{extension}"),
            _ => format!("{stem}-part-{number:0width$}-of-{count}.{extension}"),
        };
        files.push(ExportFile { name, media_type, content });
    }
    files
}

/// The file itself, or a ZIP of several. `name` is the ZIP's, without its extension.
pub(super) fn one_download(name: &str, mut files: Vec<ExportFile>) -> Result<ExportFile> {
    if files.len() == 1 {
        return Ok(files.remove(0));
    }
    // With a fixed time, the same files always give the same bytes.
    let options = SimpleFileOptions::default().last_modified_time(DateTime::default());
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for file in files {
        archive.start_file(file.name, options).map_err(packing_failed)?;
        archive.write_all(&file.content.into_bytes()?).map_err(packing_failed)?;
    }
    let bytes = archive.finish().map_err(packing_failed)?.into_inner();
    let name = format!("{name}.zip");
    Ok(ExportFile { name, media_type: "application/zip", content: bytes.into() })
}

fn packing_failed(error: impl Display) -> Error {
    Error::fault("packing an export", error)
}
