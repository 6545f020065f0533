//! Brings files to their place before the commit that refers to them. A job to delete each object
//! is stored first, so whatever happens next, nothing is left behind.

use bytes::Bytes;
use domain::file::{File, FileName, check_size};
use domain::ids::{FileId, InvoiceId, LocationId};
use domain::limits;
use domain::refusal::Refusal;

use super::upload::{Upload, find_upload};
use crate::access::Caller;
use crate::queue::OBJECT_GRACE;
use crate::records::{keys, objects};
use crate::tasks::Task;
use crate::{Result, Tx};

#[derive(Clone, Debug)]
pub struct Incoming {
    pub source: Source,
    pub description: Option<String>,
}

#[derive(Clone, Debug)]
pub enum Source {
    Bytes { name: String, bytes: Bytes },
    Upload(FileId),
}

/// Files that have been checked, and not yet stored.
#[derive(Default)]
pub(crate) struct Intake(Vec<(File, Source)>);

impl Intake {
    pub async fn inspect(tx: &mut Tx, caller: &Caller, incoming: &[Incoming]) -> Result<Self> {
        if incoming.len() > limits::FILES_PER_INVOICE {
            return Err(Refusal::TooManyFiles.into());
        }
        let mut intake = Self::default();
        for Incoming { source, description } in incoming {
            let (name, size) = match source {
                Source::Bytes { name, bytes } => (FileName::parse(name)?, bytes.len()),
                Source::Upload(id) if intake.has_upload(id) => continue,
                Source::Upload(id) => {
                    let upload = find_upload(tx, &caller.location.id, id).await?;
                    (upload.name, upload.size)
                }
            };
            check_size(size)?;
            let description = description.clone();
            let file =
                File { id: tx.repeatable_id(), name, size, description, added: caller.audit(tx) };
            intake.0.push((file, source.clone()));
        }
        Ok(intake)
    }

    fn has_upload(&self, id: &FileId) -> bool {
        self.0.iter().any(|(_, source)| matches!(source, Source::Upload(own) if own == id))
    }

    pub fn files(&self) -> Vec<File> {
        self.0.iter().map(|(file, _)| file.clone()).collect()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Writes the objects that an earlier run of the work has not written. Call it after the checks,
    /// so that a command that is refused stores none.
    pub async fn store(
        self,
        tx: &mut Tx,
        location: &LocationId,
        invoice: &InvoiceId,
    ) -> Result<()> {
        if tx.is_dry_run() {
            return Ok(());
        }
        for (_, source) in &self.0 {
            // An upload can be attached once.
            if let Source::Upload(id) = source {
                tx.delete::<Upload>(keys::upload(location, id));
                tx.delete_object_if_committed(objects::staged(id));
            }
        }
        let mut unstored = self.0;
        unstored.retain(|(file, _)| !tx.has_stored_object(&objects::file(invoice, &file.id)));
        let cleanup =
            |file: &File| Task::DropFile { invoice: invoice.clone(), file: file.id.clone() };
        let cleanups: Vec<Task> = unstored.iter().map(|(file, _)| cleanup(file)).collect();
        tx.enqueue_apart(location, tx.now() + OBJECT_GRACE, &cleanups).await?;
        for (file, source) in unstored {
            let key = objects::file(invoice, &file.id);
            match source {
                Source::Bytes { bytes, .. } => tx.files.put(&key, bytes).await?,
                Source::Upload(id) => {
                    if !tx.files.copy_if_size(&objects::staged(&id), &key, file.size).await? {
                        return Err(Refusal::UploadIncomplete(file.size).into());
                    }
                }
            }
            tx.delete_object_unless_committed(key);
        }
        Ok(())
    }
}
