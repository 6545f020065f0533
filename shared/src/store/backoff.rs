//! The pauses between tries after a conflict.

use std::time::Duration;

use tokio::time::{Instant, sleep};

use super::App;

/// Well inside the 29 seconds that API Gateway waits.
const PATIENCE: Duration = Duration::from_secs(15);
const FIRST_PAUSE_MS: u64 = 10;
const LONGEST_PAUSE_MS: u64 = 500;

pub(crate) struct Backoff {
    started: Instant,
    longest_ms: u64,
}

impl Backoff {
    pub fn new() -> Self {
        Self { started: Instant::now(), longest_ms: FIRST_PAUSE_MS }
    }

    /// Waits for a random time that grows with each call. False once it is time to give up.
    pub async fn pause(&mut self, app: &App) -> bool {
        if self.started.elapsed() >= PATIENCE {
            return false;
        }
        sleep(Duration::from_millis(app.jitter().u64(0..=self.longest_ms))).await;
        self.longest_ms = (self.longest_ms * 2).min(LONGEST_PAUSE_MS);
        true
    }
}
