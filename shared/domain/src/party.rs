//! Who an invoice is from and to.

use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use crate::{Given, is_default};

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
        let town = match self.country.as_deref().is_none_or(|code| code_last.contains(&code)) {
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

    /// The same, and an address that lacks only its country gets that.
    pub fn fill_blanks(&mut self, other: &Self) {
        *self = self.clone().or(other);
        let completed = Address { country: other.address.country.clone(), ..self.address.clone() };
        if self.address.country.is_none() && completed == other.address {
            self.address = completed;
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct AddressPatch {
    pub line1: Given<String>,
    pub line2: Given<String>,
    pub city: Given<String>,
    pub region: Given<String>,
    pub postal_code: Given<String>,
    pub country: Given<String>,
}

impl AddressPatch {
    pub fn apply(&self, address: &mut Address) {
        self.line1.set(&mut address.line1);
        self.line2.set(&mut address.line2);
        self.city.set(&mut address.city);
        self.region.set(&mut address.region);
        self.postal_code.set(&mut address.postal_code);
        self.country.set(&mut address.country);
    }
}

/// Sets or clears every field.
impl From<Address> for AddressPatch {
    fn from(address: Address) -> Self {
        Self {
            line1: address.line1.into(),
            line2: address.line2.into(),
            city: address.city.into(),
            region: address.region.into(),
            postal_code: address.postal_code.into(),
            country: address.country.into(),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct PartyPatch {
    pub name: Given<String>,
    pub address: AddressPatch,
    pub tax_number: Given<String>,
}

impl PartyPatch {
    pub fn apply(&self, party: &mut Party) {
        self.name.set(&mut party.name);
        self.address.apply(&mut party.address);
        self.tax_number.set(&mut party.tax_number);
    }
}

/// Sets or clears every field.
impl From<Party> for PartyPatch {
    fn from(party: Party) -> Self {
        Self {
            name: party.name.into(),
            address: party.address.into(),
            tax_number: party.tax_number.into(),
        }
    }
}
