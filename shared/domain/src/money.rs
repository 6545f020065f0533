//! Money in integer minor units, and the currency that gives them a scale.

use std::fmt;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Neg, Sub};

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::language::Language;
use crate::limits;

/// A number of minor units. The record that holds it names the currency.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
#[serde(transparent)]
pub struct Money(pub i64);

impl Money {
    pub const ZERO: Self = Self(0);

    pub fn is_positive(self) -> bool {
        self.0 > 0
    }

    pub fn or_zero_if_negative(self) -> Self {
        self.max(Self::ZERO)
    }
}

impl Add for Money {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl AddAssign for Money {
    fn add_assign(&mut self, other: Self) {
        self.0 += other.0;
    }
}

impl Sub for Money {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl Neg for Money {
    type Output = Self;
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl Sum for Money {
    fn sum<I: Iterator<Item = Self>>(amounts: I) -> Self {
        amounts.fold(Self::ZERO, Add::add)
    }
}

/// An ISO 4217 currency. It is stored with its decimals, as `USD/2`, so that a later edition of the
/// standard cannot change what stored minor units mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Currency {
    code: [u8; 3],
    decimals: u8,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum MoneyError {
    #[error("{value} has too many decimals: {currency} has {}", .currency.decimals())]
    TooPrecise { value: Decimal, currency: Currency },
    #[error("the largest amount is {0}")]
    TooLarge(Amount),
}

impl Currency {
    pub const USD: Self = Self { code: *b"USD", decimals: 2 };

    /// `None` for an unknown code, and for one without a minor unit, such as gold.
    pub fn from_code(code: &str) -> Option<Self> {
        let known = iso_currency::Currency::from_code(&code.trim().to_ascii_uppercase())?;
        Some(Self {
            code: known.code().as_bytes().try_into().ok()?,
            decimals: known.exponent()?.try_into().ok()?,
        })
    }

    /// The currencies that are in use, each with its English name.
    pub fn in_use() -> impl Iterator<Item = (Self, String)> {
        let known = (0..1000).filter_map(iso_currency::Currency::from_numeric);
        // ISO 4217 lists VES beside VED, and it is the one that banks use.
        let is_current = |known: &iso_currency::Currency| {
            known.is_superseded().is_none() || known.code() == "VES"
        };
        known
            .filter(|known| !known.is_fund() && !known.is_special())
            .filter(is_current)
            .filter_map(|known| Some((Self::from_code(known.code())?, known.name().to_owned())))
    }

    /// The one that the country with that code mostly uses.
    pub fn of_country(code: &str) -> Option<Self> {
        let used = iso_currency::Currency::from_country(code.parse().ok()?);
        let everyday = used.into_iter().filter(|currency| currency.flags().is_empty());
        let is_own = |currency: &iso_currency::Currency| currency.code().starts_with(code);
        Self::from_code(everyday.max_by_key(is_own)?.code())
    }

    pub fn code(&self) -> &str {
        std::str::from_utf8(&self.code).unwrap_or_default()
    }

    pub fn decimals(self) -> u32 {
        self.decimals.into()
    }

    /// The sign that people know this currency by. Others are written with their code.
    pub fn sign(self) -> Option<&'static str> {
        Some(match &self.code {
            b"USD" => "$",
            b"EUR" => "€",
            b"GBP" => "£",
            b"JPY" => "¥",
            b"INR" => "₹",
            b"CAD" => "CA$",
            b"AUD" => "A$",
            b"NZD" => "NZ$",
            b"MXN" => "MX$",
            _ => return None,
        })
    }

    /// The largest amount with this many digits before the point.
    pub fn nines(self, digits: u32) -> Money {
        Money(10_i64.pow(digits + self.decimals()) - 1)
    }

    pub fn largest(self) -> Money {
        self.nines(limits::AMOUNT_DIGITS)
    }

    /// The exact amount. One that is finer than the minor unit is refused, never rounded.
    pub fn money(self, value: Decimal) -> Result<Money, MoneyError> {
        let exact = value.normalize();
        let Some(shift) = self.decimals().checked_sub(exact.scale()) else {
            return Err(MoneyError::TooPrecise { value, currency: self });
        };
        self.within_limit(exact.mantissa().checked_mul(10_i128.pow(shift)))
    }

    /// Minor units from checked arithmetic, where `None` stands for an overflow.
    pub(crate) fn within_limit(self, minor: Option<i128>) -> Result<Money, MoneyError> {
        minor
            .and_then(|minor| i64::try_from(minor).ok())
            .filter(|minor| minor.unsigned_abs() <= self.largest().0.unsigned_abs())
            .map(Money)
            .ok_or(MoneyError::TooLarge(self.of(self.largest())))
    }

    pub fn of(self, money: Money) -> Amount {
        Amount { money, currency: self }
    }
}

impl fmt::Display for Currency {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.code())
    }
}

impl From<Currency> for String {
    fn from(currency: Currency) -> Self {
        format!("{currency}/{}", currency.decimals)
    }
}

impl TryFrom<String> for Currency {
    type Error = String;
    fn try_from(stored: String) -> Result<Self, String> {
        match *stored.as_bytes() {
            [a, b, c, b'/', digit @ b'0'..=b'6'] => {
                Ok(Self { code: [a, b, c], decimals: digit - b'0' })
            }
            _ => Err(format!("{stored} is not a stored currency")),
        }
    }
}

/// Money together with its currency. It displays as people read it: `$1,234.50`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Amount {
    pub money: Money,
    pub currency: Currency,
}

impl Amount {
    /// In major units with the currency's own decimals. It displays as `1234.50`.
    pub fn decimal(self) -> Decimal {
        Decimal::new(self.money.0, self.currency.decimals())
    }
}

impl fmt::Display for Amount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Language::English.amount(*self))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{currency, dec};

    #[test]
    fn decimals_belong_to_the_currency() {
        for (code, value, minor, plain, shown) in [
            ("USD", "4.35", 435, "4.35", "$4.35"),
            ("USD", "1234567.5000", 123_456_750, "1234567.50", "$1,234,567.50"),
            ("USD", "-0.05", -5, "-0.05", "-$0.05"),
            ("JPY", "1370", 1370, "1370", "¥1,370"),
            ("KWD", "14.963", 14_963, "14.963", "KWD 14.963"),
        ] {
            let currency = currency(code);
            let amount = currency.of(currency.money(dec(value)).unwrap());
            assert_eq!(amount.money, Money(minor));
            assert_eq!(amount.decimal().to_string(), plain);
            assert_eq!(amount.to_string(), shown);
        }
    }

    #[test]
    fn too_fine_or_too_large_is_refused_not_rounded() {
        let refusal = |code, value| currency(code).money(dec(value)).unwrap_err().to_string();
        assert_eq!(refusal("USD", "1.005"), "1.005 has too many decimals: USD has 2");
        assert_eq!(refusal("JPY", "100.5"), "100.5 has too many decimals: JPY has 0");
        assert_eq!(refusal("USD", "100000000"), "the largest amount is $99,999,999.99");
        assert!(Currency::USD.money(Decimal::MIN).is_err());
        assert_eq!(Currency::USD.money(dec("99999999.99")), Ok(Money(9_999_999_999)));
        assert_eq!(Currency::from_code("XAU"), None);
    }
}
