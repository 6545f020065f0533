//! The worker's runs, and the operator's rebuild.

use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use futures_util::future::try_join_all;
use shared::jobs::Worker;
use tokio::time::Instant;

use crate::failure::require;
use crate::http::Caller;
use crate::setup::Installation;
use crate::world::RunMailer;

const DRAIN_TIME: Duration = Duration::from_secs(240);
/// About the paused time that a run takes.
const CRASH_WITHIN: Duration = Duration::from_millis(600);
const MOST_DRAINS: usize = 20;

impl Installation {
    /// Between rounds. Runs jobs until none is due.
    pub async fn catch_up(&self, process: usize) -> Result<()> {
        let mut drains = 0;
        while self.processes[process].worker.drain(Instant::now() + DRAIN_TIME).await? > 0 {
            drains += 1;
            require!(drains < MOST_DRAINS, WorkLeftUndone, "jobs keep falling due");
        }
        Ok(())
    }

    pub async fn drain(&self, caller: Caller) -> Result<()> {
        self.note(caller, "drain", "");
        let drain = async |worker: Worker| worker.drain(Instant::now() + DRAIN_TIME).await;
        self.work(caller, caller.process, drain).await
    }

    pub(super) async fn rebuild_lists(&self, caller: Caller) -> Result<()> {
        self.note(caller, "rebuild the lists", "");
        let rebuild = async |worker: Worker| shared::operator::rebuild(&worker.app).await;
        self.work(caller, caller.process, rebuild).await
    }

    pub async fn stream(&self, caller: Caller, workers: usize) -> Result<()> {
        let jobs = &self.storage.take_stream();
        self.note(
            caller,
            "stream batch",
            format_args!("of {} jobs to {workers} workers", jobs.len()),
        );
        let processes = (0..self.processes.len()).take(workers);
        let batches = processes.map(|process| {
            self.work(caller, process, async |worker: Worker| {
                let results = worker.run_new(jobs, Instant::now() + DRAIN_TIME).await;
                results.into_iter().collect::<shared::Result<()>>()
            })
        });
        try_join_all(batches).await.map(drop)
    }

    /// Work that no client waits for.
    async fn work<T>(
        &self,
        caller: Caller,
        process: usize,
        work: impl AsyncFnOnce(Worker) -> shared::Result<T>,
    ) -> Result<()> {
        let world = &self.world;
        let mailer = Arc::new(RunMailer::new(world.clone()));
        let worker = self.processes[process].worker.clone();
        let worker = Worker { mailer: mailer.clone(), ..worker };
        let earlier_excuses = world.faults.excuses_in_lanes();
        let attempt = world.attempt(CRASH_WITHIN, work(worker)).await;
        let ending = match attempt.result {
            None => {
                mailer.crash();
                "crashed"
            }
            Some(Ok(_)) => "ended",
            Some(Err(error)) => {
                require!(
                    attempt.is_error_excused || world.faults.excuses_in_lanes() > earlier_excuses,
                    ServerError,
                    "#{} failed: {error}",
                    caller.operation
                );
                "failed after an injected fault"
            }
        };
        world.log.line(format!("#{} {ending}", caller.operation));
        Ok(())
    }
}
