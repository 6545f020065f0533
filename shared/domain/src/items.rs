//! What an invoice charges for.

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use crate::amount_text::Figure;
use crate::is_default;
use crate::money::Money;

#[skip_serializing_none]
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Items {
    pub lines: Vec<Line>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub adjustments: Vec<Adjustment>,
    /// A percentage off the sum of the lines.
    pub discount_rate: Option<Decimal>,
    /// Prices and adjustments already include their tax.
    #[serde(default, skip_serializing_if = "is_default")]
    pub tax_included: bool,
}

#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Line {
    pub description: String,
    pub quantity: Decimal,
    /// The price of `base_quantity` units.
    pub unit_price: Decimal,
    pub base_quantity: Option<Decimal>,
    /// A percentage, applied before the line's one rounding.
    pub discount_rate: Option<Decimal>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub discount: Money,
    #[serde(default, skip_serializing_if = "is_default")]
    pub charge: Money,
    #[serde(default, skip_serializing_if = "is_default")]
    pub taxes: Vec<Tax>,
    /// The price as its sender wrote it, for a door that must answer with the same characters.
    pub price_spelling: Option<Figure>,
}

impl Line {
    /// One unit without tax.
    pub fn flat(description: String, price: Decimal) -> Self {
        Self {
            description,
            quantity: Decimal::ONE,
            unit_price: price,
            base_quantity: None,
            discount_rate: None,
            discount: Money::ZERO,
            charge: Money::ZERO,
            taxes: Vec::new(),
            price_spelling: None,
        }
    }
}

#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Tax {
    /// An EN 16931 category code, such as `S` or `AE`.
    pub category: String,
    /// A percentage.
    pub rate: Decimal,
    pub name: Option<String>,
}

/// A discount or a charge on the whole invoice.
#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Adjustment {
    pub kind: AdjustmentKind,
    pub amount: Money,
    pub description: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub taxes: Vec<Tax>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum AdjustmentKind {
    Discount,
    Charge,
}

impl Adjustment {
    /// What it adds to the invoice.
    pub fn signed(&self) -> Money {
        match self.kind {
            AdjustmentKind::Discount => -self.amount,
            AdjustmentKind::Charge => self.amount,
        }
    }
}
