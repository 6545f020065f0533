//! Work that follows from a commit. A job is a row with a due time. The worker takes it under a
//! lease, reads its subject again, and decides then whether it still applies.

mod drain;
mod health;
mod job;
mod parked;
mod perform;
mod run;
mod shift;

use std::sync::Arc;
use std::time::Duration;

use domain::email::Email;

pub use self::health::{Health, health};
pub(crate) use self::job::job_id;
pub use self::job::{Job, Task};
pub use self::parked::{ParkedJob, dismiss_parked, list_parked, retry_parked};
pub(crate) use self::perform::{Step, for_merchant};
pub use self::shift::{Ran, Shift, SlowServers};
use crate::ports::{AlarmClock, Courier, Mailer, Payloads, Renderer, Typesetter};
use crate::{App, Urls};

/// The use cases that no request waits for, and the ports that only they need.
#[derive(Clone)]
pub struct Worker {
    pub app: App,
    pub urls: Urls,
    /// The address that all mail comes from.
    pub sender: Email,
    /// The least time between two mails of a backlog.
    pub mail_gap: Duration,
    pub mailer: Arc<dyn Mailer>,
    pub renderer: Arc<dyn Renderer>,
    pub typesetter: Arc<dyn Typesetter>,
    pub alarm: Arc<dyn AlarmClock>,
    pub courier: Arc<dyn Courier>,
    pub payloads: Arc<dyn Payloads>,
}

/// A backlog takes 80% of the mails that the account may send in a second. The rest is left for
/// invoices and receipts, which never wait.
pub fn mail_gap(per_second: std::num::NonZero<u32>) -> Duration {
    Duration::from_millis(1_250) / per_second.get()
}
