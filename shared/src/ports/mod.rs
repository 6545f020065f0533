//! What the use cases need from the world outside.

mod gateway;
mod mail;
mod table;

use std::time::Duration;

use async_trait::async_trait;
use bytes::Bytes;
use jiff::Timestamp;

pub use self::gateway::{Checkout, Gateway, Notice, Outcome, Report, Session, Stripe};
pub use self::mail::{About, Attachment, Letter, Mail, MailError, Mailer, Renderer, Wording};
pub use self::table::{Due, Expect, Item, Key, Table, Write};
use crate::Result;
use crate::hooks::Happening;

pub trait Clock: Send + Sync {
    fn now(&self) -> Timestamp;
}

pub struct SystemClock;

impl Clock for SystemClock {
    fn now(&self) -> Timestamp {
        Timestamp::now()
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
    async fn get(&self, key: &str) -> Result<Option<Bytes>>;
    /// Copies the object only if it exists with exactly that size, and says whether it did.
    async fn copy_if_size(&self, from: &str, to: &str, size: usize) -> Result<bool>;
    async fn delete(&self, key: &str) -> Result<()>;
    /// A short-lived address that serves the object as an attachment of that name.
    async fn download_url(&self, key: &str, name: &str) -> Result<String>;
    /// An address that takes a PUT of exactly that size.
    async fn upload_url(&self, key: &str, size: usize, valid: Duration) -> Result<UploadTarget>;
}

pub struct UploadTarget {
    pub url: String,
    pub headers: Vec<(String, String)>,
}

/// Posts to a merchant's own server.
#[async_trait]
pub trait Courier: Send + Sync {
    /// The answer's status, or why there was none, in words for the merchant.
    async fn post(
        &self,
        url: &str,
        headers: Vec<(&'static str, String)>,
        body: String,
    ) -> Result<u16, String>;
}

/// Describes a record in the JSON that the merchant's software knows it by.
#[async_trait]
pub trait Payloads: Send + Sync {
    async fn record(
        &self,
        location: &domain::location::Location,
        happening: &Happening,
        expands: &str,
    ) -> Result<String>;
}

pub trait Typesetter: Send + Sync {
    /// It blocks, for up to seconds.
    fn pdf(&self, document: &crate::documents::Document) -> Result<Vec<u8>>;
}
