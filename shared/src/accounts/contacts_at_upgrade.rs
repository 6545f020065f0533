//! An invoice of format 1 takes from its contact whatever it lacks, until it has been given its book.
//! A contact that is changed before then leaves a copy of how it was.

use domain::contact::Contact;
use domain::ids::{ContactId, LocationId};
use serde::{Deserialize, Serialize};

use super::contacts::contact_of;
use crate::records::keys;
use crate::snapshots::requests::is_time_to_ask;
use crate::store::{Record, record};
use crate::tasks::Task;
use crate::{App, Result, Tx};

/// Copies deleted in one transaction.
const BATCH: usize = 50;

#[derive(Clone, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct ContactAtUpgrade(Contact);
record!(ContactAtUpgrade, "contact_at_upgrade", |copy| {
    keys::contact_at_upgrade(&copy.0.location, Some(&copy.0.id))
});

pub(super) async fn keep_copy(tx: &mut Tx, before: &Contact, after: &Contact) -> Result<()> {
    let prints_the_same =
        before.party() == after.party() && before.details.language == after.details.language;
    if prints_the_same || !tx.location(&before.location).await?.is_being_upgraded() {
        return Ok(());
    }
    let copy = ContactAtUpgrade(before.clone());
    if tx.store.get::<ContactAtUpgrade>(copy.key()).await?.is_none() {
        tx.insert(&copy);
        if is_time_to_ask(tx, "books", &before.location) {
            tx.enqueue(&before.location, tx.now(), Task::BuildBooks { after: None });
        }
    }
    Ok(())
}

pub(crate) async fn contact_at_upgrade(
    app: &App,
    location: &LocationId,
    id: Option<&ContactId>,
) -> Result<Option<Contact>> {
    // First, so that a change which this read sees has left its copy for the next one.
    let Some(today) = contact_of(app, location, id).await? else { return Ok(None) };
    let copy = app.store.get::<ContactAtUpgrade>(keys::contact_at_upgrade(location, id)).await?;
    Ok(Some(copy.map_or(today, |copy| copy.value.0)))
}

/// Says whether any are left.
pub(crate) async fn drop_some_copies(tx: &mut Tx, location: &LocationId) -> Result<bool> {
    let copies = tx.store.query_items(&keys::contact_at_upgrade(location, None)).await?;
    for copy in copies.iter().take(BATCH) {
        tx.delete::<ContactAtUpgrade>(copy.key.clone());
    }
    Ok(copies.len() > BATCH)
}
