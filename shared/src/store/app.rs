//! What every use case is handed.

use std::ops::Deref;
use std::sync::Arc;

use domain::audit::{Actor, Audit};
use domain::ids::Id;
use jiff::Timestamp;

use super::read::{Store, View};
use crate::ports::{Clock, EgressPolicy, Entropy, Files, Stripe, Table};
use crate::secrets::Vault;

/// What an [`App`] is built from.
pub struct Parts {
    pub table: Arc<dyn Table>,
    pub files: Arc<dyn Files>,
    pub clock: Arc<dyn Clock>,
    pub entropy: Arc<dyn Entropy>,
    pub vault: Vault,
    pub stripe: Arc<dyn Stripe>,
    /// Which addresses webhooks and postbacks may go to.
    pub reach: EgressPolicy,
    /// Whether test locations may be created, and be paid with test numbers.
    pub test_locations: bool,
}

/// The [`Parts`] that other crates may use. The table is not among them.
pub struct Services {
    pub files: Arc<dyn Files>,
    pub clock: Arc<dyn Clock>,
    entropy: Arc<dyn Entropy>,
    pub vault: Vault,
    pub stripe: Arc<dyn Stripe>,
    pub reach: EgressPolicy,
    pub test_locations: bool,
}

/// Reads records, and starts transactions with [`App::transact`]. It is cheap to clone.
#[derive(Clone)]
pub struct App {
    pub(crate) store: Store,
    services: Arc<Services>,
}

impl App {
    pub fn new(parts: Parts) -> Self {
        let Parts { table, files, clock, entropy, vault, stripe, reach, test_locations } = parts;
        let store = Store::new(table, clock.clone());
        let services = Services { files, clock, entropy, vault, stripe, reach, test_locations };
        Self { store, services: Arc::new(services) }
    }

    pub(super) fn with_store(&self, store: Store) -> Self {
        Self { store, services: self.services.clone() }
    }

    /// Reads what is committed, also if this one reads through a transaction.
    pub(crate) fn committed(&self) -> Self {
        self.with_store(self.store.with_view(View::Committed))
    }

    /// For a report that has no memory to spare for keeping whole lists until a next request.
    pub fn streaming(&self) -> Self {
        let mut store = self.store.clone();
        store.is_streaming = true;
        self.with_store(store)
    }

    pub fn now(&self) -> Timestamp {
        self.clock.now()
    }

    pub fn audit(&self, by: Actor) -> Audit {
        Audit { at: self.now(), by }
    }

    pub(crate) fn random_bytes<const N: usize>(&self) -> [u8; N] {
        let mut bytes = [0; N];
        self.entropy.fill(&mut bytes);
        bytes
    }

    pub fn new_id<T: Id>(&self) -> T {
        T::from_bytes(self.random_bytes())
    }

    /// 192 random bits as hex digits.
    pub(crate) fn new_key(&self) -> String {
        hex::encode(self.random_bytes::<24>())
    }

    /// For pauses and shuffles, never for secrets.
    pub(crate) fn jitter(&self) -> fastrand::Rng {
        fastrand::Rng::with_seed(u64::from_le_bytes(self.random_bytes()))
    }
}

impl Deref for App {
    type Target = Services;
    fn deref(&self) -> &Services {
        &self.services
    }
}
