//! Lets the transactions of one process take turns at a record that they all change, such as a
//! counter. Without it all but one would conflict and run again. Nothing rests on it: another
//! process knows nothing of these turns, and the commit's conditions still decide.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, Weak};
use std::time::Duration;

use tokio::sync::{Mutex as AsyncMutex, OwnedMutexGuard};

use super::locked;
use crate::ports::Key;

/// After this a transaction goes on without its turn, so two can never wait for each other for ever.
const LONGEST_WAIT: Duration = Duration::from_secs(10);

pub(super) type Turn = OwnedMutexGuard<()>;

#[derive(Default)]
pub(super) struct Turns(Mutex<HashMap<Key, Weak<AsyncMutex<()>>>>);

impl Turns {
    /// First come, first served.
    pub async fn wait_for(&self, key: &Key) -> Option<Turn> {
        tokio::time::timeout(LONGEST_WAIT, self.queue_for(key).lock_owned()).await.ok()
    }

    fn queue_for(&self, key: &Key) -> Arc<AsyncMutex<()>> {
        let mut queues = locked(&self.0);
        if let Some(queue) = queues.get(key).and_then(Weak::upgrade) {
            return queue;
        }
        queues.retain(|_, queue| queue.strong_count() > 0);
        let queue = Arc::default();
        queues.insert(key.clone(), Arc::downgrade(&queue));
        queue
    }
}
