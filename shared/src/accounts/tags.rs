//! Tags. A record holds their ids, so a renamed tag is renamed everywhere and a deleted one is gone.

use domain::audit::Stamps;
use domain::ids::{LocationId, TagId};
use domain::limits;
use domain::refusal::Refusal;
use serde::{Deserialize, Serialize};

use crate::access::Staff;
use crate::store::{ClaimSpace, listed};
use crate::{App, Error, Missing, Result, Tx};

/// Titles in lower case.
const TITLES: ClaimSpace<TagId> = ClaimSpace::new("tag");

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Tag {
    pub id: TagId,
    pub location: LocationId,
    /// Unique in the location, whatever its case.
    pub title: String,
    pub stamps: Stamps,
}

listed!(Tag, "tags");

pub async fn find_tag(app: &App, location: &LocationId, id: &TagId) -> Result<Tag> {
    Ok(app.store.row(location, id).await?.ok_or(Error::NotFound(Missing::Tag))?.value)
}

pub async fn tags_by_id(app: &App, location: &LocationId, ids: &[TagId]) -> Result<Vec<Tag>> {
    app.store.rows_by_id(location, ids).await
}

/// The tags that exist, each with its title in lower case.
pub async fn tags_with_titles(
    app: &App,
    location: &LocationId,
    titles: &[String],
) -> Result<Vec<(String, TagId)>> {
    let folded: Vec<String> = titles.iter().map(|title| title.to_lowercase()).collect();
    let claims = TITLES.claims_on(app, location, &folded).await?;
    Ok(claims.into_iter().map(|claim| (claim.value, claim.holder)).collect())
}

/// The ids for these titles. Tags that do not exist yet are created.
pub(crate) async fn resolve_tags(
    tx: &mut Tx,
    staff: &Staff,
    titles: &[String],
) -> Result<Vec<TagId>> {
    if titles.len() > limits::TAGS_PER_RECORD {
        return Err(Refusal::TooManyTags.into());
    }
    let location = &staff.location.id;
    // One batch, after which the transaction answers each title from memory.
    tags_with_titles(tx, location, titles).await?;
    let mut ids = Vec::new();
    for title in titles {
        let id = match TITLES.holder(tx, location, &title.to_lowercase()).await? {
            Some(id) => id,
            None => create_tag(tx, staff, title).await?.id,
        };
        if !ids.contains(&id) {
            ids.push(id);
        }
    }
    Ok(ids)
}

pub async fn create_tag(tx: &mut Tx, staff: &Staff, title: &str) -> Result<Tag> {
    let tag = Tag {
        id: tx.new_id(),
        location: staff.location.id.clone(),
        title: title.into(),
        stamps: Stamps::new(&staff.audit(tx)),
    };
    let folded = title.to_lowercase();
    TITLES.change(tx, &tag.location, &tag.id, None, Some(&folded), Refusal::TagTaken).await?;
    tx.insert_row(&tag);
    Ok(tag)
}

pub async fn rename_tag(tx: &mut Tx, staff: &Staff, id: &TagId, title: &str) -> Result<Tag> {
    let location = &staff.location.id;
    let mut tag = find_tag(tx, location, id).await?;
    let old = tag.title.to_lowercase();
    let new = title.to_lowercase();
    TITLES.change(tx, location, id, Some(&old), Some(&new), Refusal::TagTaken).await?;
    tag.title = title.into();
    tag.stamps.touch(&staff.audit(tx));
    tx.save_row(&tag);
    Ok(tag)
}

pub async fn delete_tag(tx: &mut Tx, staff: &Staff, id: &TagId) -> Result<()> {
    let location = &staff.location.id;
    let tag = find_tag(tx, location, id).await?;
    tx.delete_row::<Tag>(location, id);
    TITLES.release(tx, location, &tag.title.to_lowercase());
    Ok(())
}
