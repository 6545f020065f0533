use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD};
use hmac::{Hmac, KeyInit, Mac};

use super::{Api, Method, Reply, Shop, Value, json, merged, text};

/// The ways in which a merchant reaches their records.
#[derive(Clone, Copy, Debug)]
pub enum Door {
    V2,
    Quaderno,
    Simplify,
    Kvass,
    Dashboard,
}

impl Door {
    pub const ALL: [Self; 5] =
        [Self::V2, Self::Quaderno, Self::Simplify, Self::Kvass, Self::Dashboard];
}

impl Shop {
    pub fn quaderno(&self) -> Api {
        self.payer.with(
            "authorization",
            format!("Basic {}", STANDARD.encode(text(&self.keys["quaderno_token"]) + ":foo")),
        )
    }

    pub fn kvass(&self) -> Api {
        let bearer = format!("Bearer {}", text(&self.keys["kvass_bearer"]));
        self.payer
            .with("x-kvass-api-key", text(&self.keys["kvass_api_key"]))
            .with("authorization", bearer)
    }

    pub fn simplify(&self) -> Simplify {
        let secret = STANDARD.decode(text(&self.keys["simplify_private_key"])).unwrap();
        Simplify {
            api: self.payer.clone(),
            secret,
            claims: json!({"kid": self.keys["simplify_public_key"]}),
        }
    }
}

#[derive(Clone)]
pub struct Simplify {
    api: Api,
    pub secret: Vec<u8>,
    /// On top of the usual ones.
    pub claims: Value,
}

impl Simplify {
    pub async fn call(&self, method: Method, path: &str, payload: &str) -> Reply {
        let url = format!("{}/v1/api/{path}", self.api.base);
        let usual = json!({
            "typ": "JWS", "alg": "HS256", "api.simplifycommerce.com/uri": url, "api.simplifycommerce.com/nonce": "1",
            "api.simplifycommerce.com/timestamp": jiff::Timestamp::now().as_millisecond(),
        });
        let signed = [merged(usual, self.claims.clone()).to_string(), payload.into()]
            .map(|part| URL_SAFE_NO_PAD.encode(part))
            .join(".");
        let signature = Hmac::<sha2::Sha256>::new_from_slice(&self.secret)
            .unwrap()
            .chain_update(&signed)
            .finalize();
        let token = format!("{signed}.{}", URL_SAFE_NO_PAD.encode(signature.into_bytes()));
        match method {
            Method::GET | Method::DELETE => {
                Reply::of(
                    self.api.with("authorization", format!("JWS {token}")).request(method, &url),
                )
                .await
            }
            _ => self.api.raw(method, &url, "application/json", token).await,
        }
    }

    pub async fn get(&self, path: &str) -> Value {
        self.call(Method::GET, path, "").await.is(200).json()
    }

    pub async fn post(&self, path: &str, body: Value) -> Value {
        self.call(Method::POST, path, &body.to_string()).await.is(200).json()
    }

    pub async fn put(&self, path: &str, body: Value) -> Value {
        self.call(Method::PUT, path, &body.to_string()).await.is(200).json()
    }
}
