//! The real store and bucket adapters, behind the gate, with faults injected beneath them.

use std::ops::RangeInclusive;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use async_trait::async_trait;
use axum::body::Bytes;
use duebook::embedded::{self, EmbeddedDynamo, EmbeddedS3};
use duebook_tests::runtime::shut_down;
use serde_json::json;
use shared::jobs::is_job_key;
use shared::ports::{Expect, Files, Item, Key, Table, UploadTarget, Write};
use shared::{Error, Result};
use tokio::runtime::Runtime;

use super::trap::Call;
use super::{Fault, World};

const READ_FAULTS: [Fault; 2] = [Fault::ThrottledCall, Fault::StoreDown];
const COMMIT_FAULTS: [Fault; 6] = [
    Fault::TransactionConflict,
    Fault::ThrottledWrite,
    Fault::ThrottledCall,
    Fault::CommitAnswerLostOnce,
    Fault::CommitAnswerLost,
    Fault::StoreDown,
];

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Safeguard {
    /// Every condition on what a transaction has read
    ReadSet,
    /// The condition on the version of an invoice that is written
    Version,
    /// The conditions that book a gateway's payment once
    Deduplication,
    /// The condition that the closing date is still the one that a decision saw
    Closing,
    /// Every condition on the version of a payment
    Payment,
    /// Every condition on a quote and its timeline
    Quote,
    /// Calling a charge off at Stripe before a request is answered
    CallOff,
}

impl Safeguard {
    /// The write without this safeguard. Nothing is left of a check.
    fn remove_from(self, write: Write) -> Option<Write> {
        let is_in = |kind: &str| write.key().partition.starts_with(&format!("{kind}#"));
        let is_insert = matches!(write, Write::Put(_, Expect::Absent));
        let is_affected = match self {
            // The insert of an invoice's journal row guards its version too.
            Self::ReadSet => is_in("invoice") || !is_insert,
            Self::Version => is_in("invoice") && matches!(write, Write::Put(..)),
            Self::Deduplication => is_in("attempt") || is_in("claim"),
            Self::Closing => is_in("closing"),
            Self::Payment => is_in("transaction") && !is_insert,
            Self::Quote => is_in("quote"),
            Self::CallOff => false,
        };
        match write {
            _ if !is_affected => Some(write),
            Write::Put(item, _) => Some(Write::Put(item, Expect::Anything)),
            Write::Delete(key, _) => Some(Write::Delete(key, Expect::Anything)),
            Write::Check(..) => None,
        }
    }
}

pub struct Storage {
    world: Arc<World>,
    table: adapters::DynamoTable,
    bucket: adapters::S3Files,
    backend: Backend,
    /// For the call that is under way.
    fault: Arc<Mutex<Option<Fault>>>,
    /// New jobs with their due times, as the table's stream would bring them.
    new_jobs: Mutex<Vec<(Key, i64)>>,
    _objects: tempfile::TempDir,
}

/// Runs the adapters, which use threads and real time. The simulation's thread is blocked
/// meanwhile, so to it a call is one step, however long it takes.
struct Backend(Option<Runtime>);

impl Backend {
    fn run<T: Send>(&self, call: impl Future<Output = T> + Send) -> T {
        let runtime = self.0.as_ref().expect("it is there until the drop");
        std::thread::scope(|scope| {
            let thread = std::thread::Builder::new().stack_size(crate::STACK_BYTES);
            let running = thread.spawn_scoped(scope, || runtime.block_on(call)).expect("a thread");
            running.join().expect("no panic in an adapter")
        })
    }
}

impl Drop for Backend {
    /// A runtime cannot simply be dropped inside another.
    fn drop(&mut self) {
        if let Some(runtime) = self.0.take() {
            shut_down(runtime);
        }
    }
}

/// What the embedded DynamoDB does with one request of the SDK.
fn inject(planned: &mut Option<Fault>) -> Option<embedded::Fault> {
    let fault = (*planned)?;
    let outlasts_retries = matches!(fault, Fault::CommitAnswerLost | Fault::StoreDown);
    if !outlasts_retries {
        *planned = None;
    }
    let cancelled = |code: &str| {
        let reasons = json!([{"Code": code}]);
        json!({"__type": "TransactionCanceledException", "CancellationReasons": reasons})
    };
    let body = match fault {
        Fault::CommitAnswerLost | Fault::CommitAnswerLostOnce => {
            return Some(embedded::Fault::LoseAnswer);
        }
        Fault::TransactionConflict => cancelled("TransactionConflict"),
        Fault::ThrottledWrite => cancelled("ThrottlingError"),
        _ => json!({"__type": "ThrottlingException"}),
    };
    Some(embedded::Fault::Answer(400, body.to_string()))
}

