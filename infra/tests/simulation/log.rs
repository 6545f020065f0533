//! What happened in an episode: lines to read, counts, and a digest that shows whether two runs
//! were the same.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard};

use sha2::{Digest, Sha256};

#[derive(Default)]
pub struct Log(Mutex<Entries>);

#[derive(Clone, Default)]
pub struct Entries {
    pub lines: Vec<String>,
    pub counts: BTreeMap<String, usize>,
    pub digest: Sha256,
}

impl Log {
    pub fn entries(&self) -> MutexGuard<'_, Entries> {
        self.0.lock().expect("no panic")
    }

    pub fn line(&self, line: String) {
        self.digest(&line);
        self.entries().lines.push(line);
    }

    /// For what is too detailed to print, such as each call of the store.
    pub fn digest(&self, detail: &str) {
        self.entries().digest.update(detail);
    }

    pub fn restart_digest(&self) {
        self.entries().digest = Sha256::new();
    }

    pub fn count(&self, name: impl Into<String>) {
        *self.entries().counts.entry(name.into()).or_default() += 1;
    }
}
