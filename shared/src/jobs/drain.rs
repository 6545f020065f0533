//! Works off the backlog: one leaseholder at a time, location by location in turn.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use futures_util::future::try_join_all;
use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};
use tokio::time::{Instant, sleep_until};

use super::{JobOutcome, LEASE, Worker};
use crate::ports::{Due, Key};
use crate::queue::SHARDS;
use crate::store::{Record, keys, record};
use crate::tasks::Job;
use crate::{App, Error, Result, Stored, Tx};

/// Keys read from each shard for one round.
const ROUND: usize = 5_000;
/// After this a round starts afresh, so that a location whose jobs fell due meanwhile gets its turn.
const ROUND_TIME: Duration = Duration::from_secs(30);
/// How far ahead a drain books wake-ups, in case the booking for a job was lost. It reaches past
/// the next sweep.
const HORIZON: SignedDuration = SignedDuration::from_mins(16);

/// A job that is due and could not be run must not wake the worker without a pause.
const STUCK_PAUSE: SignedDuration = SignedDuration::from_secs(10);

/// It is never deleted, so that its version never repeats.
#[derive(Serialize, Deserialize)]
pub(crate) struct DrainLease {
    until: Option<Timestamp>,
}

record!(DrainLease, "drain_lease", |_| keys::drain_lease());

impl Worker {
    /// Runs due jobs until none is left or `stop` passes, and returns how many it ran. Whatever it
    /// leaves, it books a wake-up for. `stop` must come before the lease ends.
    pub async fn drain(&self, stop: Instant) -> Result<usize> {
        let app = &self.app;
        let Some(lease) = app.transact(|tx| Box::pin(take_lease(tx))).await? else {
            self.alarm.book(app.now() + SignedDuration::from_secs(1)).await?;
            return Ok(0);
        };
        let started = app.now();
        let ran = self.work_off(stop).await;
        release(app, &lease).await?;

        let upcoming = due_by(app, app.now() + HORIZON, 1).await?;
        let earliest = upcoming.into_iter().map(|(_, at)| at).min();
        if let Some(at) = earliest.and_then(|at| Timestamp::from_millisecond(at).ok()) {
            let is_stuck = at <= started && !matches!(ran, Ok(1..));
            self.alarm.book(if is_stuck { app.now() + STUCK_PAUSE } else { at }).await?;
        }
        ran
    }

    /// Ends every lease at once. Only for a process that knows that it is the only worker, such as
    /// one that has just locked its data folder.
    pub async fn break_leases(&self) -> Result<()> {
        let app = &self.app;
        if let Some(lease) = app.store.get::<DrainLease>(keys::drain_lease()).await? {
            release(app, &lease).await?;
        }
        let due = due_by(app, app.now() + LEASE, usize::MAX).await?;
        let jobs = app.store.get_many::<Job>(due.into_iter().map(|(key, _)| key).collect()).await?;
        for job in jobs.iter().filter(|job| job.leased) {
            app.transact(|tx| Box::pin(break_lease(tx, job.key()))).await?;
        }
        Ok(())
    }

    async fn work_off(&self, stop: Instant) -> Result<usize> {
        let mut ran = 0;
        let mut next_mail = Instant::now();
        loop {
            let due = in_turn(due_by(&self.app, self.app.now(), ROUND).await?, self.app.jitter());
            let ran_before = ran;
            let round_ends = stop.min(Instant::now() + ROUND_TIME);
            let mut batch = self.batch();
            for key in due {
                let started = next_mail.max(Instant::now());
                let is_round_over = started >= round_ends && ran > ran_before;
                if started >= stop || is_round_over {
                    break;
                }
                if started > Instant::now() {
                    sleep_until(started).await;
                }
                match batch.run(&key).await {
                    Ok(JobOutcome::NotRun) => {}
                    Ok(JobOutcome::Other) => ran += 1,
                    Ok(JobOutcome::Mail) => {
                        ran += 1;
                        next_mail = started + self.mail_gap;
                    }
                    // Its lease will run out. One bad job must not hold up the others.
                    Err(error) => tracing::error!(%error, "a job could not be run"),
                }
            }
            batch.end().await;
            if ran == ran_before {
                return Ok(ran);
            }
        }
    }
}

/// `None` if another worker is draining.
async fn take_lease(tx: &mut Tx) -> Result<Option<Stored<DrainLease>>> {
    let now = tx.now();
    let before = tx.store.get::<DrainLease>(keys::drain_lease()).await?;
    if before.is_some_and(|lease| lease.until > Some(now)) {
        return Ok(None);
    }
    let value = DrainLease { until: Some(now + LEASE) };
    let version = tx.save(&value);
    Ok(Some(Stored { value, version }))
}

/// A lease that has run out and gone to another worker is left alone.
async fn release(app: &App, lease: &Stored<DrainLease>) -> Result<()> {
    let released = app.transact(|tx| {
        Box::pin(async {
            tx.never_rerun();
            tx.assume(lease.key(), Some(lease));
            tx.save(&DrainLease { until: None });
            Ok(())
        })
    });
    match released.await {
        Err(Error::Stale) => Ok(()),
        other => other,
    }
}

async fn break_lease(tx: &mut Tx, key: Key) -> Result<()> {
    if let Some(job) = tx.store.get::<Job>(key).await? {
        let freed = Job { due: tx.now(), leased: false, ..job.value };
        tx.save(&freed);
    }
    Ok(())
}

pub(super) async fn due_by(app: &App, until: Timestamp, limit: usize) -> Result<Vec<(Key, i64)>> {
    let shards = (0..SHARDS).map(|shard| async move {
        let until = Due { shard: shard.to_string(), at: until.as_millisecond() };
        app.store.table().due(&until, limit).await
    });
    Ok(try_join_all(shards).await?.concat())
}

/// Each location's earliest job, then each one's second, and so on.
fn in_turn(mut due: Vec<(Key, i64)>, mut jitter: fastrand::Rng) -> Vec<Key> {
    due.sort_by_key(|(_, at)| *at);
    let mut queues = BTreeMap::<String, VecDeque<Key>>::new();
    for (key, _) in due {
        queues.entry(keys::location_in(&key).to_owned()).or_default().push_back(key);
    }
    // Shuffled, since a round may end before every location has had its turn.
    let mut queues = Vec::from_iter(queues.into_values());
    jitter.shuffle(&mut queues);
    let mut order = Vec::new();
    while !queues.is_empty() {
        order.extend(queues.iter_mut().filter_map(VecDeque::pop_front));
        queues.retain(|queue| !queue.is_empty());
    }
    order
}

#[cfg(test)]
mod tests {
    use domain::ids::Id;

    use super::*;

    #[test]
    fn one_locations_backlog_does_not_hold_up_another() {
        let job = |location: u8, at: u8| {
            keys::job(&Id::from_bytes([location; 12]), &Id::from_bytes([at; 12]))
        };
        let due =
            [(1, 3), (1, 1), (2, 9), (1, 2)].map(|(location, at)| (job(location, at), at.into()));
        let round = |seed| in_turn(due.to_vec(), fastrand::Rng::with_seed(seed));
        let rounds: Vec<Vec<Key>> = (0..20).map(round).collect();
        assert!(rounds.iter().all(|round| round[2..] == [job(1, 2), job(1, 3)]));
        assert!(
            [job(1, 1), job(2, 9)]
                .iter()
                .all(|first| rounds.iter().any(|round| round[0] == *first))
        );
    }
}
