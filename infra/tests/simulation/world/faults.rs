//! Which faults are injected, how often, and whom they hit.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::Duration;

use tokio::sync::Notify;

use super::World;
use crate::log::Log;
use crate::random::Random;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    TransactionConflict,
    ThrottledWrite,
    ThrottledCall,
    /// The SDK sends the commit again.
    CommitAnswerLostOnce,
    /// The commit takes effect, and the product never learns it.
    CommitAnswerLost,
    StoreDown,
    BucketDown,
    StripeDown,
    StripeAnswerLost,
    /// A call that prepares or confirms a charge is so long under way that requests overtake it.
    SlowCharge,
    StripeWebhookLost,
    StripeWebhookRepeated,
    MailServiceDown,
    MailAnswerLost,
    ReceiverDown,
    ReceiverAnswerLost,
    ClientAnswerLost,
    Crash,
    /// A request that takes several commits dies after the first.
    CrashBetweenSteps,
}

impl Fault {
    /// Among the calls that it can hit.
    fn per_thousand(self) -> usize {
        match self {
            Self::StoreDown => 5,
            Self::ThrottledCall => 10,
            Self::ThrottledWrite | Self::CommitAnswerLost => 20,
            Self::CommitAnswerLostOnce | Self::StripeDown => 30,
            Self::TransactionConflict | Self::StripeAnswerLost | Self::ClientAnswerLost => 40,
            Self::BucketDown | Self::MailServiceDown | Self::MailAnswerLost => 50,
            Self::ReceiverDown | Self::ReceiverAnswerLost => 80,
            Self::Crash => 120,
            Self::StripeWebhookLost | Self::StripeWebhookRepeated => 200,
            Self::CrashBetweenSteps => 500,
            Self::SlowCharge => 700,
        }
    }

    /// The others must be absorbed by retries.
    fn excuses_an_error(self) -> bool {
        use Fault::*;
        matches!(self, CommitAnswerLost | StoreDown | BucketDown | StripeDown | StripeAnswerLost)
    }
}

tokio::task_local! {
    /// Whether a fault that excuses an error has hit this request, or this run of a worker.
    static IS_EXCUSED: Rc<Cell<bool>>;
    /// Set for a request that is to die after its next commit.
    static COMMITTED: Arc<Notify>;
}

/// A worker's jobs run in lanes, which are tasks of their own.
pub(super) fn is_in_request() -> bool {
    IS_EXCUSED.try_with(|_| ()).is_ok()
}

pub struct Faults {
    random: Random,
    are_on: AtomicBool,
    /// The faults that excuse an error and hit a lane, which is a task of its own.
    excuses_in_lanes: AtomicUsize,
    log: Arc<Log>,
}

impl Faults {
    pub(super) fn new(random: Random, log: Arc<Log>) -> Self {
        Self { random, are_on: false.into(), excuses_in_lanes: 0.into(), log }
    }

    pub fn switch(&self, on: bool) {
        self.are_on.store(on, Ordering::Relaxed);
    }

    fn is_drawn(&self, fault: Fault) -> bool {
        self.are_on.load(Ordering::Relaxed) && self.random.index(1_000) < fault.per_thousand()
    }

    /// At most one of these faults, which the caller must then inject.
    pub fn draw(&self, possible: &[Fault]) -> Option<Fault> {
        let fault = possible.iter().copied().find(|fault| self.is_drawn(*fault))?;
        self.log.count(format!("fault: {fault:?}"));
        if fault.excuses_an_error() && IS_EXCUSED.try_with(|excused| excused.set(true)).is_err() {
            self.excuses_in_lanes.fetch_add(1, Ordering::Relaxed);
        }
        Some(fault)
    }

    /// The work, unless it is dropped after its first commit. Then `None`.
    pub async fn crash_between_steps<T>(&self, work: impl Future<Output = T>) -> Option<T> {
        if !self.is_drawn(Fault::CrashBetweenSteps) {
            return Some(work.await);
        }
        let committed = Arc::new(Notify::new());
        tokio::select! {
            biased;
            () = committed.notified() => {
                self.log.count(format!("fault: {:?}", Fault::CrashBetweenSteps));
                None
            }
            result = COMMITTED.scope(committed.clone(), work) => Some(result),
        }
    }

    pub(super) fn note_commit(&self) {
        _ = COMMITTED.try_with(|committed| committed.notify_one());
    }

    pub fn excuses_in_lanes(&self) -> usize {
        self.excuses_in_lanes.load(Ordering::Relaxed)
    }
}

pub struct Attempt<T> {
    /// `None` after a crash.
    pub result: Option<T>,
    pub is_error_excused: bool,
}

impl World {
    /// Runs the work, which may be dropped within that time as if its process had died.
    pub async fn attempt<T>(&self, within: Duration, work: impl Future<Output = T>) -> Attempt<T> {
        let is_excused = Rc::new(Cell::new(false));
        let work = IS_EXCUSED.scope(is_excused.clone(), Box::pin(work));
        let result = if self.faults.is_drawn(Fault::Crash) {
            let life = self.faults.random.index(within.as_millis() as usize);
            tokio::time::timeout(Duration::from_millis(life as u64), work).await.ok()
        } else {
            Some(work.await)
        };
        if result.is_none() {
            self.log.count(format!("fault: {:?}", Fault::Crash));
        }
        Attempt { result, is_error_excused: is_excused.get() }
    }
}
