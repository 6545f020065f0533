//! The layout of the bucket. Keys are built from ids, never from file names.

use domain::ids::{ArchiveId, FileId, ImportId, InvoiceId};

/// Some of an import's rows, or all of a bank statement's entries, until they are imported.
pub fn import(id: &ImportId, part: usize) -> String {
    format!("imports/{id}-{part}")
}

/// The ZIP of a period. The bucket expires all that is under `archives/`, in case no job does.
pub fn archive(id: &ArchiveId) -> String {
    format!("archives/{id}")
}

/// The documents that an archive is to hold, until it has ended.
pub fn archive_list(id: &ArchiveId) -> String {
    format!("archives/{id}-list")
}

/// What one step of an archive has made, until the archive has ended.
pub fn archive_piece(id: &ArchiveId, number: usize) -> String {
    format!("archives/{id}-{number}")
}

pub fn file(invoice: &InvoiceId, file: &FileId) -> String {
    format!("files/{invoice}/{file}")
}

pub fn logo(id: &FileId) -> String {
    format!("logos/{id}")
}

/// An upload that is not attached yet, or an export. The bucket expires these after a day.
pub fn staged(id: &FileId) -> String {
    format!("staging/{id}")
}

/// An unsaved invoice. The function that makes its PDF may read these, and nothing else that is staged.
pub fn preview(id: &FileId) -> String {
    format!("staging/previews/{id}")
}
