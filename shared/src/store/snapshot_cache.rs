//! The snapshots that this process has read, and when it last asked for each list to be folded.

use std::any::Any;
use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use domain::ids::{FileId, LocationId};
use jiff::Timestamp;

use super::locked;

/// Rows in all the snapshots that are kept. The latest one is kept however long it is.
const KEPT_ROWS: usize = 130_000;
const COUNTED_LISTS: usize = 10_000;

/// A list's name, and whose it is.
type ListId = (&'static str, LocationId);

struct CachedSnapshot {
    list: ListId,
    name: FileId,
    rows: usize,
    snapshot: Arc<dyn Any + Send + Sync>,
}

#[derive(Default)]
pub(crate) struct FoldRequests {
    /// The rows that this process has written to the list.
    pub writes: usize,
    pub last_asked: Option<Timestamp>,
}

#[derive(Default)]
pub(crate) struct SnapshotCache {
    /// The one used last comes last.
    kept: Mutex<Vec<CachedSnapshot>>,
    /// Held while a snapshot is decoded, so that its many readers decode it once.
    pub loading: tokio::sync::Mutex<()>,
    requests: Mutex<HashMap<ListId, FoldRequests>>,
}

impl SnapshotCache {
    pub fn fold_requests<T>(&self, list: ListId, update: impl FnOnce(&mut FoldRequests) -> T) -> T {
        let mut requests = locked(&self.requests);
        if requests.len() >= COUNTED_LISTS {
            requests.clear();
        }
        update(requests.entry(list).or_default())
    }

    /// The list's snapshot that is here, and its name.
    pub fn find<S: Any + Send + Sync>(&self, list: &ListId) -> Option<(FileId, Arc<S>)> {
        let mut kept = locked(&self.kept);
        let place = kept.iter().position(|cached| cached.list == *list)?;
        kept[place..].rotate_left(1);
        let found = kept.last()?;
        Some((found.name.clone(), found.snapshot.clone().downcast().ok()?))
    }

    /// For work that needs the memory which the location's lists take.
    pub fn forget(&self, location: &LocationId) {
        locked(&self.kept).retain(|cached| cached.list.1 != *location);
    }

    pub fn keep(
        &self,
        list: ListId,
        name: FileId,
        rows: usize,
        snapshot: Arc<dyn Any + Send + Sync>,
    ) {
        let mut kept = locked(&self.kept);
        kept.retain(|cached| cached.list != list);
        kept.push(CachedSnapshot { list, name, rows, snapshot });
        while kept.len() > 1 && kept.iter().map(|cached| cached.rows).sum::<usize>() > KEPT_ROWS {
            kept.remove(0);
        }
    }
}
