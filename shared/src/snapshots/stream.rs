//! Reads a list one row at a time, for a reader that cannot afford to hold it.

use std::collections::BTreeMap;

use bytes::Bytes;
use domain::ids::LocationId;

use super::{file, object_key, pointer};
use crate::ports::Item;
use crate::store::{Listed, Record, Row, keys};
use crate::{App, Error, Result};

impl App {
    /// Visits each row, through the cache unless this is an [`App::streaming`].
    pub(crate) async fn visit_rows<T: Listed>(
        &self,
        location: &LocationId,
        mut visit: impl FnMut(&T) + Send,
    ) -> Result<()> {
        if self.store.is_streaming {
            return self.each_row(location, visit).await;
        }
        self.rows::<T>(location).await?.iter().for_each(|row| visit(row));
        Ok(())
    }

    /// Visits what [`App::rows`] has, in no order. It neither uses nor fills the cache.
    pub(crate) async fn each_row<T: Listed>(
        &self,
        location: &LocationId,
        mut visit: impl FnMut(&T) + Send,
    ) -> Result<()> {
        let items = self.store.query_items(&keys::row::<T>(location, "")).await?;
        let mut fresh: BTreeMap<&str, &Item> =
            items.iter().map(|item| (item.key.sort.as_str(), item)).collect();
        if let Some(bytes) = snapshot_bytes::<T>(&self.committed(), location).await? {
            file::read(&bytes, |line| {
                if fresh.get(line.id).is_none_or(|row| row.version <= line.version) {
                    fresh.remove(line.id);
                    visit(&Row::<T>::parse(line.format, line.data)?.0);
                }
                Ok(())
            })?;
        }
        for item in fresh.into_values() {
            visit(&Row::<T>::parse(item.format, &item.data)?.0);
        }
        Ok(())
    }
}

/// A snapshot may be replaced and deleted between the two reads.
async fn snapshot_bytes<T: Listed>(app: &App, location: &LocationId) -> Result<Option<Bytes>> {
    let mut missed = None;
    while let Some(current) = pointer(app, T::LIST, location).await? {
        if missed.as_ref() == Some(&current.name) {
            return Err(Error::Fault("a snapshot is missing: run duebook rebuild".into()));
        }
        if let Some(bytes) = app.files.get(&object_key(&current.name)).await? {
            return Ok(Some(bytes));
        }
        missed = Some(current.value.name);
    }
    Ok(None)
}
