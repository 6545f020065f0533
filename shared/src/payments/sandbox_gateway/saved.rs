//! The sandbox gateway's saved methods: the page that saves one, and charging it.

use async_trait::async_trait;
use domain::attempt::Attempt;
use domain::autopay::{Decline, SavedMethod, Setup};
use domain::ids::{Id, SetupId};
use domain::transaction::{Method, Provider};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::{
    SESSION_LIFETIME, SandboxGateway, SandboxSession, Source, Submission, find_page, find_session,
    open_session, pay_on_page, save_and_notify,
};
use crate::ports::{Checkout, Outcome, SavedMethods, Session, SetupOutcome, SetupPage};
use crate::records::keys;
use crate::store::record;
use crate::tasks::Task;
use crate::{App, Error, Missing, Result, Tx};

/// Each is saved, and then fails in its own way whenever it is charged.
pub const FAILING_CARDS: [(&str, Decline); 3] = [
    ("4000000000000341", Decline::Soft),
    ("4000000000009987", Decline::Hard),
    ("4000002760003184", Decline::NeedsPayer),
];

/// The page that saves a method, and then that method.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SandboxSetup {
    /// As it was when the page was opened.
    pub setup: Setup,
    state: State,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum State {
    Open,
    Saved { source: Source, at: Timestamp },
    Removed,
}

record!(SandboxSetup, "sandbox_setup", |own| keys::sandbox_setup(&own.setup.id));

impl SandboxSetup {
    pub fn outcome(&self, now: Timestamp) -> SetupOutcome {
        let setup = &self.setup;
        match &self.state {
            State::Open if now < setup.started + SESSION_LIFETIME => SetupOutcome::Open,
            State::Open | State::Removed => SetupOutcome::Failed,
            State::Saved { source, at } => SetupOutcome::Saved(Box::new(SavedMethod {
                id: setup.id.clone(),
                provider: Provider::Sandbox,
                method: setup.method,
                currency: (setup.method == Method::Bank).then_some(setup.currency),
                customer: setup.contact.to_string(),
                token: setup.id.to_string(),
                mandate: None,
                kind: None,
                brand: source.brand.clone(),
                last_four: Some(source.last_four.clone()),
                expires: None,
                saved: *at,
            })),
        }
    }
}

pub async fn find_setup(app: &App, id: &str) -> Result<Option<SandboxSetup>> {
    let Some(id) = SetupId::parse(id) else { return Ok(None) };
    Ok(app.store.get(keys::sandbox_setup(&id)).await?.map(|stored| stored.value))
}

/// `None` if it has been removed.
async fn saved_source(app: &App, token: &str) -> Result<Option<Source>> {
    Ok(match find_setup(app, token).await?.map(|found| found.state) {
        Some(State::Saved { source, .. }) => Some(source),
        Some(State::Open | State::Removed) | None => None,
    })
}

/// The customer submits the page that saves a method. `fails` asks for an account whose debits fail.
pub async fn submit_setup(tx: &mut Tx, id: &str, number: &str, fails: bool) -> Result<Submission> {
    let now = tx.now();
    let mut own = find_setup(tx, id).await?.ok_or(Error::NotFound(Missing::Payment))?;
    own.state = match (own.outcome(now), Source::typed(own.setup.method, number, fails)) {
        (SetupOutcome::Failed, _) => return Ok(Submission::Expired),
        (SetupOutcome::Open, Ok(source)) => State::Saved { source, at: now },
        (SetupOutcome::Open, Err(refused)) => return Ok(refused),
        _ => return Ok(Submission::Taken),
    };
    tx.save(&own);
    tx.enqueue(&own.setup.location, now, Task::SettleSetup(own.setup.id.clone()));
    Ok(Submission::Taken)
}

/// The payer chooses one of the saved methods that a payment's page offers.
pub async fn submit_saved(app: &App, id: &str, token: &str) -> Result<Submission> {
    let session = find_page(app, id).await?;
    let is_offered = session.saved.iter().any(|method| method.token == token);
    let source = saved_source(app, token).await?.filter(|_| is_offered);
    pay_on_page(app, &session.id, &source.ok_or(Submission::Declined)).await
}

async fn open_setup(tx: &mut Tx, setup: &Setup) -> Result<()> {
    if find_setup(tx, setup.id.as_str()).await?.is_none() {
        tx.insert(&SandboxSetup {
            setup: Setup { agreement: None, ..setup.clone() },
            state: State::Open,
        });
    }
    Ok(())
}

async fn remove_method(tx: &mut Tx, token: &str) -> Result<()> {
    if let Some(own) = find_setup(tx, token).await? {
        tx.save(&SandboxSetup { state: State::Removed, ..own });
    }
    Ok(())
}

async fn confirm_charge(tx: &mut Tx, charge: &str, method: &SavedMethod) -> Result<()> {
    let now = tx.now();
    let mut session = find_session(tx, charge).await?.value;
    if session.outcome(now) != Outcome::Open {
        return Ok(());
    }
    session.state = match saved_source(tx, &method.token).await? {
        Some(source) => session.paid_with(&source, now),
        None => super::State::Expired,
    };
    save_and_notify(tx, &session);
    Ok(())
}

#[async_trait]
impl SavedMethods for SandboxGateway {
    async fn open_setup(&self, SetupPage { setup, urls, .. }: SetupPage<'_>) -> Result<Session> {
        self.0.transact(|tx| Box::pin(open_setup(tx, setup))).await?;
        Ok(Session { id: setup.id.to_string(), url: urls.sandbox_checkout(&setup.id) })
    }

    async fn look_up_setup(&self, _: &Setup, session: &str) -> Result<SetupOutcome> {
        let found = find_setup(&self.0, session).await?;
        Ok(found.map_or(SetupOutcome::Failed, |own| own.outcome(self.0.now())))
    }

    async fn remove_method(&self, token: &str) -> Result<()> {
        self.0.transact(|tx| Box::pin(remove_method(tx, token))).await
    }

    async fn prepare_charge(
        &self,
        checkout: Checkout<'_>,
        method: &SavedMethod,
    ) -> Result<Option<String>> {
        if saved_source(&self.0, &method.token).await?.is_none() {
            return Ok(None);
        }
        let session = SandboxSession::new(checkout, self.0.now());
        self.0.transact(|tx| Box::pin(open_session(tx, &session))).await?;
        Ok(Some(session.id.to_string()))
    }

    async fn confirm_charge(&self, attempt: &Attempt, charge: &str) -> Result<()> {
        let method =
            &attempt.charge.as_ref().ok_or(Error::NotFound(Missing::PaymentMethod))?.method;
        self.0.transact(|tx| Box::pin(confirm_charge(tx, charge, method))).await
    }
}
