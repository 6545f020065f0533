//! Puts the product's calls to the outside into a seeded order.

use std::collections::BTreeSet;
use std::sync::Mutex;
use std::time::Duration;

use tokio::time::{Instant, sleep_until};

use crate::random::Random;

pub struct Gate {
    latency: Random,
    opened: Instant,
    /// The milliseconds that a call has been given.
    taken: Mutex<BTreeSet<u64>>,
}

impl Gate {
    pub fn new(latency: Random) -> Self {
        Self { latency, opened: Instant::now(), taken: Mutex::default() }
    }

    /// Waits for a millisecond of paused time that no other call has. Time moves only when every
    /// task waits, so the caller then runs alone until its next call.
    pub async fn wait_for_turn(&self) {
        // A slow call lets whole requests pass between another's read and its commit.
        let longest = if self.latency.percent(10) { 80 } else { 10 };
        let mut turn =
            self.opened.elapsed().as_millis() as u64 + 1 + self.latency.index(longest) as u64;
        while !self.taken.lock().expect("no panic").insert(turn) {
            turn += 1;
        }
        sleep_until(self.opened + Duration::from_millis(turn)).await;
        // A retry's pause may end in the same millisecond. It goes first.
        tokio::task::yield_now().await;
    }
}
