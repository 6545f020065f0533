//! Runs jobs one after another, except posts to merchants' servers: those run alongside, so that a
//! server which never answers holds up nobody's mail.

use tokio::task::JoinSet;

use super::{Task, Worker};
use crate::Result;
use crate::ports::Key;

const POSTS_AT_ONCE: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ran {
    /// It is gone, not due, or another worker has it.
    No,
    /// It handed a mail to the mail service.
    Mail,
    Other,
}

#[must_use = "a shift must be ended, or its posts are cut off"]
pub struct Shift {
    worker: Worker,
    posts: JoinSet<()>,
}

impl Worker {
    pub fn shift(&self) -> Shift {
        Shift { worker: self.clone(), posts: JoinSet::new() }
    }
}

impl Shift {
    /// Runs the job if it is due, and otherwise books a wake-up for it. It is loaded by its key,
    /// since the index of due jobs lags.
    pub async fn run(&mut self, key: &Key) -> Result<Ran> {
        let Some(job) = self.worker.lease(key).await? else { return Ok(Ran::No) };
        if !matches!(job.task, Task::Deliver(_)) {
            return self.worker.run_leased(&job).await;
        }
        let worker = self.worker.clone();
        self.posts.spawn(async move {
            if let Err(error) = worker.run_leased(&job).await {
                tracing::error!(%error, "a delivery is left until its lease runs out");
            }
        });
        if self.posts.len() >= POSTS_AT_ONCE {
            self.posts.join_next().await;
        }
        Ok(Ran::Other)
    }

    /// Waits for the posts, since nothing may outlive a Lambda invocation.
    pub async fn end(mut self) {
        while self.posts.join_next().await.is_some() {}
    }
}
