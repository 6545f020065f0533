//! Who an invoice is from and to.

use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use crate::is_default;

#[skip_serializing_none]
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Address {
    pub line1: Option<String>,
    pub line2: Option<String>,
    pub city: Option<String>,
    pub region: Option<String>,
    pub postal_code: Option<String>,
    /// ISO 3166-1 alpha-2, in capitals.
    pub country: Option<String>,
}

impl Address {
    /// As it is printed. Most of Europe writes the postal code before the town.
    pub fn lines(&self) -> Vec<String> {
        let code_last = ["US", "CA", "AU", "NZ", "GB", "IE", "IN"];
        let town = match self.country.as_deref().is_none_or(|it| code_last.contains(&it)) {
            true => [&self.city, &self.region, &self.postal_code],
            false => [&self.postal_code, &self.city, &self.region],
        };
        let town = town.into_iter().flatten().cloned().collect::<Vec<_>>().join(" ");
        let town = Some(town).filter(|town| !town.is_empty());
        [&self.line1, &self.line2, &town, &self.country].into_iter().flatten().cloned().collect()
    }
}

/// The two-letter code of a country, if ISO 3166 has it.
pub fn country_code(text: &str) -> Option<String> {
    let code = text.trim().to_ascii_uppercase();
    code.parse::<iso_currency::Country>().is_ok().then_some(code).filter(|code| code.len() == 2)
}

#[skip_serializing_none]
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Party {
    pub name: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub address: Address,
    pub tax_number: Option<String>,
}

impl Party {
    /// Takes from `other` each of the name, the address and the tax number that it lacks.
    pub fn or(self, other: &Self) -> Self {
        Self {
            name: self.name.or_else(|| other.name.clone()),
            address: if is_default(&self.address) { other.address.clone() } else { self.address },
            tax_number: self.tax_number.or_else(|| other.tax_number.clone()),
        }
    }
}
