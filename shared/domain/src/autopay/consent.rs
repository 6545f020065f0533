//! What a customer agreed to, and when. It is the merchant's proof in a dispute.

use std::net::IpAddr;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use super::SavedMethod;
use crate::audit::Audit;
use crate::ids::ConsentId;
use crate::language::Language;
use crate::location::Location;

#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Agreement {
    pub at: Timestamp,
    pub from: Option<IpAddr>,
    /// As the page showed them.
    pub terms: String,
}

impl Agreement {
    /// They say who starts the payments, when, for how much, and how to stop them.
    pub fn terms(location: &Location, language: Language) -> String {
        language.say("autopay.terms", &[&location.name])
    }
}

#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Consent {
    pub id: ConsentId,
    pub agreement: Agreement,
    pub method: SavedMethod,
    /// Something has been charged under it.
    #[serde(default, skip_serializing_if = "crate::is_default")]
    pub was_used: bool,
    pub end: Option<ConsentEnd>,
}

impl Consent {
    pub fn new(id: ConsentId, agreement: Agreement, method: SavedMethod) -> Self {
        Self { id, agreement, method, was_used: false, end: None }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ConsentEnd {
    pub reason: EndReason,
    pub audit: Audit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum EndReason {
    /// By the customer or the merchant.
    Stopped,
    /// By a consent for another method.
    Replaced,
    /// For good, or on every try.
    Declined,
    /// A charge was disputed, or returned by the bank.
    TakenBack,
    /// The customer was deleted, or merged into another.
    CustomerGone,
}

impl EndReason {
    pub fn name(self) -> &'static str {
        match self {
            Self::Stopped => "stopped",
            Self::Replaced => "replaced",
            Self::Declined => "declined",
            Self::TakenBack => "taken_back",
            Self::CustomerGone => "customer_gone",
        }
    }
}
