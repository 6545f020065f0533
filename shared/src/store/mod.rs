//! Typed records on top of the table.

mod cache;
mod claim;
mod commit;
pub mod keys;
mod record;
mod retry;
pub(crate) mod together;

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use domain::ids::LocationId;

use self::cache::Cache;
pub use self::claim::Claim;
pub use self::commit::Commit;
pub use self::record::{Listed, Record, Row, Stored};
pub(crate) use self::record::{encode, listed, record};
pub use self::retry::with_retries;
use crate::lists::Snapshots;
use crate::ports::{Due, Item, Key, Table, Write};
use crate::{Error, Result};

pub struct Store {
    table: Arc<dyn Table>,
    cache: Cache,
    pub(crate) snapshots: Snapshots,
}

impl Store {
    pub fn new(table: Arc<dyn Table>) -> Self {
        Self { table, cache: Cache::default(), snapshots: Snapshots::default() }
    }

    pub fn table(&self) -> &dyn Table {
        &*self.table
    }

    pub async fn get<T: Record>(&self, key: Key) -> Result<Option<Stored<T>>> {
        let mut items = Vec::from_iter(self.table.get(&key).await?);
        together::overlay(&mut items, |held| *held == key);
        items.first().map(Stored::decode).transpose()
    }

    /// A record that another one refers to, and that is never deleted.
    pub(crate) async fn must_get<T: Record>(&self, key: Key) -> Result<Stored<T>> {
        self.get(key).await?.ok_or_else(|| Error::Fault(format!("a stored {} is missing", T::KIND)))
    }

    /// In batches. The result has the order of the keys, without repeats and missing records.
    pub async fn get_many<T: Record>(&self, mut keys: Vec<Key>) -> Result<Vec<Stored<T>>> {
        let mut seen = HashSet::new();
        keys.retain(|key| seen.insert(key.clone()));
        let mut items = self.table.get_many(&keys).await?;
        together::overlay(&mut items, |held| seen.contains(held));
        let by_key: HashMap<&Key, _> = items.iter().map(|item| (&item.key, item)).collect();
        keys.iter().filter_map(|key| by_key.get(key).copied()).map(Stored::decode).collect()
    }

    pub async fn query<T: Record>(&self, prefix: Key) -> Result<Vec<T>> {
        self.items(&prefix).await?.iter().map(|item| Ok(Stored::decode(item)?.value)).collect()
    }

    pub(crate) async fn items(&self, prefix: &Key) -> Result<Vec<Item>> {
        let mut items = self.table.query(prefix).await?;
        together::overlay(&mut items, |held| {
            held.partition == prefix.partition && held.sort.starts_with(&prefix.sort)
        });
        Ok(items)
    }

    /// All of a list that is never folded. [`crate::App::rows`] reads any list.
    pub(crate) async fn rows<T: Listed>(&self, location: &LocationId) -> Result<Vec<T>> {
        let rows = self.query::<Row<T>>(keys::row::<T>(location, "")).await?;
        Ok(rows.into_iter().map(|row| row.0).collect())
    }

    /// The location of each item that a shard of the due-job index holds.
    pub(crate) async fn locations_in_shard(&self, shard: &str) -> Result<Vec<String>> {
        let found = self.table.due(&Due { shard: shard.into(), at: i64::MAX }, usize::MAX).await?;
        Ok(found.iter().map(|(key, _)| keys::location_in(key).to_owned()).collect())
    }

    /// For credentials and settings. A change through this process shows at once, and one through
    /// another within half a minute.
    pub async fn cached<T: Record>(&self, key: Key) -> Result<Option<Arc<T>>> {
        let ticket = match self.cache.look_up(&key) {
            Ok(found) => return Ok(Some(found)),
            Err(ticket) => ticket,
        };
        let found = self.table.get(&key).await?.as_ref().map(Stored::<T>::decode).transpose()?;
        let found = found.map(|stored| Arc::new(stored.value));
        if let Some(value) = &found {
            self.cache.keep(ticket, key, value.clone());
        }
        Ok(found)
    }

    /// The one write path.
    pub async fn commit(&self, commit: Commit) -> Result<()> {
        match together::hold_back(commit) {
            Some(commit) => self.write(commit).await,
            None => Ok(()),
        }
    }

    /// Stored at once, also inside [`Store::atomically`]: the job that cleans up after an object which
    /// is about to be written, or other work that stands whatever becomes of the request.
    pub(crate) async fn commit_apart(&self, commit: Commit) -> Result<()> {
        retry::repeat(|error| matches!(error, Error::Contended), || self.write(commit.clone()))
            .await
    }

    /// For the operator's commands and for folding, which handle items of any kind.
    pub(crate) async fn commit_writes(&self, writes: Vec<Write>) -> Result<()> {
        self.commit_apart(Commit { writes, cached: Vec::new() }).await
    }

    async fn write(&self, commit: Commit) -> Result<()> {
        let Commit { writes, cached } = commit;
        if writes.is_empty() {
            return Ok(());
        }
        // On drop, so that the cache also forgets when the request is abandoned half-way.
        let _forget = self.cache.forget_on_drop(cached);
        self.table.commit(writes).await
    }

    /// For the record of something that has happened outside and must not happen again, such as a
    /// mail just sent. The commit must be conditional, so that a repeat of it cannot apply twice.
    pub(crate) async fn persist(&self, commit: Commit) -> Result<()> {
        retry::repeat(
            |error| matches!(error, Error::Contended | Error::Fault(_)),
            || self.commit(commit.clone()),
        )
        .await
    }

    /// For a commit that rests on no read, so that there is nothing to decide again.
    pub(crate) async fn insist(&self, commit: Commit) -> Result<()> {
        retry::repeat(|error| matches!(error, Error::Contended), || self.commit(commit.clone()))
            .await
    }
}
