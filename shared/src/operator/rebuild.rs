//! Makes every snapshot anew from the records themselves, and has the logs' indexes built anew.

use std::collections::{BTreeMap, HashMap};

use domain::bank::imported::BankEntry;
use domain::contact::Contact;
use domain::ids::LocationId;
use domain::invoice::Invoice;
use domain::location::Location;
use domain::quote::Quote;
use domain::transaction::Transaction;

use super::{read, scan};
use crate::jobs::LOGS;
use crate::ports::Item;
use crate::records::FOLDED_LISTS;
use crate::snapshots::{FoldedList, SnapshotWriter, install, pointer};
use crate::store::{Record, Row, encode, keys};
use crate::{App, Error, Result, logs};

const TRIES: usize = 5;

#[derive(Default)]
pub struct Rebuilt {
    pub lists: usize,
    pub records: usize,
}

/// Safe while the product runs.
pub async fn rebuild(app: &App) -> Result<Rebuilt> {
    let mut to_rebuild: Vec<(FoldedList, LocationId)> = Vec::new();
    let mut locations = Vec::new();
    scan(app, |item| {
        if item.kind == Location::KIND {
            let location = read::<Location>(&item)?.id;
            locations.push(location.clone());
            to_rebuild.extend(FOLDED_LISTS.map(|list| (list, location.clone())));
        }
        Ok(())
    })
    .await?;

    for location in &locations {
        for log in LOGS {
            app.transact(|tx| Box::pin(logs::reset(tx, log.name, location))).await?;
        }
    }

    let mut rebuilt = Rebuilt::default();
    for _ in 0..TRIES {
        // Read before the records, so that a fold which overtakes the scan makes its result stale.
        let mut pointers = Vec::new();
        for (list, location) in &to_rebuild {
            pointers.push(pointer(app, list.name, location).await?);
        }
        let mut rows_by_list = rows_from_records(app).await?;
        for ((list, location), before) in std::mem::take(&mut to_rebuild).into_iter().zip(pointers)
        {
            let partition = keys::row_of(list.name, &location, "").partition;
            let rows = rows_by_list.remove(&partition).unwrap_or_default();
            if rows.is_empty() && before.is_none() {
                continue;
            }
            let mut snapshot = SnapshotWriter::new()?;
            for row in rows.values() {
                snapshot.add_item(row)?;
            }
            match install(app, &list, &location, before.as_ref(), snapshot).await {
                Ok(()) => {
                    rebuilt.lists += 1;
                    rebuilt.records += rows.len();
                }
                Err(Error::Stale) => to_rebuild.push((list, location)),
                Err(other) => return Err(other),
            }
        }
        if to_rebuild.is_empty() {
            return Ok(rebuilt);
        }
    }
    let left = to_rebuild.len();
    Err(Error::Fault(format!("{left} lists kept being folded meanwhile: run it again")))
}

/// By the list's partition, and then by id.
async fn rows_from_records(app: &App) -> Result<HashMap<String, BTreeMap<String, Item>>> {
    let mut lists = HashMap::<String, BTreeMap<String, Item>>::new();
    scan(app, |item| {
        let row = match item.kind.as_str() {
            Invoice::KIND => encode(&Row(read::<Invoice>(&item)?.summary()), item.version),
            Transaction::KIND => encode(&Row(read::<Transaction>(&item)?), item.version),
            Contact::KIND => encode(&Row(read::<Contact>(&item)?), item.version),
            BankEntry::KIND => encode(&Row(read::<BankEntry>(&item)?), item.version),
            Quote::KIND => encode(&Row(read::<Quote>(&item)?.summary()), item.version),
            _ => return Ok(()),
        };
        lists.entry(row.key.partition.clone()).or_default().insert(row.key.sort.clone(), row);
        Ok(())
    })
    .await?;
    Ok(lists)
}
