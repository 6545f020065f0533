//! Cents by name, so that any two sets of figures can be compared at once.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use crate::support::{Value, decimal, text};

pub type Cents = i64;

/// Null is zero.
pub fn cents(amount: &Value) -> Cents {
    if amount.is_null() {
        return 0;
    }
    let hundredths = decimal(amount) * Decimal::ONE_HUNDRED;
    assert!(hundredths.is_integer(), "{amount} has more than two decimals");
    hundredths.try_into().unwrap()
}

pub fn written(amount: Cents) -> String {
    Decimal::new(amount, 2).to_string()
}

pub fn rows(list: &Value) -> &[Value] {
    list.as_array().unwrap_or_else(|| panic!("{list} is not a list"))
}

/// Like `VAT 19%`. `None` for a row of what bears no tax.
pub fn rate_of(row: &Value) -> Option<String> {
    let rate = Some(&row["tax_rate"]).filter(|rate| !rate.is_null())?;
    Some(format!("{} {}%", text(&row["tax_name"]), decimal(rate).normalize()))
}

/// It holds no zero, so a missing row equals a row of nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Sums(BTreeMap<String, Cents>);

impl Sums {
    /// One column of a report, by currency.
    pub fn of_column<'a>(report: impl IntoIterator<Item = &'a Value>, column: &str) -> Self {
        let mut sums = Self::default();
        for row in report {
            let amount = row.get(column).unwrap_or_else(|| panic!("{row} has no {column}"));
            sums.add(text(&row["currency"]), cents(amount));
        }
        sums
    }

    pub fn add(&mut self, name: impl Into<String>, amount: Cents) {
        let name = name.into();
        let sum = self.get(&name) + amount;
        if sum == 0 {
            self.0.remove(&name);
        } else {
            self.0.insert(name, sum);
        }
    }

    pub fn get(&self, name: &str) -> Cents {
        self.0.get(name).copied().unwrap_or_default()
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, Cents)> {
        self.0.iter().map(|(name, amount)| (name.as_str(), *amount))
    }

    pub fn plus(mut self, other: &Self) -> Self {
        for (name, amount) in other.iter() {
            self.add(name, amount);
        }
        self
    }

    pub fn minus(self, other: &Self) -> Self {
        self.plus(&other.negated())
    }

    pub fn negated(&self) -> Self {
        Self(self.iter().map(|(name, amount)| (name.to_owned(), -amount)).collect())
    }
}
