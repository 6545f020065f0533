//! Folds a list's rows into a new snapshot. A crash at any step loses nothing.

use domain::ids::{FileId, LocationId};
use jiff::SignedDuration;
use serde::{Deserialize, Serialize};

use super::snapshot::{self, Writer};
use super::{FOLD_ABOVE, Folded};
use crate::files::{GRACE, object};
use crate::jobs::Task;
use crate::ports::{Expect, Item, Write};
use crate::secrets::new_id;
use crate::store::{Commit, Stored, keys, record};
use crate::{App, Error, Result};

/// Rows deleted in one transaction. One that has changed sends its batch round again, singly.
const BATCH: usize = 25;
/// So that a fold ends well inside its lease, however many rows have piled up.
const MOST_ROWS: usize = 20_000;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Pointer {
    pub location: LocationId,
    pub list: Folded,
    pub name: FileId,
}
record!(Pointer, "snapshot", |it| keys::pointer(it.list.name(), &it.location));

pub(crate) async fn pointer(
    app: &App,
    list: Folded,
    location: &LocationId,
) -> Result<Option<Stored<Pointer>>> {
    app.store.get(keys::pointer(list.name(), location)).await
}

/// Not due at once, so that it goes to a drain and holds up no receipt.
pub(super) fn ask(app: &App, commit: &mut Commit, list: Folded, location: &LocationId) {
    commit.job(location, app.now() + SignedDuration::from_secs(1), Task::Fold(list));
}

pub(crate) async fn fold(
    app: &App,
    list: Folded,
    location: &LocationId,
    next: &mut Commit,
) -> Result<()> {
    // Read first, so that a fold which comes in between makes this one stale.
    let before = pointer(app, list, location).await?;
    let mut rows = app.store.items(&keys::row_of(list.name(), location, "")).await?;
    if rows.len() <= FOLD_ABOVE {
        return Ok(());
    }
    if rows.len() > MOST_ROWS {
        rows.truncate(MOST_ROWS);
        ask(app, next, list, location);
    }
    let old = match &before {
        Some(pointer) => {
            Some(app.files.get(&object::snapshot(&pointer.name)).await?.ok_or(Error::Stale)?)
        }
        None => None,
    };
    let merged =
        tokio::task::spawn_blocking(move || merge(old.as_deref(), &rows).map(|new| (new, rows)));
    let (new, rows) = merged.await.map_err(|error| Error::fault("folding", error))??;
    install(app, list, location, before.as_ref(), new).await?;

    for batch in rows.chunks(BATCH) {
        if !delete_unchanged(app, batch).await? {
            for row in batch.chunks(1) {
                delete_unchanged(app, row).await?;
            }
        }
    }
    Ok(())
}

fn merge(old: Option<&[u8]>, rows: &[Item]) -> Result<Writer> {
    let (mut new, mut rows) = (Writer::new()?, rows.iter().peekable());
    let add =
        |new: &mut Writer, row: &Item| new.add(&row.key.sort, row.version, row.format, &row.data);
    if let Some(old) = old {
        snapshot::read(old, |line| {
            while let Some(row) = rows.next_if(|row| row.key.sort.as_str() < line.id) {
                add(&mut new, row)?;
            }
            match rows.next_if(|row| row.key.sort == line.id) {
                Some(row) if row.version > line.version => add(&mut new, row),
                _ => new.add(line.id, line.version, line.format, line.data),
            }
        })?;
    }
    rows.try_for_each(|row| add(&mut new, row)).map(|()| new)
}

/// Writes the snapshot, and moves the pointer to it on condition that it is still `before`.
pub(crate) async fn install(
    app: &App,
    list: Folded,
    location: &LocationId,
    before: Option<&Stored<Pointer>>,
    rows: Writer,
) -> Result<()> {
    let new = Pointer { location: location.clone(), list, name: new_id() };
    let drop_later = |name: &FileId| {
        Commit::of(|commit| {
            commit.job(location, app.now() + GRACE, Task::DropSnapshot(list, name.clone()))
        })
    };
    app.store.commit_apart(drop_later(&new.name)).await?;
    app.files.put(&object::snapshot(&new.name), rows.finish()?.into()).await?;
    let mut commit = before.map(|old| drop_later(&old.name)).unwrap_or_default();
    commit.save(before, &new);
    app.store.insist(commit).await
}

async fn delete_unchanged(app: &App, rows: &[Item]) -> Result<bool> {
    let deletes =
        rows.iter().map(|row| Write::Delete(row.key.clone(), Expect::Version(row.version)));
    match app.store.commit_writes(deletes.collect()).await {
        Err(Error::Stale) => Ok(false),
        done => done.map(|()| true),
    }
}

/// Unless it is the current one.
pub(crate) async fn drop_snapshot(
    app: &App,
    list: Folded,
    location: &LocationId,
    name: &FileId,
) -> Result<()> {
    if pointer(app, list, location).await?.is_some_and(|it| it.name == *name) {
        return Ok(());
    }
    app.files.delete(&object::snapshot(name)).await
}
