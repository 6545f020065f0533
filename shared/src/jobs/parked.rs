//! Jobs that failed for good, kept where the merchant and an alarm can see them.

use domain::ids::{Id, JobId, LocationId};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::{Job, Task};
use crate::access::Staff;
use crate::listing::{Page, Query};
use crate::ports::Due;
use crate::store::{Commit, Row, keys, listed, with_retries};
use crate::{App, Error, Result};

/// A shard of the due-job index that no drain reads. It finds every location's parked jobs.
const SHARD: &str = "parked";

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ParkedJob {
    pub id: JobId,
    pub location: LocationId,
    pub task: Task,
    pub tries: usize,
    pub error: String,
    pub at: Timestamp,
}

listed!(
    ParkedJob,
    "parked",
    fn due(&self) -> Option<Due> {
        Some(Due { shard: SHARD.into(), at: self.at.as_millisecond() })
    }
);

pub async fn list_parked(
    app: &App,
    location: &LocationId,
    query: &Query<ParkedJob>,
) -> Result<Page<ParkedJob>> {
    Ok(query.run(app.store.rows(location).await?))
}

/// The location of each parked job.
pub(super) async fn parked_by_location(app: &App) -> Result<Vec<String>> {
    app.store.locations_in_shard(SHARD).await
}

pub async fn retry_parked(app: &App, staff: &Staff, id: &JobId) -> Result<()> {
    unpark(app, staff, id, true).await
}

pub async fn dismiss_parked(app: &App, staff: &Staff, id: &JobId) -> Result<()> {
    unpark(app, staff, id, false).await
}

async fn unpark(app: &App, staff: &Staff, id: &JobId, retry: bool) -> Result<()> {
    let location = &staff.location.id;
    with_retries(|| async {
        let found =
            app.store.get::<Row<ParkedJob>>(keys::row::<ParkedJob>(location, id.as_str())).await?;
        let parked = found.ok_or(Error::NotFound("Failed job"))?;
        let mut commit = Commit::default();
        commit.remove(&parked);
        if retry {
            commit.insert(&Job::new(id.clone(), location, app.now(), parked.task.clone()));
        }
        app.store.commit(commit).await
    })
    .await
}
