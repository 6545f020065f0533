//! Pausing a location whose mail keeps bouncing, and the operator's way to resume it.

use domain::ids::LocationId;
use domain::reputation::{Reputation, Strike};
use serde::{Deserialize, Serialize};

use super::log::count_since;
use crate::ports::Due;
use crate::records::keys;
use crate::store::record;
use crate::{App, Result, Tx};

/// A shard of the due-job index that no drain reads. It finds the paused locations.
const SHARD: &str = "paused";

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct LocationReputation {
    location: LocationId,
    reputation: Reputation,
}

record!(
    LocationReputation,
    "reputation",
    |own| keys::setting(&own.location, "reputation"),
    fn due(&self) -> Option<Due> {
        self.reputation.paused.map(|since| Due { shard: SHARD.into(), at: since.as_millisecond() })
    }
);

async fn load(app: &App, location: &LocationId) -> Result<Reputation> {
    let stored = app.store.get::<LocationReputation>(keys::setting(location, "reputation")).await?;
    Ok(stored.map(|stored| stored.value.reputation).unwrap_or_default())
}

pub(super) async fn is_paused(app: &App, location: &LocationId) -> Result<bool> {
    Ok(load(app, location).await?.paused.is_some())
}

pub(super) async fn count_strike(tx: &mut Tx, location: &LocationId, strike: Strike) -> Result<()> {
    let mut reputation = load(tx, location).await?;
    let zone = tx.location(location).await?.zone.clone();
    let today = zone.day(tx.now());
    if reputation.strike(strike, today) {
        let since = zone.start_of(Reputation::first_day(today));
        let sent = count_since(tx, location, since).await?;
        reputation.judge(sent, today, tx.now());
    }
    tx.save(&LocationReputation { location: location.clone(), reputation });
    Ok(())
}

pub async fn paused_locations(app: &App) -> Result<Vec<String>> {
    app.store.locations_in_shard(SHARD).await
}

/// Starts its count afresh, and says whether it was paused. Held mail goes within the hour.
pub async fn resume_mail(app: &App, location: &LocationId) -> Result<bool> {
    app.location(location).await?;
    app.transact(|tx| Box::pin(resume(tx, location))).await
}

async fn resume(tx: &mut Tx, location: &LocationId) -> Result<bool> {
    let was_paused = is_paused(tx, location).await?;
    if was_paused {
        tx.save(&LocationReputation {
            location: location.clone(),
            reputation: Reputation::default(),
        });
    }
    Ok(was_paused)
}
