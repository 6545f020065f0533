//! A location's own Stripe account: its keys, and the notices that it sends.

use std::collections::BTreeSet;

use domain::attempt::Attempt;
use domain::ids::{Id, LocationId};
use domain::location::{Location, StripeAccount};
use domain::refusal::Refusal;
use domain::transaction::Provider;
use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use super::gateways::gateway;
use crate::access::Owner;
use crate::accounts::locations::stage_location;
use crate::jobs::{Step, Task};
use crate::ports::Notice;
use crate::secrets::Sealed;
use crate::store::{Commit, keys, record, with_retries};
use crate::{App, Error, Result};

const CATCH_UP: SignedDuration = SignedDuration::from_hours(24);
/// Stripe's clock is not ours, and an event may be listed a little late.
const OVERLAP: SignedDuration = SignedDuration::from_hours(1);

#[derive(Clone, Serialize, Deserialize)]
struct Keys {
    location: LocationId,
    secret_key: Sealed,
    webhook_secret: Sealed,
}
record!(
    Keys,
    "stripe_keys",
    |it| keys::setting(&it.location, "stripe"),
    const CACHED: bool = true;
);

/// What is left out stays as it is. The first time, both keys are needed.
#[derive(Default)]
pub struct StripeSettings {
    pub secret_key: Option<String>,
    pub webhook_secret: Option<String>,
    pub active: Option<bool>,
    pub takes_bank: Option<bool>,
}

pub async fn connect_stripe(
    app: &App,
    owner: &Owner,
    settings: &StripeSettings,
) -> Result<Location> {
    let location = &owner.location.id;
    if settings.webhook_secret.as_ref().is_some_and(|it| !it.starts_with("whsec_") || it.len() < 12)
    {
        return Err(Refusal::GatewaySecret.into());
    }
    let account = match &settings.secret_key {
        Some(key) => Some(check_key(app, &owner.location, key).await?),
        None => None,
    };
    let seal = async |secret: &Option<String>| match secret {
        Some(secret) => app.vault.seal(secret, location.as_str()).await.map(Some),
        None => Ok(None),
    };
    let (secret_key, webhook_secret) =
        (seal(&settings.secret_key).await?, seal(&settings.webhook_secret).await?);
    with_retries(|| async {
        let before = app.store.get::<Keys>(keys::setting(location, "stripe")).await?;
        let (old, missing) = (before.as_deref(), || {
            Refusal::GatewayKey("a secret key is needed the first time".into())
        });
        let keys = Keys {
            location: location.clone(),
            secret_key: secret_key
                .as_ref()
                .or(old.map(|it| &it.secret_key))
                .ok_or_else(missing)?
                .clone(),
            webhook_secret: webhook_secret
                .as_ref()
                .or(old.map(|it| &it.webhook_secret))
                .ok_or(Refusal::GatewaySecret)?
                .clone(),
        };
        let mut commit = Commit::default();
        commit.save(before.as_ref(), &keys);
        if before.is_none() {
            commit.job(location, app.now() + CATCH_UP, Task::CatchUp { since: Timestamp::now() });
        }
        let write = |location: &mut Location| {
            let first = || StripeAccount {
                id: account.clone().unwrap_or_default(),
                active: true,
                takes_bank: false,
            };
            let stripe = location.stripe.get_or_insert_with(first);
            stripe.active = settings.active.unwrap_or(stripe.active);
            stripe.takes_bank = settings.takes_bank.unwrap_or(stripe.takes_bank);
        };
        let saved = stage_location(app, owner, &mut commit, &write).await?;
        if let Some(first) =
            saved.stripe.as_ref().filter(|it| account.as_ref().is_some_and(|id| *id != it.id))
        {
            let why =
                format!("it is not of account {}, which holds this location's payments", first.id);
            return Err(Refusal::GatewayKey(why).into());
        }
        app.store.commit(commit).await.map(|()| saved)
    })
    .await
}

/// Test cards must never pay a real invoice, nor real ones a test invoice.
async fn check_key(app: &App, location: &Location, key: &str) -> Result<String> {
    let mode = if location.test { "test" } else { "live" };
    if !["sk", "rk"].iter().any(|kind| key.starts_with(&format!("{kind}_{mode}_"))) {
        let why = format!(
            "a {mode} location takes a secret key that starts with sk_{mode}_ or rk_{mode}_"
        );
        return Err(Refusal::GatewayKey(why).into());
    }
    Ok(app.stripe.account(key).await?.map_err(Refusal::GatewayKey)?)
}

async fn open(app: &App, location: &LocationId, which: fn(&Keys) -> &Sealed) -> Result<String> {
    let keys = app.store.cached::<Keys>(keys::setting(location, "stripe")).await?;
    app.vault.open(which(&*keys.ok_or(Error::NotFound("Gateway"))?), location.as_str()).await
}

pub(super) async fn secret_key(app: &App, location: &LocationId) -> Result<String> {
    open(app, location, |keys| &keys.secret_key).await
}

/// Stores a job to ask Stripe about whatever the event names.
pub async fn receive_event(
    app: &App,
    location: &LocationId,
    signature: &str,
    body: &[u8],
) -> Result<()> {
    let secret = open(app, location, |keys| &keys.webhook_secret).await?;
    let task = match app.stripe.notice(&secret, signature, body)? {
        Some(Notice::Payment(payment)) => Task::Reconcile(Provider::Stripe, payment),
        Some(Notice::Attempt(id)) => match app.store.get::<Attempt>(keys::attempt(&id)).await? {
            Some(attempt) if attempt.location == *location => Task::SettleAttempt(id),
            _ => return Ok(()),
        },
        None => return Ok(()),
    };
    app.store.insist(Commit::of(|commit| commit.job(location, app.now(), task))).await
}

/// Daily: finds the refunds and disputes whose webhooks never came. `since` is by the real clock.
pub(crate) async fn catch_up(app: &App, location: &LocationId, since: Timestamp) -> Result<Step> {
    let (started, gateway) =
        (Timestamp::now(), gateway(app, &*app.location(location).await?, Provider::Stripe).await?);
    let payments = BTreeSet::from_iter(gateway.disturbed_since(since - OVERLAP).await?);
    for batch in Vec::from_iter(payments).chunks(50) {
        let mut commit = Commit::default();
        for payment in batch {
            commit.job(location, app.now(), Task::Reconcile(Provider::Stripe, payment.clone()));
        }
        app.store.insist(commit).await?;
    }
    Ok(Step::Done(Commit::of(|next| {
        next.job(location, app.now() + CATCH_UP, Task::CatchUp { since: started })
    })))
}
