//! A merchant's program.

use anyhow::{Context, Result, ensure};
use futures_util::{StreamExt, TryStreamExt, stream};
use reqwest::Method;
use reqwest::redirect::Policy;
use serde_json::{Value, json};

#[derive(Clone)]
pub struct Client {
    pub base: String,
    keys: Value,
    http: reqwest::Client,
}

/// A signed-in user of the dashboard.
pub struct Browser {
    cookie: String,
    http: reqwest::Client,
}

impl Browser {
    pub async fn get(&self, base: &str, path: &str) -> Result<String> {
        let request = self.http.get(format!("{base}{path}")).header("cookie", &self.cookie);
        let response = request.send().await?;
        ensure!(response.status().is_success(), "{path}: {}", response.status());
        Ok(response.text().await?)
    }
}

pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

impl Client {
    /// Of a new merchant.
    pub async fn open(base: &str) -> Result<Self> {
        Self::open_as(base, "merchant@example.com").await
    }

    /// Of a new merchant whose owner has that address.
    pub async fn open_as(base: &str, owner: &str) -> Result<Self> {
        let http = reqwest::Client::builder().no_proxy().tls_certs_only([]).build()?;
        let mut client = Self { base: base.into(), keys: Value::Null, http };
        client.keys =
            client.post("/sandbox/merchants", json!({"name": "Bench", "email": owner})).await?;
        Ok(client)
    }

    /// The same merchant on another server.
    pub fn at(self, base: &str) -> Self {
        Self { base: base.into(), ..self }
    }

    /// As the merchant's owner. The link works once.
    pub async fn sign_in(&self) -> Result<Browser> {
        let builder = reqwest::Client::builder().no_proxy().tls_certs_only([]);
        let http = builder.redirect(Policy::none()).build()?;
        let (_, token) = text(&self.keys["dashboard_url"]).rsplit_once('=').context("a link")?;
        let request = http
            .post(format!("{}/dashboard/enter", self.base))
            .header("content-type", "application/x-www-form-urlencoded")
            .body(format!("token={token}"));
        let response = request.send().await?;
        let cookie = response.headers().get("set-cookie").context("a session")?.to_str()?;
        Ok(Browser { cookie: cookie.split(';').next().unwrap_or_default().into(), http })
    }

    pub fn location(&self) -> &str {
        text(&self.keys["location_id"])
    }

    /// Any answer but a success is an error.
    pub async fn send(&self, method: Method, path: &str, body: String) -> Result<Vec<u8>> {
        let mut request = self.http.request(method, format!("{}{path}", self.base)).body(body);
        for name in ["developer_id", "user_id", "user_api_key"] {
            request = request.header(name.replace('_', "-"), text(&self.keys[name]));
        }
        let response = request.send().await?;
        let status = response.status();
        let bytes = response.bytes().await?;
        ensure!(status.is_success(), "{path}: {status} {}", String::from_utf8_lossy(&bytes));
        Ok(bytes.into())
    }

    pub async fn get(&self, path: &str) -> Result<Vec<u8>> {
        self.send(Method::GET, path, String::new()).await
    }

    pub async fn json(&self, path: &str) -> Result<Value> {
        Ok(serde_json::from_slice(&self.get(path).await?)?)
    }

    pub async fn post(&self, path: &str, body: Value) -> Result<Value> {
        Ok(serde_json::from_slice(&self.send(Method::POST, path, body.to_string()).await?)?)
    }

    /// Returns once the jobs that are due have run.
    pub async fn settle(&self) -> Result<()> {
        self.post("/sandbox/clock", json!({})).await.map(drop)
    }

    /// The least invoice, with `fields` on top.
    pub fn invoice(&self, fields: &Value) -> Value {
        let mut invoice = json!({
            "location_id": self.location(),
            "title": "Work",
            "due_date": "2131-05-20",
            "item_list": {"Work": "100.00"},
        });
        for (name, value) in fields.as_object().into_iter().flatten() {
            invoice[name] = value.clone();
        }
        json!({"quickinvoice": invoice})
    }

    /// Returns its id.
    pub async fn create(&self, fields: Value) -> Result<String> {
        let created = self.post("/v2/quickinvoices", self.invoice(&fields)).await?;
        Ok(created["quickinvoice"]["id"].as_str().context("an id")?.into())
    }

    pub async fn create_many(
        &self,
        count: usize,
        fields: impl Fn(usize) -> Value,
    ) -> Result<Vec<String>> {
        stream::iter(0..count)
            .map(|place| self.create(fields(place)))
            .buffered(8)
            .try_collect()
            .await
    }

    pub async fn pay_cash(&self, invoice: &str) -> Result<()> {
        let fields = json!({
            "action": "sale",
            "payment_method": "cash",
            "transaction_amount": "1.00",
            "quick_invoice_id": invoice,
        });
        self.post("/v2/transactions", json!({"transaction": fields})).await.map(drop)
    }
}
