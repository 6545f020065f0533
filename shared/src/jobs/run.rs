//! Runs one job: lease, perform, and store how it ended.

use domain::reminders::ReminderCursor;
use jiff::{SignedDuration, Timestamp};

use super::job::LEASE;
use super::perform::for_merchant;
use super::{Job, ParkedJob, Ran, Step, Task, Worker};
use crate::Result;
use crate::ports::Key;
use crate::store::{Commit, Row, Stored, with_retries};

/// Minutes before each retry: about a day in all. After the last, the job is parked.
const PAUSES: [i64; 7] = [1, 5, 15, 60, 180, 360, 720];

impl Worker {
    /// `None` if the job is gone, or not due: then a wake-up is booked for it.
    pub(super) async fn lease(&self, key: &Key) -> Result<Option<Stored<Job>>> {
        with_retries(|| self.try_lease(key)).await
    }

    pub(super) async fn run_leased(&self, job: &Stored<Job>) -> Result<Ran> {
        let step = if job.tries > PAUSES.len() + 1 {
            Step::GiveUp(Commit::default(), "The worker stopped during every try.".into())
        } else {
            let step = with_retries(|| self.perform(job)).await;
            step.unwrap_or_else(|error| Step::Retry(Commit::default(), for_merchant(&error)))
        };
        let ran =
            if matches!(step, Step::Done(_) | Step::Later(..)) { Ran::Other } else { Ran::Mail };
        self.finish(job, step).await.map(|()| ran)
    }

    async fn try_lease(&self, key: &Key) -> Result<Option<Stored<Job>>> {
        let Some(job) = self.app.store.get::<Job>(key.clone()).await? else { return Ok(None) };
        let now = self.app.now();
        if job.due > now {
            return self.alarm.book(job.due).await.map(|()| None);
        }
        let value =
            Job { due: now + LEASE, leased: true, tries: job.tries + 1, ..job.value.clone() };
        let mut commit = Commit::default();
        let version = commit.save(Some(&job), &value);
        self.app.store.commit(commit).await?;
        Ok(Some(Stored { value, version }))
    }

    pub(super) async fn finish(&self, job: &Stored<Job>, step: Step) -> Result<()> {
        let (task, now) = (job.task.name(), self.app.now());
        match (step, PAUSES.get(job.tries - 1)) {
            (Step::Done(mut commit) | Step::Mailed(mut commit), _) => {
                commit.remove(job);
                self.app.store.persist(commit).await
            }
            (Step::Later(commit, at), _) => self.postpone(commit, job, at, 0).await,
            (Step::Retry(commit, error), Some(minutes)) => {
                tracing::warn!(task, tries = job.tries, error, "a job failed and will be retried");
                let pause = SignedDuration::from_secs(minutes * fastrand::i64(48..=60));
                self.postpone(commit, job, now + pause, job.tries).await
            }
            (Step::Retry(mut commit, error), None) | (Step::GiveUp(mut commit, error), _) => {
                tracing::error!(task, tries = job.tries, error, "a job was parked");
                let Job { id, location, mut task, tries, .. } = job.value.clone();
                if let Task::Remind { invoice, cursor } = task {
                    // The later reminders of its set must still go.
                    let rest = ReminderCursor { since: now, ..cursor.clone() };
                    commit.job(
                        &location,
                        now,
                        Task::Remind { invoice: invoice.clone(), cursor: rest },
                    );
                    task = Task::MissedReminder { invoice, cursor, at: now };
                }
                if let Task::CatchUp { .. } = task {
                    // Tomorrow's must still come, and from the same point.
                    commit.job(&location, now + SignedDuration::from_hours(24), task.clone());
                }
                commit.remove(job);
                commit.insert(&Row(ParkedJob { id, location, task, tries, error, at: now }));
                self.app.store.persist(commit).await
            }
        }
    }

    async fn postpone(
        &self,
        mut commit: Commit,
        job: &Stored<Job>,
        due: Timestamp,
        tries: usize,
    ) -> Result<()> {
        commit.save(Some(job), &Job { due, leased: false, tries, ..job.value.clone() });
        self.app.store.persist(commit).await?;
        self.alarm.book(due).await
    }
}
