//! A payment gateway with a hosted page. Card and bank details never reach duebook.

use async_trait::async_trait;
use domain::attempt::Attempt;
use domain::money::Money;
use domain::transaction::{GatewayPayment, Method};

use crate::{Result, Urls};

/// An error from any call means that the outcome is unknown, never that the payment failed.
#[async_trait]
pub trait Gateway: Send + Sync {
    fn methods(&self) -> &[Method];
    /// Opening the same attempt again gives the same session.
    async fn open(&self, checkout: Checkout<'_>) -> Result<Session>;
    async fn look_up(&self, session: &str) -> Result<Outcome>;
    /// Stops the session from taking money. It answers `Paid` if that came too late.
    async fn expire(&self, session: &str) -> Result<Outcome>;
}

pub struct Checkout<'a> {
    pub attempt: &'a Attempt,
    pub description: String,
    pub urls: &'a Urls,
}

pub struct Session {
    pub id: String,
    pub url: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    Open,
    Expired,
    Paid { amount: Money, payment: GatewayPayment },
}
