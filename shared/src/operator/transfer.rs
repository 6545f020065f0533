//! What a backup holds, and how it comes back. The file's own layout is the command's business.

use std::collections::{BTreeSet, HashMap};

use domain::invoice::Invoice;
use domain::location::Location;
use serde_json::Value;

use super::restoring::UnfinishedRestore;
use super::{read, scan};
use crate::archives::Archive;
use crate::bank::BankStatement;
use crate::imports::Import;
use crate::ports::{Item, Key};
use crate::records::objects;
use crate::secrets::{Sealed, Vault};
use crate::snapshots::{self, Pointer};
use crate::store::{Listed, Record, Row, keys};
use crate::{App, Error, Result, logs};

/// The kinds of record that hold a [`Sealed`] secret, and no map whose keys a user chooses.
const WITH_SECRETS: [&str; 4] = ["endpoints", "stripe_keys", "door_lock", "answer"];
/// Well inside a transaction's 4 MB and 100 writes.
const BATCH_BYTES: usize = 2_000_000;
const BATCH_ITEMS: usize = 50;

/// A page of the table with its secrets under `vault`'s key, and where the next page begins.
pub async fn export_page(
    app: &App,
    after: Option<Key>,
    vault: &Vault,
) -> Result<(Vec<Item>, Option<Key>)> {
    let (mut items, next) = app.store.table().scan(after).await?;
    items.retain(is_data);
    // A scan may meet a log's index halfway through a fold, so the worker builds it anew instead.
    items.retain(|item| !is_log_index(item));
    // An archive can be made again, and its objects may be larger than all the books.
    items.retain(|item| item.kind != Archive::LIST);
    for item in &mut items {
        reseal(item, &app.vault, vault).await?;
    }
    Ok((items, next))
}

/// The keys of the objects that the item refers to.
pub fn objects_of(item: &Item) -> Result<BTreeSet<String>> {
    Ok(match item.kind.as_str() {
        Invoice::KIND => {
            let invoice: Invoice = read(item)?;
            invoice.files.iter().map(|file| objects::file(&invoice.id, &file.id)).collect()
        }
        Location::KIND => {
            read::<Location>(item)?.brand.logo.iter().map(|logo| objects::logo(&logo.id)).collect()
        }
        Pointer::KIND => [snapshots::object_key(&read::<Pointer>(item)?.name)].into(),
        BankStatement::LIST => read::<Row<BankStatement>>(item)?.0.object().into_iter().collect(),
        Import::LIST => read::<Row<Import>>(item)?.0.objects().collect(),
        _ => BTreeSet::new(),
    })
}

/// Whether no merchant has been created here.
pub async fn is_empty(app: &App) -> Result<bool> {
    Ok(app.store.table().scan(None).await?.0.iter().all(|item| !is_data(item)))
}

/// The rest says what the installation is doing, and stays out of a backup.
fn is_data(item: &Item) -> bool {
    !keys::is_worker_key(&item.key) && item.kind != UnfinishedRestore::KIND
}

fn is_log_index(item: &Item) -> bool {
    logs::KINDS.contains(&item.kind.as_str())
}

/// Whether nothing has been written here but these versions, so that storing them again loses
/// nothing. The `rebuild` that ends a restore adds pointers, indexes and jobs of its own.
pub async fn holds_only(app: &App, versions: &HashMap<Key, u64>) -> Result<bool> {
    let mut has_other = false;
    scan(app, |item| {
        let may_be_rebuilt = is_job(&item) || item.kind == Pointer::KIND || is_log_index(&item);
        if is_data(&item) && !may_be_rebuilt {
            has_other |= versions.get(&item.key) != Some(&item.version);
        }
        Ok(())
    })
    .await?;
    Ok(!has_other)
}

/// A job runs as soon as it is stored, so these must come after everything else.
pub fn is_job(item: &Item) -> bool {
    keys::is_job_key(&item.key)
}

/// Stores items whose secrets are under `vault`'s key.
pub async fn import_items(app: &App, items: Vec<Item>, vault: &Vault) -> Result<()> {
    let mut batch = Vec::new();
    let mut bytes = 0;
    for mut item in items {
        reseal(&mut item, vault, &app.vault).await?;
        bytes += item.data.len();
        batch.push(item);
        if bytes > BATCH_BYTES || batch.len() == BATCH_ITEMS {
            store_batch(app, &batch).await?;
            batch.clear();
            bytes = 0;
        }
    }
    store_batch(app, &batch).await
}

/// An item that is there already is left as it is. Before a restore was cut off, a stack's worker may
/// have run the restored jobs, and booked a payment.
async fn store_batch(app: &App, items: &[Item]) -> Result<()> {
    let keys: Vec<Key> = items.iter().map(|item| item.key.clone()).collect();
    let stored = app.store.table().get_many(&keys).await?;
    let is_missing = |item: &&Item| stored.iter().all(|stored| stored.key != item.key);
    let missing: Vec<&Item> = items.iter().filter(is_missing).collect();
    app.transact(|tx| {
        Box::pin(async {
            for &item in &missing {
                tx.overwrite_item(item.clone());
            }
            Ok(())
        })
    })
    .await
}

async fn reseal(item: &mut Item, from: &Vault, to: &Vault) -> Result<()> {
    if !WITH_SECRETS.contains(&item.kind.as_str()) {
        return Ok(());
    }
    let unreadable = |error| Error::fault("a record with secrets", error);
    let mut record: Value = serde_json::from_str(&item.data).map_err(unreadable)?;
    let mut values = vec![&mut record];
    while let Some(value) = values.pop() {
        if value.get("sealed_for").is_some() {
            let sealed: Sealed = serde_json::from_value(value.take()).map_err(unreadable)?;
            *value = serde_json::json!(from.reseal(&sealed, to).await?);
        } else if let Value::Object(members) = value {
            values.extend(members.values_mut());
        } else if let Value::Array(items) = value {
            values.extend(items);
        }
    }
    item.data = record.to_string();
    Ok(())
}
