use std::collections::BTreeSet;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use shared::jobs::{Worker, health};

use super::runtime::Background;
use super::traffic::Traffic;
use super::{Api, Table, json};

/// Fails the test, when dropped, if the books are wrong or a job is stuck.
pub struct FinalCheck {
    pub worker: Worker,
    pub address: SocketAddr,
    pub folder: PathBuf,
    pub traffic: Arc<Traffic>,
    pub background: Arc<Background>,
    pub expected_parked_jobs: AtomicUsize,
    pub is_waived: bool,
}

impl FinalCheck {
    pub async fn wrong_books(&self) -> Vec<String> {
        let verdict = shared::operator::verify(&self.worker.app).await.unwrap();
        verdict.problems.into_iter().collect()
    }

    async fn stuck_jobs(&self) -> Vec<String> {
        let app = &self.worker.app;
        let started = app.now();
        // The test's own client has its connections on the thread that is now blocked.
        let api = Api::new(format!("http://{}", self.address));
        api.post("/sandbox/clock", json!({})).await.is(200);

        let mut problems = Vec::new();
        let health = health(app).await.unwrap();
        let parked = health.parked.len();
        let expected = self.expected_parked_jobs.load(Ordering::Relaxed);
        if parked != expected {
            problems.push(format!("parked jobs: {parked}, where the test expects {expected}"));
        }
        // The clock runs on, so a job may have fallen due since the others ran.
        if health.delay > app.now().duration_since(started) {
            problems.push(format!("a job is overdue by {:#}", health.delay));
        }
        // Such a job may be under way. Only a lease that outlasts a second wait is left behind.
        let leased = self.leased_jobs();
        if !leased.is_empty() {
            api.post("/sandbox/clock", json!({})).await.is(200);
            for job in leased.intersection(&self.leased_jobs()) {
                problems.push(format!("a job is still leased: {job}"));
            }
        }
        problems
    }

    fn leased_jobs(&self) -> BTreeSet<String> {
        let jobs = Table::open(&self.folder).of_kind("job");
        let leased = jobs.iter().filter(|job| job.record()["leased"] == true);
        leased.map(|job| job.data().to_owned()).collect()
    }
}

impl Drop for FinalCheck {
    fn drop(&mut self) {
        if self.is_waived || std::thread::panicking() {
            return;
        }
        self.traffic.sabotage(|_, _| None);
        let problems =
            self.background.run(async || [self.stuck_jobs().await, self.wrong_books().await]);
        let problems = problems.concat();
        assert!(problems.is_empty(), "the test leaves problems behind: {problems:#?}");
    }
}
