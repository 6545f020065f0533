//! The layout of the bucket. Keys are built from ids, never from file names.

use domain::ids::{FileId, ImportId, InvoiceId};

/// Some of an import's rows, until they are imported.
pub fn import(id: &ImportId, part: usize) -> String {
    format!("imports/{id}-{part}")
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
