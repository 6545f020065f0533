//! Reads a location's list. A long one is mostly a snapshot in the bucket, into which the worker
//! folds its rows.
//!
//! A reader takes the remaining rows first, then the pointer, then the snapshot, and keeps the higher
//! version of each record. A fold goes the other way round: snapshot, pointer, and only then the rows'
//! deletion. So a row that the reader missed is in the snapshot that it reads.

mod cache;
mod file;
mod fold;
pub(crate) mod requests;
mod stream;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use domain::ids::{FileId, LocationId};
use serde::{Deserialize, Serialize};

use self::cache::Snapshot;
pub(crate) use self::file::Writer as SnapshotWriter;
pub(crate) use self::fold::{
    FoldedList, Pointer, delete_folded, drop_snapshot, fold, install, pointer,
};
use crate::query::{Page, Query};
use crate::queue::{Lane, Queued};
use crate::store::{Listed, Record, Row, encode, keys};
use crate::{App, Result, Tx};

/// A list is folded once it has more rows than this.
pub const FOLD_ABOVE: usize = 200;

/// Each names its list as [`Listed::LIST`] does.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SnapshotTask {
    Fold(String),
    /// Deletes the object unless it is the list's snapshot.
    DropSnapshot(String, FileId),
}

impl Queued for SnapshotTask {
    fn lane(&self) -> Lane {
        Lane::Upkeep
    }
}

pub(crate) fn object_key(name: &FileId) -> String {
    format!("snapshots/{name}")
}

/// A whole list, tombstones included, in no order.
pub struct Rows<T> {
    fresh: Vec<Arc<T>>,
    folded: Arc<Snapshot<T>>,
    /// The places in the snapshot that a fresh row replaces, in order.
    replaced: Vec<usize>,
    needs_fold: bool,
}

impl<T> Rows<T> {
    pub fn iter(&self) -> impl Iterator<Item = &Arc<T>> {
        let starts = std::iter::once(0).chain(self.replaced.iter().map(|place| place + 1));
        let ends = self.replaced.iter().copied().chain([self.folded.rows.len()]);
        starts.zip(ends).flat_map(|(start, end)| &self.folded.rows[start..end]).chain(&self.fresh)
    }
}

impl<T: Listed> Rows<T> {
    /// Those whose [`Listed::groups`] has that one. It takes no longer in a long list than in a short.
    pub(crate) fn in_group(&self, group: u64) -> impl Iterator<Item = &Arc<T>> {
        let places = self
            .folded
            .places_in(group)
            .filter(|place| self.replaced.binary_search(place).is_err());
        let fresh = self.fresh.iter().filter(move |row| row.groups().contains(&group));
        places.map(|place| &self.folded.rows[place]).chain(fresh)
    }
}

/// It is never stored. Two keys may have the same, so a reader checks the rows that it gets.
pub(crate) fn group_of(key: &impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    key.hash(&mut hasher);
    hasher.finish()
}

impl App {
    /// No commit is conditional on a list, also when it is read through a transaction.
    pub async fn rows<T: Listed>(&self, location: &LocationId) -> Result<Rows<T>> {
        let rows = self.rows_without_folding::<T>(location).await?;
        if rows.needs_fold {
            requests::after_read(self, T::LIST, location).await;
        }
        Ok(rows)
    }

    /// For a reader that must write nothing.
    pub(crate) async fn rows_without_folding<T: Listed>(
        &self,
        location: &LocationId,
    ) -> Result<Rows<T>> {
        let items = self.store.query_items(&keys::row::<T>(location, "")).await?;
        let mut rows = Rows::<T> {
            fresh: Vec::new(),
            folded: Arc::default(),
            replaced: Vec::new(),
            needs_fold: false,
        };
        if T::IS_FOLDED {
            rows.folded = cache::current(&self.committed(), location).await?;
            rows.needs_fold = items.len() > FOLD_ABOVE || rows.folded.is_outdated;
        }
        for item in items {
            match rows.folded.rows.binary_search_by(|row| row.id().cmp(&item.key.sort)) {
                Ok(place) if rows.folded.versions[place] >= item.version => continue,
                Ok(place) => rows.replaced.push(place),
                Err(_) => {}
            }
            rows.fresh.push(Arc::new(Row::<T>::parse(item.format, &item.data)?.0));
        }
        rows.replaced.sort_unstable();
        Ok(rows)
    }

    pub async fn list<T: Listed>(
        &self,
        location: &LocationId,
        query: &Query<T>,
    ) -> Result<Page<T>> {
        Ok(query.over(self.rows(location).await?.iter()))
    }
}

impl Tx {
    /// Stages a record's row in its location's list. `version` is the record's own.
    pub(crate) fn copy_to_list<T: Listed>(&mut self, row: T, version: u64) {
        if T::IS_FOLDED {
            requests::after_write(self, T::LIST, row.location());
        }
        self.overwrite(&Row(row), version);
    }

    /// Saves a record together with its row.
    pub(crate) fn save_listed<T: Record + Listed>(&mut self, record: &T) {
        let version = self.save(record);
        self.copy_to_list(record.clone(), version);
    }

    /// Inserts a record together with its row.
    pub(crate) fn insert_listed<T: Record + Listed>(&mut self, record: &T) {
        self.insert(record);
        self.copy_to_list(record.clone(), 1);
    }
}

/// Makes these rows the list's snapshot, for a benchmark that has no time to create each record.
/// Their ids must rise.
pub async fn plant_snapshot<T: Listed>(
    app: &App,
    location: &LocationId,
    rows: impl Iterator<Item = T>,
) -> Result<()> {
    let mut snapshot = SnapshotWriter::new()?;
    for row in rows {
        snapshot.add_item(&encode(&Row(row), 1))?;
    }
    let before = pointer(app, T::LIST, location).await?;
    install(app, &FoldedList::of::<T>(), location, before.as_ref(), snapshot).await
}
