//! One tax on a line or an adjustment.

use std::fmt;

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use crate::refusal::Refusal;

/// The tax categories of EN 16931.
///
/// They stand in the order of their codes. That order decides which rate gets the odd cent of a
/// discount, so changing it would change the totals of stored invoices.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum TaxCategory {
    #[serde(rename = "AE")]
    ReverseCharge,
    /// Italy's split payment.
    #[serde(rename = "B")]
    SplitPayment,
    #[serde(rename = "E")]
    Exempt,
    #[serde(rename = "G")]
    Export,
    #[serde(rename = "K")]
    IntraCommunity,
    #[serde(rename = "L")]
    CanaryIslands,
    #[serde(rename = "M")]
    CeutaAndMelilla,
    #[serde(rename = "O")]
    OutOfScope,
    #[serde(rename = "S")]
    Standard,
    #[serde(rename = "Z")]
    ZeroRated,
}

impl TaxCategory {
    /// The most common first.
    pub const ALL: [Self; 10] = [
        Self::Standard,
        Self::ZeroRated,
        Self::Exempt,
        Self::ReverseCharge,
        Self::IntraCommunity,
        Self::Export,
        Self::OutOfScope,
        Self::CanaryIslands,
        Self::CeutaAndMelilla,
        Self::SplitPayment,
    ];

    pub fn code(self) -> &'static str {
        match self {
            Self::ReverseCharge => "AE",
            Self::SplitPayment => "B",
            Self::Exempt => "E",
            Self::Export => "G",
            Self::IntraCommunity => "K",
            Self::CanaryIslands => "L",
            Self::CeutaAndMelilla => "M",
            Self::OutOfScope => "O",
            Self::Standard => "S",
            Self::ZeroRated => "Z",
        }
    }

    /// Whether it can only have a rate of zero.
    pub fn is_tax_free(self) -> bool {
        !matches!(
            self,
            Self::Standard | Self::CanaryIslands | Self::CeutaAndMelilla | Self::SplitPayment
        )
    }
}

impl fmt::Display for TaxCategory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.code())
    }
}

#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Tax {
    pub category: TaxCategory,
    /// A percentage.
    pub rate: Decimal,
    pub name: Option<String>,
}

impl Tax {
    /// The standard category, or zero-rated at a rate of zero.
    pub fn at_rate(rate: Decimal, name: Option<String>) -> Self {
        let category = if rate.is_zero() { TaxCategory::ZeroRated } else { TaxCategory::Standard };
        Self { category, rate: rate.normalize(), name }
    }

    /// The tax that a request describes. With neither category nor rate there is none.
    pub fn from_parts(
        category: Option<TaxCategory>,
        rate: Option<Decimal>,
        name: Option<String>,
    ) -> Result<Option<Self>, Refusal> {
        let Some(category) = category else {
            return Ok(rate.map(|rate| Self::at_rate(rate, name)));
        };
        if rate.is_none() && !category.is_tax_free() {
            return Err(Refusal::TaxNeedsRate(category));
        }
        let tax = Self { category, rate: rate.unwrap_or_default().normalize(), name };
        tax.check()?;
        Ok(Some(tax))
    }

    pub fn check(&self) -> Result<(), Refusal> {
        if self.category.is_tax_free() && !self.rate.is_zero() {
            return Err(Refusal::RateInTaxFreeCategory(self.category));
        }
        Ok(())
    }

    /// Whether the two differ at most in their names.
    pub fn has_rate_of(&self, other: &Self) -> bool {
        self.category == other.category && self.rate == other.rate
    }
}
