//! The snapshots that this process has read, and when it last asked for a fold.

use std::any::Any;
use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, SystemTime};

use domain::ids::{FileId, LocationId};

use super::{FOLD_ABOVE, Folded, pointer, snapshot};
use crate::files::object;
use crate::store::{Listed, Row, Stored};
use crate::{App, Error, Result};

/// Rows in all the snapshots that are kept. The latest one is kept however long it is.
const KEPT_ROWS: usize = 130_000;
const COUNTED_LISTS: usize = 10_000;
const BETWEEN_ASKS: Duration = Duration::from_secs(5);

/// After this many writes, they ask no more often than readers do. Each fold rewrites the whole
/// snapshot, so an import that kept asking would take quadratic time.
const LONG_RUN: usize = 1_000;

type List = (Folded, LocationId);

/// In the order of the ids.
pub(super) struct Snapshot<T> {
    pub rows: Vec<Arc<T>>,
    pub versions: Vec<u64>,
}

impl<T> Default for Snapshot<T> {
    fn default() -> Self {
        Self { rows: Vec::new(), versions: Vec::new() }
    }
}

struct Kept {
    list: List,
    name: FileId,
    rows: usize,
    snapshot: Arc<dyn Any + Send + Sync>,
}

#[derive(Default)]
pub struct Snapshots {
    /// The one used last comes last.
    kept: Mutex<Vec<Kept>>,
    /// So that many readers of a new snapshot decode it once.
    loading: tokio::sync::Mutex<()>,
    /// Each list's writes, and when a reader last asked for its fold.
    asks: Mutex<HashMap<List, (usize, Option<SystemTime>)>>,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Snapshots {
    fn counts<T>(
        &self,
        list: List,
        update: impl FnOnce(&mut (usize, Option<SystemTime>)) -> T,
    ) -> T {
        let mut asks = locked(&self.asks);
        if asks.len() >= COUNTED_LISTS {
            asks.clear();
        }
        update(asks.entry(list).or_default())
    }

    pub(super) fn count_write(&self, list: Folded, location: &LocationId) -> bool {
        let writes = self.counts((list, location.clone()), |(writes, _)| {
            *writes += 1;
            *writes
        });
        writes.is_multiple_of(FOLD_ABOVE / 2 + 1)
            && (writes < LONG_RUN || self.is_time_to_ask(list, location))
    }

    pub(super) fn is_time_to_ask(&self, list: Folded, location: &LocationId) -> bool {
        self.counts((list, location.clone()), |(_, asked)| {
            asked.take_if(|at| at.elapsed().is_ok_and(|age| age >= BETWEEN_ASKS));
            asked.is_none() && asked.replace(SystemTime::now()).is_none()
        })
    }

    /// The list's snapshot that is here, and its name.
    fn find<T: Listed>(&self, list: &List) -> Option<(FileId, Arc<Snapshot<T>>)> {
        let mut kept = locked(&self.kept);
        let place = kept.iter().position(|it| it.list == *list)?;
        kept[place..].rotate_left(1);
        let found = kept.last()?;
        Some((found.name.clone(), found.snapshot.clone().downcast().ok()?))
    }

    fn keep(&self, new: Kept) {
        let mut kept = locked(&self.kept);
        kept.retain(|it| it.list != new.list);
        kept.push(new);
        while kept.len() > 1 && kept.iter().map(|it| it.rows).sum::<usize>() > KEPT_ROWS {
            kept.remove(0);
        }
    }
}

/// Fails with `Stale` if the snapshot was replaced and deleted while it was being fetched.
pub(super) async fn current<T: Listed>(
    app: &App,
    list: Folded,
    location: &LocationId,
) -> Result<Arc<Snapshot<T>>> {
    let Some(name) = pointer(app, list, location).await?.map(|it| it.value.name) else {
        return Ok(Arc::default());
    };
    let (cache, key) = (&app.store.snapshots, (list, location.clone()));
    let found = || cache.find::<T>(&key).filter(|(kept, _)| *kept == name).map(|(_, it)| it);
    if let Some(snapshot) = found() {
        return Ok(snapshot);
    }
    let _alone = cache.loading.lock().await;
    if let Some(snapshot) = found() {
        return Ok(snapshot);
    }
    let Some(bytes) = app.files.get(&object::snapshot(&name)).await? else {
        let moved = pointer(app, list, location).await?.is_some_and(|it| it.name != name);
        let missing = || Error::Fault("a snapshot is missing: run duebook rebuild".into());
        return Err(if moved { Error::Stale } else { missing() });
    };
    let earlier = cache.find::<T>(&key).map(|(_, it)| it).unwrap_or_default();
    let decoded = tokio::task::spawn_blocking(move || decode(&bytes, &earlier)).await;
    let snapshot = Arc::new(decoded.map_err(|error| Error::fault("reading a snapshot", error))??);
    cache.keep(Kept { list: key, name, rows: snapshot.rows.len(), snapshot: snapshot.clone() });
    Ok(snapshot)
}

/// A record that the earlier snapshot has in the same version is shared, not parsed again.
fn decode<T: Listed>(bytes: &[u8], earlier: &Snapshot<T>) -> Result<Snapshot<T>> {
    let (mut new, mut known) =
        (Snapshot::default(), earlier.rows.iter().zip(&earlier.versions).peekable());
    snapshot::read(bytes, |line| {
        while known.next_if(|(row, _)| row.id() < line.id).is_some() {}
        new.rows.push(
            match known.next_if(|(row, version)| (row.id(), **version) == (line.id, line.version)) {
                Some((row, _)) => row.clone(),
                None => Arc::new(Stored::<Row<T>>::parse(line.format, line.data)?.0),
            },
        );
        new.versions.push(line.version);
        Ok(())
    })?;
    Ok(new)
}
