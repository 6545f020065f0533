//! What a charge was paid with, or what a saved method is. Stripe gives both one shape: a `type`,
//! and the details under that name.

use serde_json::Value;
use shared::domain::method_types::{self, Debit, FurtherType};

use super::objects::{InstrumentDetails, Object};

pub const CARD: &str = "card";
/// They count as cards, and have no card's details.
const CARDS_WITHOUT_DETAILS: [&str; 2] = ["link", "kr_card"];

#[derive(Default)]
pub struct Instrument {
    /// Empty if Stripe has not said.
    pub kind: String,
    pub brand: Option<String>,
    pub last_four: Option<String>,
    pub expires: Option<(i16, i8)>,
}

impl Instrument {
    pub fn of(json: &Value) -> Self {
        let Some(kind) = json["type"].as_str() else { return Self::default() };
        let details = InstrumentDetails::read(&json[kind]);
        let (brand, last_four) = match kind {
            // A bank account that pays through Link shows as a card that ends in 0000.
            CARD if details.brand.as_deref() == Some("link") => (details.brand, None),
            CARD => (details.brand, details.last4),
            _ if CARDS_WITHOUT_DETAILS.contains(&kind) => (None, None),
            _ if Debit::of_code(kind).is_some() => (None, details.last4),
            _ if FurtherType::of_code(kind).is_some() => (Some(kind.into()), details.iban_last4),
            _ => (Some(method_types::UNKNOWN.into()), None),
        };
        let expires = details.exp_year.zip(details.exp_month);
        Self { kind: kind.into(), brand, last_four, expires }
    }
}
