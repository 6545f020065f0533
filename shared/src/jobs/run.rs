//! Runs one job: lease, perform, and store how it ended.

use jiff::{SignedDuration, Timestamp};

use super::perform::perform;
use super::{JobOutcome, LEASE, ParkedJob, Worker};
use crate::ports::Key;
use crate::queue::{Ending, fault_for_merchant};
use crate::store::Record;
use crate::tasks::Job;
use crate::{Result, Stored, Tx};

/// Minutes before each retry: about a day in all. After the last, the job is parked.
const PAUSES: [i64; 7] = [1, 5, 15, 60, 180, 360, 720];

enum Leasing {
    Leased(Box<Stored<Job>>),
    NotDueUntil(Timestamp),
    Gone,
}

/// What is left to do once a job's ending is stored.
struct Ended {
    outcome: JobOutcome,
    due_again: Option<Timestamp>,
}

impl Worker {
    /// `None` if the job is gone, or not due: then a wake-up is booked for it.
    pub(super) async fn lease(&self, key: &Key) -> Result<Option<Stored<Job>>> {
        match self.app.transact(|tx| Box::pin(take_lease(tx, key))).await? {
            Leasing::Leased(job) => Ok(Some(*job)),
            Leasing::NotDueUntil(at) => self.alarm.book(at).await.map(|()| None),
            Leasing::Gone => Ok(None),
        }
    }

    pub(super) async fn run_leased(&self, job: &Stored<Job>) -> Result<JobOutcome> {
        if job.tries > PAUSES.len() + 1 {
            return self
                .end(job, Ending::GiveUp("The worker stopped during every try.".into()))
                .await;
        }
        match self.app.transact(|tx| Box::pin(perform_and_end(tx, self, job))).await {
            Ok(ended) => self.book_wake_up(ended).await,
            Err(error) => self.end(job, Ending::Retry(fault_for_merchant(&error))).await,
        }
    }

    /// Ends this run of a job without performing it.
    pub(super) async fn end(&self, job: &Stored<Job>, ending: Ending) -> Result<JobOutcome> {
        let stored = self.app.transact(|tx| {
            Box::pin(async {
                tx.never_rerun();
                tx.assume(job.key(), Some(job));
                Result::<_>::Ok(stage_ending(tx, job, &ending))
            })
        });
        self.book_wake_up(stored.await?).await
    }

    async fn book_wake_up(&self, ended: Ended) -> Result<JobOutcome> {
        if let Some(at) = ended.due_again {
            self.alarm.book(at).await?;
        }
        Ok(ended.outcome)
    }
}

async fn take_lease(tx: &mut Tx, key: &Key) -> Result<Leasing> {
    let Some(job) = tx.store.get::<Job>(key.clone()).await? else { return Ok(Leasing::Gone) };
    let now = tx.now();
    if job.due > now {
        return Ok(Leasing::NotDueUntil(job.due));
    }
    let value = Job { due: now + LEASE, leased: true, tries: job.tries + 1, ..job.value };
    let version = tx.save(&value);
    Ok(Leasing::Leased(Box::new(Stored { value, version })))
}

/// The commit is conditional on the lease, so what a job stages is stored at most once.
async fn perform_and_end(tx: &mut Tx, worker: &Worker, job: &Stored<Job>) -> Result<Ended> {
    if tx.earlier_runs() > 0 {
        let now_stored = tx.store.get::<Job>(job.key()).await?;
        let has_lost_lease = now_stored.is_none_or(|stored| stored.version != job.version);
        if has_lost_lease {
            return Ok(Ended { outcome: JobOutcome::NotRun, due_again: None });
        }
    }
    tx.assume(job.key(), Some(job));
    match perform(tx, worker, job).await {
        Ok(ending) => Ok(stage_ending(tx, job, &ending)),
        Err(error) if error.is_conflict() => Err(tx.start_over()),
        Err(error) => Err(error),
    }
}

fn stage_ending(tx: &mut Tx, job: &Job, ending: &Ending) -> Ended {
    let due_again = match (ending, PAUSES.get(job.tries - 1)) {
        (Ending::Done | Ending::Mailed, _) => {
            tx.delete::<Job>(job.key());
            None
        }
        (Ending::Later(at), _) => Some(postpone(tx, job, *at, 0)),
        (Ending::Retry(error), Some(minutes)) => {
            let task = job.task.name();
            tracing::warn!(task, tries = job.tries, error, "a job failed and will be retried");
            let pause = SignedDuration::from_secs(minutes * tx.jitter().i64(48..=60));
            Some(postpone(tx, job, tx.now() + pause, job.tries))
        }
        (Ending::Retry(error), None) | (Ending::GiveUp(error), _) => {
            park(tx, job, error);
            None
        }
    };
    let outcome = match ending {
        Ending::Done | Ending::Later(_) => JobOutcome::Other,
        Ending::Mailed | Ending::Retry(_) | Ending::GiveUp(_) => JobOutcome::Mail,
    };
    Ended { outcome, due_again }
}

fn postpone(tx: &mut Tx, job: &Job, due: Timestamp, tries: usize) -> Timestamp {
    tx.save(&Job { due, leased: false, tries, ..job.clone() });
    due
}

fn park(tx: &mut Tx, job: &Job, error: &str) {
    tracing::error!(task = job.task.name(), tries = job.tries, error, "a job was parked");
    let now = tx.now();
    let parking = job.task.clone().parking(now);
    if let Some((at, task)) = parking.successor {
        tx.enqueue(&job.location, at, task);
    }
    tx.delete::<Job>(job.key());
    tx.insert_row(&ParkedJob {
        id: job.id.clone(),
        location: job.location.clone(),
        task: parking.parked,
        tries: job.tries,
        error: error.into(),
        at: now,
    });
}
