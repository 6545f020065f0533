//! Stripe Checkout as a gateway. It has run only against our own fake.

mod amounts;
mod capabilities;
mod client;
mod declines;
mod disputes;
mod events;
mod fees;
mod gateway;
mod instruments;
mod objects;
mod outcomes;
mod permissions;
mod saved;
mod sessions;
mod setup;

use std::sync::{Arc, OnceLock};

use jiff::Timestamp;
use shared::domain::money::Currency;
use shared::ports::{ChargeLimits, Gateway, Notice, Stripe, StripeSetup};
use shared::{Error, Result};

use self::client::{Account, Connection};
pub use self::client::{StripeReply, StripeTransport};
use self::objects::{Event, Object};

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

fn checked_id(id: Option<String>) -> Result<String> {
    id.filter(|id| is_id(id)).ok_or_else(|| Error::fault("Stripe", "an object has no id"))
}

impl Stripe for StripeApi {
    fn gateway(&self, secret_key: String) -> Box<dyn Gateway> {
        Box::new(self.with_key(secret_key))
    }

    fn setup(&self, secret_key: String) -> Box<dyn StripeSetup> {
        Box::new(self.with_key(secret_key))
    }

    fn limits(&self, currency: Currency) -> Option<ChargeLimits> {
        amounts::limits(currency)
    }

    fn notice(&self, secret: &str, signature: &str, body: &[u8]) -> Result<Option<Notice>> {
        if !events::is_signed(secret, signature, body, Timestamp::now().as_second()) {
            return Err(Error::Unauthenticated);
        }
        let Ok(json) = serde_json::from_slice(body) else { return Ok(None) };
        Ok(events::notice(Event::read(&json)))
    }
}
