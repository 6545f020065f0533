//! Runs jobs one after another, except posts to merchants' servers: those run alongside, so that a
//! server which never answers holds up nobody's mail.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant, SystemTime};

use domain::ids::EndpointId;
use tokio::task::JoinSet;

use super::{Task, Worker};
use crate::Result;
use crate::ports::Key;
use crate::queue::Ending;

const POSTS_AT_ONCE: usize = 32;
const SLOW: Duration = Duration::from_secs(3);
const AVOIDED: Duration = Duration::from_mins(10);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum JobOutcome {
    /// It is gone, not due, or another worker has it.
    NotRun,
    /// It may have called the mail service, so the next one is paced.
    Mail,
    Other,
}

#[must_use = "a batch must be ended, or its posts are cut off"]
pub struct JobBatch {
    worker: Worker,
    posts: JoinSet<()>,
    avoid: Option<SlowServers>,
}

/// The endpoints that this process has lately had to wait for, and when.
#[derive(Clone, Default)]
pub struct SlowServers(Arc<Mutex<HashMap<EndpointId, SystemTime>>>);

impl SlowServers {
    fn has(&self, endpoint: &EndpointId) -> bool {
        self.0.lock().is_ok_and(|mut slow| {
            slow.retain(|_, since| since.elapsed().is_ok_and(|age| age < AVOIDED));
            slow.contains_key(endpoint)
        })
    }

    pub fn add(&self, endpoint: EndpointId) {
        if let Ok(mut slow) = self.0.lock() {
            slow.insert(endpoint, SystemTime::now());
        }
    }
}

impl Worker {
    pub fn batch(&self) -> JobBatch {
        JobBatch { worker: self.clone(), posts: JoinSet::new(), avoid: None }
    }
}

impl JobBatch {
    /// For a caller whose next work waits for [`JobBatch::end`], as a stream's does. Posts to a server
    /// that has proved slow are then left to a drain.
    pub fn avoiding(self, slow: &SlowServers) -> Self {
        Self { avoid: Some(slow.clone()), ..self }
    }

    /// Runs the job if it is due, and otherwise books a wake-up for it. It is loaded by its key,
    /// since the index of due jobs lags.
    pub async fn run(&mut self, key: &Key) -> Result<JobOutcome> {
        let Some(job) = self.worker.lease(key).await? else { return Ok(JobOutcome::NotRun) };
        let Task::Deliver(order) = &job.task else { return self.worker.run_leased(&job).await };
        let worker = self.worker.clone();
        let endpoint = order.endpoint.clone();
        let slow = self.avoid.clone();
        if slow.as_ref().is_some_and(|slow| slow.has(&endpoint)) {
            return worker
                .end(&job, Ending::Later(worker.app.now()))
                .await
                .map(|_| JobOutcome::NotRun);
        }
        self.posts.spawn(async move {
            let started = Instant::now();
            if let Err(error) = worker.run_leased(&job).await {
                tracing::error!(%error, "a delivery is left until its lease runs out");
            }
            if let Some(slow) = slow.filter(|_| started.elapsed() > SLOW) {
                slow.add(endpoint);
            }
        });
        if self.posts.len() >= POSTS_AT_ONCE {
            self.posts.join_next().await;
        }
        Ok(JobOutcome::Other)
    }

    /// Waits for the posts, since nothing may outlive a Lambda invocation.
    pub async fn end(mut self) {
        while self.posts.join_next().await.is_some() {}
    }
}
