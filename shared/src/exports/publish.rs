//! Hands an export over through the bucket.

use domain::ids::{FileId, LocationId};

use super::{Content, ExportFile};
use crate::queue::OBJECT_GRACE;
use crate::records::objects;
use crate::tasks::Task;
use crate::{App, Result};

/// Stores an export for a short while, and returns its address.
pub async fn publish_export(app: &App, location: &LocationId, file: ExportFile) -> Result<String> {
    let id: FileId = app.new_id();
    let key = objects::staged(&id);
    app.enqueue_apart(location, app.now() + OBJECT_GRACE, &[Task::DropStaged(id)]).await?;
    match file.content {
        Content::Whole(bytes) => app.files.put(&key, bytes).await?,
        Content::InPieces(mut pieces) => app.files.put_in_parts(&key, &mut pieces).await?,
    }
    app.files.download_url(&key, &file.name).await
}
