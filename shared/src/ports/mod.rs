//! What the use cases need from the world outside.

mod documents;
mod egress;
mod gateway;
mod hooks;
mod mail;
mod stripe;
mod table;

use std::time::Duration;

use async_trait::async_trait;
use bytes::Bytes;
use jiff::Timestamp;

pub use self::documents::{Document, DocumentBody, Typesetter};
pub use self::egress::{EgressPolicy, PrivateHost};
pub use self::gateway::{
    Checkout, FeeGap, FeeReport, FeeScope, Gateway, Outcome, Report, ReportedFee, SavedMethods,
    Session, SetupOutcome, SetupPage,
};
pub use self::hooks::{Courier, HookEvent, Payloads, PostAnswer, RecordChange, ReportFile};
pub use self::mail::{
    About, Addressees, Attachment, AutopayNote, Invitation, Letter, Mail, MailError, Mailer,
    Renderer, Wording,
};
pub use self::stripe::{
    AccountCheck, ChargeLimits, NewStripeEndpoint, Notice, Stripe, StripeEndpoint, StripeSetup,
    Trial,
};
pub use self::table::{Due, Expect, Item, Key, Table, Write};
use crate::Result;

pub trait Clock: Send + Sync {
    /// The time of the books. The sandbox can move it forward.
    fn now(&self) -> Timestamp;

    /// The time outside, for what is compared with someone else's clock or measures an age.
    fn real_now(&self) -> Timestamp {
        Timestamp::now()
    }
}

pub struct SystemClock;

impl Clock for SystemClock {
    fn now(&self) -> Timestamp {
        Timestamp::now()
    }
}

/// Where ids, keys and jitter come from. The simulation supplies a seeded one.
pub trait Entropy: Send + Sync {
    fn fill(&self, bytes: &mut [u8]);
}

/// The operating system's secure generator.
pub struct SystemEntropy;

impl Entropy for SystemEntropy {
    fn fill(&self, bytes: &mut [u8]) {
        getrandom::fill(bytes).expect("the operating system supplies random bytes");
    }
}

/// Wakes the worker for work that is due later.
#[async_trait]
pub trait AlarmClock: Send + Sync {
    /// The worker drains the due jobs at that instant or soon after.
    async fn book(&self, at: Timestamp) -> Result<()>;
}

/// The installation's one secret, from which the key of the [`crate::secrets::Vault`] is derived.
#[async_trait]
pub trait KeySource: Send + Sync {
    async fn secret(&self) -> Result<String>;
}

/// Object storage. A write is durable when it returns.
#[async_trait]
pub trait Files: Send + Sync {
    async fn put(&self, key: &str, bytes: Bytes) -> Result<()>;
    /// For an object that is too large for memory. It exists only once all of it is stored.
    async fn put_in_parts(&self, key: &str, parts: &mut dyn ObjectParts) -> Result<()> {
        let mut bytes = Vec::new();
        while let Some(part) = parts.next_part().await? {
            bytes.extend_from_slice(&part);
        }
        self.put(key, bytes.into()).await
    }
    async fn get(&self, key: &str) -> Result<Option<Bytes>>;
    /// Copies the object only if it exists with exactly that size, and says whether it did.
    async fn copy_if_size(&self, from: &str, to: &str, size: usize) -> Result<bool>;
    async fn delete(&self, key: &str) -> Result<()>;
    /// A short-lived address that serves the object as an attachment of that name.
    async fn download_url(&self, key: &str, name: &str) -> Result<String>;
    /// An address that takes a PUT of exactly that size.
    async fn upload_url(&self, key: &str, size: usize, valid: Duration) -> Result<UploadTarget>;
}

/// S3 takes a smaller part only as an object's last.
pub const LEAST_PART_BYTES: usize = 5 * 1024 * 1024;

/// An object that is made while it is being stored.
#[async_trait]
pub trait ObjectParts: Send {
    /// `None` after the last. Each but the last has at least [`LEAST_PART_BYTES`].
    async fn next_part(&mut self) -> Result<Option<Bytes>>;
}

pub struct UploadTarget {
    pub url: String,
    pub headers: Vec<(String, String)>,
}
