//! Keeps credentials and settings for a short while, so that a warm request need not read them.

use std::any::Any;
use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, SystemTime};

use crate::ports::Key;

const LIFETIME: Duration = Duration::from_secs(30);
const CAPACITY: usize = 4_096;

#[derive(Default)]
pub struct Cache(Mutex<State>);

#[derive(Default)]
struct State {
    /// Ages are by the wall clock, which runs on while Lambda has the process frozen.
    entries: HashMap<Key, (SystemTime, Arc<dyn Any + Send + Sync>)>,
    /// Counts the writes, so that a read which a write overtook is not kept.
    writes: u64,
}

/// When a read of the table began.
pub struct Ticket {
    at: SystemTime,
    writes: u64,
}

impl Cache {
    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn look_up<T: Any + Send + Sync>(&self, key: &Key) -> Result<Arc<T>, Ticket> {
        let state = self.state();
        let fresh =
            state.entries.get(key).filter(|(at, _)| at.elapsed().is_ok_and(|age| age < LIFETIME));
        fresh
            .and_then(|(_, value)| value.clone().downcast().ok())
            .ok_or_else(|| Ticket { at: SystemTime::now(), writes: state.writes })
    }

    pub fn keep(&self, ticket: Ticket, key: Key, value: Arc<dyn Any + Send + Sync>) {
        let mut state = self.state();
        if state.entries.len() >= CAPACITY {
            state.entries.clear();
        }
        if state.writes == ticket.writes {
            state.entries.insert(key, (ticket.at, value));
        }
    }

    pub fn forget_on_drop(&self, keys: Vec<Key>) -> Forget<'_> {
        Forget(self, keys)
    }
}

pub struct Forget<'a>(&'a Cache, Vec<Key>);

impl Drop for Forget<'_> {
    fn drop(&mut self) {
        for key in &self.1 {
            let mut state = self.0.state();
            state.writes += 1;
            state.entries.remove(key);
        }
    }
}
