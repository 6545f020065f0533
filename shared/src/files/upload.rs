//! Uploads that go straight to the bucket, because a Lambda request cannot hold a full file.

use std::time::Duration;

use bytes::Bytes;
use domain::file::{FileName, check_size};
use domain::ids::{FileId, LocationId};
use domain::limits;
use domain::refusal::Refusal;
use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use crate::access::Staff;
use crate::error::Problems;
use crate::ports::UploadTarget;
use crate::queue::OBJECT_GRACE;
use crate::records::{keys, objects};
use crate::store::record;
use crate::tasks::Task;
use crate::{App, Result, Tx};

const ADDRESS_LIFETIME: Duration = Duration::from_mins(15);
/// How long an upload can be attached.
const LIFETIME: SignedDuration = SignedDuration::from_hours(12);

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Upload {
    pub id: FileId,
    pub location: LocationId,
    pub name: FileName,
    pub size: usize,
    pub expires: Timestamp,
}

record!(
    Upload,
    "upload",
    |upload| keys::upload(&upload.location, &upload.id),
    fn expires(&self) -> Option<Timestamp> {
        Some(self.expires)
    }
);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Attachment,
    /// A spreadsheet, which may be larger.
    Import,
    /// A bank's statement, which may be larger still.
    Statement,
}

impl Purpose {
    pub fn most_bytes(self) -> usize {
        match self {
            Self::Attachment => limits::FILE_BYTES,
            Self::Import => limits::IMPORT_BYTES,
            Self::Statement => limits::STATEMENT_BYTES,
        }
    }
}

pub async fn start_upload(
    tx: &mut Tx,
    staff: &Staff,
    name: &str,
    size: usize,
    purpose: Purpose,
) -> Result<(Upload, UploadTarget)> {
    let mut problems = Problems::default();
    if !(1..=purpose.most_bytes()).contains(&size) {
        problems.keep(check_size(size))?;
    }
    let upload = Upload {
        id: tx.new_id(),
        location: staff.location.id.clone(),
        name: problems.finish(FileName::parse(name))?,
        size,
        expires: tx.now() + LIFETIME,
    };
    tx.insert(&upload);
    tx.enqueue(
        &upload.location,
        upload.expires + OBJECT_GRACE,
        Task::DropStaged(upload.id.clone()),
    );
    let target = tx.files.upload_url(&objects::staged(&upload.id), size, ADDRESS_LIFETIME).await?;
    Ok((upload, target))
}

pub(super) async fn find_upload(app: &App, location: &LocationId, id: &FileId) -> Result<Upload> {
    let found = app.store.get::<Upload>(keys::upload(location, id)).await?;
    Ok(found.filter(|upload| app.now() < upload.expires).ok_or(Refusal::UnknownUpload)?.value)
}

/// It stays, so that a preview and then the import can both read it.
pub async fn read_upload(app: &App, staff: &Staff, id: &FileId) -> Result<Bytes> {
    let upload = find_upload(app, &staff.location.id, id).await?;
    let bytes =
        app.files.get(&objects::staged(id)).await?.filter(|bytes| bytes.len() == upload.size);
    Ok(bytes.ok_or(Refusal::UploadIncomplete(upload.size))?)
}

/// For a file that came in a form, and must outlast the request.
pub async fn keep_upload(app: &App, staff: &Staff, name: &str, bytes: Bytes) -> Result<FileId> {
    let size = bytes.len();
    let (upload, _) =
        app.transact(|tx| Box::pin(start_upload(tx, staff, name, size, Purpose::Import))).await?;
    app.files.put(&objects::staged(&upload.id), bytes).await.map(|()| upload.id)
}
