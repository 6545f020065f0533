//! A merchant's customer.

use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use crate::email::Email;
use crate::ids::{ContactId, LocationId};
use crate::is_default;
use crate::location::Address;
use crate::money::{Currency, Money};
use crate::occasion::Stamps;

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
}

impl Contact {
    /// The person's name, or else the company's.
    pub fn name(&self) -> String {
        let ContactDetails { first_name, last_name, company, .. } = &self.details;
        match (first_name, last_name) {
            (Some(first), Some(last)) => format!("{first} {last}"),
            _ => first_name.clone().or(last_name.clone()).or(company.clone()).unwrap_or_default(),
        }
    }
}
