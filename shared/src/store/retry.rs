//! Load, decide and commit again when the commit met a conflict.

use std::time::Duration;

use tokio::time::{Instant, sleep};

use crate::{Error, Result};

/// Well inside the 29 seconds that API Gateway waits.
const PATIENCE: Duration = Duration::from_secs(15);
const LONGEST_PAUSE_MS: u64 = 500;

/// `attempt` must read everything that it decides on afresh.
pub async fn with_retries<T, F: Future<Output = Result<T>>>(
    attempt: impl FnMut() -> F,
) -> Result<T> {
    repeat(|error| matches!(error, Error::Stale | Error::Contended), attempt).await
}

pub(super) async fn repeat<T, F: Future<Output = Result<T>>>(
    worth_repeating: fn(&Error) -> bool,
    mut attempt: impl FnMut() -> F,
) -> Result<T> {
    let (started, mut pause_ms) = (Instant::now(), 10);
    loop {
        match attempt().await {
            Err(error) if worth_repeating(&error) && started.elapsed() < PATIENCE => {}
            result => return result,
        }
        sleep(Duration::from_millis(fastrand::u64(0..=pause_ms))).await;
        pause_ms = (pause_ms * 2).min(LONGEST_PAUSE_MS);
    }
}
