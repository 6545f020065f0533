//! Where a location's events go. They share one cached record, so that a commit learns who is
//! listening without a read of its own.

use domain::ids::{EndpointId, LocationId};
use domain::limits;
use domain::occasion::Stamps;
use domain::refusal::Refusal;
use serde::{Deserialize, Serialize};

use super::postbacks::Postback;
use super::webhooks::Webhook;
use crate::access::Owner;
use crate::listing::{Page, Query};
use crate::ports::Key;
use crate::store::{Commit, Listed, Stored, keys, record, with_retries};
use crate::{App, Error, Result};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Endpoints {
    pub location: LocationId,
    pub webhooks: Vec<Webhook>,
    pub postbacks: Vec<Postback>,
}

record!(Endpoints, "endpoints", |it| Self::key_of(&it.location), const CACHED: bool = true;);

impl Endpoints {
    pub(crate) fn none(location: &LocationId) -> Self {
        Self { location: location.clone(), webhooks: Vec::new(), postbacks: Vec::new() }
    }

    pub(super) fn key_of(location: &LocationId) -> Key {
        keys::setting(location, "endpoints")
    }

    pub(super) async fn load(app: &App, location: &LocationId) -> Result<Stored<Self>> {
        app.store.must_get(Self::key_of(location)).await
    }

    pub(super) fn is_active(&self, id: &EndpointId) -> bool {
        self.webhooks.iter().any(|it| it.id == *id && it.active)
            || self.postbacks.iter().any(|it| it.id == *id && it.active)
    }
}

/// What webhooks and postback configurations have in common.
pub trait Endpoint: Listed {
    const NAME: &'static str;
    fn among(endpoints: &mut Endpoints) -> &mut Vec<Self>;
    fn url(&self) -> &str;
    fn stamps(&mut self) -> &mut Stamps;
}

pub async fn list_endpoints<E: Endpoint>(
    app: &App,
    location: &LocationId,
    query: &Query<E>,
) -> Result<Page<E>> {
    let mut endpoints = Endpoints::load(app, location).await?.value;
    Ok(query.run(std::mem::take(E::among(&mut endpoints))))
}

pub async fn find_endpoint<E: Endpoint>(
    app: &App,
    location: &LocationId,
    id: &EndpointId,
) -> Result<E> {
    let mut endpoints = Endpoints::load(app, location).await?.value;
    let all = E::among(&mut endpoints);
    Ok(all[position(all, id)?].clone())
}

pub async fn delete_endpoint<E: Endpoint>(app: &App, owner: &Owner, id: &EndpointId) -> Result<()> {
    change(app, owner, |all: &mut Vec<E>| Ok(all.remove(position(all, id)?))).await.map(drop)
}

pub(super) async fn add<E: Endpoint>(app: &App, owner: &Owner, endpoint: E) -> Result<E> {
    app.reach.check(endpoint.url()).map_err(Refusal::Destination)?;
    change(app, owner, |all: &mut Vec<E>| {
        if all.len() >= limits::ENDPOINTS {
            return Err(Refusal::TooManyEndpoints.into());
        }
        all.push(endpoint.clone());
        Ok(endpoint.clone())
    })
    .await
}

pub(super) async fn edit<E: Endpoint>(
    app: &App,
    owner: &Owner,
    id: &EndpointId,
    write: impl Fn(&mut E) -> Result<()> + Sync,
) -> Result<E> {
    change(app, owner, |all: &mut Vec<E>| {
        let index = position(all, id)?;
        let endpoint = &mut all[index];
        write(endpoint)?;
        app.reach.check(endpoint.url()).map_err(Refusal::Destination)?;
        endpoint.stamps().touch(&owner.occasion(app));
        Ok(endpoint.clone())
    })
    .await
}

async fn change<E: Endpoint>(
    app: &App,
    owner: &Owner,
    decide: impl Fn(&mut Vec<E>) -> Result<E> + Sync,
) -> Result<E> {
    with_retries(|| async {
        let before = Endpoints::load(app, &owner.location.id).await?;
        let mut endpoints = before.value.clone();
        let changed = decide(E::among(&mut endpoints))?;
        let mut commit = Commit::default();
        commit.save(Some(&before), &endpoints);
        app.store.commit(commit).await.map(|()| changed)
    })
    .await
}

fn position<E: Endpoint>(all: &[E], id: &EndpointId) -> Result<usize> {
    all.iter().position(|it| it.id() == domain::ids::Id::as_str(id)).ok_or(Error::NotFound(E::NAME))
}
