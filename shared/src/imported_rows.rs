//! The claims by which a row of a file is imported only once.

use domain::ids::{ImportId, InvoiceId};
use domain::money::{Currency, Money};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::secrets::hash;
use crate::store::ClaimSpace;

/// Claimed by [`RowIdentity::hash`], or by the hash of the id that the row has from our own export.
pub(crate) const IMPORTED_ROWS: ClaimSpace<ImportedAs> = ClaimSpace::new("import");

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct ImportedAs {
    pub import: ImportId,
    /// The oldest claims of format 1 name only their import.
    pub invoice: Option<InvoiceId>,
}

/// What a row says. Each text is null where the row has none.
pub(crate) struct RowIdentity {
    pub number: Value,
    pub title: Value,
    pub customer: Value,
    pub email: Value,
    pub due: Value,
    pub currency: Currency,
    pub amount: Money,
}

impl RowIdentity {
    /// `repeat` is how many rows above it say exactly the same.
    pub fn hash(&self, repeat: usize) -> String {
        let Self { number, title, customer, email, due, currency, amount } = self;
        hash(&[&json!([number, title, customer, email, due, currency, amount, repeat]).to_string()])
    }
}
