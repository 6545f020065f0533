//! What an invoice charges for: its lines, and the discounts and charges on the whole.

mod patch;
mod rules;
mod sales;

use std::fmt;

use jiff::Timestamp;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

pub use self::patch::{ItemsPatch, LineEdit, LinePatch, LinesPatch};
pub use self::sales::{ItemSales, Sold};
use crate::amount_text::RawAmount;
use crate::ids::TaxRateId;
use crate::is_default;
use crate::money::Money;
use crate::tax::Tax;

/// Stays with its line while others are added, moved or removed, and is never used again.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct LineId(pub u32);

impl fmt::Display for LineId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

#[skip_serializing_none]
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Items {
    pub lines: Vec<Line>,
    /// The highest id that any line has had, removed ones included.
    last_line_id: LineId,
    #[serde(default, skip_serializing_if = "is_default")]
    pub adjustments: Vec<Adjustment>,
    /// A percentage off the sum of the lines.
    pub discount_rate: Option<Decimal>,
    /// Prices and adjustments already include their tax.
    #[serde(default, skip_serializing_if = "is_default")]
    pub tax_included: bool,
    /// Only on a credit note: for a combination of taxes, the amounts that take the place of the
    /// rounded ones, so that it gives back just what its invoice charged.
    #[serde(default, skip_serializing_if = "is_default")]
    pub exact_taxes: Vec<Vec<(Tax, Money)>>,
}

#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Line {
    /// Given when the line joins its [`Items`].
    pub id: LineId,
    pub description: String,
    pub quantity: Decimal,
    /// What the quantity counts, such as hours.
    pub unit: Option<String>,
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
    pub price_spelling: Option<RawAmount>,
    #[serde(rename = "marks", default, skip_serializing_if = "is_default")]
    pub refs: LineRefs,
}

/// What a line refers to in the merchant's own software. None of it is printed or enters a sum.
#[skip_serializing_none]
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct LineRefs {
    pub reference: Option<String>,
    pub product: Option<String>,
    /// The code of the saved item that it was copied from.
    pub item: Option<String>,
    /// The saved rate that the line's tax was copied from.
    pub tax_rate: Option<TaxRateId>,
    /// When the line was added, for a door that reports it.
    pub added: Option<Timestamp>,
}

impl Items {
    /// Numbers the lines from 1.
    pub fn of(lines: Vec<Line>) -> Self {
        let mut items = Self::default();
        for line in lines {
            let id = items.next_line_id();
            items.lines.push(Line { id, ..line });
        }
        items
    }

    fn next_line_id(&mut self) -> LineId {
        self.last_line_id.0 += 1;
        self.last_line_id
    }

    /// Whether each line has an id of its own, and the next line will too.
    pub fn has_sound_ids(&self) -> bool {
        let mut seen = std::collections::HashSet::new();
        self.lines.iter().all(|line| line.id.0 <= self.last_line_id.0 && seen.insert(line.id))
    }

    pub fn line(&self, id: LineId) -> Option<&Line> {
        self.lines.iter().find(|line| line.id == id)
    }

    /// What the discounts among the adjustments take off, or what the charges add.
    pub fn adjusted(&self, kind: AdjustmentKind) -> Money {
        let of_kind = self.adjustments.iter().filter(|adjustment| adjustment.kind == kind);
        of_kind.map(|adjustment| adjustment.amount).sum()
    }
}

impl Line {
    /// One unit without tax.
    pub fn flat(description: String, price: Decimal) -> Self {
        Self {
            id: LineId::default(),
            description,
            quantity: Decimal::ONE,
            unit: None,
            unit_price: price,
            base_quantity: None,
            discount_rate: None,
            discount: Money::ZERO,
            charge: Money::ZERO,
            taxes: Vec::new(),
            price_spelling: None,
            refs: LineRefs::default(),
        }
    }

    /// Whether its amount is simply its price.
    pub fn is_flat(&self) -> bool {
        self.quantity == Decimal::ONE
            && self.base_quantity.is_none_or(|base| base == Decimal::ONE)
            && self.discount_rate.is_none_or(|rate| rate.is_zero())
            && self.discount == Money::ZERO
            && self.charge == Money::ZERO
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
