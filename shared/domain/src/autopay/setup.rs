//! One visit of a customer to a gateway, to save a card or a bank account.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use super::Agreement;
use crate::ids::{ContactId, LocationId, SetupId};
use crate::is_default;
use crate::money::Currency;
use crate::transaction::{Method, Provider};

#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Setup {
    pub id: SetupId,
    pub location: LocationId,
    pub contact: ContactId,
    pub currency: Currency,
    pub method: Method,
    pub provider: Provider,
    pub started: Timestamp,
    /// Set if the method is to be charged automatically.
    pub agreement: Option<Agreement>,
    /// The customer goes back to the portal afterwards.
    #[serde(default, skip_serializing_if = "is_default")]
    pub in_portal: bool,
    /// The gateway's id for its page.
    pub session: Option<String>,
    pub state: SetupState,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SetupState {
    Open,
    /// The account is being confirmed, perhaps by the customer on the gateway's page with this address.
    Waiting(Option<String>),
    Saved,
    /// Its page has expired, or the method was refused.
    Failed,
}

impl SetupState {
    pub fn has_ended(&self) -> bool {
        matches!(self, Self::Saved | Self::Failed)
    }
}
