//! What lists and reports know of an invoice.

use jiff::Timestamp;
use jiff::civil::Date;
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use super::{Details, Invoice, Lifecycle, Standing};
use crate::ids::{InvoiceId, LocationId};
use crate::is_default;
use crate::ledger::Account;
use crate::money::{Currency, Money};
use crate::occasion::Stamps;
use crate::totals::TaxTotal;

/// Characters of the lines' descriptions that a search can find.
const SEARCHABLE_CHARS: usize = 4_000;

#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Summary {
    pub id: InvoiceId,
    pub location: LocationId,
    pub currency: Currency,
    pub lifecycle: Lifecycle,
    #[serde(default, skip_serializing_if = "is_default")]
    pub deleted: bool,
    /// Without the part of its particulars that is only printed.
    pub details: Details,
    /// The lines' descriptions, with `; ` between them.
    pub descriptions: String,
    /// Without its list of transactions.
    pub account: Account,
    #[serde(default, skip_serializing_if = "is_default")]
    pub pending: Money,
    #[serde(default, skip_serializing_if = "is_default")]
    pub payment_failed: bool,
    pub paid_at: Option<Timestamp>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub taxes: Box<[TaxTotal]>,
    /// The part of the net that carries no tax.
    #[serde(default, skip_serializing_if = "is_default")]
    pub untaxed: Money,
    pub stamps: Stamps,
}

impl Summary {
    pub fn standing(&self, today: Date) -> Standing {
        Standing::of(
            (self.lifecycle, self.deleted),
            &self.details,
            self.account.balance(),
            self.pending,
            today,
        )
    }
}

impl Invoice {
    pub fn summary(&self) -> Summary {
        let descriptions: Vec<&str> =
            self.items.lines.iter().map(|line| line.description.as_str()).collect();
        let (untaxed, taxes) = self.totals().map(|it| (it.untaxed(), it.taxes)).unwrap_or_default();
        let particulars = self.details.particulars.without_paper();
        Summary {
            pending: self.pending_sum(),
            payment_failed: self.payment_failed,
            paid_at: self.paid_at,
            taxes: taxes.into(),
            untaxed,
            id: self.id.clone(),
            location: self.location.clone(),
            currency: self.currency,
            lifecycle: self.lifecycle,
            deleted: self.deleted,
            details: Details { particulars, ..self.details.clone() },
            descriptions: descriptions.join("; ").chars().take(SEARCHABLE_CHARS).collect(),
            account: Account { transactions: Vec::new(), ..self.account.clone() },
            stamps: self.stamps.clone(),
        }
    }
}
