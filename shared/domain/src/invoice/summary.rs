//! What lists and reports know of an invoice.

use serde::{Deserialize, Serialize};

use super::{Details, Invoice, Lifecycle};
use crate::ids::{InvoiceId, LocationId};
use crate::is_default;
use crate::ledger::Account;
use crate::money::Currency;
use crate::occasion::Stamps;

/// Characters of the lines' descriptions that a search can find.
const SEARCHABLE_CHARS: usize = 4_000;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Summary {
    pub id: InvoiceId,
    pub location: LocationId,
    pub currency: Currency,
    pub lifecycle: Lifecycle,
    #[serde(default, skip_serializing_if = "is_default")]
    pub deleted: bool,
    pub details: Details,
    /// The lines' descriptions, with `; ` between them.
    pub descriptions: String,
    /// Without its list of transactions.
    pub account: Account,
    pub stamps: Stamps,
}

impl Invoice {
    pub fn summary(&self) -> Summary {
        let descriptions: Vec<&str> =
            self.items.lines.iter().map(|line| line.description.as_str()).collect();
        Summary {
            id: self.id.clone(),
            location: self.location.clone(),
            currency: self.currency,
            lifecycle: self.lifecycle,
            deleted: self.deleted,
            details: self.details.clone(),
            descriptions: descriptions.join("; ").chars().take(SEARCHABLE_CHARS).collect(),
            account: Account { transactions: Vec::new(), ..self.account.clone() },
            stamps: self.stamps.clone(),
        }
    }
}
