//! The sandbox's mail service: it keeps each message in the data folder, and sends nothing.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{fs, io};

use anyhow::Context;
use async_trait::async_trait;
use serde::{Deserialize, Serialize};
use shared::ports::{Mail, MailError, Mailer};

use crate::folder::{Folder, write_durably};

/// A message as `GET /sandbox/mail` answers it.
#[derive(Clone, Serialize, Deserialize)]
pub struct Kept {
    pub id: String,
    pub to: String,
    pub kind: String,
    pub invoice_id: Option<String>,
    pub subject: String,
    pub text: String,
    pub html: String,
    pub attachments: Vec<KeptFile>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct KeptFile {
    pub name: String,
    pub size: usize,
}

pub struct Mailbox {
    folder: PathBuf,
    /// Each message's id and recipient, oldest first. Its files are named by its place here.
    index: Mutex<Vec<(String, String)>>,
}

impl Mailbox {
    pub fn open(folder: &Folder) -> anyhow::Result<Self> {
        let mailbox = Self { folder: folder.join("mail"), index: Mutex::default() };
        fs::create_dir_all(&mailbox.folder)?;
        for place in (0..).take_while(|place| mailbox.file(*place, "json").exists()) {
            let kept = mailbox.read(place).with_context(|| {
                format!("cannot read {}", mailbox.file(place, "json").display())
            })?;
            mailbox.index().push((kept.id, kept.to));
        }
        Ok(mailbox)
    }

    fn index(&self) -> MutexGuard<'_, Vec<(String, String)>> {
        self.index.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn file(&self, place: usize, extension: &str) -> PathBuf {
        self.folder.join(format!("{place:06}.{extension}"))
    }

    fn read(&self, place: usize) -> io::Result<Kept> {
        Ok(serde_json::from_slice(&fs::read(self.file(place, "json"))?)?)
    }

    fn place(&self, id: &str) -> Option<usize> {
        self.index().iter().position(|(known, _)| known == id)
    }

    /// Every message is kept, a repeat too, so that the sandbox hides no mail that went twice.
    pub fn keep(&self, mut kept: Kept, message: &[u8]) -> io::Result<String> {
        let mut index = self.index();
        if index.iter().any(|(known, _)| *known == kept.id) {
            kept.id = format!("{}-{}", kept.id, index.len());
        }
        write_durably(&self.file(index.len(), "eml"), message)?;
        write_durably(&self.file(index.len(), "json"), &serde_json::to_vec(&kept)?)?;
        index.push((kept.id.clone(), kept.to));
        Ok(kept.id)
    }

    /// The latest `most` to that address or to anyone, oldest first.
    pub fn list(&self, to: Option<&str>, most: usize) -> io::Result<Vec<Kept>> {
        let wanted = |(_, (_, address)): &(usize, &(String, String))| {
            to.is_none_or(|to| to.eq_ignore_ascii_case(address))
        };
        let places: Vec<usize> =
            self.index().iter().enumerate().filter(wanted).map(|(place, _)| place).collect();
        places[places.len().saturating_sub(most)..].iter().map(|place| self.read(*place)).collect()
    }

    pub fn find(&self, id: &str) -> io::Result<Option<Kept>> {
        self.place(id).map(|place| self.read(place)).transpose()
    }

    pub fn message(&self, id: &str) -> io::Result<Option<Vec<u8>>> {
        self.place(id).map(|place| fs::read(self.file(place, "eml"))).transpose()
    }
}

#[async_trait]
impl Mailer for Mailbox {
    async fn send(&self, mail: &Mail, message: Vec<u8>) -> Result<String, MailError> {
        let kept = Kept {
            id: mail.id.to_string(),
            to: mail.to.to_string(),
            kind: mail.kind.name().into(),
            invoice_id: mail.invoice.as_ref().map(ToString::to_string),
            subject: mail.wording.subject.clone(),
            text: mail.wording.text.clone(),
            html: mail.wording.html.clone(),
            attachments: mail
                .attachments
                .iter()
                .cloned()
                .map(|(name, size)| KeptFile { name, size })
                .collect(),
        };
        self.keep(kept, &message).map_err(|error| MailError::Failed(error.to_string()))
    }
}
