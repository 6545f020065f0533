//! Connects a Stripe account, checks it, and disconnects it.

use domain::ids::{Id, LocationId};
use domain::location::{Location, StripeAccount};
use domain::refusal::{Field, Problem, Refusal};
use futures_util::future::join;

use super::endpoint::{Endpoints, Wish};
use super::keys::{StripeKeys, find_keys};
use super::{Webhook, stripe_status};
use crate::access::Owner;
use crate::accounts::locations::{find_location, save_location};
use crate::ports::Trial;
use crate::tasks::{CATCH_UP_INTERVAL, Task};
use crate::{App, Error, Missing, Result, Tx, Urls};

const SECRET_PREFIX: &str = "whsec_";

/// What is left out stays as it is. The first time, the secret key is needed.
#[derive(Default)]
pub struct StripeSettings {
    pub secret_key: Option<String>,
    /// Of an endpoint that the merchant has added. Without it, duebook creates one.
    pub webhook_secret: Option<String>,
    pub active: Option<bool>,
    pub takes_bank: Option<bool>,
}

impl StripeSettings {
    fn check_form(&self, location: &Location) -> Result<(), Refusal> {
        let is_malformed =
            |secret: &String| !secret.starts_with(SECRET_PREFIX) || secret.len() < 12;
        if self.webhook_secret.as_ref().is_some_and(is_malformed) {
            return Err(Refusal::GatewaySecret { prefix: SECRET_PREFIX });
        }
        // Test cards must never pay a real invoice, nor real ones a test invoice.
        let mode = if location.test { "test" } else { "live" };
        let is_of_mode =
            |key: &str| ["sk", "rk"].iter().any(|kind| key.starts_with(&format!("{kind}_{mode}_")));
        match &self.secret_key {
            Some(key) if !is_of_mode(key) => Err(Refusal::GatewayKey(format!(
                "a {mode} location takes a secret key that starts with sk_{mode}_ or rk_{mode}_"
            ))),
            None if location.stripe.is_none() => {
                Err(Refusal::GatewayKey("a secret key is needed the first time".into()))
            }
            _ => Ok(()),
        }
    }

    fn applied_to(&self, location: &Location) -> StripeAccount {
        let first =
            StripeAccount { id: String::new(), active: true, takes_bank: false, types: Vec::new() };
        let old = location.stripe.clone().unwrap_or(first);
        StripeAccount {
            active: self.active.unwrap_or(old.active),
            takes_bank: self.takes_bank.unwrap_or(old.takes_bank),
            ..old
        }
    }
}

