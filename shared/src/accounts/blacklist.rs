//! Addresses that a location sends no mail to.

use domain::email::Email;
use domain::ids::{BlockId, Id, LocationId};
use domain::occasion::Occasion;
use serde::{Deserialize, Serialize};

use crate::access::Staff;
use crate::listing::{Page, Query};
use crate::secrets::derived_id;
use crate::store::{Commit, Row, keys, listed, with_retries};
use crate::{App, Error, Result};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Block {
    /// It follows from the address, so an address is found with one read.
    pub id: BlockId,
    pub location: LocationId,
    pub email: Email,
    pub reason: Option<String>,
    pub added: Occasion,
}

listed!(Block, "blacklist");

pub fn block_id(location: &LocationId, email: &Email) -> BlockId {
    derived_id(&[location.as_str(), &email.folded()])
}

pub async fn blocks_by_id(app: &App, location: &LocationId, ids: &[BlockId]) -> Result<Vec<Block>> {
    let keys = ids.iter().map(|id| keys::row::<Block>(location, id.as_str())).collect();
    Ok(app.store.get_many::<Row<Block>>(keys).await?.into_iter().map(|row| row.value.0).collect())
}

async fn look_up(app: &App, location: &LocationId, id: &BlockId) -> Result<Option<Block>> {
    let row = app.store.get::<Row<Block>>(keys::row::<Block>(location, id.as_str())).await?;
    Ok(row.map(|row| row.value.0))
}

pub async fn find_block(app: &App, location: &LocationId, id: &BlockId) -> Result<Block> {
    look_up(app, location, id).await?.ok_or(Error::NotFound("Blacklist entry"))
}

pub async fn list_blocks(
    app: &App,
    location: &LocationId,
    query: &Query<Block>,
) -> Result<Page<Block>> {
    Ok(query.run(app.store.rows(location).await?))
}

pub(crate) async fn is_blocked(app: &App, location: &LocationId, email: &Email) -> Result<bool> {
    Ok(look_up(app, location, &block_id(location, email)).await?.is_some())
}

/// A repeat returns the entry that is there.
pub async fn block(
    app: &App,
    staff: &Staff,
    email: &Email,
    reason: Option<String>,
) -> Result<Block> {
    with_retries(|| async {
        let mut commit = Commit::default();
        let block = stage_block(
            app,
            &mut commit,
            &staff.location.id,
            email,
            reason.clone(),
            staff.occasion(app),
        )
        .await?;
        app.store.commit(commit).await.map(|()| block)
    })
    .await
}

pub(crate) async fn stage_block(
    app: &App,
    commit: &mut Commit,
    location: &LocationId,
    email: &Email,
    reason: Option<String>,
    added: Occasion,
) -> Result<Block> {
    let id = block_id(location, email);
    if let Some(existing) = look_up(app, location, &id).await? {
        return Ok(existing);
    }
    let block = Block { id, location: location.clone(), email: email.clone(), reason, added };
    commit.insert(&Row(block.clone()));
    Ok(block)
}

pub async fn unblock(app: &App, staff: &Staff, id: &BlockId) -> Result<()> {
    let location = &staff.location.id;
    find_block(app, location, id).await?;
    app.store
        .insist(Commit::of(|commit| commit.delete(keys::row::<Block>(location, id.as_str()))))
        .await
}
