//! What can be asked of Stripe apart from a payment.

use async_trait::async_trait;
use domain::ids::{AttemptId, LocationId};
use domain::money::{Currency, Money};
use domain::transaction::Method;

use super::Gateway;
use crate::Result;

pub trait Stripe: Send + Sync {
    fn gateway(&self, secret_key: String) -> Box<dyn Gateway>;

    fn setup(&self, secret_key: String) -> Box<dyn StripeSetup>;

    /// `None` for a currency that we do not offer there.
    fn limits(&self, currency: Currency) -> Option<ChargeLimits>;

    /// Checks a webhook's signature and reads its ids. `None` for an event that needs nothing.
    fn notice(&self, secret: &str, signature: &str, body: &[u8]) -> Result<Option<Notice>>;
}

/// What a gateway can charge at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ChargeLimits {
    pub least: Money,
    pub most_by_card: Money,
    pub most_by_bank: Money,
}

impl ChargeLimits {
    pub fn most(&self, method: Method) -> Money {
        if method == Method::Bank { self.most_by_bank } else { self.most_by_card }
    }
}

/// A hint to ask the gateway. Nothing in a notice is believed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Notice {
    /// Or a setup with that id.
    Attempt(AttemptId),
    Payment(String),
    /// The endpoint is set to send thin events, which lack the ids.
    Thin,
}

/// The calls that connect an account. Each has a time limit, such that a check, a creation and a
/// deletion fit into one request. An error is a clause for the merchant.
#[async_trait]
pub trait StripeSetup: Send + Sync {
    /// Tries all that duebook will do with the key, and moves no money.
    async fn check(&self, trial: Trial<'_>) -> AccountCheck;

    async fn endpoints(&self) -> Result<Vec<StripeEndpoint>, String>;

    async fn create_endpoint(
        &self,
        url: &str,
        location: &LocationId,
    ) -> Result<NewStripeEndpoint, String>;

    /// One that is gone already counts as deleted.
    async fn delete_endpoint(&self, id: &str) -> Result<(), String>;
}

/// The payments that the account is to take.
#[derive(Clone, Copy)]
pub struct Trial<'a> {
    pub currency: Currency,
    pub takes_bank: bool,
    pub return_url: &'a str,
}

pub struct AccountCheck {
    /// The id of the key's account, or why the key is refused.
    pub account: Result<String, String>,
    /// The types of payment method that are active besides cards, if the account could be read.
    pub types: Option<Vec<String>>,
    /// What else is missing, as whole sentences.
    pub problems: Vec<String>,
    /// Likewise, what only saved methods and automatic charges need.
    pub autopay_problems: Vec<String>,
}

/// A webhook endpoint of the account.
pub struct StripeEndpoint {
    pub id: String,
    pub url: String,
    /// Set if duebook created it.
    pub created_for: Option<LocationId>,
    pub is_enabled: bool,
    /// Those that duebook needs and that it does not send.
    pub missing_events: Vec<&'static str>,
}

pub struct NewStripeEndpoint {
    pub id: String,
    /// Stripe tells it only this once.
    pub secret: String,
}
