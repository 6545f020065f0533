//! Keeps credentials and settings for a short while, so that a warm request need not read them.

use std::any::Any;
use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use jiff::{SignedDuration, Timestamp};

use super::locked;
use crate::ports::Key;

const LIFETIME: SignedDuration = SignedDuration::from_secs(30);
const CAPACITY: usize = 4_096;

#[derive(Default)]
pub struct Cache(Mutex<State>);

#[derive(Default)]
struct State {
    entries: HashMap<Key, Cached>,
    /// Counts the writes, so that a read which a write overtook is not kept.
    writes: u64,
}

struct Cached {
    /// By the real clock, which runs on while Lambda has the process frozen.
    read_at: Timestamp,
    value: Arc<dyn Any + Send + Sync>,
}

impl Cached {
    fn is_fresh(&self, now: Timestamp) -> bool {
        (self.read_at..self.read_at + LIFETIME).contains(&now)
    }
}

/// When a read of the table began.
pub struct Miss {
    at: Timestamp,
    writes: u64,
}

impl Cache {
    pub fn look_up<T: Any + Send + Sync>(&self, key: &Key, now: Timestamp) -> Result<Arc<T>, Miss> {
        let state = locked(&self.0);
        let fresh = state.entries.get(key).filter(|cached| cached.is_fresh(now));
        let value = fresh.and_then(|cached| cached.value.clone().downcast().ok());
        value.ok_or(Miss { at: now, writes: state.writes })
    }

    pub fn keep(&self, miss: Miss, key: Key, value: Arc<dyn Any + Send + Sync>) {
        let mut state = locked(&self.0);
        if state.entries.len() >= CAPACITY {
            state.entries.retain(|_, cached| cached.is_fresh(miss.at));
        }
        if state.entries.len() < CAPACITY && state.writes == miss.writes {
            state.entries.insert(key, Cached { read_at: miss.at, value });
        }
    }

    /// On drop, so that the cache also forgets when a request is abandoned during its commit.
    pub fn forget_on_drop(&self, keys: Vec<Key>) -> ForgetOnDrop<'_> {
        ForgetOnDrop { cache: self, keys }
    }
}

pub struct ForgetOnDrop<'a> {
    cache: &'a Cache,
    keys: Vec<Key>,
}

impl Drop for ForgetOnDrop<'_> {
    fn drop(&mut self) {
        for key in &self.keys {
            let mut state = locked(&self.cache.0);
            state.writes += 1;
            state.entries.remove(key);
        }
    }
}
