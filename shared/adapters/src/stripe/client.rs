//! One account's calls to Stripe's API.

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use async_trait::async_trait;
use bytes::Bytes;
use reqwest::{Client, Request, RequestBuilder, header, redirect};
use serde_json::Value;
use shared::{Error, Result};

use super::objects::{ErrorAnswer, Identified, ListPage, Object};
use crate::causes;

const VERSION: &str = "2026-12-16.endive";
/// A request may make three calls, and API Gateway waits 29 seconds.
const TIMEOUT: Duration = Duration::from_secs(8);

pub type Form = Vec<(String, String)>;

pub fn form<const N: usize>(pairs: [(&str, &dyn ToString); N]) -> Form {
    pairs.into_iter().map(|(name, value)| (name.to_owned(), value.to_string())).collect()
}

fn encoded(form: &Form) -> String {
    form_urlencoded::Serializer::new(String::new()).extend_pairs(form).finish()
}

/// Carries a request to Stripe.
#[async_trait]
pub trait StripeTransport: Send + Sync {
    /// The answer's status and body. After an error, the request may or may not have taken effect.
    async fn execute(&self, request: Request) -> Result<(u16, Bytes)>;
}

#[async_trait]
impl StripeTransport for Client {
    async fn execute(&self, request: Request) -> Result<(u16, Bytes)> {
        let answer = Client::execute(self, request).await.map_err(call_failed)?;
        let status = answer.status().as_u16();
        Ok((status, answer.bytes().await.map_err(call_failed)?))
    }
}

fn call_failed(error: reqwest::Error) -> Error {
    Error::fault("calling Stripe", causes(&error.without_url()))
}

pub struct Connection {
    pub base: String,
    /// Built on first use, since loading the root certificates takes time.
    pub http: OnceLock<Result<Client, String>>,
    /// In place of the network.
    pub transport: Option<Arc<dyn StripeTransport>>,
}

pub struct Account {
    pub connection: Arc<Connection>,
    pub secret_key: String,
}

/// Stripe understood the request and did nothing.
pub struct Refused {
    pub status: u16,
    pub code: String,
    pub message: String,
}

impl From<Refused> for Error {
    fn from(refused: Refused) -> Self {
        Self::fault(&format!("Stripe answered {}", refused.status), refused.message)
    }
}

impl Account {
    fn http(&self) -> Result<&Client> {
        let built = self.connection.http.get_or_init(|| {
            let builder = Client::builder().timeout(TIMEOUT).redirect(redirect::Policy::none());
            let is_local_fake = self.connection.base.starts_with("http://");
            let builder =
                if is_local_fake { builder.no_proxy().tls_certs_only([]) } else { builder };
            builder.user_agent("duebook").build().map_err(|error| causes(&error))
        });
        built.as_ref().map_err(|error| Error::fault("calling Stripe", error))
    }

    pub async fn get<T: Object>(&self, path: &str, query: &Form) -> Result<Result<T, Refused>> {
        let url = format!("{}/v1/{path}?{}", self.connection.base, encoded(query));
        let answer = self.send(self.http()?.get(url)).await?;
        Ok(answer.map(|json| T::read(&json)))
    }

    /// A repeat with the same idempotency key must have the same body.
    pub async fn post<T: Object>(
        &self,
        path: &str,
        idempotency_key: Option<String>,
        body: &Form,
    ) -> Result<Result<T, Refused>> {
        let url = format!("{}/v1/{path}", self.connection.base);
        let mut request = self.http()?.post(url);
        if let Some(key) = idempotency_key {
            request = request.header("idempotency-key", key);
        }
        let request = request
            .header(header::CONTENT_TYPE, "application/x-www-form-urlencoded")
            .body(encoded(body));
        let answer = self.send(request).await?;
        Ok(answer.map(|json| T::read(&json)))
    }

    /// Every page of a list.
    pub async fn list<T: Object>(&self, path: &str, filter: &Form) -> Result<Vec<T>> {
        let mut all: Vec<Value> = Vec::new();
        loop {
            let mut query = [filter.clone(), form([("limit", &100)])].concat();
            if let Some(last_id) = all.last().and_then(|last| Identified::read(last).id) {
                query.push(("starting_after".into(), last_id));
            }
            let page: ListPage = self.get(path, &query).await??;
            let items = page.data.ok_or_else(|| Error::fault("Stripe", "a list has no data"))?;
            let is_last_page = !page.has_more || items.is_empty();
            all.extend(items);
            if is_last_page {
                return Ok(all.iter().map(T::read).collect());
            }
        }
    }

    async fn send(&self, request: RequestBuilder) -> Result<Result<Value, Refused>> {
        let request = request.bearer_auth(&self.secret_key).header("stripe-version", VERSION);
        let transport = match &self.connection.transport {
            Some(transport) => transport.as_ref(),
            None => self.http()?,
        };
        let (status, body) = transport.execute(request.build().map_err(call_failed)?).await?;
        let json: Value = serde_json::from_slice(&body).unwrap_or_default();
        if status == 200 && json.is_object() {
            return Ok(Ok(json));
        }

        let error = ErrorAnswer::read(&json).error;
        // After an idempotency error, an earlier request with the same key may have taken effect.
        let did_nothing = error.as_ref().is_some_and(|error| error.kind != "idempotency_error");
        let error = error.unwrap_or_default();
        // Stripe's own messages for these two repeat a part of the key.
        let message = match status {
            401 => "Stripe does not know this secret key".into(),
            403 => "this key lacks a permission that duebook needs".into(),
            _ => error.message.unwrap_or_default(),
        };
        let refused = Refused { status, code: error.code, message };
        match status {
            400..=404 if did_nothing => Ok(Err(refused)),
            _ => Err(refused.into()),
        }
    }
}
