//! Reads a location's list. A long one is mostly a snapshot in the bucket, into which the worker
//! folds its rows.
//!
//! A reader takes the remaining rows first, then the pointer, then the snapshot, and keeps the higher
//! version of each record. A fold goes the other way round: snapshot, pointer, and only then the rows'
//! deletion. So a row that the reader missed is in the snapshot that it reads.

mod cache;
mod fold;
pub(crate) mod snapshot;

use std::sync::Arc;

use domain::ids::LocationId;
use serde::{Deserialize, Serialize};

use self::cache::Snapshot;
pub(crate) use self::cache::Snapshots;
pub(crate) use self::fold::{Pointer, drop_snapshot, fold, install, pointer};
pub use self::snapshot::Writer as SnapshotWriter;
use crate::listing::{Page, Query};
use crate::store::{Commit, Listed, Row, Stored, keys, with_retries};
use crate::{App, Result};

/// A list is folded once it has more rows than this.
pub const FOLD_ABOVE: usize = 200;

/// The lists whose rows are only copies, and which grow without end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Folded {
    Invoices,
    Transactions,
    Contacts,
}

impl Folded {
    pub const ALL: [Self; 3] = [Self::Invoices, Self::Transactions, Self::Contacts];

    /// Its [`Listed::LIST`].
    pub fn name(self) -> &'static str {
        ["invoices", "transactions", "contacts"][self as usize]
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|list| list.name() == name)
    }
}

/// A whole list, tombstones included, in no order.
pub struct Rows<T> {
    fresh: Vec<Arc<T>>,
    folded: Arc<Snapshot<T>>,
    /// The places in the snapshot that a fresh row replaces, in order.
    replaced: Vec<usize>,
}

impl<T> Rows<T> {
    pub fn iter(&self) -> impl Iterator<Item = &Arc<T>> {
        let starts = std::iter::once(0).chain(self.replaced.iter().map(|place| place + 1));
        let ends = self.replaced.iter().copied().chain([self.folded.rows.len()]);
        starts.zip(ends).flat_map(|(start, end)| &self.folded.rows[start..end]).chain(&self.fresh)
    }
}

impl App {
    pub async fn rows<T: Listed>(&self, location: &LocationId) -> Result<Rows<T>> {
        let items = self.store.items(&keys::row::<T>(location, "")).await?;
        let mut rows =
            Rows::<T> { fresh: Vec::new(), folded: Arc::default(), replaced: Vec::new() };
        if let Some(list) = Folded::named(T::LIST) {
            rows.folded = with_retries(|| cache::current(self, list, location)).await?;
            if items.len() > FOLD_ABOVE && self.store.snapshots.is_time_to_ask(list, location) {
                let ask = Commit::of(|commit| fold::ask(self, commit, list, location));
                if let Err(error) = self.store.commit_apart(ask).await {
                    tracing::warn!(%error, "a fold is left to the next reader");
                }
            }
        }
        for item in items {
            match rows.folded.rows.binary_search_by(|row| row.id().cmp(&item.key.sort)) {
                Ok(place) if rows.folded.versions[place] >= item.version => continue,
                Ok(place) => rows.replaced.push(place),
                Err(_) => {}
            }
            rows.fresh.push(Arc::new(Stored::<Row<T>>::decode(&item)?.value.0));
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

    /// Every so many writes ask for a fold, so that a list that nobody reads is folded too.
    pub(crate) fn wrote_row(&self, commit: &mut Commit, list: Folded, location: &LocationId) {
        if self.store.snapshots.count_write(list, location) {
            fold::ask(self, commit, list, location);
        }
    }
}

/// Makes these rows the list's snapshot, for a benchmark that has no time to create each record.
pub async fn plant_snapshot(
    app: &App,
    list: Folded,
    location: &LocationId,
    rows: SnapshotWriter,
) -> Result<()> {
    install(app, list, location, pointer(app, list, location).await?.as_ref(), rows).await
}
