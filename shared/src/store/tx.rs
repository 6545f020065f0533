//! The transaction that every use case is handed.

use std::ops::Deref;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use domain::ids::{Id, LocationId};
use domain::limits;
use futures_util::future::{BoxFuture, join_all};

use super::read::View;
use super::turns::Turn;
use super::working_set::WorkingSet;
use super::{App, Backoff, Listed, Record, Row, Stored, encode, keys, locked};
use crate::ports::{Expect, Item, Key, Write};
use crate::secrets::derived_id;
use crate::{Error, Result};

/// How long an answer waits for what [`Tx::try_after_commit`] was given.
const HEAD_START: Duration = Duration::from_secs(2);

/// What one more piece of work may add to a commit, together with its jobs and the request's answer.
const SPARE_RECORDS: usize = 32;
const SPARE_BYTES: usize = 6 * limits::RECORD_BYTES;

type AfterCommit = Box<dyn FnOnce(App) -> BoxFuture<'static, Result<()>> + Send + Sync>;

/// One transaction: all of its writes are stored together, or none is.
///
/// A use case only stages writes. [`App::transact`] commits them, and runs the whole work again after
/// a conflict. What a read does depends on what it is handed:
///
/// | Handed | Sees staged writes | The commit depends on it | For |
/// |---|---|---|---|
/// | `tx`, which stands in for an [`App`] | Yes | Yes, if it is a read by key | Deciding |
/// | `tx.preview()` | Yes | No | Building an answer |
/// | `tx.outside()`, or any plain `App` | No | No | Talking to a gateway or the mail service |
///
/// A record that is read through `tx` a second time is answered from memory.
pub struct Tx {
    /// Reads through the working set.
    inside: App,
    /// Reads what is committed.
    outside: App,
    working_set: Arc<Mutex<WorkingSet>>,
    /// The same on every run of the work.
    request: String,
    /// Random, and the same on every run of the work.
    seed: String,
    /// How many ids this run has drawn from the seed.
    ids_drawn: usize,
    pub(super) is_dry_run: bool,
    is_bulk: bool,
    pub(super) earlier_runs: usize,
    pub(super) may_rerun: bool,
    turns: Vec<(Key, Turn)>,
    delete_if_committed: Vec<String>,
    delete_unless_committed: Vec<String>,
    after_commit: Vec<AfterCommit>,
}

impl Deref for Tx {
    type Target = App;
    fn deref(&self) -> &App {
        &self.inside
    }
}

impl Tx {
    pub(super) fn begin(app: &App, request: String) -> Self {
        let working_set = Arc::<Mutex<WorkingSet>>::default();
        Self {
            inside: app.with_store(app.store.with_view(View::Transaction(working_set.clone()))),
            outside: app.committed(),
            working_set,
            request,
            seed: app.new_key(),
            ids_drawn: 0,
            is_dry_run: false,
            is_bulk: false,
            earlier_runs: 0,
            may_rerun: true,
            turns: Vec::new(),
            delete_if_committed: Vec::new(),
            delete_unless_committed: Vec::new(),
            after_commit: Vec::new(),
        }
    }

