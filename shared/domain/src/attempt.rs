//! One visit of a payer to a gateway.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use crate::ids::{AttemptId, InvoiceId, LocationId, TransactionId};
use crate::money::{Currency, Money};
use crate::transaction::{Method, Provider};

#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Attempt {
    pub id: AttemptId,
    pub location: LocationId,
    pub invoice: InvoiceId,
    pub currency: Currency,
    pub amount: Money,
    pub method: Method,
    pub provider: Provider,
    pub started: Timestamp,
    /// The gateway's id for its page. No payer is sent there before this is stored, so an attempt
    /// without it cannot take money.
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
