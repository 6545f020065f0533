//! A payment gateway with a hosted page. Card and bank details never reach duebook.

use async_trait::async_trait;
use domain::attempt::Attempt;
use domain::autopay::{Decline, SavedMethod, Setup};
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
pub trait Gateway: SavedMethods + Send + Sync {
    /// Opening the same attempt again gives the same session. A refusal that will last is
    /// [`domain::refusal::PayRefusal::GatewayRefused`].
    async fn open(&self, checkout: Checkout<'_>) -> Result<Session>;

    /// For an automatic attempt, here and below, `session` is the id of its charge. One that is
    /// prepared and not confirmed is [`Outcome::Open`].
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

/// Keeping a customer's card or bank account at the gateway, and charging it in their absence.
#[async_trait]
pub trait SavedMethods {
    /// Opening the same setup again gives the same session. It refuses as [`Gateway::open`] does.
    async fn open_setup(&self, page: SetupPage<'_>) -> Result<Session>;

    async fn look_up_setup(&self, setup: &Setup, session: &str) -> Result<SetupOutcome>;

    /// One that is gone already counts as removed.
    async fn remove_method(&self, token: &str) -> Result<()>;

    /// Returns the id of a charge that moves no money until it is confirmed, the same for the same
    /// attempt. `None` if the method may no longer be charged: it was removed at the gateway, its
    /// mandate has ended, or it has become a card of another brand.
    async fn prepare_charge(
        &self,
        checkout: Checkout<'_>,
        method: &SavedMethod,
    ) -> Result<Option<String>>;

    /// It takes money at most once, however often it is called, and none after [`Gateway::expire`].
    /// A decline is no error: [`Gateway::look_up`] tells what came of it.
    async fn confirm_charge(&self, attempt: &Attempt, charge: &str) -> Result<()>;
}

pub struct SetupPage<'a> {
    pub setup: &'a Setup,
    /// The gateway's id for the customer, if it has given one. It may have been deleted there.
    pub customer: Option<&'a str>,
    pub name: String,
    pub email: Option<Email>,
    pub language: Language,
    pub urls: &'a Urls,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SetupOutcome {
    Open,
    /// The account is being confirmed, perhaps by the customer on the page with this address.
    Waiting(Option<String>),
    Saved(Box<SavedMethod>),
    /// The page has expired, or the method was refused.
    Failed,
}

pub struct Checkout<'a> {
    pub attempt: &'a Attempt,
    pub description: String,
    pub invoice_number: Option<String>,
    /// Whether the invoice may be paid from a bank account. Some wallets offer that beside cards.
    pub accepts_bank: bool,
    /// The page is to offer whatever else the merchant has switched on at the gateway.
    pub more_ways: bool,
    pub email: Option<Email>,
    /// Those at this gateway that the page may offer. Only a payer who is in the portal has any.
    pub saved: Vec<SavedMethod>,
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
        /// The payer is shown it.
        reason: Option<String>,
        /// It matters only for an automatic charge.
        decline: Decline,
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