/// Stores the settings, and checks the account and its webhook endpoint. What the check finds is kept
/// in the status. It refuses only a key that names no account or another one, and a first connection
/// that would have no signing secret.
///
/// All that `tx` has staged is committed before spare endpoints are deleted.
pub async fn connect_stripe(
    tx: &mut Tx,
    owner: &Owner,
    urls: &Urls,
    settings: &StripeSettings,
) -> Result<Location> {
    let id = &owner.location.id;
    let mut location = find_location(tx, id).await?;
    settings.check_form(&location)?;
    let mut account = settings.applied_to(&location);
    let has_new_keys = settings.secret_key.is_some() || settings.webhook_secret.is_some();
    if !account.active && !has_new_keys {
        // Switching off must not wait for Stripe.
        location.stripe = Some(account);
        return save_location(tx, owner, location).await;
    }

    let mut status = stripe_status(tx, id).await?;
    let old_keys = find_keys(tx, id).await?;
    let old_key = open_key(tx, old_keys.as_ref()).await;
    let (key, is_replaced) = match &settings.secret_key {
        Some(key) => (key.clone(), old_key.ok().as_ref() != Some(key)),
        None => (old_key?, false),
    };
    let setup = tx.stripe.setup(key.clone());
    let return_url = urls.at("/");
    let trial = Trial {
        currency: location.currency,
        takes_bank: account.takes_bank,
        return_url: &return_url,
    };
    let (check, listed) = join(setup.check(trial), setup.endpoints()).await;
    let mut problems = check.problems;
    if let Some(types) = check.types {
        account.types = types;
    }
    match check.account {
        Ok(found) if account.id.is_empty() => account.id = found,
        Ok(found) if found == account.id => {}
        Ok(_) => return Err(other_account(&account).into()),
        Err(why) if settings.secret_key.is_some() => {
            return Err(refuse(vec![Refusal::GatewayKey(why).into()], problems));
        }
        Err(why) => problems.insert(0, format!("The stored key could not be used: {why}.")),
    }

    let url = urls.stripe_webhook(id);
    let endpoints = Endpoints { setup: &*setup, location: id, url: &url, listed };
    let before = if old_keys.is_some() { status.webhook.clone() } else { Webhook::Removed };
    let wish = match &settings.webhook_secret {
        Some(_) => Wish::OwnSecret,
        None if is_replaced => Wish::Renew,
        None => Wish::Keep,
    };
    let arranged = endpoints.arrange(tx, &before, wish).await;
    let new_secret = settings.webhook_secret.as_ref().or(arranged.new_secret.as_ref());
    let webhook_secret = match (new_secret, &old_keys) {
        (Some(secret), _) => tx.vault.seal(secret, id.as_str()).await?,
        (None, Some(old)) => old.webhook_secret.clone(),
        (None, None) => {
            let at_secret = |why| Refusal::GatewaySetup(why).at(Field::GatewaySecret);
            return Err(refuse(arranged.problems.into_iter().map(at_secret).collect(), problems));
        }
    };
    let secret_key = tx.vault.seal(&key, id.as_str()).await?;
    tx.save(&StripeKeys { location: id.clone(), secret_key, webhook_secret });
    if old_keys.is_none() {
        start_catching_up(tx, id);
    }

    status.webhook = arranged.webhook;
    status.checked = Some(tx.now());
    status.problems = [problems, arranged.problems].concat();
    status.autopay_problems = check.autopay_problems;
    status.last_refusal = None;
    status.notified = None;
    tx.save(&status);
    location.stripe = Some(account);
    let location = save_location(tx, owner, location).await?;
    tx.commit_before_outside_call().await?;
    endpoints.delete_spare(&before, &status.webhook).await;
    Ok(location)
}

/// Starts no more payments, and deletes the endpoint that duebook created. The key stays, since earlier
/// payments are still followed and refunded with it.
///
/// All that `tx` has staged is committed before the endpoint is deleted.
pub async fn disconnect_stripe(tx: &mut Tx, owner: &Owner, urls: &Urls) -> Result<Location> {
    let id = &owner.location.id;
    let mut location = find_location(tx, id).await?;
    location.stripe.as_mut().ok_or(Error::NotFound(Missing::Gateway))?.active = false;
    let mut status = stripe_status(tx, id).await?;
    let keys = find_keys(tx, id).await?;
    let setup = tx.stripe.setup(open_key(tx, keys.as_ref()).await?);
    let url = urls.stripe_webhook(id);
    let listed = setup.endpoints().await;
    let endpoints = Endpoints { setup: &*setup, location: id, url: &url, listed };

    let before = std::mem::replace(&mut status.webhook, Webhook::Removed);
    status.problems.clear();
    status.autopay_problems.clear();
    status.last_refusal = None;
    tx.save(&status);
    let location = save_location(tx, owner, location).await?;
    tx.commit_before_outside_call().await?;
    endpoints.delete_spare(&before, &status.webhook).await;
    Ok(location)
}

async fn open_key(app: &App, keys: Option<&StripeKeys>) -> Result<String> {
    let keys = keys.ok_or(Error::NotFound(Missing::Gateway))?;
    app.vault.open(&keys.secret_key, keys.location.as_str()).await
}

fn start_catching_up(tx: &mut Tx, location: &LocationId) {
    let task = Task::CatchUp { since: tx.clock.real_now() };
    tx.enqueue(location, tx.now() + CATCH_UP_INTERVAL, task);
}

fn other_account(account: &StripeAccount) -> Refusal {
    let id = &account.id;
    Refusal::GatewayKey(format!("it is not of account {id}, which holds this location's payments"))
}

/// Names all else that is missing too, so that the merchant can mend everything at once.
fn refuse(mut reasons: Vec<Problem>, also_missing: Vec<String>) -> Error {
    reasons.extend(also_missing.into_iter().map(|why| Problem::from(Refusal::GatewaySetup(why))));
    reasons.into()
}
