//! Chance, and the faults that it injects.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::task::Poll;

use async_trait::async_trait;
use duebook::embedded::{Fault, Interceptor};
use duebook_tests::fake_stripe::Trouble;
use serde_json::json;
use shared::Result;
use shared::ports::{Due, Expect, Item, Key, Table, Write};

/// Shared by everything that draws.
pub struct Dice {
    rng: Mutex<fastrand::Rng>,
    tally: Mutex<BTreeMap<&'static str, usize>>,
    pub faults_on: AtomicBool,
}

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self {
            rng: Mutex::new(fastrand::Rng::with_seed(seed)),
            tally: Mutex::default(),
            faults_on: false.into(),
        }
    }

    pub fn below(&self, end: usize) -> usize {
        self.rng.lock().expect("no panic").usize(..end.max(1))
    }

    pub fn chance(&self, percent: usize) -> bool {
        self.below(100) < percent
    }

    pub fn pick<T: Clone>(&self, all: &[T]) -> Option<T> {
        all.get(self.below(all.len())).cloned()
    }

    /// Mostly one of the last few, so that operations meet.
    pub fn recent<T: Clone>(&self, all: &[T]) -> Option<T> {
        self.pick(if self.chance(80) { &all[all.len().saturating_sub(3)..] } else { all })
    }

    pub fn count(&self, name: &'static str) {
        *self.tally.lock().expect("no panic").entry(name).or_default() += 1;
    }

    pub fn tally(&self) -> BTreeMap<&'static str, usize> {
        self.tally.lock().expect("no panic").clone()
    }

    pub fn fault(&self, name: &'static str, percent: usize) -> bool {
        let happens = self.faults_on.load(Ordering::Relaxed) && self.chance(percent);
        happens.then(|| self.count(name)).is_some()
    }

    pub fn for_store(self: Arc<Self>) -> Interceptor {
        let cancelled = |code: &str| {
            let reasons = json!([{"Code": code}]);
            Some(Fault::Answer(
                400,
                json!({"__type": "TransactionCanceledException", "CancellationReasons": reasons})
                    .to_string(),
            ))
        };
        Arc::new(move |operation, _| match operation {
            "TransactWriteItems" if self.fault("fault: transaction conflict", 4) => {
                cancelled("TransactionConflict")
            }
            "TransactWriteItems" if self.fault("fault: throttled write", 2) => {
                cancelled("ThrottlingError")
            }
            "TransactWriteItems" if self.fault("fault: store's answer lost", 3) => {
                Some(Fault::LoseAnswer)
            }
            _ if self.fault("fault: throttled call", 1) => {
                Some(Fault::Answer(400, json!({"__type": "ThrottlingException"}).to_string()))
            }
            _ => None,
        })
    }

    pub fn for_stripe(&self) -> Option<Trouble> {
        let down = self.fault("fault: Stripe down", 3).then_some(Trouble::Down);
        down.or_else(|| self.fault("fault: Stripe's answer lost", 4).then_some(Trouble::LostAnswer))
    }

    /// Now and then the work is dropped at one of its first `steps` waits, as if its process died.
    pub async fn may_crash<T>(
        &self,
        percent: usize,
        steps: usize,
        work: impl Future<Output = T>,
    ) -> Option<T> {
        let mut left = (self.faults_on.load(Ordering::Relaxed) && self.chance(percent))
            .then(|| self.below(steps));
        let mut work = Box::pin(work);
        std::future::poll_fn(|context| match (work.as_mut().poll(context), &mut left) {
            (Poll::Ready(done), _) => Poll::Ready(Some(done)),
            (Poll::Pending, Some(0)) => {
                self.count("fault: crash");
                Poll::Ready(None)
            }
            (Poll::Pending, left) => {
                *left = left.map(|steps| steps - 1);
                Poll::Pending
            }
        })
        .await
    }
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Guard {
    /// The condition on an invoice's version
    Version,
    /// The conditions that book a gateway's payment once
    Deduplication,
}

/// The real table. It notes new jobs, as the stream does, and may drop a guard's conditions.
pub struct Tapped {
    pub table: adapters::DynamoTable,
    pub without: Option<Guard>,
    pub stream: Arc<Mutex<Vec<(Key, i64)>>>,
}

#[async_trait]
impl Table for Tapped {
    async fn get(&self, key: &Key) -> Result<Option<Item>> {
        self.table.get(key).await
    }

    async fn get_many(&self, keys: &[Key]) -> Result<Vec<Item>> {
        self.table.get_many(keys).await
    }

    async fn query(&self, prefix: &Key) -> Result<Vec<Item>> {
        self.table.query(prefix).await
    }

    async fn query_from(&self, first: &Key) -> Result<Vec<Item>> {
        self.table.query_from(first).await
    }

    async fn scan(&self, after: Option<Key>) -> Result<(Vec<Item>, Option<Key>)> {
        self.table.scan(after).await
    }

    async fn count_from(&self, first: &Key) -> Result<usize> {
        self.table.count_from(first).await
    }

    async fn due(&self, until: &Due, limit: usize) -> Result<Vec<(Key, i64)>> {
        self.table.due(until, limit).await
    }

    async fn commit(&self, mut writes: Vec<Write>) -> Result<()> {
        let mut jobs = Vec::new();
        for write in &mut writes {
            let Write::Put(item, expect) = write else { continue };
            match (self.without, item.kind.as_str(), &item.due) {
                (Some(Guard::Version), "invoice" | "journal", _)
                | (Some(Guard::Deduplication), "attempt" | "claim", _) => {
                    *expect = Expect::Anything
                }
                (_, "job", Some(due)) if matches!(expect, Expect::Absent) => {
                    jobs.push((item.key.clone(), due.at))
                }
                _ => {}
            }
        }
        self.table.commit(writes).await?;
        self.stream.lock().expect("no panic").extend(jobs);
        Ok(())
    }
}
