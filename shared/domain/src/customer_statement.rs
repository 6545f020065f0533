//! A customer's statement: what was owed before a period, what happened in it, and what is owed after.

use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use crate::email::Email;
use crate::ids::{ContactId, InvoiceId};
use crate::invoice::Summary;
use crate::language::Language;
use crate::money::{Currency, Money};
use crate::party::Party;
use crate::statement::Movement;

/// Whose an invoice is: its contact's, or else its address's, or else its name's.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Customer {
    Contact(ContactId),
    /// In lower case.
    Email(String),
    /// Empty for the invoices that name nobody.
    Name(String),
}

impl Customer {
    pub fn of(invoice: &Summary) -> Self {
        match (&invoice.contact, &invoice.delivery.email) {
            (Some(contact), _) => Self::Contact(contact.clone()),
            (None, Some(email)) => Self::Email(email.folded()),
            (None, None) => Self::Name(invoice.customer_name.clone().unwrap_or_default()),
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct StatementRequest {
    pub customer: Customer,
    pub from: Date,
    pub to: Date,
}

#[derive(Clone)]
pub struct Statement {
    pub request: StatementRequest,
    pub buyer: Party,
    pub email: Option<Email>,
    pub language: Language,
    /// One for each currency that the customer was ever billed in.
    pub sections: Vec<Section>,
}

#[derive(Clone)]
pub struct Section {
    pub currency: Currency,
    pub opening: Money,
    pub lines: Vec<StatementLine>,
    /// What the ageing of the last day shows for this customer.
    pub closing: Money,
}

#[derive(Clone)]
pub struct StatementLine {
    pub day: Date,
    pub invoice: InvoiceId,
    pub number: Option<String>,
    pub title: Option<String>,
    pub movement: Movement,
    pub amount: Money,
    pub balance: Money,
}
