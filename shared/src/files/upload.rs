//! Uploads that go straight to the bucket, because a Lambda request cannot hold a full file.

use std::time::Duration;

use bytes::Bytes;
use domain::file::{FileName, check_size};
use domain::ids::{FileId, LocationId};
use domain::limits;
use domain::refusal::Refusal;
use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use super::{GRACE, object};
use crate::access::Staff;
use crate::error::Refusals;
use crate::jobs::Task;
use crate::ports::UploadTarget;
use crate::secrets::new_id;
use crate::store::{Commit, Stored, keys, record};
use crate::{App, Error, Result};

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
    |it| keys::upload(&it.location, &it.id),
    fn expires(&self) -> Option<Timestamp> {
        Some(self.expires)
    }
);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Attachment,
    /// A spreadsheet, which may be larger.
    Import,
}

pub async fn start_upload(
    app: &App,
    staff: &Staff,
    name: &str,
    size: usize,
    purpose: Purpose,
) -> Result<(Upload, UploadTarget)> {
    let mut refusals = Refusals::default();
    if purpose == Purpose::Attachment || !(1..=limits::IMPORT_BYTES).contains(&size) {
        refusals.keep(check_size(size).map_err(Error::from))?;
    }
    let name = refusals.finish(FileName::parse(name).map_err(Error::from))?;
    let upload = Upload {
        id: new_id(),
        location: staff.location.id.clone(),
        name,
        size,
        expires: app.now() + LIFETIME,
    };

    let mut commit = Commit::default();
    commit.insert(&upload);
    commit.job(&upload.location, upload.expires + GRACE, Task::DropStaged(upload.id.clone()));
    app.store.insist(commit).await?;
    let target = app.files.upload_url(&object::staged(&upload.id), size, ADDRESS_LIFETIME).await?;
    Ok((upload, target))
}

pub(super) async fn find_upload(
    app: &App,
    location: &LocationId,
    id: &FileId,
) -> Result<Stored<Upload>> {
    let found = app.store.get::<Upload>(keys::upload(location, id)).await?;
    Ok(found.filter(|upload| app.now() < upload.expires).ok_or(Refusal::UnknownUpload)?)
}

/// It stays, so that a preview and then the import can both read it.
pub async fn read_upload(app: &App, staff: &Staff, id: &FileId) -> Result<Bytes> {
    let upload = find_upload(app, &staff.location.id, id).await?;
    let bytes = app.files.get(&object::staged(id)).await?.filter(|it| it.len() == upload.size);
    Ok(bytes.ok_or(Refusal::UploadIncomplete(upload.size))?)
}

/// For a file that came in a form, and must outlast the request.
pub async fn keep_upload(app: &App, staff: &Staff, name: &str, bytes: Bytes) -> Result<FileId> {
    let (upload, _) = start_upload(app, staff, name, bytes.len(), Purpose::Import).await?;
    app.files.put(&object::staged(&upload.id), bytes).await.map(|()| upload.id)
}
