//! Works off the backlog: one leaseholder at a time, location by location in turn.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use futures_util::future::try_join_all;
use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};
use tokio::time::{Instant, sleep_until};

use super::job::{LEASE, SHARDS};
use super::{Job, Ran, Worker};
use crate::ports::{Due, Key};
use crate::store::{Commit, Stored, keys, record, with_retries};
use crate::{App, Error, Result};

/// Keys read from each shard for one round.
const ROUND: usize = 5_000;
/// After this a round starts afresh, so that a location whose jobs fell due meanwhile gets its turn.
const ROUND_TIME: Duration = Duration::from_secs(30);
/// How far ahead a drain books wake-ups, in case the booking for a job was lost. It reaches past
/// the next sweep.
const HORIZON: SignedDuration = SignedDuration::from_mins(16);

const STUCK_PAUSE: SignedDuration = SignedDuration::from_secs(10);

/// It is never deleted, so that its version never repeats.
#[derive(Serialize, Deserialize)]
struct DrainLease {
    until: Option<Timestamp>,
}

record!(DrainLease, "drain_lease", |_| keys::drain_lease());

impl Worker {
    /// Runs due jobs until none is left or `stop` passes, and returns how many it ran. Whatever it
    /// leaves, it books a wake-up for. `stop` must come before the lease ends.
    pub async fn drain(&self, stop: Instant) -> Result<usize> {
        let Some(lease) = with_retries(|| self.take_lease()).await? else {
            return self
                .alarm
                .book(self.app.now() + SignedDuration::from_secs(1))
                .await
                .map(|()| 0);
        };
        let started = self.app.now();
        let ran = self.work_off(stop).await;
        self.release(&lease).await?;
        let earliest = due_by(&self.app, self.app.now() + HORIZON, 1)
            .await?
            .into_iter()
            .map(|(_, at)| at)
            .min();
        if let Some(at) = earliest.and_then(|at| Timestamp::from_millisecond(at).ok()) {
            // A job that is due and could not be run must not wake the worker without a pause.
            let stuck = at <= started && !matches!(ran, Ok(1..));
            self.alarm.book(if stuck { self.app.now() + STUCK_PAUSE } else { at }).await?;
        }
        ran
    }

    /// Ends every lease at once. Only for a process that knows that it is the only worker, such as
    /// one that has just locked its data folder.
    pub async fn break_leases(&self) -> Result<()> {
        let (store, now) = (&self.app.store, self.app.now());
        if let Some(lease) = store.get::<DrainLease>(keys::drain_lease()).await? {
            self.release(&lease).await?;
        }
        let keys =
            due_by(&self.app, now + LEASE, usize::MAX).await?.into_iter().map(|(key, _)| key);
        for job in store.get_many::<Job>(keys.collect()).await?.iter().filter(|job| job.leased) {
            let mut commit = Commit::default();
            commit.save(Some(job), &Job { due: now, leased: false, ..job.value.clone() });
            store.insist(commit).await?;
        }
        Ok(())
    }

    async fn work_off(&self, stop: Instant) -> Result<usize> {
        let (mut ran, mut next_mail) = (0, Instant::now());
        loop {
            let (due, ran_before) = (in_turn(due_by(&self.app, self.app.now(), ROUND).await?), ran);
            let (mut shift, round_ends) = (self.shift(), stop.min(Instant::now() + ROUND_TIME));
            for key in due {
                let started = next_mail.max(Instant::now());
                if started >= stop || (started >= round_ends && ran > ran_before) {
                    break;
                }
                if started > Instant::now() {
                    sleep_until(started).await;
                }
                match shift.run(&key).await {
                    Ok(Ran::No) => {}
                    Ok(Ran::Other) => ran += 1,
                    Ok(Ran::Mail) => (ran, next_mail) = (ran + 1, started + self.mail_gap),
                    // Its lease will run out. One bad job must not hold up the others.
                    Err(error) => tracing::error!(%error, "a job could not be run"),
                }
            }
            shift.end().await;
            if ran == ran_before {
                return Ok(ran);
            }
        }
    }

    async fn take_lease(&self) -> Result<Option<Stored<DrainLease>>> {
        let now = self.app.now();
        let before = self.app.store.get::<DrainLease>(keys::drain_lease()).await?;
        if before.as_ref().is_some_and(|lease| lease.until > Some(now)) {
            return Ok(None);
        }
        let (mut commit, value) = (Commit::default(), DrainLease { until: Some(now + LEASE) });
        let version = commit.save(before.as_ref(), &value);
        self.app.store.commit(commit).await.map(|()| Some(Stored { value, version }))
    }

    async fn release(&self, lease: &Stored<DrainLease>) -> Result<()> {
        let mut commit = Commit::default();
        commit.save(Some(lease), &DrainLease { until: None });
        match self.app.store.insist(commit).await {
            Err(Error::Stale) => Ok(()),
            other => other,
        }
    }
}

pub(super) async fn due_by(app: &App, until: Timestamp, limit: usize) -> Result<Vec<(Key, i64)>> {
    let shards = (0..SHARDS).map(|shard| async move {
        let until = Due { shard: shard.to_string(), at: until.as_millisecond() };
        app.store.table().due(&until, limit).await
    });
    Ok(try_join_all(shards).await?.concat())
}

/// Each location's earliest job, then each one's second, and so on.
fn in_turn(mut due: Vec<(Key, i64)>) -> Vec<Key> {
    due.sort_by_key(|(_, at)| *at);
    let mut queues = BTreeMap::<String, VecDeque<Key>>::new();
    for (key, _) in due {
        queues.entry(keys::location_in(&key).to_owned()).or_default().push_back(key);
    }
    // Shuffled, since a round may end before every location has had its turn.
    let (mut queues, mut order) = (Vec::from_iter(queues.into_values()), Vec::new());
    fastrand::shuffle(&mut queues);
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
        fastrand::seed(1);
        let rounds: Vec<Vec<Key>> = (0..20).map(|_| in_turn(due.to_vec())).collect();
        assert!(rounds.iter().all(|round| round[2..] == [job(1, 2), job(1, 3)]));
        assert!(
            [job(1, 1), job(2, 9)]
                .iter()
                .all(|first| rounds.iter().any(|round| round[0] == *first))
        );
    }
}
