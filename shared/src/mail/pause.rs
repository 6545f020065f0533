//! Pausing a location whose mail keeps bouncing, and the operator's way to resume it.

use domain::ids::LocationId;
use domain::reputation::{Reputation, Strike};
use serde::{Deserialize, Serialize};

use super::log::count_since;
use crate::ports::Due;
use crate::store::{Commit, Stored, keys, record, with_retries};
use crate::{App, Result};

/// A shard of the due-job index that no drain reads. It finds the paused locations.
const SHARD: &str = "paused";

#[derive(Clone, Serialize, Deserialize)]
struct LocationReputation {
    location: LocationId,
    reputation: Reputation,
}

record!(
    LocationReputation,
    "reputation",
    |it| keys::setting(&it.location, "reputation"),
    fn due(&self) -> Option<Due> {
        self.reputation.paused.map(|since| Due { shard: SHARD.into(), at: since.as_millisecond() })
    }
);

async fn load(app: &App, location: &LocationId) -> Result<Option<Stored<LocationReputation>>> {
    app.store.get(keys::setting(location, "reputation")).await
}

pub(super) async fn is_paused(app: &App, location: &LocationId) -> Result<bool> {
    Ok(load(app, location).await?.is_some_and(|it| it.reputation.paused.is_some()))
}

pub(super) async fn stage_strike(
    app: &App,
    commit: &mut Commit,
    location: &LocationId,
    strike: Strike,
) -> Result<()> {
    let (before, zone) = (load(app, location).await?, app.location(location).await?.zone.clone());
    let mut reputation = before.as_ref().map(|it| it.reputation.clone()).unwrap_or_default();
    let today = zone.day(app.now());
    if reputation.strike(strike, today) {
        let since = zone.start_of(Reputation::first_day(today));
        let sent = count_since(app, location, since).await?;
        reputation.judge(sent, today, app.now());
    }
    commit.save(before.as_ref(), &LocationReputation { location: location.clone(), reputation });
    Ok(())
}

pub async fn paused_locations(app: &App) -> Result<Vec<String>> {
    app.store.locations_in_shard(SHARD).await
}

/// Starts its count afresh, and says whether it was paused. Held mail goes within the hour.
pub async fn resume_mail(app: &App, location: &LocationId) -> Result<bool> {
    app.location(location).await?;
    with_retries(|| async {
        let Some(before) = load(app, location).await?.filter(|it| it.reputation.paused.is_some())
        else {
            return Ok(false);
        };
        let mut commit = Commit::default();
        commit.save(
            Some(&before),
            &LocationReputation { location: location.clone(), reputation: Reputation::default() },
        );
        app.store.commit(commit).await.map(|()| true)
    })
    .await
}
