//! The snapshots that this process has read, and when it last asked for each list to be folded.

use std::any::Any;
use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use domain::ids::{FileId, LocationId};
use jiff::Timestamp;

use super::locked;

/// Rows in all the snapshots that are kept, unless one location needs more.
const KEPT_ROWS: usize = 130_000;
/// Rows that other locations may keep beside such a location.
const SPARE_ROWS: usize = 30_000;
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
        while holds_too_much(&kept) {
            kept.remove(0);
        }
    }
}

/// A location's lists always fit together. One page reads several of them, and they would
/// otherwise push each other out on every request.
fn holds_too_much(kept: &[CachedSnapshot]) -> bool {
    let mut by_location: HashMap<&LocationId, usize> = HashMap::new();
    for cached in kept {
        *by_location.entry(&cached.list.1).or_default() += cached.rows;
    }
    let largest: usize = by_location.values().copied().max().unwrap_or(0);
    by_location.values().sum::<usize>() > KEPT_ROWS.max(largest + SPARE_ROWS)
}

#[cfg(test)]
mod tests {
    use domain::ids::Id;

    use super::*;

    fn keep(cache: &SnapshotCache, name: &'static str, location: u8, rows: usize) -> ListId {
        let id = format!("{location:024}");
        let list = (name, LocationId::parse(&id).unwrap());
        cache.keep(list.clone(), FileId::parse(&id).unwrap(), rows, Arc::new(()));
        list
    }

    #[test]
    fn a_large_location_keeps_its_lists_until_another_needs_the_room() {
        let cache = SnapshotCache::default();
        let is_kept = |list: &ListId| cache.find::<()>(list).is_some();

        let invoices = keep(&cache, "invoices", 1, 100_000);
        let payments = keep(&cache, "payments", 1, 100_000);
        let small = keep(&cache, "invoices", 2, 1_000);
        assert!(is_kept(&invoices) && is_kept(&payments) && is_kept(&small));

        let other = keep(&cache, "invoices", 3, 100_000);
        assert!(!is_kept(&invoices) && !is_kept(&payments));
        assert!(is_kept(&small) && is_kept(&other));
    }
}