    fn working_set(&self) -> MutexGuard<'_, WorkingSet> {
        locked(&self.working_set)
    }

    /// The records as they will be after the commit, for building an answer. The commit is not
    /// conditional on what is read through it, so no decision may rest on that.
    pub fn preview(&self) -> App {
        self.outside
            .with_store(self.outside.store.with_view(View::Preview(self.working_set.clone())))
    }

    /// The records as they are committed, whatever this transaction has read or staged.
    pub(crate) fn outside(&self) -> &App {
        &self.outside
    }

    /// An id that is the same on every run of the work, and on every repeat of a request that has an
    /// idempotency key. It can be guessed from that key, so it must not be a secret.
    pub(crate) fn request_id<T: Id>(&self) -> T {
        derived_id(&[&self.request])
    }

    /// A new id, which the next run of the work gets again. An object that is stored under such ids
    /// need not be stored a second time.
    pub(crate) fn repeatable_id<T: Id>(&mut self) -> T {
        self.ids_drawn += 1;
        derived_id(&[&self.seed, &self.ids_drawn.to_string()])
    }

    /// The same on every run of the work.
    pub(crate) fn random_below(&self, bound: u8) -> u8 {
        u8::from_str_radix(&self.seed[..2], 16).unwrap_or_default() % bound
    }

    pub(crate) fn is_dry_run(&self) -> bool {
        self.is_dry_run
    }

    /// The work is one of many, and nobody is waiting for the mail that follows from it.
    pub(crate) fn mark_as_bulk(&mut self) {
        self.is_bulk = true;
    }

    pub(crate) fn is_bulk(&self) -> bool {
        self.is_bulk
    }

    /// For work that is done in steps: whether one more piece surely fits into this commit.
    pub(crate) fn has_room(&self) -> bool {
        let (records, bytes) = self.working_set().size();
        records + SPARE_RECORDS <= limits::RECORDS_PER_COMMIT
            && bytes + SPARE_BYTES <= limits::COMMIT_BYTES
    }

    /// How often the work has met a conflict.
    pub(crate) fn earlier_runs(&self) -> usize {
        self.earlier_runs
    }

    /// Stages a record that must not exist yet.
    pub(crate) fn insert<T: Record>(&mut self, record: &T) {
        self.put::<T>(encode(record, 1), Expect::Absent);
    }

    /// Stages a record that this transaction has read, or has found missing. Returns its new version.
    pub(crate) fn save<T: Record>(&mut self, record: &T) -> u64 {
        let version = self.working_set().next_version(&record.key());
        self.put::<T>(encode(record, version), Expect::Anything);
        version
    }

    /// Stages a record without reading it: a copy, which another write of this commit guards.
    pub(crate) fn overwrite<T: Record>(&mut self, record: &T, version: u64) {
        self.put::<T>(encode(record, version), Expect::Anything);
    }

    /// The same for an item of any kind, as a restore has them.
    pub(crate) fn overwrite_item(&mut self, item: Item) {
        self.working_set().put(item, Expect::Anything);
    }

    fn put<T: Record>(&mut self, item: Item, if_unread: Expect) {
        let mut working_set = self.working_set();
        if T::CACHED {
            working_set.cached.push(item.key.clone());
        }
        working_set.put(item, if_unread);
    }

    pub(crate) fn delete<T: Record>(&mut self, key: Key) {
        if T::CACHED {
            self.working_set().cached.push(key.clone());
        }
        self.working_set().delete(key);
    }

    pub(crate) fn insert_row<T: Listed>(&mut self, row: &T) {
        self.insert(&Row(row.clone()));
    }

    pub(crate) fn save_row<T: Listed>(&mut self, row: &T) -> u64 {
        self.save(&Row(row.clone()))
    }

    pub(crate) fn delete_row<T: Listed>(&mut self, location: &LocationId, id: &impl Id) {
        self.delete::<Row<T>>(keys::row::<T>(location, id.as_str()));
    }

    /// Counts a record that was read before the transaction began as read by it.
    pub(crate) fn assume<T: Record>(&mut self, key: Key, record: Option<&Stored<T>>) {
        let item = record.map(|record| encode(&record.value, record.version));
        self.working_set().remember(key, item);
    }

    /// If the work fails, that record, which it has read or assumed, is read again. If it has
    /// changed, the work runs again.
    pub(crate) fn confirm_before_failing(&mut self, key: Key) {
        let mut working_set = self.working_set();
        if !working_set.unconfirmed.contains(&key) {
            working_set.unconfirmed.push(key);
        }
    }

    /// Notes a conflict if the work has failed on an assumption that is out of date.
    pub(super) async fn confirm_assumption(&mut self) -> Result<()> {
        let keys = std::mem::take(&mut self.working_set().unconfirmed);
        for key in keys {
            let stored = self.outside.store.table().get(&key).await?;
            let mut working_set = self.working_set();
            let assumed_version = working_set.version_read(&key);
            working_set.has_conflict |= assumed_version != stored.map(|item| item.version);
        }
        Ok(())
    }

    /// Stages the deletion of an item that was read earlier, on condition that it is unchanged.
    pub(crate) fn delete_unchanged(&mut self, item: &Item) {
        let mut working_set = self.working_set();
        working_set.remember(item.key.clone(), Some(item.clone()));
        working_set.delete(item.key.clone());
    }

    /// The staged records of one kind, in the order of their staging.
    pub(crate) fn staged_of_kind(&self, kind: &str) -> Vec<Item> {
        self.working_set().staged_items().filter(|item| item.kind == kind).cloned().collect()
    }

    /// Waits until no other transaction of this process is using that record. Call it before reading
    /// a record that many requests change at once.
    pub(crate) async fn wait_for_turn(&mut self, key: &Key) {
        let has_turn = self.turns.iter().any(|(held, _)| held == key);
        if !has_turn
            && !self.is_dry_run
            && let Some(turn) = self.outside.store.process.turns.wait_for(key).await
        {
            self.turns.push((key.clone(), turn));
        }
    }

    /// The error to return when the work has found that it must be done again from the start.
    pub(crate) fn start_over(&mut self) -> Error {
        self.working_set().has_conflict = true;
        Error::Stale
    }

    pub(super) fn has_conflict(&self) -> bool {
        self.working_set().has_conflict
    }

    /// The work has done something that must not happen twice, such as sending a mail, or it rests on
    /// an earlier read that it cannot repeat. A failed commit is then sent again as it is, so it must
    /// have a condition that lets it apply only once.
    pub(crate) fn never_rerun(&mut self) {
        self.may_rerun = false;
    }

    /// An object in the bucket that this commit makes spare. Its cleaning job is the fall-back.
    pub(crate) fn delete_object_if_committed(&mut self, key: String) {
        self.delete_if_committed.push(key);
    }

    /// Whether this or an earlier run of the work has stored that object.
    pub(crate) fn has_stored_object(&self, key: &str) -> bool {
        self.delete_unless_committed.iter().any(|stored| stored == key)
    }

    /// An object that only this commit will refer to. Its cleaning job is the fall-back.
    pub(crate) fn delete_object_unless_committed(&mut self, key: String) {
        self.delete_unless_committed.push(key);
    }

    /// Work that should be done before the request is answered. It may fail or be cut short, so the
    /// commit must also hold a job that does the same.
    pub(crate) fn try_after_commit(
        &mut self,
        work: impl FnOnce(App) -> BoxFuture<'static, Result<()>> + Send + Sync + 'static,
    ) {
        self.after_commit.push(Box::new(work));
    }

    /// Stores what is staged so far, because it must be durable before something is done outside,
    /// such as a refund at a gateway. What follows is a second transaction. If that conflicts, the
    /// whole work runs again, and must then recognise what it has stored by [`Tx::request_id`].
    pub(crate) async fn commit_before_outside_call(&mut self) -> Result<()> {
        if self.is_dry_run {
            return Err(Error::Fault("a dry run reached a call to the outside".into()));
        }
        self.commit().await
    }

    pub(super) async fn commit(&mut self) -> Result<()> {
        let mut working_set = std::mem::take(&mut *self.working_set());
        let cached = std::mem::take(&mut working_set.cached);
        let result = match working_set.into_commit() {
            Ok(writes) => self.send(writes, cached).await,
            Err(refused) => Err(refused),
        };
        self.turns.clear();
        let spare = std::mem::take(&mut self.delete_if_committed);
        let after_commit = std::mem::take(&mut self.after_commit);
        match &result {
            Ok(()) => {
                self.delete_unless_committed.clear();
                self.try_for_a_moment(after_commit).await;
                self.delete_objects(spare).await;
            }
            // The commit may have taken effect, and only its answer be lost.
            Err(Error::Fault(_)) => self.delete_unless_committed.clear(),
            Err(error) => self.working_set().has_conflict = error.is_conflict(),
        }
        result
    }

    async fn try_for_a_moment(&self, works: Vec<AfterCommit>) {
        let mut tries = Vec::new();
        for work in works {
            tries.push(tokio::time::timeout(HEAD_START, work(self.outside.clone())));
        }
        for result in join_all(tries).await {
            if let Err(error) = result.unwrap_or_else(|late| Err(Error::fault("waiting", late))) {
                tracing::warn!(%error, "work is left to its job");
            }
        }
    }

    async fn send(&self, writes: Vec<Write>, cached: Vec<Key>) -> Result<()> {
        if writes.is_empty() {
            return Ok(());
        }
        let process = &self.outside.store.process;
        let _forget = process.cache.forget_on_drop(cached);
        if self.may_rerun {
            return process.table.commit(writes).await;
        }
        let mut backoff = Backoff::new();
        loop {
            let result = process.table.commit(writes.clone()).await;
            let may_work_later = matches!(result, Err(Error::Contended | Error::Fault(_)));
            if !may_work_later || !backoff.pause(self).await {
                return result;
            }
        }
    }

    /// Forgets all that was read and staged.
    pub(super) fn roll_back(&mut self) {
        *self.working_set() = WorkingSet::default();
        self.turns.clear();
        self.delete_if_committed.clear();
        self.after_commit.clear();
        self.ids_drawn = 0;
    }

    /// The work has failed for good.
    pub(super) async fn delete_stored_objects(&mut self) {
        let spare = std::mem::take(&mut self.delete_unless_committed);
        self.delete_objects(spare).await;
    }

    async fn delete_objects(&self, keys: Vec<String>) {
        for key in keys {
            if let Err(error) = self.files.delete(&key).await {
                tracing::warn!(%error, "an object is left to its cleaning job");
            }
        }
    }
}
