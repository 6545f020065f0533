//! A merchant's customer.

use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use crate::email::Email;
use crate::ids::{ContactId, LocationId};
use crate::is_default;
use crate::language::Language;
use crate::money::{Currency, Money};
use crate::occasion::Stamps;
use crate::party::{Address, Party};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Contact {
    pub id: ContactId,
    pub location: LocationId,
    /// The currency of `details.noted_balance`.
    pub currency: Currency,
    pub details: ContactDetails,
    #[serde(default, skip_serializing_if = "is_default")]
    pub deleted: bool,
    pub stamps: Stamps,
}

#[skip_serializing_none]
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct ContactDetails {
    pub first_name: Option<String>,
    pub last_name: Option<String>,
    pub company: Option<String>,
    pub email: Option<Email>,
    /// The merchant's own key, unique in the location.
    pub own_key: Option<String>,
    pub account_number: Option<String>,
    pub address: Address,
    pub home_phone: Option<String>,
    pub cell_phone: Option<String>,
    pub office_phone: Option<String>,
    /// A figure that the merchant keeps. No invoice moves it.
    pub noted_balance: Option<Money>,
    pub custom: [Option<String>; 3],
    /// Send a receipt also for a payment that belongs to no invoice.
    pub wants_receipts: bool,
    pub tax_number: Option<String>,
    /// Of its invoices, unless they name their own.
    pub language: Option<Language>,
    /// Kept for the record. Mail goes to `email` alone.
    #[serde(skip_serializing_if = "is_default")]
    pub other_emails: Vec<Email>,
    /// Whom to ask for, at a company.
    pub contact_person: Option<String>,
    pub website: Option<String>,
    pub note: Option<String>,
    /// The merchant's own reference, which need not be unique.
    pub reference: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub labels: Vec<String>,
    /// Each with its alias.
    #[serde(skip_serializing_if = "is_default")]
    pub other_addresses: Vec<(Option<String>, Address)>,
}

impl ContactDetails {
    /// For a door that has one field for the whole name.
    pub fn set_name(&mut self, name: &str) {
        if self.is_company() {
            self.company = Some(name.into());
        } else {
            (self.first_name, self.last_name) = (None, Some(name.into()));
        }
    }

    pub fn is_company(&self) -> bool {
        self.company.is_some() && self.first_name.is_none() && self.last_name.is_none()
    }
}

impl Contact {
    /// An invoice is addressed to the company, if there is one.
    pub fn party(&self) -> Party {
        let details = &self.details;
        Party {
            name: details.company.clone().or_else(|| Some(self.name())),
            address: details.address.clone(),
            tax_number: details.tax_number.clone(),
        }
    }
    /// The person's name, or else the company's.
    pub fn name(&self) -> String {
        let ContactDetails { first_name, last_name, company, .. } = &self.details;
        match (first_name, last_name) {
            (Some(first), Some(last)) => format!("{first} {last}"),
            _ => first_name.clone().or(last_name.clone()).or(company.clone()).unwrap_or_default(),
        }
    }
}
