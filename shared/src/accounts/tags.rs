//! Tags. A record holds their ids, so a renamed tag is renamed everywhere and a deleted one is gone.

use domain::ids::{Id, LocationId, TagId};
use domain::limits;
use domain::occasion::Stamps;
use domain::refusal::Refusal;
use serde::{Deserialize, Serialize};

use crate::access::{Caller, Staff};
use crate::listing::{Page, Query};
use crate::secrets::new_id;
use crate::store::{Claim, Commit, Record, Row, Stored, keys, listed, with_retries};
use crate::{App, Error, Result};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Tag {
    pub id: TagId,
    pub location: LocationId,
    /// Unique in the location, whatever its case.
    pub title: String,
    pub stamps: Stamps,
}

listed!(Tag, "tags");

impl Tag {
    fn new(app: &App, caller: &Caller, title: &str) -> Self {
        let stamps = Stamps::new(&caller.occasion(app));
        Self { id: new_id(), location: caller.location.id.clone(), title: title.into(), stamps }
    }

    fn claim(&self) -> Claim {
        Claim::new(&self.location, Claim::TAG_TITLE, &self.title.to_lowercase(), &self.id)
    }
}

pub async fn find_tag(app: &App, location: &LocationId, id: &TagId) -> Result<Stored<Row<Tag>>> {
    app.store.get(keys::row::<Tag>(location, id.as_str())).await?.ok_or(Error::NotFound("Tag"))
}

pub async fn tags_by_id(app: &App, location: &LocationId, ids: &[TagId]) -> Result<Vec<Tag>> {
    let keys = ids.iter().map(|id| keys::row::<Tag>(location, id.as_str())).collect();
    Ok(app.store.get_many::<Row<Tag>>(keys).await?.into_iter().map(|row| row.value.0).collect())
}

pub async fn list_tags(app: &App, location: &LocationId, query: &Query<Tag>) -> Result<Page<Tag>> {
    Ok(query.run(app.store.rows(location).await?))
}

/// The tags that exist, each with its title in lower case.
pub async fn tags_with_titles(
    app: &App,
    location: &LocationId,
    titles: &[String],
) -> Result<Vec<(String, TagId)>> {
    let key = |title: &String| keys::claim(location, Claim::TAG_TITLE, &title.to_lowercase(), "-");
    let claims = app.store.get_many::<Claim>(titles.iter().map(key).collect()).await?;
    Ok(claims
        .into_iter()
        .filter_map(|it| Some((it.value.value.clone(), Id::parse(&it.holder)?)))
        .collect())
}

/// The ids for these titles. Tags that do not exist yet join the commit.
pub(crate) async fn resolve_tags(
    app: &App,
    caller: &Caller,
    titles: &[String],
    commit: &mut Commit,
) -> Result<Vec<TagId>> {
    if titles.len() > limits::TAGS_PER_RECORD {
        return Err(Refusal::TooManyTags.into());
    }
    let mut known = tags_with_titles(app, &caller.location.id, titles).await?;
    let mut ids = Vec::new();
    for title in titles {
        let folded = title.to_lowercase();
        match known.iter().find(|(known, _)| *known == folded) {
            Some((_, id)) if ids.contains(id) => {}
            Some((_, id)) => ids.push(id.clone()),
            None => {
                let tag = Tag::new(app, caller, title);
                ids.push(tag.id.clone());
                known.push((folded, tag.id.clone()));
                commit.insert(&tag.claim());
                commit.insert(&Row(tag));
            }
        }
    }
    Ok(ids)
}

pub async fn create_tag(app: &App, staff: &Staff, title: &str) -> Result<Tag> {
    with_retries(|| save(app, None, Tag::new(app, staff, title))).await
}

pub async fn rename_tag(app: &App, staff: &Staff, id: &TagId, title: &str) -> Result<Tag> {
    with_retries(|| async {
        let before = find_tag(app, &staff.location.id, id).await?;
        let mut tag = Tag { title: title.into(), ..before.0.clone() };
        tag.stamps.touch(&staff.occasion(app));
        save(app, Some(&before), tag).await
    })
    .await
}

pub async fn delete_tag(app: &App, staff: &Staff, id: &TagId) -> Result<()> {
    with_retries(|| async {
        let tag = find_tag(app, &staff.location.id, id).await?;
        let mut commit = Commit::default();
        commit.remove(&tag);
        commit.delete(tag.claim().key());
        app.store.commit(commit).await
    })
    .await
}

async fn save(app: &App, before: Option<&Stored<Row<Tag>>>, tag: Tag) -> Result<Tag> {
    let mut commit = Commit::default();
    app.store
        .reclaim(&mut commit, before.map(|it| it.claim()), Some(tag.claim()), Refusal::TagTaken)
        .await?;
    commit.save(before, &Row(tag.clone()));
    app.store.commit(commit).await.map(|()| tag)
}
