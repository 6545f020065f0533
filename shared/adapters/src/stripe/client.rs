//! One account's calls to Stripe's API.

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use async_trait::async_trait;
use bytes::Bytes;
use reqwest::{Client, Request, RequestBuilder, header, redirect};
use serde_json::Value;
use shared::domain::refusal::PayRefusal;
use shared::{Error, Result};
use tokio::time::{Instant, sleep};

use super::objects::{ErrorAnswer, Identified, ListPage, Object};
use crate::causes;

pub const VERSION: &str = "2026-12-16.endive";
/// For a call and its retry together. A request may make three calls, and API Gateway waits 29 seconds.
const TIMEOUT: Duration = Duration::from_secs(8);
/// After a slower failure, too little time is left for a retry.
const FAST_FAILURE: Duration = Duration::from_secs(4);
const BEFORE_RETRY: Duration = Duration::from_millis(250);
/// A connection that idles while a Lambda is frozen is often dead when it thaws.
const IDLE_TIMEOUT: Duration = Duration::from_secs(4);
/// Of a message that is stored and shown.
const MESSAGE_CHARS: usize = 600;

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
    /// After an error, the request may or may not have taken effect.
    async fn execute(&self, request: Request) -> Result<StripeReply>;
}

#[derive(Default)]
pub struct StripeReply {
    pub status: u16,
    pub body: Bytes,
    /// What Stripe's log and its support know the request by.
    pub request_id: Option<String>,
    /// Stripe's own advice, which overrules the status.
    pub should_retry: Option<bool>,
}

impl StripeReply {
    fn is_worth_a_retry(&self) -> bool {
        self.status != 200 && self.should_retry.unwrap_or(matches!(self.status, 409 | 429 | 500..))
    }
}

#[async_trait]
impl StripeTransport for Client {
    async fn execute(&self, request: Request) -> Result<StripeReply> {
        let answer = Client::execute(self, request).await.map_err(call_failed)?;
        let header = |name: &str| answer.headers().get(name)?.to_str().ok().map(String::from);
        let request_id = header("request-id");
        let should_retry = header("stripe-should-retry").and_then(|advice| advice.parse().ok());
        let status = answer.status().as_u16();
        let body = answer.bytes().await.map_err(call_failed)?;
        Ok(StripeReply { status, body, request_id, should_retry })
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
    /// The parameter that it objects to.
    pub param: String,
    /// It holds no part of the key.
    pub message: String,
}

impl Refused {
    pub fn is_about_the_key(&self) -> bool {
        matches!(self.status, 401 | 403)
    }

    pub fn is_missing(&self) -> bool {
        self.code == "resource_missing"
    }

    /// Such as one that was deleted at Stripe.
    pub fn is_about_the_customer(&self) -> bool {
        self.param == "customer" || self.is_missing()
    }

    fn is_about_the_address(&self) -> bool {
        self.code == "email_invalid" || self.param.ends_with("email")
    }

    /// For a refusal to start a payment.
    pub fn of_payment(self) -> Error {
        if self.code.starts_with("amount_too_") {
            return PayRefusal::GatewayAmount.into();
        }
        self.lasting()
    }

    pub fn lasting_if_about_the_key(self) -> Error {
        if self.is_about_the_key() { self.lasting() } else { self.into() }
    }

    /// For a refusal that stops a payer, and that only the merchant can put right.
    pub fn lasting(self) -> Error {
        PayRefusal::GatewayRefused(self.message).into()
    }
}

impl From<Refused> for Error {
    fn from(refused: Refused) -> Self {
        Self::fault(&format!("Stripe answered {}", refused.status), refused.message)
    }
}

impl Account {
    pub fn is_live(&self) -> bool {
        !self.secret_key.starts_with("sk_test_") && !self.secret_key.starts_with("rk_test_")
    }

    fn http(&self) -> Result<&Client> {
        let built = self.connection.http.get_or_init(|| {
            let builder = Client::builder()
                .timeout(TIMEOUT)
                .pool_idle_timeout(IDLE_TIMEOUT)
                .redirect(redirect::Policy::none());
            let is_local_fake = self.connection.base.starts_with("http://");
            let builder =
                if is_local_fake { builder.no_proxy().tls_certs_only([]) } else { builder };
            builder.user_agent("duebook").build().map_err(|error| causes(&error))
        });
        built.as_ref().map_err(|error| Error::fault("calling Stripe", error))
    }

    pub async fn get<T: Object>(&self, path: &str, query: &Form) -> Result<Result<T, Refused>> {
        let url = format!("{}/v1/{path}?{}", self.connection.base, encoded(query));
        let answer = self.send(self.http()?.get(url), TIMEOUT).await?;
        Ok(answer.map(|json| T::read(&json)))
    }

    /// A repeat with the same idempotency key must have the same body.
    pub async fn post<T: Object>(
        &self,
        path: &str,
        idempotency_key: &str,
        body: &Form,
    ) -> Result<Result<T, Refused>> {
        self.post_within(TIMEOUT, path, idempotency_key, body).await
    }

