//! The log of deliveries, and sending one again by hand.

use domain::ids::{EndpointId, JobId, LocationId};
use domain::limits;
use domain::refusal::Refusal;
use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use super::{Endpoints, HookEvent};
use crate::access::Owner;
use crate::logs::Logged;
use crate::store::{Upgrade, listed, same_shape};
use crate::tasks::{DeliveryOrder, Task};
use crate::{App, Error, Missing, Result, Tx};

const KEPT_FOR: SignedDuration = SignedDuration::from_hours(24 * limits::DELIVERY_DAYS);

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Delivery {
    /// Also the `webhook-id` header, the same on every try.
    pub id: JobId,
    pub location: LocationId,
    pub endpoint: EndpointId,
    pub url: String,
    #[serde(rename = "happening")]
    pub event: HookEvent,
    pub at: Timestamp,
    pub state: DeliveryState,
    pub count: usize,
    /// The latest tries, oldest first.
    pub tries: Vec<Try>,
}

listed! {
    Delivery,
    "deliveries",
    const ROW_UPGRADES: &'static [Upgrade] = &[same_shape];
    fn expires(&self) -> Option<Timestamp> {
        Some(kept_until(self.at))
    }
}

impl Logged for Delivery {
    const KEPT_FOR: Option<SignedDuration> = Some(KEPT_FOR);

    fn at(&self) -> Timestamp {
        self.at
    }

    fn status(&self) -> &'static str {
        match self.state {
            DeliveryState::Delivered => "delivered",
            DeliveryState::Retrying(_) => "retrying",
            DeliveryState::Failed => "failed",
        }
    }
}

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
    happened + KEPT_FOR
}

impl Delivery {
    /// The table may take days to drop one that has expired.
    fn is_kept(&self, now: Timestamp) -> bool {
        now < kept_until(self.at)
    }
}

pub async fn find_delivery(app: &App, location: &LocationId, id: &JobId) -> Result<Delivery> {
    let found = app.store.row::<Delivery>(location, id).await?;
    let found = found.filter(|delivery| delivery.is_kept(app.now()));
    Ok(found.ok_or(Error::NotFound(Missing::Delivery))?.value)
}

/// One more try, with the same id and record.
pub async fn redeliver(tx: &mut Tx, owner: &Owner, id: &JobId) -> Result<()> {
    let location = &owner.location.id;
    let Delivery { endpoint, event, at, .. } = find_delivery(tx, location, id).await?;
    if !Endpoints::load(tx, location).await?.is_active(&endpoint) {
        return Err(Refusal::EndpointGone.into());
    }
    let order = DeliveryOrder { delivery: id.clone(), endpoint, event, at, by_hand: true };
    tx.enqueue(location, tx.now(), Task::Deliver(order));
    Ok(())
}
