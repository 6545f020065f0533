//! One charge, with a mishap at each of its calls to the store and to Stripe in turn.

use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use jiff::SignedDuration;
use shared::ports::{Key, Table};
use tokio::time::Instant;

use super::Episode;
use super::stripe::Habit;
use crate::episode::LULL;
use crate::failure::require;
use crate::log::Log;
use crate::world::{Mishap, Safeguard};

/// Longer than a job's lease, and than its first pause.
const RECOVERY: SignedDuration = SignedDuration::from_mins(7);
/// Enough to start one job, and too little to become the drain and run the others.
const TIME_TO_START: Duration = Duration::from_millis(200);

/// What happens between the mishap and the job's next run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Meanwhile {
    Nothing,
    Cash,
}

const PASSES: [(Mishap, Meanwhile); 3] = [
    (Mishap::Crash, Meanwhile::Nothing),
    (Mishap::LostAnswer, Meanwhile::Nothing),
    (Mishap::Crash, Meanwhile::Cash),
];

/// Returns how many mishaps it caused.
pub async fn sweep(seed: u64, without: Option<Safeguard>, log: Arc<Log>) -> Result<usize> {
    let episode = Episode::open(seed, without, log).await?;
    let customer = episode.add_customer().await?;
    episode.agree(customer, Habit::Pays, true).await?;

    let (_, job) = episode.announce(customer, 1).await?.remove(0);
    let calls = episode.run_job(&job, None).await?;
    let steps = PASSES.into_iter().flat_map(|pass| (1..=calls).map(move |call| (pass, call)));
    let announced = episode.announce(customer, PASSES.len() * calls).await?;
    for (((mishap, meanwhile), call), (bill, job)) in steps.zip(announced) {
        let reached = episode.run_job(&job, Some((mishap, call))).await?;
        anyhow::ensure!(reached >= call, "this charge took {reached} calls, and the first {calls}");
        episode.count(&format!("sweep: {mishap:?}, then {meanwhile:?}"));
        if meanwhile == Meanwhile::Cash {
            episode.record_cash(bill, episode.bill(bill).payable).await?;
        }
        episode.run_job(&job, None).await?;
        let charges = episode.record.borrow().payments_for(bill).count();
        require!(
            charges == 1 || meanwhile == Meanwhile::Cash,
            NotCharged,
            "after {mishap:?} at call {call}"
        );
    }
    episode.lull().await?;
    episode.check_books().await?;
    Ok(PASSES.len() * calls)
}

impl Episode {
    /// New invoices whose charges are due and have not begun, each with its job.
    async fn announce(&self, customer: usize, count: usize) -> Result<Vec<(usize, Key)>> {
        let mut bills = Vec::new();
        for _ in 0..count {
            bills.push(self.issue(customer, &[1], false).await?);
        }
        self.installation.catch_up(0).await?;
        self.installation.pass(LULL * 2, "Due");

        let mut jobs = Vec::new();
        let mut after = None;
        loop {
            let (items, next) = self.installation.storage.scan(after).await?;
            let is_collecting =
                |kind: &str, data: &str| kind == "job" && data.contains("\"collect\"");
            jobs.extend(items.into_iter().filter(|item| is_collecting(&item.kind, &item.data)));
            after = next;
            if after.is_none() {
                break;
            }
        }
        let with_job = |bill: usize| {
            let id = self.bill(bill).id;
            let job = jobs.iter().find(|job| job.data.contains(&id));
            Ok((bill, job.with_context(|| format!("no job collects {id}"))?.key.clone()))
        };
        bills.into_iter().map(with_job).collect()
    }

    /// Returns how many calls it began.
    async fn run_job(&self, job: &Key, mishap: Option<(Mishap, usize)>) -> Result<usize> {
        self.installation.pass(RECOVERY, &format!("A run with the mishap {mishap:?}"));
        // The other process takes over after a mishap.
        let worker = &self.installation.processes[usize::from(mishap.is_none())].worker;
        let run = worker.run_new(std::slice::from_ref(job), Instant::now() + TIME_TO_START);
        let calls = self.installation.world.trap.run(mishap, run).await;
        self.check_charges()?;
        Ok(calls)
    }
}
