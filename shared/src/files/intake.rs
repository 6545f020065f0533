//! Brings files to their place before the commit that refers to them. A job to delete each object
//! is stored first, so whatever happens next, nothing is left behind.

use bytes::Bytes;
use domain::file::{File, FileName, check_size};
use domain::ids::{FileId, InvoiceId};
use domain::limits;
use domain::location::Location;
use domain::refusal::Refusal;

use super::upload::find_upload;
use super::{GRACE, object};
use crate::access::Caller;
use crate::jobs::Task;
use crate::secrets::new_id;
use crate::store::{Commit, together};
use crate::{App, Error, Result};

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

pub(crate) struct Intake<'a> {
    app: &'a App,
    location: &'a Location,
    invoice: &'a InvoiceId,
    files: Vec<(File, &'a Source)>,
}

impl<'a> Intake<'a> {
    /// Checks the files and stores nothing.
    pub async fn inspect(
        app: &'a App,
        caller: &'a Caller,
        invoice: &'a InvoiceId,
        incoming: &'a [Incoming],
    ) -> Result<Self> {
        if incoming.len() > limits::FILES_PER_INVOICE {
            return Err(Refusal::TooManyFiles.into());
        }
        let mut intake = Self { app, location: &caller.location, invoice, files: Vec::new() };
        for Incoming { source, description } in incoming {
            let (name, size) = match source {
                Source::Bytes { name, bytes } => (FileName::parse(name)?, bytes.len()),
                Source::Upload(id) if intake.uploads().any(|earlier| earlier == id) => continue,
                Source::Upload(id) => {
                    let upload = find_upload(app, &caller.location.id, id).await?.value;
                    (upload.name, upload.size)
                }
            };
            check_size(size)?;
            let description = description.clone();
            intake.files.push((
                File { id: new_id(), name, size, description, added: caller.occasion(app) },
                source,
            ));
        }
        Ok(intake)
    }

    pub fn files(&self) -> Vec<File> {
        self.files.iter().map(|(file, _)| file.clone()).collect()
    }

    /// An upload can be attached once.
    pub async fn use_up(&self, commit: &mut Commit) -> Result<()> {
        for id in self.uploads().collect::<Vec<_>>() {
            commit.remove(&find_upload(self.app, &self.location.id, id).await?);
        }
        Ok(())
    }

    /// Stores the objects, runs the commit that refers to them, and tidies up at once what the
    /// cleaning jobs would otherwise delete later.
    pub async fn store_for<T>(&self, commit: impl Future<Output = Result<T>>) -> Result<T> {
        let result = match self.store().await {
            Ok(()) => commit.await,
            Err(error) => Err(error),
        };
        let spare: Vec<String> = match &result {
            // The commit is still to come, and may have to be decided again.
            Ok(_) if together::is_holding() => Vec::new(),
            Ok(_) => self.uploads().map(object::staged).collect(),
            // The commit may have taken effect, and only its answer be lost.
            Err(Error::Fault(_)) => Vec::new(),
            Err(_) => {
                self.files.iter().map(|(file, _)| object::file(self.invoice, &file.id)).collect()
            }
        };
        for key in spare {
            if let Err(error) = self.app.files.delete(&key).await {
                tracing::warn!(%error, "an object is left to its cleaning job");
            }
        }
        result
    }

    async fn store(&self) -> Result<()> {
        let mut guards = Commit::default();
        for (file, _) in &self.files {
            let task = Task::DropFile { invoice: self.invoice.clone(), file: file.id.clone() };
            guards.job(&self.location.id, self.app.now() + GRACE, task);
        }
        self.app.store.commit_apart(guards).await?;
        for (file, source) in &self.files {
            let key = object::file(self.invoice, &file.id);
            match source {
                Source::Bytes { bytes, .. } => self.app.files.put(&key, bytes.clone()).await?,
                Source::Upload(id) => {
                    if !self.app.files.copy_if_size(&object::staged(id), &key, file.size).await? {
                        return Err(Refusal::UploadIncomplete(file.size).into());
                    }
                }
            }
        }
        Ok(())
    }

    fn uploads(&self) -> impl Iterator<Item = &'a FileId> {
        self.files.iter().filter_map(|(_, source)| match source {
            Source::Upload(id) => Some(id),
            Source::Bytes { .. } => None,
        })
    }
}
