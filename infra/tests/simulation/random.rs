//! Seeded chance. Each purpose has a stream of its own, so a draw for one never shifts another.

use std::sync::{Mutex, MutexGuard};

use sha2::{Digest, Sha256};

pub struct Random(Mutex<fastrand::Rng>);

impl Random {
    pub fn new(seed: u64, purpose: &str) -> Self {
        let hash = Sha256::digest(format!("{seed} {purpose}"));
        let own_seed = u64::from_le_bytes(std::array::from_fn(|place| hash[place]));
        Self(Mutex::new(fastrand::Rng::with_seed(own_seed)))
    }

    fn rng(&self) -> MutexGuard<'_, fastrand::Rng> {
        self.0.lock().expect("no panic")
    }

    /// Both ends are included.
    pub fn between(&self, least: i64, most: i64) -> i64 {
        self.rng().i64(least..=most)
    }

    pub fn index(&self, length: usize) -> usize {
        self.rng().usize(..length.max(1))
    }

    pub fn percent(&self, chance: usize) -> bool {
        self.index(100) < chance
    }

    pub fn pick<T: Clone>(&self, all: &[T]) -> Option<T> {
        all.get(self.index(all.len())).cloned()
    }

    /// Mostly one of the last few, so that operations meet.
    pub fn recent<T: Clone>(&self, all: &[T]) -> Option<T> {
        let first = if self.percent(75) { all.len().saturating_sub(3) } else { 0 };
        self.pick(&all[first..])
    }

    pub fn weighted<T: Copy>(&self, choices: &[(usize, T)]) -> T {
        let mut left = self.index(choices.iter().map(|(weight, _)| weight).sum());
        for (weight, choice) in choices {
            if left < *weight {
                return *choice;
            }
            left -= weight;
        }
        unreachable!("the draw is below the sum of the weights")
    }

    pub fn fill(&self, bytes: &mut [u8]) {
        self.rng().fill(bytes);
    }
}
