use std::collections::BTreeSet;
use std::net::SocketAddr;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use duebook::embedded::Fault;
use duebook::{Mode, Options, Server};
use duebook_tests::fake_stripe::FakeStripe;
use jiff::{SignedDuration, Timestamp};
use serde_json::{Value, json};
use shared::domain::ids::{Id, InvoiceId, LocationId};
use shared::domain::invoice::Summary;
use shared::snapshots::plant_snapshot;
use tempfile::TempDir;

use super::final_check::FinalCheck;
use super::runtime::Background;
use super::traffic::Traffic;
use super::{Api, Shop, Table};

/// A sandbox in this process. When it is dropped, it runs the jobs that are due, and fails the test
/// if `verify` finds a problem or a job is parked, overdue or still leased.
pub struct World {
    /// First, so that it is dropped while the server and the folder are still there.
    final_check: FinalCheck,
    pub server: Server,
    pub api: Api,
    pub folder: TempDir,
    pub stripe: FakeStripe,
    pub(super) traffic: Arc<Traffic>,
}

impl World {
    /// At noon UTC on 1 May 2031, with one merchant in New York.
    pub async fn open() -> (Self, Shop) {
        Self::open_at("2031-05-01T12:00:00Z").await
    }

    pub async fn open_at(now: &str) -> (Self, Shop) {
        let world = Self::start(TempDir::new().unwrap(), "127.0.0.1:0", Mode::Sandbox, None).await;
        world.jump(now).await;
        let shop = world.shop(json!({})).await;
        (world, shop)
    }

    pub async fn start(folder: TempDir, listen: &str, mode: Mode, base_url: Option<&str>) -> Self {
        let traffic = Arc::new(Traffic::default());
        let watcher = traffic.clone();
        let background = Arc::new(Background::start());
        let stripe = background.run(async || FakeStripe::start().await);
        let options = Options {
            data: folder.path().into(),
            listen: listen.parse().unwrap(),
            base_url: base_url.map(|base| shared::Urls::parse(base).unwrap()),
            mode,
            interceptor: Some(Arc::new(move |operation, body| watcher.intercept(operation, body))),
            stripe: Arc::new(adapters::StripeApi::new(stripe.url.clone())),
        };
        let server = background.run(async || Server::start(options).await.unwrap());
        let final_check = FinalCheck {
            worker: server.worker().clone(),
            address: server.address,
            folder: folder.path().into(),
            traffic: traffic.clone(),
            background,
            expected_parked_jobs: 0.into(),
            is_waived: false,
        };
        let api = Api::new(server.worker().urls.at(""));
        Self { final_check, server, api, folder, stripe, traffic }
    }

    /// On the same address and folder, with that path as the base URL's prefix.
    pub async fn restart(self, prefix: &str) -> Self {
        let address = self.server.address;
        Self::start_again(self.stop_unchecked().await, address, prefix).await
    }

    /// Stops the server, does the work on its data folder, and starts it again.
    pub async fn while_stopped(self, work: impl AsyncFnOnce(&Path)) -> Self {
        let address = self.server.address;
        let folder = self.stop_unchecked().await;
        work(folder.path()).await;
        Self::start_again(folder, address, "").await
    }

    async fn start_again(folder: TempDir, address: SocketAddr, prefix: &str) -> Self {
        let base_url = format!("http://{address}{prefix}");
        Self::start(folder, &address.to_string(), Mode::Sandbox, Some(&base_url)).await
    }

    /// Without the final check: for a test that means to leave damaged books.
    pub async fn stop_unchecked(mut self) -> TempDir {
        self.final_check.is_waived = true;
        self.server.stop().await;
        self.folder
    }

    /// The final check then wants exactly so many.
    pub fn expect_parked_jobs(&self, count: usize) {
        self.final_check.expected_parked_jobs.store(count, Ordering::Relaxed);
    }

    pub fn table(&self) -> Table {
        Table::open(self.folder.path())
    }

    pub fn now(&self) -> Timestamp {
        self.server.worker().app.now()
    }

    pub async fn shop(&self, settings: Value) -> Shop {
        Shop::open(&self.api, settings).await
    }

    pub async fn jump(&self, now: &str) {
        self.api.post("/sandbox/clock", json!({"now": now})).await.is(200);
    }

    pub async fn skip_minutes(&self, minutes: i64) {
        self.jump(&(self.now() + SignedDuration::from_mins(minutes)).to_string()).await;
    }

    /// For the middle of a test. The final check does the same at its end.
    pub async fn verify(&self) {
        assert_eq!(self.final_check.wrong_books().await, [""; 0]);
    }

    pub async fn settle(&self) {
        self.api.post("/sandbox/clock", json!({})).await.is(200);
    }

    /// The calls to DynamoDB that `action` makes, and those of the jobs that it starts meanwhile.
    pub async fn calls_of<T>(&self, action: impl Future<Output = T>) -> (T, Vec<String>) {
        self.settle().await;
        self.traffic.take_operations();
        let result = action.await;
        (result, self.traffic.take_operations())
    }

    /// The function sees each call's operation and body.
    pub fn sabotage(&self, saboteur: impl FnMut(&str, &str) -> Option<Fault> + Send + 'static) {
        self.traffic.sabotage(saboteur);
    }

    /// Adds copies of the shop's one invoice to its list. No invoice is behind them, so the test must
    /// end with [`Self::stop_unchecked`].
    pub async fn plant_copies(&self, shop: &Shop, count: usize) {
        let app = &self.server.worker().app;
        let location = LocationId::parse(&shop.id).unwrap();
        let real = app.rows::<Summary>(&location).await.unwrap().iter().next().unwrap().clone();
        let ids = BTreeSet::<InvoiceId>::from_iter((0..count).map(|_| app.new_id()));
        let copies = ids.into_iter().map(|id| {
            let mut copy = Summary::clone(&real);
            copy.id = id;
            copy
        });
        plant_snapshot(app, &location, copies).await.unwrap();
    }

    /// How many objects the bucket holds under a prefix.
    pub fn objects(&self, prefix: &str) -> usize {
        fn count(path: &Path) -> usize {
            match std::fs::read_dir(path) {
                Ok(entries) => entries.map(|entry| count(&entry.unwrap().path())).sum(),
                Err(_) => path.is_file().into(),
            }
        }
        count(&self.folder.path().join("objects/duebook-files").join(prefix))
    }
}
