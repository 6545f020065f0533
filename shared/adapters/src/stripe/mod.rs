//! Stripe Checkout as a gateway. It has run only against our own fake.

mod amounts;
mod client;
mod events;
mod gateway;
mod objects;

use std::sync::{Arc, OnceLock};

use async_trait::async_trait;
use jiff::Timestamp;
use shared::domain::money::{Currency, Money};
use shared::ports::{Gateway, Notice, Stripe};
use shared::{Error, Result};

pub use self::client::StripeTransport;
use self::client::{Account, Connection, Form};
use self::objects::{Event, Identified, Object};

pub struct StripeApi(Arc<Connection>);

impl StripeApi {
    pub fn new(base: String) -> Self {
        Self(Arc::new(Connection { base, http: OnceLock::new(), transport: None }))
    }

    /// Its requests go to `transport`, and not over the network.
    pub fn with_transport(base: String, transport: Arc<dyn StripeTransport>) -> Self {
        Self(Arc::new(Connection { base, http: OnceLock::new(), transport: Some(transport) }))
    }

    fn with_key(&self, secret_key: String) -> Account {
        Account { connection: self.0.clone(), secret_key }
    }
}

/// Whether the text has the form of a Stripe id, and so is safe in a URL's path.
fn is_id(text: &str) -> bool {
    (1..=255).contains(&text.len())
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
}

#[async_trait]
impl Stripe for StripeApi {
    fn gateway(&self, secret_key: String) -> Box<dyn Gateway> {
        Box::new(self.with_key(secret_key))
    }

    fn range(&self, currency: Currency) -> Option<(Money, Money)> {
        amounts::range(currency)
    }

    async fn account(&self, secret_key: &str) -> Result<Result<String, String>> {
        if !is_id(secret_key) {
            return Ok(Err("it may hold only letters, digits and underscores".into()));
        }
        let account = self.with_key(secret_key.into());
        Ok(match account.get::<Identified>("account", &Form::new()).await {
            Ok(Ok(found)) => found.id.ok_or("Stripe named no account".into()),
            Ok(Err(refused)) => Err(refused.message),
            Err(error) => {
                tracing::warn!(%error, "a key was not checked");
                Err("Stripe could not be reached to check it, so try again".into())
            }
        })
    }

    fn notice(&self, secret: &str, signature: &str, body: &[u8]) -> Result<Option<Notice>> {
        if !events::is_signed(secret, signature, body, Timestamp::now().as_second()) {
            return Err(Error::Unauthenticated);
        }
        let Ok(json) = serde_json::from_slice(body) else { return Ok(None) };
        Ok(events::notice(Event::read(&json)))
    }
}
