//! One account's calls to Stripe's API.

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use reqwest::{Client, RequestBuilder, header, redirect};
use serde_json::Value;
use shared::{Error, Result};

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

pub struct Connection {
    pub base: String,
    /// Built on first use, since loading the root certificates takes time.
    pub http: OnceLock<Result<Client, String>>,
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
            let is_stand_in = self.connection.base.starts_with("http://");
            let builder = if is_stand_in { builder.no_proxy().tls_certs_only([]) } else { builder };
            builder.user_agent("duebook").build().map_err(|error| causes(&error))
        });
        built.as_ref().map_err(|error| Error::fault("calling Stripe", error))
    }

    pub async fn get(&self, path: &str, query: &Form) -> Result<Result<Value, Refused>> {
        self.send(self.http()?.get(format!(
            "{}/v1/{path}?{}",
            self.connection.base,
            encoded(query)
        )))
        .await
    }

    /// Under the same key the same body must be sent.
    pub async fn post(
        &self,
        path: &str,
        key: Option<String>,
        body: &Form,
    ) -> Result<Result<Value, Refused>> {
        let request = self.http()?.post(format!("{}/v1/{path}", self.connection.base));
        let request =
            key.into_iter().fold(request, |request, key| request.header("idempotency-key", key));
        self.send(
            request
                .header(header::CONTENT_TYPE, "application/x-www-form-urlencoded")
                .body(encoded(body)),
        )
        .await
    }

    /// Every page of a list.
    pub async fn list(&self, path: &str, filter: &Form) -> Result<Vec<Value>> {
        let mut all: Vec<Value> = Vec::new();
        loop {
            let mut query = [filter.clone(), form([("limit", &100)])].concat();
            query.extend(
                all.last()
                    .and_then(|last| last["id"].as_str())
                    .map(|id| ("starting_after".into(), id.into())),
            );
            let mut page = self.get(path, &query).await??;
            let Value::Array(items) = page["data"].take() else {
                return Err(Error::fault("Stripe", "a list has no data"));
            };
            let more = page["has_more"] == true && !items.is_empty();
            all.extend(items);
            if !more {
                return Ok(all);
            }
        }
    }

    async fn send(&self, request: RequestBuilder) -> Result<Result<Value, Refused>> {
        let unknown =
            |error: reqwest::Error| Error::fault("calling Stripe", causes(&error.without_url()));
        let answer = request
            .bearer_auth(&self.secret_key)
            .header("stripe-version", VERSION)
            .send()
            .await
            .map_err(unknown)?;
        let status = answer.status().as_u16();
        let json: Value =
            serde_json::from_slice(&answer.bytes().await.map_err(unknown)?).unwrap_or_default();
        let said = |name: &str| json["error"][name].as_str().unwrap_or_default().to_owned();
        // Stripe's own words for these two repeat a part of the key.
        let message = match status {
            401 => "Stripe does not know this secret key".into(),
            403 => "this key lacks a permission that duebook needs".into(),
            _ => said("message"),
        };
        let refused = Refused { status, code: said("code"), message };
        match status {
            200 if json.is_object() => Ok(Ok(json)),
            400..=404 if json["error"].is_object() && said("type") != "idempotency_error" => {
                Ok(Err(refused))
            }
            _ => Err(refused.into()),
        }
    }
}
