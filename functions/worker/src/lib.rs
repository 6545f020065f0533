//! The worker: it runs jobs when the table's stream, a one-time schedule or the sweep wakes it,
//! and records what SES reports of sent mail.

mod metrics;
mod payloads;
mod reports;
mod ses_event;
mod trigger;

pub use self::payloads::V2Payloads;
pub use self::trigger::{Handler, Report};
