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
use crate::accounts::locations::{find_location, save_location};
use crate::ports::Notice;
use crate::records::keys;
use crate::secrets::Sealed;
use crate::store::record;
use crate::tasks::{CATCH_UP_INTERVAL, Task};
use crate::{App, Error, Missing, Result, Tx};

const SECRET_PREFIX: &str = "whsec_";
const WRONG_SECRET: Refusal = Refusal::GatewaySecret { prefix: SECRET_PREFIX };
/// Stripe's clock is not ours, and an event may be listed a little late.
const OVERLAP: SignedDuration = SignedDuration::from_hours(1);

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct StripeKeys {
    location: LocationId,
    secret_key: Sealed,
    webhook_secret: Sealed,
}
record!(
    StripeKeys,
    "stripe_keys",
    |own| keys::setting(&own.location, "stripe"),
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
    tx: &mut Tx,
    owner: &Owner,
    settings: &StripeSettings,
) -> Result<Location> {
    let is_malformed = |secret: &String| !secret.starts_with(SECRET_PREFIX) || secret.len() < 12;
    if settings.webhook_secret.as_ref().is_some_and(is_malformed) {
        return Err(WRONG_SECRET.into());
    }
    let account_id = match &settings.secret_key {
        Some(key) => Some(check_key(tx, &owner.location, key).await?),
        None => None,
    };
    save_keys(tx, &owner.location.id, settings).await?;

    let mut location = find_location(tx, &owner.location.id).await?;
    let account = location.stripe.get_or_insert_with(|| StripeAccount {
        id: account_id.clone().unwrap_or_default(),
        active: true,
        takes_bank: false,
    });
    if account_id.is_some_and(|id| id != account.id) {
        let why =
            format!("it is not of account {}, which holds this location's payments", account.id);
        return Err(Refusal::GatewayKey(why).into());
    }
    account.active = settings.active.unwrap_or(account.active);
    account.takes_bank = settings.takes_bank.unwrap_or(account.takes_bank);
    save_location(tx, owner, location).await
}

async fn save_keys(tx: &mut Tx, location: &LocationId, settings: &StripeSettings) -> Result<()> {
    let old = tx.store.get::<StripeKeys>(keys::setting(location, "stripe")).await?;
    let secret_key = match (&settings.secret_key, &old) {
        (Some(key), _) => tx.vault.seal(key, location.as_str()).await?,
        (None, Some(old)) => old.secret_key.clone(),
        (None, None) => {
            return Err(Refusal::GatewayKey("a secret key is needed the first time".into()).into());
        }
    };
    let webhook_secret = match (&settings.webhook_secret, &old) {
        (Some(secret), _) => tx.vault.seal(secret, location.as_str()).await?,
        (None, Some(old)) => old.webhook_secret.clone(),
        (None, None) => return Err(WRONG_SECRET.into()),
    };
    tx.save(&StripeKeys { location: location.clone(), secret_key, webhook_secret });
    if old.is_none() {
        let task = Task::CatchUp { since: tx.clock.real_now() };
        tx.enqueue(location, tx.now() + CATCH_UP_INTERVAL, task);
    }
    Ok(())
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

async fn open(
    app: &App,
    location: &LocationId,
    which: fn(&StripeKeys) -> &Sealed,
) -> Result<String> {
    let keys = app.store.cached::<StripeKeys>(keys::setting(location, "stripe")).await?;
    app.vault.open(which(&*keys.ok_or(Error::NotFound(Missing::Gateway))?), location.as_str()).await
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
    app.enqueue_apart(location, app.now(), &[task]).await
}

/// Daily: finds the refunds and disputes whose webhooks never came. `since` is by the real clock.
pub(crate) async fn catch_up(tx: &mut Tx, location: &LocationId, since: Timestamp) -> Result<()> {
    let started = tx.clock.real_now();
    let merchant = tx.location(location).await?;
    let gateway = gateway(tx.outside(), &merchant, Provider::Stripe).await?;
    let payments = BTreeSet::from_iter(gateway.payments_reversed_since(since - OVERLAP).await?);
    let reconcile = |payment| Task::Reconcile(Provider::Stripe, payment);
    let tasks: Vec<Task> = payments.into_iter().map(reconcile).collect();
    for batch in tasks.chunks(50) {
        tx.enqueue_apart(location, tx.now(), batch).await?;
    }
    tx.enqueue(location, tx.now() + CATCH_UP_INTERVAL, Task::CatchUp { since: started });
    Ok(())
}
