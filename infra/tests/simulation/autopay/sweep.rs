//! One charge after another, without chance: overtaken by each kind of request, and then with a
//! mishap at each of its calls to the store and to Stripe in turn.

use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use jiff::SignedDuration;
use shared::ports::{Key, Table};
use tokio::time::{Instant, timeout};

use super::Episode;
use super::round::Act;
use super::stripe::Habit;
use crate::episode::LULL;
use crate::failure::require;
use crate::log::Log;
use crate::world::{Mishap, Reach, Safeguard, Stage};

/// Longer than a job's lease, and than its first pause.
const RECOVERY: SignedDuration = SignedDuration::from_mins(7);
/// Enough to start one job, and too little to become the drain and run the others.
const TIME_TO_START: Duration = Duration::from_millis(200);
const TIME_TO_CONFIRM: Duration = Duration::from_secs(10);

/// These share a customer.
const ON_INVOICE: [Act; 6] =
    [Act::Cash, Act::CreditNote, Act::Void, Act::Edit, Act::Pause, Act::PayPage];
/// Each has a customer of its own.
const ON_CUSTOMER: [Act; 4] = [Act::Stop, Act::Replace, Act::PauseCustomer, Act::ApplyCredit];

/// Returns how many operations it ran.
pub async fn sweep(
    seed: u64,
    reach: Reach,
    without: Option<Safeguard>,
    log: Arc<Log>,
) -> Result<usize> {
    let episode = Episode::open(seed, without, log).await?;
    let customer = episode.add_agreeing_customer().await?;
    let mut races = Vec::new();
    for act in ON_CUSTOMER {
        races.push((episode.add_agreeing_customer().await?, act));
    }
    races.extend(ON_INVOICE.map(|act| (customer, act)));
    episode.overtake(&races).await?;
    episode.interrupt(customer, reach).await?;
    episode.wind_down().await?;
    episode.check_books().await?;
    Ok(episode.operations.get())
}

impl Episode {
    async fn add_agreeing_customer(&self) -> Result<usize> {
        let customer = self.add_customer().await?;
        self.agree(customer, Habit::Pays, true).await?;
        self.record.borrow_mut().end_decisions();
        Ok(customer)
    }

    fn is_charged(&self, bill: usize) -> bool {
        self.record.borrow().payments_for(bill).any(|payment| payment.consent.is_some())
    }

    /// Each request is answered while a confirmation is on its way, and must have called that off.
    async fn overtake(&self, races: &[(usize, Act)]) -> Result<()> {
        let world = &self.installation.world;
        let customers = Vec::from_iter(races.iter().map(|(customer, _)| *customer));
        for ((_, act), (bill, job)) in races.iter().zip(self.announce(&customers).await?) {
            let held = world.trap.confirmations.lock().await;
            let request = async {
                let confirming =
                    timeout(TIME_TO_CONFIRM, world.witness.next_charge(Stage::Confirm));
                confirming.await.context("no charge came")?;
                self.act_on(bill, *act).await?;
                drop(held);
                anyhow::Ok(())
            };
            tokio::try_join!(self.run_job(&job, Reach::All, None), request)?;
            require!(!self.is_charged(bill), ChargedWhenNotOwed, "{act:?} did not call it off");
            self.count("sweep: charges overtaken by a request");
        }
        Ok(())
    }

    async fn interrupt(&self, customer: usize, reach: Reach) -> Result<()> {
        let (_, job) = self.announce(&[customer]).await?.remove(0);
        let calls = self.run_job(&job, reach, None).await?;

        let mishaps = [Mishap::Crash, Mishap::LostAnswer];
        let steps = mishaps.into_iter().flat_map(|own| (1..=calls).map(move |call| (own, call)));
        let mut unconfirmed = Vec::new();
        for (step, (bill, job)) in steps.zip(self.announce(&vec![customer; 2 * calls]).await?) {
            let reached = self.run_job(&job, reach, Some(step)).await?;
            anyhow::ensure!(reached >= step.1, "this charge took {reached} calls, not {calls}");
            self.count(&format!("sweep: charges with the mishap {:?}", step.0));
            if step.0 == Mishap::Crash && !self.is_charged(bill) {
                unconfirmed.push(step);
            }
            self.run_job(&job, reach, None).await?;
            require!(self.is_charged(bill), NotCharged, "after {step:?}");
        }

        let announced = self.announce(&vec![customer; unconfirmed.len()]).await?;
        for (step, (bill, job)) in unconfirmed.into_iter().zip(announced) {
            self.run_job(&job, reach, Some(step)).await?;
            self.count("sweep: charges that crashed, and were then paid in cash");
            self.record_cash(bill, self.bill(bill).payable).await?;
            self.run_job(&job, reach, None).await?;
        }
        Ok(())
    }

    /// A new invoice for each, with its job. Its charge is due, and has not begun.
    async fn announce(&self, customers: &[usize]) -> Result<Vec<(usize, Key)>> {
        let mut bills = Vec::new();
        for customer in customers {
            bills.push(self.issue(*customer, &[1], false).await?);
        }
        self.installation.catch_up(0).await?;
        self.check_charges()?;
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
    async fn run_job(
        &self,
        job: &Key,
        reach: Reach,
        step: Option<(Mishap, usize)>,
    ) -> Result<usize> {
        self.installation.pass(RECOVERY, &format!("A run with the mishap {step:?}"));
        // The other process takes over after a mishap.
        let worker = &self.installation.processes[usize::from(step.is_none())].worker;
        let run = worker.run_new(std::slice::from_ref(job), Instant::now() + TIME_TO_START);
        let calls = self.installation.world.trap.run(reach, step, run).await;
        self.check_charges()?;
        Ok(calls)
    }
}