    /// If Stripe refuses the email address, it is left out, and Stripe's page asks the payer for one.
    pub async fn post_with_address<T: Object + Send>(
        &self,
        path: &str,
        idempotency_key: &str,
        body: &Form,
        address: Option<(String, String)>,
    ) -> Result<Result<T, Refused>> {
        let with_address: Form = body.iter().cloned().chain(address).collect();
        match self.post(path, idempotency_key, &with_address).await? {
            Err(refused) if refused.is_about_the_address() => {}
            answer => return Ok(answer),
        }
        self.post(path, &format!("{idempotency_key}-no-email"), body).await
    }

    pub async fn post_within<T: Object>(
        &self,
        time: Duration,
        path: &str,
        idempotency_key: &str,
        body: &Form,
    ) -> Result<Result<T, Refused>> {
        let url = format!("{}/v1/{path}", self.connection.base);
        let request = self
            .http()?
            .post(url)
            .header("idempotency-key", idempotency_key)
            .header(header::CONTENT_TYPE, "application/x-www-form-urlencoded")
            .body(encoded(body));
        let answer = self.send(request, time).await?;
        Ok(answer.map(|json| T::read(&json)))
    }

    pub async fn delete(&self, path: &str) -> Result<Result<(), Refused>> {
        let url = format!("{}/v1/{path}", self.connection.base);
        Ok(self.send(self.http()?.delete(url), TIMEOUT).await?.map(drop))
    }

    /// Every page of a list. A refusal is a fault.
    pub async fn list<T: Object>(&self, path: &str, filter: &Form) -> Result<Vec<T>> {
        Ok(self.try_list(path, filter).await??)
    }

    pub async fn try_list<T: Object>(
        &self,
        path: &str,
        filter: &Form,
    ) -> Result<Result<Vec<T>, Refused>> {
        let mut all: Vec<Value> = Vec::new();
        loop {
            let mut query = [filter.clone(), form([("limit", &100)])].concat();
            if let Some(last_id) = all.last().and_then(|last| Identified::read(last).id) {
                query.push(("starting_after".into(), last_id));
            }
            let page: ListPage = match self.get(path, &query).await? {
                Ok(page) => page,
                Err(refused) => return Ok(Err(refused)),
            };
            let items = page.data.ok_or_else(|| Error::fault("Stripe", "a list has no data"))?;
            let is_last_page = !page.has_more || items.is_empty();
            all.extend(items);
            if is_last_page {
                return Ok(Ok(all.iter().map(T::read).collect()));
            }
        }
    }

    /// Every request is safe to send twice, since each POST has an idempotency key.
    async fn send(
        &self,
        request: RequestBuilder,
        time: Duration,
    ) -> Result<Result<Value, Refused>> {
        let request = request.bearer_auth(&self.secret_key).header("stripe-version", VERSION);
        let request = request.timeout(time).build().map_err(call_failed)?;
        let transport = match &self.connection.transport {
            Some(transport) => transport.as_ref(),
            None => self.http()?,
        };
        let started = Instant::now();
        let copy = request.try_clone();
        let first = transport.execute(request).await;
        let may_pass = first.as_ref().map_or(true, StripeReply::is_worth_a_retry);
        let has_time = started.elapsed() < FAST_FAILURE;
        let Some(mut retry) = copy.filter(|_| may_pass && has_time) else { return read(&first?) };

        sleep(BEFORE_RETRY).await;
        *retry.timeout_mut() = Some(time.saturating_sub(started.elapsed()));
        match read(&transport.execute(retry).await?)? {
            // The key is refused before the first try is looked up, so that may have taken effect.
            Err(refused) if refused.is_about_the_key() => Err(refused.into()),
            answer => Ok(answer),
        }
    }
}

fn read(reply: &StripeReply) -> Result<Result<Value, Refused>> {
    let status = reply.status;
    let json: Value = serde_json::from_slice(&reply.body).unwrap_or_default();
    if status == 200 && json.is_object() {
        return Ok(Ok(json));
    }

    let error = ErrorAnswer::read(&json).error;
    // After an idempotency error, an earlier request with the same key may have taken effect.
    let did_nothing = error.as_ref().is_some_and(|error| error.kind != "idempotency_error");
    let error = error.unwrap_or_default();
    // Many a refusal is expected. The caller warns of one that is not.
    tracing::info!(
        status,
        request_id = reply.request_id,
        code = error.code,
        decline_code = error.decline_code,
        advice_code = error.advice_code,
        payment_intent = error.payment_intent.id,
        "Stripe did not do what was asked"
    );
    let message = match status {
        401 => "Stripe does not know this secret key".into(),
        _ => without_keys(&error.message.unwrap_or_default()),
    };
    let refused = Refused { status, code: error.code, param: error.param, message };
    match status {
        400..=404 if did_nothing => Ok(Err(refused)),
        _ => Err(refused.into()),
    }
}

/// Stripe's messages repeat a part of the key.
fn without_keys(message: &str) -> String {
    let is_key = |word: &str| word.contains("k_test_") || word.contains("k_live_");
    let words: Vec<&str> = message.split_whitespace().filter(|word| !is_key(word)).collect();
    words.join(" ").chars().take(MESSAGE_CHARS).collect()
}
