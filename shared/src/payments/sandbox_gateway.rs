//! The gateway of test locations. It takes test numbers only and keeps its own records, so that
//! the rest of duebook treats it exactly as it would a real one.

use async_trait::async_trait;
use domain::ids::{AttemptId, Id, InvoiceId, LocationId};
use domain::money::{Currency, Money};
use domain::transaction::{GatewayPayment, Method};
use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use super::{Ask, settle_attempt};
use crate::jobs::Task;
use crate::ports::{Checkout, Gateway, Outcome, Session};
use crate::store::{Commit, Stored, keys, record, with_retries};
use crate::{App, Error, Result};

pub const PAYING_CARD: &str = "4111111111111111";
pub const DECLINED_CARD: &str = "4000000000000002";
const TEST_CARDS: [(&str, &str); 6] = [
    (PAYING_CARD, "visa"),
    ("4242424242424242", "visa"),
    ("4012888888881881", "visa"),
    ("5454545454545454", "mastercard"),
    ("6011000995500000", "discover"),
    ("371449635398431", "amex"),
];
const SESSION_LIFETIME: SignedDuration = SignedDuration::from_hours(24);

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SandboxSession {
    pub id: AttemptId,
    pub location: LocationId,
    pub invoice: InvoiceId,
    pub description: String,
    pub currency: Currency,
    pub amount: Money,
    pub method: Method,
    opened: Timestamp,
    state: State,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum State {
    Open,
    Expired,
    Paid(GatewayPayment),
}

record!(SandboxSession, "sandbox_session", |it| keys::sandbox_session(&it.id));

impl SandboxSession {
    pub fn outcome(&self, now: Timestamp) -> Outcome {
        match &self.state {
            State::Open if now < self.opened + SESSION_LIFETIME => Outcome::Open,
            State::Open | State::Expired => Outcome::Expired,
            State::Paid(payment) => Outcome::Paid { amount: self.amount, payment: payment.clone() },
        }
    }
}

pub async fn find_session(app: &App, id: &str) -> Result<Stored<SandboxSession>> {
    let id = AttemptId::parse(id).ok_or(Error::NotFound("Payment"))?;
    app.store.get(keys::sandbox_session(&id)).await?.ok_or(Error::NotFound("Payment"))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// Now, or by an earlier post of the same page.
    Paid,
    Declined,
    NotATestNumber,
    Expired,
}

/// The payer submits the gateway's page. The number is neither stored nor logged.
pub async fn submit(app: &App, id: &str, number: &str) -> Result<Verdict> {
    let number = number.replace(|c: char| c.is_whitespace() || c == '-', "");
    let (verdict, attempt) = with_retries(|| async {
        let before = find_session(app, id).await?;
        let verdict =
            match (before.outcome(app.now()), TEST_CARDS.iter().find(|card| card.0 == number)) {
                (Outcome::Paid { .. }, _) => Verdict::Paid,
                (Outcome::Expired, _) => Verdict::Expired,
                (Outcome::Open, None) if number == DECLINED_CARD => Verdict::Declined,
                (Outcome::Open, None) => Verdict::NotATestNumber,
                (Outcome::Open, Some((number, brand))) => {
                    let state = State::Paid(GatewayPayment {
                        gateway: "sandbox".into(),
                        id: id.to_owned(),
                        brand: Some((*brand).into()),
                        last_four: Some(number[number.len() - 4..].into()),
                    });
                    let mut commit = Commit::default();
                    commit.save(Some(&before), &SandboxSession { state, ..before.value.clone() });
                    // Like a real gateway's webhook, this arrives even if the request dies here.
                    commit.job(&before.location, app.now(), Task::CheckAttempt(before.id.clone()));
                    app.store.commit(commit).await?;
                    Verdict::Paid
                }
            };
        Ok((verdict, before.value.id))
    })
    .await?;
    if verdict == Verdict::Paid
        && let Err(error) = settle_attempt(app, &attempt, Ask::LookUp).await
    {
        tracing::warn!(%error, "a sandbox payment is left to its job");
    }
    Ok(verdict)
}

pub(super) struct SandboxGateway(pub App);

#[async_trait]
impl Gateway for SandboxGateway {
    fn methods(&self) -> &[Method] {
        &[Method::Card]
    }

    async fn open(&self, Checkout { attempt, description, urls }: Checkout<'_>) -> Result<Session> {
        let session = SandboxSession {
            id: attempt.id.clone(),
            location: attempt.location.clone(),
            invoice: attempt.invoice.clone(),
            description,
            currency: attempt.currency,
            amount: attempt.amount,
            method: attempt.method,
            opened: self.0.now(),
            state: State::Open,
        };
        match self.0.store.insist(Commit::of(|commit| commit.insert(&session))).await {
            Ok(()) | Err(Error::Stale) => {
                Ok(Session { id: session.id.to_string(), url: urls.sandbox_checkout(&session.id) })
            }
            Err(error) => Err(error),
        }
    }

    async fn look_up(&self, session: &str) -> Result<Outcome> {
        let found = find_session(&self.0, session).await?;
        match found.outcome(self.0.now()) {
            // Made final first, or a card posted in its last instant could still get through.
            Outcome::Expired => self.expire(session).await,
            outcome => Ok(outcome),
        }
    }

    async fn expire(&self, session: &str) -> Result<Outcome> {
        with_retries(|| async {
            let before = find_session(&self.0, session).await?;
            if !matches!(before.state, State::Open) {
                return Ok(before.outcome(self.0.now()));
            }
            let mut commit = Commit::default();
            commit.save(
                Some(&before),
                &SandboxSession { state: State::Expired, ..before.value.clone() },
            );
            self.0.store.commit(commit).await.map(|()| Outcome::Expired)
        })
        .await
    }
}
