//! A payment gateway with a hosted page. Card and bank details never reach duebook.

use async_trait::async_trait;
use domain::attempt::Attempt;
use domain::email::Email;
use domain::ids::{AttemptId, TransactionId};
use domain::language::Language;
use domain::money::{Amount, Currency, Money};
use domain::reversal::{Kind, State};
use domain::transaction::GatewayPayment;
use jiff::Timestamp;

use crate::{Result, Urls};

/// A fault from any call means that the outcome is unknown, never that the payment failed.
/// `payment` is always the gateway's own id.
#[async_trait]
pub trait Gateway: Send + Sync {
    /// Opening the same attempt again gives the same session. A refusal that will last is
    /// [`domain::refusal::PayRefusal::GatewayRefused`].
    async fn open(&self, checkout: Checkout<'_>) -> Result<Session>;

    async fn look_up(&self, attempt: &Attempt, session: &str) -> Result<Outcome>;

    /// Stops the session from taking money. If that came too late, it answers what happened.
    async fn expire(&self, attempt: &Attempt, session: &str) -> Result<Outcome>;

    /// `None` for a payment that duebook did not start.
    async fn attempt_of(&self, payment: &str) -> Result<Option<AttemptId>>;

    /// The same id refunds once. The inner error is a refusal, after which no money has moved.
    async fn refund(
        &self,
        payment: &str,
        id: &TransactionId,
        amount: Amount,
    ) -> Result<Result<(), String>>;

    /// Every refund, dispute and return of the payment, as each stands now.
    async fn reversals(&self, payment: &str, currency: Currency) -> Result<Vec<Report>>;

    /// What the gateway has charged for a payment that has succeeded or failed.
    async fn fees(&self, payment: &str, scope: FeeScope) -> Result<FeeReport>;

    /// The payments whose reversals have changed since then, in case a notice was lost.
    async fn payments_reversed_since(
        &self,
        since: Timestamp,
        now: Timestamp,
    ) -> Result<Vec<String>>;
}

pub struct Checkout<'a> {
    pub attempt: &'a Attempt,
    pub description: String,
    pub invoice_number: Option<String>,
    /// Whether the invoice may be paid from a bank account. Some wallets offer that beside cards.
    pub accepts_bank: bool,
    pub email: Option<Email>,
    pub language: Language,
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
    /// The gateway's test data was deleted, and the session with it.
    Deleted,
    /// A bank debit is under way.
    Pending {
        payment: GatewayPayment,
        /// The page on which the payer must still confirm the account.
        verification_url: Option<String>,
    },
    Paid {
        amount: Money,
        payment: GatewayPayment,
    },
    Failed {
        reason: Option<String>,
        payment: GatewayPayment,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Report {
    /// The gateway's own.
    pub id: String,
    /// Set for a refund that duebook asked for.
    pub own: Option<TransactionId>,
    pub kind: Kind,
    /// For a dispute, what is withdrawn now, or what was before it all came back. It can change, and
    /// can exceed the payment. It is zero if no money has moved.
    pub amount: Money,
    pub state: State,
    pub failure: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FeeScope {
    Payment,
    /// Also the fees of its refunds, disputes and returns.
    WithReversals,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct FeeReport {
    pub fees: Vec<ReportedFee>,
    /// Why there may be more.
    pub gap: Option<FeeGap>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReportedFee {
    /// The gateway's own.
    pub id: String,
    pub at: Timestamp,
    /// In the currency that the gateway pays out in. Negative for a fee that comes back.
    pub amount: Amount,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FeeGap {
    /// The gateway has not worked one out yet.
    Late,
    /// The key may not read them. It holds a sentence for the merchant.
    Refused(String),
}
