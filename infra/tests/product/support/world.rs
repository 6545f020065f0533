use std::sync::{Arc, Mutex};

use duebook::embedded::Fault;
use duebook::{Mode, Options, Server};
use duebook_tests::fake_stripe::FakeStripe;
use serde_json::{Value, json};
use tempfile::TempDir;

use super::{Api, Shop};

type Saboteur = Box<dyn FnMut(&str, &str) -> Option<Fault> + Send>;

#[derive(Default)]
struct Calls {
    operations: Vec<String>,
    saboteur: Option<Saboteur>,
}

/// A sandbox in this process.
pub struct World {
    pub server: Server,
    pub api: Api,
    pub folder: TempDir,
    pub stripe: FakeStripe,
    calls: Arc<Mutex<Calls>>,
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
        let calls = Arc::new(Mutex::new(Calls::default()));
        let seen = calls.clone();
        let interceptor = Arc::new(move |operation: &str, body: &[u8]| {
            let mut calls = seen.lock().unwrap();
            calls.operations.push(operation.into());
            calls.saboteur.as_mut()?(operation, &String::from_utf8_lossy(body))
        });
        let base_url = base_url.map(|base| shared::Urls::parse(base).unwrap());
        let stripe = FakeStripe::start().await;
        let options = Options {
            data: folder.path().into(),
            listen: listen.parse().unwrap(),
            base_url,
            mode,
            interceptor: Some(interceptor),
            stripe: Arc::new(adapters::StripeApi::new(stripe.url.clone())),
        };
        let server = Box::pin(Server::start(options)).await.unwrap();
        Self { api: Api::new(server.worker().urls.at("")), server, folder, stripe, calls }
    }

    /// On the same address and folder, with that path as the base URL's prefix.
    pub async fn restart(self, prefix: &str) -> Self {
        let address = self.server.address.to_string();
        self.server.stop().await;
        Self::start(
            self.folder,
            &address,
            Mode::Sandbox,
            Some(&format!("http://{address}{prefix}")),
        )
        .await
    }

    pub async fn shop(&self, settings: Value) -> Shop {
        Shop::open(&self.api, settings).await
    }

    pub async fn jump(&self, now: &str) {
        self.api.post("/sandbox/clock", json!({"now": now})).await.is(200);
    }

    pub async fn skip_minutes(&self, minutes: i64) {
        self.jump(
            &(self.server.worker().app.now() + jiff::SignedDuration::from_mins(minutes))
                .to_string(),
        )
        .await;
    }

    pub async fn verify(&self) {
        let problems = shared::operator::verify(&self.server.worker().app).await.unwrap().problems;
        assert!(problems.is_empty(), "{problems:?}");
    }

    pub async fn settle(&self) {
        self.api.post("/sandbox/clock", json!({})).await.is(200);
    }

    /// The calls to DynamoDB that `action` makes, and those of the jobs that it starts meanwhile.
    pub async fn calls_of<T>(&self, action: impl Future<Output = T>) -> (T, Vec<String>) {
        self.settle().await;
        self.calls.lock().unwrap().operations.clear();
        let result = action.await;
        (result, self.calls.lock().unwrap().operations.clone())
    }

    /// The function sees each call's operation and body.
    pub fn sabotage(&self, saboteur: impl FnMut(&str, &str) -> Option<Fault> + Send + 'static) {
        self.calls.lock().unwrap().saboteur = Some(Box::new(saboteur));
    }

    /// How many objects the bucket holds under a prefix.
    pub fn objects(&self, prefix: &str) -> usize {
        fn count(path: &std::path::Path) -> usize {
            match std::fs::read_dir(path) {
                Ok(entries) => entries.map(|entry| count(&entry.unwrap().path())).sum(),
                Err(_) => path.is_file().into(),
            }
        }
        count(&self.folder.path().join("objects/duebook-files").join(prefix))
    }
}
