//! Reports. They run over the lists' summaries, and never add currencies together.

mod ageing;
mod payments;
mod statement;
mod tax;

use domain::ids::ContactId;
use domain::invoice::Details;
use serde::{Deserialize, Serialize};

pub use self::ageing::{AgeingRow, ageing, ageing_by_customer};
pub use self::payments::{PaymentsRow, payments};
pub use self::statement::{
    Section, Statement, StatementLine, StatementRequest, send_statement, statement,
};
pub use self::tax::{TaxRow, tax};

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
    pub fn of(details: &Details) -> Self {
        match (&details.contact, &details.email) {
            (Some(contact), _) => Self::Contact(contact.clone()),
            (None, Some(email)) => Self::Email(email.folded()),
            (None, None) => Self::Name(details.customer_name.clone().unwrap_or_default()),
        }
    }
}

fn check_period(from: jiff::civil::Date, to: jiff::civil::Date) -> crate::Result<()> {
    if from <= to { Ok(()) } else { Err(domain::refusal::Refusal::Period.into()) }
}
