//! A year of a made-up design studio, lived day by day through the real use cases.

mod accounts;
mod bank;
mod catalogue;
mod follow_up;
mod quotes;
mod setup;
mod studio;

use std::time::Duration;

use shared::Result;
use shared::accounts::locations::{Merchant, create_merchant};
use shared::domain::calendar::add_days;
use shared::jobs::{Lanes, Worker};
use shared::ports::Clock;
use tokio::sync::mpsc;
use tokio::time::Instant;

use self::studio::Studio;
use crate::runner::{NewJob, Timer};
use crate::sandbox::clock::SandboxClock;
use crate::sandbox::merchants::sample_merchant;

/// The file that says that a data folder has had its demo.
pub const DEMO_MARK: &str = "demo";

const DAYS: i16 = 365;
const LONGEST_DRAIN: Duration = Duration::from_secs(60);

/// Creates the studio and lives through its year. The clock is back at the present afterwards.
pub async fn fill(
    worker: &Worker,
    clock: &SandboxClock,
    timer: &Timer,
    new_jobs: &mut mpsc::UnboundedReceiver<NewJob>,
) -> Result<Merchant> {
    clock.after(live_through_year(worker, clock, timer, new_jobs)).await
}

async fn live_through_year(
    worker: &Worker,
    clock: &SandboxClock,
    timer: &Timer,
    new_jobs: &mut mpsc::UnboundedReceiver<NewJob>,
) -> Result<Merchant> {
    let new_merchant = sample_merchant("Fieldnote Studio".into())?;
    let zone = new_merchant.zone.clone();
    let today = zone.day(clock.now());
    let first_day = add_days(today, -DAYS);

    clock.set(zone.start_of(first_day));
    let merchant = create_merchant(&worker.app, new_merchant).await?;
    let mut studio = Studio::open(worker, &merchant, first_day).await?;
    for days_ago in (1..=DAYS).rev() {
        let day = add_days(today, -days_ago);
        let office_hour = zone.moment(studio.office_hour(day));
        while let Some(due) = timer.take_next(office_hour) {
            clock.set(due.max(clock.now()));
            worker.drain(Instant::now() + LONGEST_DRAIN).await?;
        }
        clock.set(office_hour);
        studio.work(day).await?;
        studio.work_on_quotes(days_ago).await?;
        studio.close_books_if_due(day).await?;
        run_new_jobs(worker, new_jobs).await?;
    }
    studio.close_books_if_due(today).await?;
    studio.leave_draft(today).await?;
    studio.tend_accounts(today).await?;
    run_new_jobs(worker, new_jobs).await?;
    Ok(merchant)
}

/// One at a time, so that every demo tells the same story.
async fn run_new_jobs(
    worker: &Worker,
    new_jobs: &mut mpsc::UnboundedReceiver<NewJob>,
) -> Result<()> {
    let lanes = Lanes::start(worker);
    while let Ok(job) = new_jobs.try_recv() {
        lanes.run(job.lane, &job.key);
        lanes.idle(&[job.lane]).await?;
    }
    Ok(())
}