impl Storage {
    pub fn open(world: Arc<World>) -> anyhow::Result<Self> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        let backend = Backend(Some(runtime));
        let fault = Arc::new(Mutex::new(None));
        let planned = fault.clone();
        let interceptor: embedded::Interceptor =
            Arc::new(move |_, _| inject(&mut planned.lock().expect("no panic")));
        let dynamo = EmbeddedDynamo::open(":memory:".as_ref(), Some(interceptor))?;
        let objects = tempfile::tempdir()?;
        let s3 = EmbeddedS3::open(objects.path().into(), "simulation".into())?;
        Ok(Self {
            world,
            table: backend.run(dynamo.table())?,
            bucket: s3.files(crate::setup::BASE_URL),
            backend,
            fault,
            new_jobs: Mutex::default(),
            _objects: objects,
        })
    }

    /// The new jobs that are due. The others are left to a drain.
    pub fn take_stream(&self) -> Vec<Key> {
        let now = self.world.clock.now().as_millisecond();
        let jobs = std::mem::take(&mut *self.new_jobs.lock().expect("no panic"));
        jobs.into_iter().filter(|(_, due)| *due <= now).map(|(key, _)| key).collect()
    }

    async fn call_table<T: Send>(
        &self,
        description: String,
        faults: &[Fault],
        call: impl Future<Output = Result<T>> + Send,
    ) -> Result<T> {
        self.world.gate.wait_for_turn().await;
        self.world.log.digest(&description);
        let kind = if faults == READ_FAULTS { Call::Read } else { Call::Commit };
        let trapped = self.world.trap.loses_answer(kind).await.then_some(Fault::CommitAnswerLost);
        *self.fault.lock().expect("no panic") = trapped.or_else(|| self.world.faults.draw(faults));
        self.backend.run(call)
    }

    async fn call_bucket<T: Send>(
        &self,
        key: &str,
        call: impl Future<Output = Result<T>> + Send,
    ) -> Result<T> {
        self.world.gate.wait_for_turn().await;
        self.world.log.digest(key);
        match self.world.faults.draw(&[Fault::BucketDown]) {
            Some(_) => Err(Error::Fault("the bucket is down".into())),
            None => self.backend.run(call),
        }
    }
}

/// The order within a batch or a commit means nothing, and may be that of a hash map.
fn describe_unordered<T: std::fmt::Debug>(parts: &[T]) -> String {
    let mut parts = Vec::from_iter(parts.iter().map(|part| format!("{part:?}")));
    parts.sort();
    parts.concat()
}

fn new_job(write: &Write) -> Option<(Key, i64)> {
    let Write::Put(item, Expect::Absent) = write else { return None };
    let due = item.due.as_ref().filter(|_| is_job_key(&item.key))?;
    Some((item.key.clone(), due.at))
}

#[async_trait]
impl Table for Storage {
    async fn get(&self, key: &Key) -> Result<Option<Item>> {
        self.call_table(format!("get {key:?}"), &READ_FAULTS, self.table.get(key)).await
    }

    async fn get_many(&self, keys: &[Key]) -> Result<Vec<Item>> {
        if keys.is_empty() {
            return Ok(Vec::new());
        }
        self.call_table(describe_unordered(keys), &READ_FAULTS, self.table.get_many(keys)).await
    }

    async fn query(&self, prefix: &Key) -> Result<Vec<Item>> {
        self.call_table(format!("query {prefix:?}"), &READ_FAULTS, self.table.query(prefix)).await
    }

    async fn query_after(&self, after: &Key, limit: usize) -> Result<Vec<Item>> {
        let call = self.table.query_after(after, limit);
        self.call_table(format!("after {after:?}"), &READ_FAULTS, call).await
    }

    async fn scan(&self, after: Option<Key>) -> Result<(Vec<Item>, Option<Key>)> {
        self.call_table(format!("scan {after:?}"), &READ_FAULTS, self.table.scan(after)).await
    }

    async fn count_from(&self, first: &Key) -> Result<usize> {
        self.call_table(format!("count {first:?}"), &READ_FAULTS, self.table.count_from(first))
            .await
    }

    async fn due(
        &self,
        shard: &str,
        times: RangeInclusive<i64>,
        limit: usize,
    ) -> Result<Vec<(Key, i64)>> {
        let what = format!("due in {shard} at {times:?}");
        self.call_table(what, &READ_FAULTS, self.table.due(shard, times, limit)).await
    }

    async fn commit(&self, mut writes: Vec<Write>) -> Result<()> {
        if let Some(safeguard) = self.world.without {
            writes = writes.into_iter().filter_map(|write| safeguard.remove_from(write)).collect();
            if writes.is_empty() {
                return Ok(());
            }
        }
        let jobs = Vec::from_iter(writes.iter().filter_map(new_job));
        let moves_snapshot = writes
            .iter()
            .any(|write| matches!(write, Write::Put(item, _) if item.kind == "snapshot"));
        self.call_table(describe_unordered(&writes), &COMMIT_FAULTS, self.table.commit(writes))
            .await?;
        self.world.faults.note_commit();
        self.new_jobs.lock().expect("no panic").extend(jobs);
        if moves_snapshot {
            self.world.log.count("snapshots installed");
        }
        Ok(())
    }
}

#[async_trait]
impl Files for Storage {
    async fn put(&self, key: &str, bytes: Bytes) -> Result<()> {
        self.call_bucket(key, self.bucket.put(key, bytes)).await
    }

    async fn get(&self, key: &str) -> Result<Option<Bytes>> {
        self.call_bucket(key, self.bucket.get(key)).await
    }

    async fn copy_if_size(&self, from: &str, to: &str, size: usize) -> Result<bool> {
        self.call_bucket(to, self.bucket.copy_if_size(from, to, size)).await
    }

    async fn delete(&self, key: &str) -> Result<()> {
        self.call_bucket(key, self.bucket.delete(key)).await
    }

    async fn download_url(&self, key: &str, name: &str) -> Result<String> {
        self.call_bucket(key, self.bucket.download_url(key, name)).await
    }

    async fn upload_url(&self, key: &str, size: usize, valid: Duration) -> Result<UploadTarget> {
        self.call_bucket(key, self.bucket.upload_url(key, size, valid)).await
    }
}
