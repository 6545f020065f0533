//! Telling a merchant's own server what happened.

use async_trait::async_trait;
use bytes::Bytes;
use domain::ids::{ContactId, InvoiceId, ProductId, QuoteId, TransactionId};
use domain::invoice::InvoiceEvent;
use domain::location::Location;
use domain::quote::QuoteEvent;
use jiff::SignedDuration;
use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use crate::{Error, Result};

/// What a webhook or a postback reports.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum HookEvent {
    Invoice(InvoiceEvent, InvoiceId),
    Quote(QuoteEvent, QuoteId),
    Contact(RecordChange, ContactId),
    Transaction(RecordChange, TransactionId, ProductId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum RecordChange {
    Create,
    Update,
    Delete,
}

/// What a merchant's server answered.
#[derive(Clone, Copy, Debug)]
pub struct PostAnswer {
    pub status: u16,
    /// How long its `Retry-After` header asks to be left alone.
    pub retry_after: Option<SignedDuration>,
}

/// Posts to a merchant's own server.
#[async_trait]
pub trait Courier: Send + Sync {
    /// The answer, or why there was none, in words for the merchant.
    async fn post(
        &self,
        url: &str,
        headers: Vec<(&'static str, String)>,
        body: String,
    ) -> Result<PostAnswer, String>;
}

pub struct ReportFile {
    pub name: String,
    pub bytes: Bytes,
}

/// Describes records and reports in the shapes that the merchant's software knows them by.
#[async_trait]
pub trait Payloads: Send + Sync {
    async fn record(&self, location: &Location, event: &HookEvent, expands: &str)
    -> Result<String>;

    /// The reports of a period as CSV, for an archive.
    async fn reports(
        &self,
        _location: &Location,
        _from: Date,
        _to: Date,
    ) -> Result<Vec<ReportFile>> {
        Err(Error::Fault("this worker cannot write reports".into()))
    }
}
