//! Which faults are injected, how often, and whom they hit.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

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
    StripeWebhookLost,
    StripeWebhookRepeated,
    MailServiceDown,
    MailAnswerLost,
    ReceiverDown,
    ReceiverAnswerLost,
    ClientAnswerLost,
    Crash,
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
        }
    }

    /// The others must be absorbed by retries.
    fn excuses_an_error(self) -> bool {
        use Fault::*;
        matches!(self, CommitAnswerLost | StoreDown | BucketDown | StripeDown | StripeAnswerLost)
    }
}

/// What happened to one request, or to one run of a worker.
#[derive(Default)]
struct Trace {
    is_error_excused: bool,
    last_mail: Option<String>,
}

tokio::task_local! {
    static TRACE: Rc<RefCell<Trace>>;
}

pub(super) fn note_mail(id: &str) {
    // Work in a lull has no trace, since nothing can hit it.
    _ = TRACE.try_with(|trace| trace.borrow_mut().last_mail = Some(id.into()));
}

pub struct Faults {
    random: Random,
    are_on: AtomicBool,
    log: Arc<Log>,
}

impl Faults {
    pub(super) fn new(random: Random, log: Arc<Log>) -> Self {
        Self { random, are_on: false.into(), log }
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
        if fault.excuses_an_error() {
            // A webhook is posted from a task of its own, which has no trace.
            _ = TRACE.try_with(|trace| trace.borrow_mut().is_error_excused = true);
        }
        Some(fault)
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
        let trace = Rc::new(RefCell::new(Trace::default()));
        let work = TRACE.scope(trace.clone(), Box::pin(work));
        let result = if self.faults.is_drawn(Fault::Crash) {
            let life = self.faults.random.index(within.as_millis() as usize);
            tokio::time::timeout(Duration::from_millis(life as u64), work).await.ok()
        } else {
            Some(work.await)
        };
        let trace = trace.take();
        if result.is_none() {
            self.log.count(format!("fault: {:?}", Fault::Crash));
            self.inbox.lock().expect("no panic").may_repeat.extend(trace.last_mail);
        }
        Attempt { result, is_error_excused: trace.is_error_excused }
    }
}
