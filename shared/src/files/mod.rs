//! Files on invoices, logos and exports.

mod attach;
mod intake;
mod logo;
mod upload;

use bytes::Bytes;
use domain::ids::{FileId, ImportId, InvoiceId, LocationId};
use jiff::SignedDuration;

pub use self::attach::{attach_file, detach_file, download_url, enable_file_storage};
pub(crate) use self::intake::Intake;
pub use self::intake::{Incoming, Source};
pub(crate) use self::logo::drop_later as drop_logo_later;
pub use self::logo::{read_logo, set_logo};
pub use self::upload::{Purpose, Upload, keep_upload, read_upload, start_upload};
use crate::jobs::Task;
use crate::secrets::new_id;
use crate::store::Commit;
use crate::{App, Result};

/// How long after its write an object that nothing refers to is deleted. No request lasts as long.
pub(crate) const GRACE: SignedDuration = SignedDuration::from_hours(1);

/// The layout of the bucket. Keys are built from ids, never from file names.
pub(crate) mod object {
    use super::{FileId, ImportId, InvoiceId};

    pub fn snapshot(name: &FileId) -> String {
        format!("snapshots/{name}")
    }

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
}

/// Stores an export for a short while, and returns its address.
pub async fn publish_export(
    app: &App,
    location: &LocationId,
    name: &str,
    bytes: Bytes,
) -> Result<String> {
    let id: FileId = new_id();
    let cleanup = Task::DropStaged(id.clone());
    app.store
        .commit_apart(Commit::of(|commit| commit.job(location, app.now() + GRACE, cleanup)))
        .await?;
    app.files.put(&object::staged(&id), bytes).await?;
    app.files.download_url(&object::staged(&id), name).await
}

/// Where presigned addresses lead, for a page's content security policy.
pub async fn bucket_origin(app: &App) -> Result<String> {
    let url = app.files.download_url(&object::staged(&new_id()), "-").await?;
    Ok(url.splitn(4, '/').take(3).collect::<Vec<_>>().join("/"))
}
