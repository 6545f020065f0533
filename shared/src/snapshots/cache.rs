//! Fetches and decodes a list's current snapshot, once for each process.

use std::sync::{Arc, OnceLock};

use domain::ids::LocationId;

use super::{file, object_key, pointer};
use crate::store::{Backoff, Listed, Record, Row};
use crate::{App, Error, Result};

/// In the order of the ids.
pub(super) struct Snapshot<T> {
    pub rows: Vec<Arc<T>>,
    pub versions: Vec<u64>,
    /// Its rows are stored in an older format, and upgrading them makes every first read slow.
    pub is_outdated: bool,
    /// Each group with the place of a row that is in it, in order. Its first reader builds it.
    groups: OnceLock<Vec<(u64, usize)>>,
}

impl<T: Listed> Snapshot<T> {
    pub fn places_in(&self, group: u64) -> impl Iterator<Item = usize> {
        let index = self.groups.get_or_init(|| {
            let mut index = Vec::new();
            for (place, row) in self.rows.iter().enumerate() {
                index.extend(row.groups().into_iter().map(|group| (group, place)));
            }
            index.sort_unstable();
            index.dedup();
            index
        });
        let from_first = &index[index.partition_point(|(own, _)| *own < group)..];
        from_first.iter().take_while(move |(own, _)| *own == group).map(|(_, place)| *place)
    }
}

impl<T> Default for Snapshot<T> {
    fn default() -> Self {
        Self { rows: Vec::new(), versions: Vec::new(), is_outdated: false, groups: OnceLock::new() }
    }
}

pub(super) async fn current<T: Listed>(
    app: &App,
    location: &LocationId,
) -> Result<Arc<Snapshot<T>>> {
    let mut backoff = Backoff::new();
    loop {
        let result = try_current(app, location).await;
        let was_replaced = matches!(result, Err(Error::Stale));
        if !was_replaced || !backoff.pause(app).await {
            return result;
        }
    }
}

/// Fails with `Stale` if the snapshot was replaced and deleted while it was being fetched.
async fn try_current<T: Listed>(app: &App, location: &LocationId) -> Result<Arc<Snapshot<T>>> {
    let Some(current) = pointer(app, T::LIST, location).await? else { return Ok(Arc::default()) };
    let name = &current.name;
    let cache = app.store.snapshots();
    let list = (T::LIST, location.clone());
    let in_cache = || {
        let (cached_name, snapshot) = cache.find::<Snapshot<T>>(&list)?;
        (cached_name == *name).then_some(snapshot)
    };
    if let Some(snapshot) = in_cache() {
        return Ok(snapshot);
    }
    let _alone = cache.loading.lock().await;
    if let Some(snapshot) = in_cache() {
        return Ok(snapshot);
    }

    let Some(bytes) = app.files.get(&object_key(name)).await? else {
        let has_moved = pointer(app, T::LIST, location).await?.is_some_and(|now| now.name != *name);
        let missing = || Error::Fault("a snapshot is missing: run duebook rebuild".into());
        return Err(if has_moved { Error::Stale } else { missing() });
    };
    let earlier = cache.find(&list).map(|(_, snapshot)| snapshot).unwrap_or_default();
    let decoded = tokio::task::spawn_blocking(move || decode::<T>(&bytes, &earlier)).await;
    let mut snapshot = decoded.map_err(|error| Error::fault("reading a snapshot", error))??;
    snapshot.is_outdated = current.row_format < Row::<T>::FORMAT;
    let snapshot = Arc::new(snapshot);
    cache.keep(list, name.clone(), snapshot.rows.len(), snapshot.clone());
    Ok(snapshot)
}

/// A record that the earlier snapshot has in the same version is shared, not parsed again.
fn decode<T: Listed>(bytes: &[u8], earlier: &Snapshot<T>) -> Result<Snapshot<T>> {
    let mut new = Snapshot::default();
    let mut known = earlier.rows.iter().zip(&earlier.versions).peekable();
    file::read(bytes, |line| {
        while known.next_if(|(row, _)| row.id() < line.id).is_some() {}
        let same = known.next_if(|(row, version)| row.id() == line.id && **version == line.version);
        new.rows.push(match same {
            Some((row, _)) => row.clone(),
            None => Arc::new(Row::<T>::parse(line.format, line.data)?.0),
        });
        new.versions.push(line.version);
        Ok(())
    })?;
    Ok(new)
}
