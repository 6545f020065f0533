//! Learns an attempt's outcome from the gateway, and books it. The payer's return, the gateway's
//! notice and the worker's check all lead here, in any order and any number of times.

use domain::attempt::{Attempt, AttemptState};
use domain::ids::AttemptId;
use domain::invoice::Invoice;
use domain::location::Location;
use domain::occasion::{Actor, Stamps};
use domain::transaction::{Transaction, TransactionNotes};

use super::gateway;
use super::transactions::stage_transaction;
use crate::invoices::stage;
use crate::ports::Outcome;
use crate::secrets::new_id;
use crate::store::{Claim, Commit, keys, with_retries};
use crate::{App, Error, Result};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ask {
    LookUp,
    /// Also stop it from taking money.
    Expire,
}

/// Returns the attempt as it stands afterwards.
pub async fn settle_attempt(app: &App, id: &AttemptId, ask: Ask) -> Result<Attempt> {
    with_retries(|| settle(app, id, ask)).await
}

async fn settle(app: &App, id: &AttemptId, ask: Ask) -> Result<Attempt> {
    let before =
        app.store.get::<Attempt>(keys::attempt(id)).await?.ok_or(Error::NotFound("Payment"))?;
    if before.state != AttemptState::Open {
        return Ok(before.value);
    }
    let location = app.location(&before.location).await?;
    let outcome = outcome(app, &location, &before, ask).await?;
    let invoice = app.store.must_get::<Invoice>(keys::invoice(&before.invoice)).await?;
    let occasion = app.occasion(Actor::Payer);
    let mut commit = Commit::default();

    let (state, change) = match outcome {
        Outcome::Open => return Ok(before.value),
        Outcome::Expired => {
            (AttemptState::Released, invoice.release_attempt(id, &location, &occasion))
        }
        Outcome::Paid { amount, payment } => {
            let transaction = new_id();
            let at_gateway = format!("{}:{}", payment.gateway, payment.id);
            commit.insert(&Claim::new(
                &location.id,
                Claim::GATEWAY_PAYMENT,
                &at_gateway,
                &transaction,
            ));
            let payment = Transaction {
                id: transaction,
                location: location.id.clone(),
                method: before.method,
                product: location.product(before.method).clone(),
                currency: before.currency,
                amount,
                invoice: Some(invoice.id.clone()),
                gateway: Some(payment),
                own_key: None,
                notes: TransactionNotes {
                    contact: invoice.details.contact.clone(),
                    ..Default::default()
                },
                thanked: Vec::new(),
                stamps: Stamps::new(&occasion),
            };
            let change = invoice.receive(&payment, id, &location, &occasion);
            let payment =
                stage_transaction(app, &mut commit, None, payment, Some(&invoice)).await?;
            (AttemptState::Paid(payment.id), Some(change))
        }
    };
    if let Some(change) = change {
        stage(app, &mut commit, Some(&invoice), change).await?;
    }
    let attempt = Attempt { state, ..before.value.clone() };
    commit.save(Some(&before), &attempt);
    app.store.commit(commit).await?;
    Ok(attempt)
}

async fn outcome(app: &App, location: &Location, attempt: &Attempt, ask: Ask) -> Result<Outcome> {
    let Some(session) = &attempt.session else {
        return Ok(if ask == Ask::Expire { Outcome::Expired } else { Outcome::Open });
    };
    let gateway = gateway(app, location).ok_or_else(|| {
        Error::Fault("an attempt is open, but its location has no gateway".into())
    })?;
    match ask {
        Ask::LookUp => gateway.look_up(session).await,
        Ask::Expire => gateway.expire(session).await,
    }
}
