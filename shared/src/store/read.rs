//! Reading records: as they are committed, or as a transaction sees them.

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex};

use domain::ids::{Id, LocationId};

use super::cache::Cache;
use super::sending::Sending;
use super::snapshot_cache::SnapshotCache;
use super::turns::Turns;
use super::working_set::WorkingSet;
use super::{Listed, Record, Row, Stored, keys, locked};
use crate::ports::{Clock, Item, Key, Table};
use crate::{Error, Result};

#[derive(Clone)]
pub(crate) struct Store {
    pub(super) process: Arc<Process>,
    view: View,
    /// Reports read their lists row by row, and leave none in memory.
    pub is_streaming: bool,
}

/// What all of a process's requests share.
pub(super) struct Process {
    pub table: Arc<dyn Table>,
    clock: Arc<dyn Clock>,
    pub cache: Cache,
    snapshots: SnapshotCache,
    pub turns: Turns,
    sending: Sending,
}

#[derive(Clone)]
pub(super) enum View {
    Committed,
    /// Sees the transaction's writes, and makes its commit conditional on each record read by key.
    Transaction(Arc<Mutex<WorkingSet>>),
    /// Sees the transaction's writes, and adds no condition.
    Preview(Arc<Mutex<WorkingSet>>),
}

impl Store {
    pub(super) fn new(table: Arc<dyn Table>, clock: Arc<dyn Clock>) -> Self {
        let process = Process {
            table,
            clock,
            cache: Cache::default(),
            snapshots: SnapshotCache::default(),
            turns: Turns::default(),
            sending: Sending::default(),
        };
        Self { process: Arc::new(process), view: View::Committed, is_streaming: false }
    }

    pub(super) fn with_view(&self, view: View) -> Self {
        Self { view, ..self.clone() }
    }

    pub fn table(&self) -> &dyn Table {
        &*self.process.table
    }

    pub fn snapshots(&self) -> &SnapshotCache {
        &self.process.snapshots
    }

    pub fn sending(&self) -> &Sending {
        &self.process.sending
    }

    fn working_set(&self) -> Option<&Mutex<WorkingSet>> {
        match &self.view {
            View::Committed => None,
            View::Transaction(set) | View::Preview(set) => Some(set),
        }
    }

    fn is_known(&self, key: &Key) -> bool {
        self.working_set().is_some_and(|set| locked(set).known(key).is_some())
    }

    /// The items that exist, in the order of the keys and without repeats.
    async fn items_at(&self, mut keys: Vec<Key>) -> Result<Vec<Item>> {
        let mut seen = HashSet::new();
        keys.retain(|key| seen.insert(key.clone()));
        let unknown: Vec<Key> = keys.iter().filter(|key| !self.is_known(key)).cloned().collect();
        let fetched = self.table().get_many(&unknown).await;
        let fetched = fetched.inspect_err(|error| self.note_failed_read(error))?;
        let mut by_key: HashMap<Key, Item> =
            fetched.into_iter().map(|item| (item.key.clone(), item)).collect();
        let as_seen = |key: Key| {
            let fetched = by_key.remove(&key);
            self.as_seen(key, fetched)
        };
        Ok(keys.into_iter().filter_map(as_seen).collect())
    }

    async fn item_at(&self, key: Key) -> Result<Option<Item>> {
        let fetched = if self.is_known(&key) { None } else { self.table().get(&key).await? };
        Ok(self.as_seen(key, fetched))
    }

    /// What a transaction already knows of a record comes before what was just fetched.
    fn as_seen(&self, key: Key, fetched: Option<Item>) -> Option<Item> {
        let Some(set) = self.working_set() else { return fetched };
        let mut set = locked(set);
        if let Some(known) = set.known(&key) {
            return known.cloned();
        }
        if matches!(self.view, View::Transaction(_)) {
            set.remember(key, fetched.clone());
        }
        fetched
    }

    fn note_failed_read(&self, error: &Error) {
        if let Some(set) = self.working_set().filter(|_| error.is_conflict()) {
            locked(set).has_conflict = true;
        }
    }

    pub async fn get<T: Record>(&self, key: Key) -> Result<Option<Stored<T>>> {
        self.item_at(key).await?.as_ref().map(Stored::decode).transpose()
    }

    /// A record that another one refers to, and that is never deleted.
    pub async fn must_get<T: Record>(&self, key: Key) -> Result<Stored<T>> {
        self.get(key).await?.ok_or_else(|| Error::Fault(format!("a stored {} is missing", T::KIND)))
    }

    /// In batches. The result has the order of the keys, without repeats and missing records.
    pub async fn get_many<T: Record>(&self, keys: Vec<Key>) -> Result<Vec<T>> {
        self.items_at(keys).await?.iter().map(value_of).collect()
    }

    /// One entry of a list that is never folded.
    pub async fn row<T: Listed>(
        &self,
        location: &LocationId,
        id: &impl Id,
    ) -> Result<Option<Stored<T>>> {
        let row = self.get::<Row<T>>(keys::row::<T>(location, id.as_str())).await?;
        Ok(row.map(|row| Stored { value: row.value.0, version: row.version }))
    }

    pub async fn rows_by_id<T: Listed>(
        &self,
        location: &LocationId,
        ids: &[impl Id],
    ) -> Result<Vec<T>> {
        let keys = ids.iter().map(|id| keys::row::<T>(location, id.as_str())).collect();
        Ok(self.get_many::<Row<T>>(keys).await?.into_iter().map(|row| row.0).collect())
    }

    /// DynamoDB cannot make a commit conditional on a query. A rule that rests on what a query did
    /// not find needs a claim as well.
    pub async fn query_items(&self, prefix: &Key) -> Result<Vec<Item>> {
        let mut items = self.table().query(prefix).await?;
        if let Some(set) = self.working_set() {
            locked(set).overlay(prefix, &mut items);
        }
        Ok(items)
    }

    pub async fn query<T: Record>(&self, prefix: Key) -> Result<Vec<T>> {
        self.query_items(&prefix).await?.iter().map(value_of).collect()
    }

    /// The location of each item that a shard of the due-job index holds.
    pub async fn locations_in_shard(&self, shard: &str) -> Result<Vec<String>> {
        let found = self.table().due(shard, i64::MIN..=i64::MAX, usize::MAX).await?;
        Ok(found.iter().map(|(key, _)| keys::location_in(key).to_owned()).collect())
    }

    /// For a record that is known to have changed since it was cached.
    pub fn forget_cached(&self, key: Key) {
        drop(self.process.cache.forget_on_drop(vec![key]));
    }

    /// For credentials and settings. A change through this process shows at once, and one through
    /// another within half a minute. No commit is conditional on such a read: every transaction of
    /// a location would then conflict with every other on the location's own record.
    pub async fn cached<T: Record>(&self, key: Key) -> Result<Option<Arc<T>>> {
        let cache = &self.process.cache;
        let miss = match cache.look_up(&key, self.process.clock.real_now()) {
            Ok(found) => return Ok(Some(found)),
            Err(miss) => miss,
        };
        let Some(item) = self.table().get(&key).await? else { return Ok(None) };
        let value = Arc::new(value_of::<T>(&item)?);
        cache.keep(miss, key, value.clone());
        Ok(Some(value))
    }
}

fn value_of<T: Record>(item: &Item) -> Result<T> {
    T::parse(item.format, &item.data)
}
