//! The files that are attached to an invoice.

use super::change::ChangeBuilder;
use super::{Change, HistoryEvent, Invoice};
use crate::audit::Audit;
use crate::file::File;
use crate::ids::FileId;
use crate::limits;
use crate::location::Location;
use crate::refusal::Refusal;

pub(super) fn check_file_count(files: usize) -> Result<(), Refusal> {
    if files > limits::FILES_PER_INVOICE { Err(Refusal::TooManyFiles) } else { Ok(()) }
}

impl Invoice {
    pub fn file(&self, id: &FileId) -> Option<&File> {
        self.files.iter().find(|file| file.id == *id)
    }

    pub fn has_room_for_file(&self) -> Result<(), Refusal> {
        check_file_count(self.files.len() + 1)
    }

    pub fn attach(
        &self,
        file: File,
        location: &Location,
        audit: &Audit,
    ) -> Result<Change, Refusal> {
        self.has_room_for_file()?;
        let mut change = ChangeBuilder::of(self, location, audit);
        change.modified(HistoryEvent::FileAttached { name: file.name.as_str().to_owned() });
        change.invoice().files.push(file);
        Ok(change.finish())
    }

    /// `None` if it has no such file.
    pub fn detach(&self, id: &FileId, location: &Location, audit: &Audit) -> Option<Change> {
        let name = self.file(id)?.name.as_str().to_owned();
        let mut change = ChangeBuilder::of(self, location, audit);
        change.invoice().files.retain(|file| file.id != *id);
        change.modified(HistoryEvent::FileRemoved { name });
        Some(change.finish())
    }
}
