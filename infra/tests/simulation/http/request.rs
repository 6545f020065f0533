//! A request, and each door's way to show who sends it.

use std::fmt;

use anyhow::Result;
use axum::body::Body;
use axum::http::{self, Method};
use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD};
use hmac::{Hmac, KeyInit, Mac};
use serde_json::{Value, json};

use super::text;
use crate::model::Door;
use crate::setup::{BASE_URL, Merchant};

#[derive(Clone)]
pub struct Request {
    pub door: Door,
    method: Method,
    path: String,
    body: String,
    content_type: &'static str,
    headers: Vec<(&'static str, String)>,
    /// Sending it again cannot do it twice.
    pub is_repeatable: bool,
    /// One of many alike, which would swamp the log.
    pub is_unlogged: bool,
    /// It takes several commits, so a crash can come between them.
    pub takes_steps: bool,
}

impl Request {
    fn new(method: Method, path: String, body: String) -> Self {
        Self {
            door: Door::Paya,
            method,
            path,
            body,
            content_type: "application/json",
            headers: Vec::new(),
            is_repeatable: false,
            is_unlogged: false,
            takes_steps: false,
        }
    }

    pub fn get(path: impl Into<String>) -> Self {
        Self::new(Method::GET, path.into(), String::new())
    }

    pub fn delete(path: impl Into<String>) -> Self {
        Self::new(Method::DELETE, path.into(), String::new())
    }

    pub fn post(path: impl Into<String>, body: Value) -> Self {
        Self::new(Method::POST, path.into(), body.to_string())
    }

    /// As a browser sends it, without a merchant's keys.
    pub fn form(path: impl Into<String>, fields: &[(&str, &str)]) -> Self {
        let body = form_urlencoded::Serializer::new(String::new()).extend_pairs(fields).finish();
        let request = Self::new(Method::POST, path.into(), body).through(Door::PayPage);
        Self { content_type: "application/x-www-form-urlencoded", ..request }
            .with_header("sec-fetch-site", "same-origin".into())
    }

    pub fn csv(path: impl Into<String>, file: String) -> Self {
        Self { content_type: "text/csv", ..Self::new(Method::POST, path.into(), file) }
    }

    pub fn put(path: impl Into<String>, body: Value) -> Self {
        Self::new(Method::PUT, path.into(), body.to_string())
    }

    pub fn through(self, door: Door) -> Self {
        Self { door, ..self }
    }

    pub fn with_header(mut self, name: &'static str, value: String) -> Self {
        self.headers.push((name, value));
        self
    }

    pub fn repeatable(self) -> Self {
        Self { is_repeatable: true, ..self }
    }

    pub fn unlogged(self) -> Self {
        Self { is_unlogged: true, ..self }
    }

    pub fn with_idempotency_key(self, operation: impl fmt::Display) -> Self {
        self.with_header("idempotency-key", format!("operation-{operation}")).repeatable()
    }

    pub(super) fn signed_by(&self, merchant: &Merchant) -> Result<http::Request<Body>> {
        let keys = &merchant.keys;
        let mut body = self.body.clone();
        let credentials = match self.door {
            Door::Paya => vec![
                ("user-id", text(&keys["user_id"])),
                ("user-api-key", text(&keys["user_api_key"])),
                ("developer-id", "simulation".into()),
            ],
            Door::Quaderno => {
                let user = text(&keys["quaderno"]["quaderno_token"]);
                vec![("authorization", format!("Basic {}", STANDARD.encode(user + ":x")))]
            }
            Door::Kvass => vec![
                ("x-kvass-api-key", text(&keys["kvass"]["kvass_api_key"])),
                ("authorization", format!("Bearer {}", text(&keys["kvass"]["kvass_bearer"]))),
            ],
            Door::Simplify if body.is_empty() => {
                vec![("authorization", format!("JWS {}", self.token(&keys["simplify"])?))]
            }
            Door::Simplify => {
                body = self.token(&keys["simplify"])?;
                Vec::new()
            }
            Door::PayPage => Vec::new(),
        };
        let mut request = http::Request::builder().method(&self.method).uri(&self.path);
        for (name, value) in credentials.iter().chain(&self.headers) {
            request = request.header(*name, value);
        }
        Ok(request.header("content-type", self.content_type).body(body.into())?)
    }

    /// Simplify's signed form of the request. Its age is checked by the system's clock.
    fn token(&self, keys: &Value) -> Result<String> {
        let claims = json!({
            "typ": "JWS",
            "alg": "HS256",
            "kid": keys["simplify_public_key"],
            "api.simplifycommerce.com/uri": format!("{BASE_URL}{}", self.path),
            "api.simplifycommerce.com/nonce": "1",
            "api.simplifycommerce.com/timestamp": jiff::Timestamp::now().as_millisecond(),
        });
        let parts = [claims.to_string(), self.body.clone()];
        let signed = parts.map(|part| URL_SAFE_NO_PAD.encode(part)).join(".");
        let secret = STANDARD.decode(text(&keys["simplify_private_key"]))?;
        let signature = Hmac::<sha2::Sha256>::new_from_slice(&secret)?.chain_update(&signed);
        Ok(format!("{signed}.{}", URL_SAFE_NO_PAD.encode(signature.finalize().into_bytes())))
    }
}

impl fmt::Display for Request {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} {:.300}", self.method, self.path, self.body)
    }
}
