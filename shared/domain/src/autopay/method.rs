//! A card or a bank account that a gateway keeps. duebook has only the gateway's ids and the last digits.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use crate::ids::SetupId;
use crate::language::Language;
use crate::money::Currency;
use crate::transaction::{Method, Provider, means_in_words};

#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SavedMethod {
    /// That of the visit which saved it.
    pub id: SetupId,
    pub provider: Provider,
    pub method: Method,
    /// The only one that a bank account can be debited in.
    pub currency: Option<Currency>,
    /// The gateway's ids for the customer, the method and a debit's mandate.
    pub customer: String,
    pub token: String,
    pub mandate: Option<String>,
    /// The gateway's word for its kind, such as `sepa_debit`.
    pub kind: Option<String>,
    pub brand: Option<String>,
    pub last_four: Option<String>,
    /// A card's last year and month.
    pub expires: Option<(i16, i8)>,
    pub saved: Timestamp,
}

/// Why a charge failed, as far as it decides what follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Decline {
    /// It may work on another day.
    Soft,
    /// The method must not be charged again.
    Hard,
    /// The bank wants the payer to confirm this payment.
    NeedsPayer,
}

impl SavedMethod {
    /// Such as `Visa ending in 1111`.
    pub fn words(&self, language: Language) -> String {
        means_in_words(self.method, self.brand.as_deref(), self.last_four.as_deref(), language)
    }

    pub fn can_pay(&self, currency: Currency) -> bool {
        self.currency.is_none_or(|only| only == currency)
    }

    pub(super) fn looks_like(&self, other: &Self) -> bool {
        self.last_four.is_some()
            && self.last_four == other.last_four
            && self.provider == other.provider
            && self.method == other.method
            && self.currency == other.currency
            && self.brand == other.brand
            && self.expires == other.expires
    }
}
