//! The end of an archive, and the deletion of its objects. They hold customers' names and addresses,
//! so none may stay.

use domain::ids::{ArchiveId, LocationId};
use jiff::SignedDuration;

use super::{Archive, ArchiveState, Stage, stored_archive};
use crate::queue::Ending;
use crate::records::objects;
use crate::{App, Result, Tx};

/// How long an expired archive stays in the list.
const LISTED_FOR: SignedDuration = SignedDuration::from_hours(30 * 24);

/// It follows the last step, and also a step that was parked. The archive has then failed.
pub(crate) async fn stop(tx: &mut Tx, location: &LocationId, id: &ArchiveId) -> Result<()> {
    let Some(mut archive) = stored_archive(tx, location, id).await? else { return Ok(()) };
    if archive.is_running() {
        archive.fail("A service that duebook depends on failed. Ask for it again.".into());
        tx.save_row(&archive);
    }
    delete_spare_objects(tx, &archive).await
}

/// Its first run deletes the ZIP, and its second the row.
pub(crate) async fn expire(tx: &mut Tx, location: &LocationId, id: &ArchiveId) -> Result<Ending> {
    let Some(mut archive) = stored_archive(tx, location, id).await? else {
        return Ok(Ending::Done);
    };
    if archive.state() == ArchiveState::Expired {
        tx.delete_row::<Archive>(location, id);
        return Ok(Ending::Done);
    }
    archive.stage = Stage::Expired;
    delete_spare_objects(tx, &archive).await?;
    tx.save_row(&archive);
    Ok(Ending::Later(tx.now() + LISTED_FOR))
}

/// All but the ZIP of an archive that is done.
async fn delete_spare_objects(app: &App, archive: &Archive) -> Result<()> {
    let id = &archive.id;
    // A step that failed may have stored one more piece than was counted.
    for number in 0..=archive.pieces {
        app.files.delete(&objects::archive_piece(id, number)).await?;
    }
    app.files.delete(&objects::archive_list(id)).await?;
    if archive.state() != ArchiveState::Done {
        app.files.delete(&objects::archive(id)).await?;
    }
    Ok(())
}
