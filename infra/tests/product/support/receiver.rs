use std::sync::{Arc, LazyLock, Mutex};

use axum::body::Bytes;
use axum::extract::DefaultBodyLimit;
use axum::http::{HeaderMap, StatusCode};
use axum::response::IntoResponse;

use super::runtime::Background;

/// A receiver outlives its test, since a world's final check may still post to it.
static RECEIVERS: LazyLock<Background> = LazyLock::new(Background::start);

#[derive(Clone)]
pub struct Received {
    pub headers: HeaderMap,
    pub body: String,
}

type Answer = (u16, Vec<(&'static str, String)>, &'static str);

/// A server on loopback that records what it is sent: a merchant's own, or a fake SES.
pub struct Receiver {
    pub url: String,
    received: Arc<Mutex<Vec<Received>>>,
    answer: Arc<Mutex<Answer>>,
}

impl Receiver {
    pub async fn start() -> Self {
        RECEIVERS.run(async || Self::serve().await)
    }

    async fn serve() -> Self {
        let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let this = Self {
            url,
            received: Arc::default(),
            answer: Arc::new(Mutex::new((200, Vec::new(), r#"{"MessageId":"m-1"}"#))),
        };
        let received = this.received.clone();
        let answer = this.answer.clone();
        let handler = async move |headers: HeaderMap, body: Bytes| {
            let (status, answer_headers, answer_body) = answer.lock().unwrap().clone();
            received
                .lock()
                .unwrap()
                .push(Received { headers, body: String::from_utf8(body.into()).unwrap() });
            (
                StatusCode::from_u16(status).unwrap(),
                axum::response::AppendHeaders(answer_headers),
                answer_body,
            )
                .into_response()
        };
        let router = axum::Router::new().fallback(handler).layer(DefaultBodyLimit::disable());
        tokio::spawn(axum::serve(listener, router).into_future());
        this
    }

    pub fn answer(&self, status: u16, headers: &[(&'static str, &str)], body: &'static str) {
        *self.answer.lock().unwrap() = (
            status,
            headers.iter().map(|(name, value)| (*name, value.to_string())).collect(),
            body,
        );
    }

    /// What has come since the last call.
    pub fn take(&self) -> Vec<Received> {
        std::mem::take(&mut self.received.lock().unwrap())
    }
}

impl Received {
    pub fn header(&self, name: &str) -> &str {
        self.headers[name].to_str().unwrap()
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.body).unwrap()
    }
}
