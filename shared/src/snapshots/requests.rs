//! When a list asks to be folded.

use domain::ids::LocationId;
use jiff::SignedDuration;

use super::{FOLD_ABOVE, SnapshotTask};
use crate::{App, Tx};

/// A fold is not due at once, so that it takes in the rest of a burst of writes.
const DELAY: SignedDuration = SignedDuration::from_secs(1);
const BETWEEN_REQUESTS: SignedDuration = SignedDuration::from_secs(5);
const WRITES_PER_REQUEST: usize = FOLD_ABOVE / 2 + 1;
/// After this many writes, they ask no more often than readers do. Each fold rewrites the whole
/// snapshot, so an import that kept asking would take quadratic time.
const LONG_RUN: usize = 1_000;

pub(crate) fn ask(tx: &mut Tx, list: &str, location: &LocationId) {
    tx.enqueue(location, tx.now() + DELAY, SnapshotTask::Fold(list.into()));
}

/// Every so many writes ask, so that a list that nobody reads is folded too.
pub(crate) fn after_write(tx: &mut Tx, list: &'static str, location: &LocationId) {
    let writes = tx.store.snapshots().fold_requests((list, location.clone()), |requests| {
        requests.writes += 1;
        requests.writes
    });
    let is_due = writes.is_multiple_of(WRITES_PER_REQUEST);
    if is_due && (writes < LONG_RUN || is_time_to_ask(tx, list, location)) {
        ask(tx, list, location);
    }
}

/// For a reader that met too many rows, or a snapshot of an older format.
pub(crate) async fn after_read(app: &App, list: &'static str, location: &LocationId) {
    if !is_time_to_ask(app, list, location) {
        return;
    }
    let task = SnapshotTask::Fold(list.into());
    if let Err(error) = app.enqueue_apart(location, app.now() + DELAY, &[task]).await {
        tracing::warn!(%error, "a fold is left to the next reader");
    }
}

/// True at most every few seconds, for each list or other matter of a location. The seconds are
/// those of the jobs' clock, so after a jump of the sandbox's it is always time.
pub(crate) fn is_time_to_ask(app: &App, list: &'static str, location: &LocationId) -> bool {
    let now = app.now();
    app.store.snapshots().fold_requests((list, location.clone()), |requests| {
        let is_time = requests.last_asked.is_none_or(|asked| now >= asked + BETWEEN_REQUESTS);
        if is_time {
            requests.last_asked = Some(now);
        }
        is_time
    })
}
