//! Runs the jobs. The worker takes one under a lease, reads its subject again, and decides then
//! whether it still applies.

mod batch;
mod drain;
mod health;
mod parked;
mod perform;
mod run;

use std::num::NonZero;
use std::time::Duration;

use jiff::SignedDuration;

pub use self::batch::{JobBatch, JobOutcome, SlowServers};
pub(crate) use self::drain::DrainLease;
pub use self::health::{Health, health};
pub use self::parked::{ParkedJob, dismiss_parked, retry_parked};
pub use crate::store::keys::{is_job_key, location_in};
pub use crate::tasks::Task;
pub use crate::worker::Worker;

/// It outlasts the worker function's time-out, so a lease that has run out has no holder.
const LEASE: SignedDuration = SignedDuration::from_mins(6);

/// A backlog takes 80% of the mails that the account may send in a second. The rest is left for
/// invoices and receipts, which never wait.
pub fn mail_gap(per_second: NonZero<u32>) -> Duration {
    Duration::from_millis(1_250) / per_second.get()
}
