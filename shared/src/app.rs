//! What every use case is handed.

use std::ops::Deref;
use std::sync::Arc;

use domain::ids::LocationId;
use domain::location::Location;
use domain::occasion::{Actor, Occasion};
use jiff::Timestamp;

use crate::hooks::Reach;
use crate::ports::{Clock, Files, Stripe};
use crate::secrets::Vault;
use crate::store::{Store, keys};
use crate::{Error, Result};

/// Cheap to clone.
#[derive(Clone)]
pub struct App(Arc<Parts>);

pub struct Parts {
    pub store: Store,
    pub files: Arc<dyn Files>,
    pub clock: Arc<dyn Clock>,
    pub vault: Vault,
    pub stripe: Arc<dyn Stripe>,
    /// Which addresses webhooks and postbacks may go to.
    pub reach: Reach,
    /// Whether test locations may be created, and be paid with test numbers.
    pub test_locations: bool,
}

impl App {
    pub fn new(parts: Parts) -> Self {
        Self(Arc::new(parts))
    }

    pub fn now(&self) -> Timestamp {
        self.clock.now()
    }

    pub fn occasion(&self, by: Actor) -> Occasion {
        Occasion { at: self.now(), by }
    }

    /// From the cache, so it may be half a minute behind another process.
    pub async fn location(&self, id: &LocationId) -> Result<Arc<Location>> {
        self.store.cached(keys::location(id)).await?.ok_or(Error::NotFound("Location"))
    }
}

impl Deref for App {
    type Target = Parts;
    fn deref(&self) -> &Parts {
        &self.0
    }
}
