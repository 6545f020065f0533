//! A Stripe, on loopback or in this process, that keeps sessions, saved methods, payments, refunds,
//! disputes, fees and events. It proves our reading of Stripe's documents, and nothing about Stripe.

mod account;
mod api;
mod books;
mod charges;
mod disputes;
mod fees;
mod saved;

use std::sync::{Arc, Mutex, MutexGuard};

use axum::body::Bytes;
use axum::http::{HeaderMap, Method, StatusCode, Uri};
use hmac::{Hmac, KeyInit, Mac};
use jiff::Timestamp;
use serde_json::Value;

pub use self::account::Account;
pub use self::books::{Books, Trouble};
pub use self::charges::Charged;
pub use self::fees::{Pricing, Settlement};
pub use self::saved::Behaviour;

pub const KEY: &str = "sk_test_fake";
/// It lacks the permissions in [`Account::denied`].
pub const RESTRICTED_KEY: &str = "rk_test_fake";
pub const LIVE_KEY: &str = "sk_live_fake";
/// Of an endpoint that was added by hand.
pub const WEBHOOK_SECRET: &str = "whsec_of_the_fake";

#[derive(Clone)]
pub struct FakeStripe {
    pub url: String,
    books: Arc<Mutex<Books>>,
}

impl FakeStripe {
    fn new(url: String, clock: impl Fn() -> Timestamp + Send + 'static) -> Self {
        Self { books: Arc::new(Mutex::new(Books::new(&url, Box::new(clock)))), url }
    }

    /// It listens nowhere. Requests reach it through [`FakeStripe::answer`].
    pub fn in_process(clock: impl Fn() -> Timestamp + Send + 'static) -> Self {
        Self::new("http://stripe.invalid".into(), clock)
    }

    /// The status and the body.
    pub fn answer(&self, request: &reqwest::Request) -> (u16, Value) {
        let uri = request.url().as_str().parse().expect("a URL is a URI");
        let body = request.body().and_then(reqwest::Body::as_bytes).unwrap_or_default();
        api::answer(&mut self.books(), request.method(), &uri, request.headers(), body)
    }

    pub async fn start() -> Self {
        let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.expect("a free port");
        let url = format!("http://{}", listener.local_addr().expect("an address"));
        let this = Self::new(url, Timestamp::now);
        let served = this.clone();
        let handler = async move |method: Method, uri: Uri, headers: HeaderMap, body: Bytes| {
            let (status, json) = api::answer(&mut served.books(), &method, &uri, &headers, &body);
            let is_final = json["error"]["code"] == "failed_for_good";
            let advice = is_final.then_some([("stripe-should-retry", "false")]);
            (StatusCode::from_u16(status).expect("a status"), advice, axum::Json(json))
        };
        tokio::spawn(axum::serve(listener, axum::Router::new().fallback(handler)).into_future());
        this
    }

    pub fn books(&self) -> MutexGuard<'_, Books> {
        self.books.lock().expect("no panic while the books were open")
    }
}

/// An event's `Stripe-Signature` and body.
pub fn signed(event: &Value) -> (String, String) {
    signed_with(WEBHOOK_SECRET, event)
}

pub fn signed_with(secret: &str, event: &Value) -> (String, String) {
    let now = Timestamp::now().as_second();
    let body = event.to_string();
    let mac = Hmac::<sha2::Sha256>::new_from_slice(secret.as_bytes()).expect("any key fits");
    let signature = hex::encode(mac.chain_update(format!("{now}.{body}")).finalize().into_bytes());
    (format!("t={now},v1={signature}"), body)
}
