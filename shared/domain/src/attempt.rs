//! One visit of a payer to a gateway, or one automatic charge.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use crate::allocation::Allocation;
use crate::autopay::{Decline, SavedMethod};
use crate::ids::{AttemptId, ConsentId, ContactId, InvoiceId, LocationId, TransactionId};
use crate::is_default;
use crate::money::{Currency, Money};
use crate::transaction::{Method, Provider};

#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Attempt {
    pub id: AttemptId,
    pub location: LocationId,
    /// The first, if it is for several.
    pub invoice: InvoiceId,
    /// If it is for several invoices, what each is to get.
    #[serde(default, skip_serializing_if = "is_default")]
    pub shares: Vec<Allocation>,
    /// The customer who started it in the portal.
    pub visitor: Option<ContactId>,
    pub charge: Option<Box<Charge>>,
    pub currency: Currency,
    pub amount: Money,
    pub method: Method,
    pub provider: Provider,
    pub started: Timestamp,
    /// The gateway's id for its page, or for the charge. No payer is sent there and no charge is
    /// confirmed before this is stored, so an attempt without it cannot take money.
    pub session: Option<String>,
    pub state: AttemptState,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum AttemptState {
    Open,
    /// A bank debit is under way. The gateway's page takes nothing more.
    Pending(TransactionId),
    Paid(TransactionId),
    Failed(TransactionId),
    Released,
}

/// What makes an attempt an automatic one.
#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Charge {
    pub contact: ContactId,
    pub consent: ConsentId,
    pub method: SavedMethod,
    /// Set once it has failed.
    pub decline: Option<Decline>,
}

impl Attempt {
    pub fn is_for_several(&self) -> bool {
        !self.shares.is_empty()
    }

    /// Each of its invoices, with what it is to get.
    pub fn allocations(&self) -> Vec<Allocation> {
        match self.is_for_several() {
            true => self.shares.clone(),
            false => vec![Allocation { invoice: self.invoice.clone(), amount: self.amount }],
        }
    }

    pub fn share_of(&self, invoice: &InvoiceId) -> Money {
        let share = self.shares.iter().find(|share| share.invoice == *invoice);
        share.map_or(self.amount, |share| share.amount)
    }
}
