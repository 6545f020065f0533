//! The log of deliveries, and sending one again by hand.

use domain::ids::{EndpointId, Id, JobId, LocationId};
use domain::limits;
use domain::refusal::Refusal;
use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use super::{DeliveryOrder, Endpoints, Happening};
use crate::access::Owner;
use crate::jobs::Task;
use crate::listing::{Page, Query};
use crate::store::{Commit, Row, Stored, keys, listed};
use crate::{App, Error, Result};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Delivery {
    /// Also the `webhook-id` header, the same on every try.
    pub id: JobId,
    pub location: LocationId,
    pub endpoint: EndpointId,
    pub url: String,
    pub happening: Happening,
    pub at: Timestamp,
    pub state: DeliveryState,
    pub count: usize,
    /// The latest tries, oldest first.
    pub tries: Vec<Try>,
}

listed!(
    Delivery,
    "deliveries",
    fn expires(&self) -> Option<Timestamp> {
        Some(kept_until(self.at))
    }
);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum DeliveryState {
    Delivered,
    Retrying(Timestamp),
    Failed,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Try {
    pub at: Timestamp,
    pub status: Option<u16>,
    pub error: Option<String>,
}

pub(super) fn kept_until(happened: Timestamp) -> Timestamp {
    happened + SignedDuration::from_hours(24 * limits::DELIVERY_DAYS)
}

pub(super) async fn load(
    app: &App,
    location: &LocationId,
    id: &JobId,
) -> Result<Option<Stored<Row<Delivery>>>> {
    app.store.get(keys::row::<Delivery>(location, id.as_str())).await
}

pub async fn find_delivery(app: &App, location: &LocationId, id: &JobId) -> Result<Delivery> {
    let found = load(app, location, id).await?.map(|row| row.value.0);
    found.filter(|delivery| app.now() < kept_until(delivery.at)).ok_or(Error::NotFound("Delivery"))
}

pub async fn list_deliveries(
    app: &App,
    location: &LocationId,
    query: &Query<Delivery>,
) -> Result<Page<Delivery>> {
    let mut rows = app.store.rows::<Delivery>(location).await?;
    let now = app.now();
    rows.retain(|delivery| now < kept_until(delivery.at));
    Ok(query.run(rows))
}

/// One more try, with the same id and record.
pub async fn redeliver(app: &App, owner: &Owner, id: &JobId) -> Result<()> {
    let Delivery { location, endpoint, happening, at, .. } =
        find_delivery(app, &owner.location.id, id).await?;
    if !Endpoints::load(app, &location).await?.is_active(&endpoint) {
        return Err(Refusal::EndpointGone.into());
    }
    let order = DeliveryOrder { delivery: id.clone(), endpoint, happening, at, by_hand: true };
    app.store
        .insist(Commit::of(|commit| commit.job(&location, app.now(), Task::Deliver(order))))
        .await
}
