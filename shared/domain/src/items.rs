//! What an invoice charges for.

use jiff::Timestamp;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use crate::amount_text::Figure;
use crate::ids::TaxRateId;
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
    #[serde(default, skip_serializing_if = "is_default")]
    pub marks: LineMarks,
}

/// What identifies a line to a door. None of it is printed or enters a sum.
#[skip_serializing_none]
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct LineMarks {
    /// Stored only where it is not the line's place. See [`Items::keyed`].
    key: Option<u32>,
    pub reference: Option<String>,
    pub product: Option<String>,
    pub tax_rate: Option<TaxRateId>,
    /// If that was after the invoice's creation.
    pub added: Option<Timestamp>,
}

impl Items {
    pub fn of(lines: Vec<Line>) -> Self {
        Self { lines, ..Self::default() }
    }

    /// Each line with a number that stays its own when other lines are added or removed.
    pub fn keyed(&self) -> impl Iterator<Item = (u32, &Line)> {
        (1..).zip(&self.lines).map(|(place, line)| (line.marks.key.unwrap_or(place), line))
    }

    /// What the discounts among the adjustments take off, and what the charges add.
    pub fn adjusted(&self, kind: AdjustmentKind) -> Money {
        self.adjustments.iter().filter(|it| it.kind == kind).map(|it| it.amount).sum()
    }

    /// A line without a key gets one that no line has now.
    pub fn with_keyed(&self, lines: Vec<(Option<u32>, Line)>) -> Self {
        let mut last = self.keyed().map(|(key, _)| key).max().unwrap_or(0);
        let lines = (1..).zip(lines).map(|(place, (key, mut line))| {
            last += u32::from(key.is_none());
            line.marks.key = Some(key.unwrap_or(last)).filter(|key| *key != place);
            line
        });
        Self { lines: lines.collect(), ..self.clone() }
    }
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
            marks: LineMarks::default(),
        }
    }

    /// Whether its amount is simply its price.
    pub fn is_flat(&self) -> bool {
        self.quantity == Decimal::ONE
            && self.base_quantity.is_none_or(|base| base == Decimal::ONE)
            && self.discount_rate.is_none_or(|rate| rate.is_zero())
            && (self.discount, self.charge) == (Money::ZERO, Money::ZERO)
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

impl Tax {
    /// The categories of EN 16931: standard, zero-rated, exempt, reverse charge, within the EU,
    /// export, outside the scope of tax, the Canaries, Ceuta and Melilla, and Italy's split payment.
    pub const CATEGORIES: &[&str] = &["S", "Z", "E", "AE", "K", "G", "O", "L", "M", "B"];

    /// Without a category it is standard, or zero-rated at a rate of zero.
    pub fn new(category: Option<&str>, rate: Decimal, name: Option<String>) -> Self {
        let category = category.unwrap_or(if rate.is_zero() { "Z" } else { "S" });
        Self { category: category.into(), rate: rate.normalize(), name }
    }

    /// Whether its category can only have a rate of zero.
    pub fn is_free(&self) -> bool {
        !["S", "L", "M", "B"].contains(&self.category.as_str())
    }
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
