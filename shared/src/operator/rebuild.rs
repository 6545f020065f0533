//! Makes every snapshot anew from the records themselves.

use std::collections::{BTreeMap, HashMap};

use domain::ids::{Id, LocationId};
use domain::location::Location;

use super::{row_of, scan};
use crate::lists::{Folded, SnapshotWriter, install, pointer};
use crate::ports::Item;
use crate::store::{Record, keys};
use crate::{App, Error, Result};

const TRIES: usize = 5;

/// Safe while the product runs. Returns how many lists and records it wrote.
pub async fn rebuild(app: &App) -> Result<(usize, usize)> {
    let mut lists: Vec<(Folded, LocationId)> = Vec::new();
    scan(app, |item| {
        let location =
            LocationId::parse(keys::location_in(&item.key)).filter(|_| item.kind == Location::KIND);
        lists.extend(location.iter().flat_map(|id| Folded::ALL.map(|list| (list, id.clone()))));
        Ok(())
    })
    .await?;

    let mut written = (0, 0);
    for _ in 0..TRIES {
        // Read before the records, so that a fold which overtakes the scan makes its result stale.
        let mut pointers = Vec::new();
        for (list, location) in &lists {
            pointers.push(pointer(app, *list, location).await?);
        }
        let mut rows = HashMap::<String, BTreeMap<String, Item>>::new();
        scan(app, |item| {
            if let Some(row) = row_of(&item)? {
                rows.entry(row.key.partition.clone())
                    .or_default()
                    .insert(row.key.sort.clone(), row);
            }
            Ok(())
        })
        .await?;
        for ((list, location), before) in std::mem::take(&mut lists).into_iter().zip(pointers) {
            let rows = rows
                .remove(&keys::row_of(list.name(), &location, "").partition)
                .unwrap_or_default();
            if rows.is_empty() && before.is_none() {
                continue;
            }
            let mut snapshot = SnapshotWriter::new()?;
            rows.values().try_for_each(|row| {
                snapshot.add(&row.key.sort, row.version, row.format, &row.data)
            })?;
            match install(app, list, &location, before.as_ref(), snapshot).await {
                Err(Error::Stale) => lists.push((list, location)),
                installed => {
                    written = installed.map(|()| (written.0 + 1, written.1 + rows.len()))?
                }
            }
        }
        if lists.is_empty() {
            return Ok(written);
        }
    }
    Err(Error::Fault(format!("{} lists kept being folded meanwhile: run it again", lists.len())))
}
