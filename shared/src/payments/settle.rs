//! Learns an attempt's outcome from the gateway, and books it. The payer's return, the gateway's
//! notice and the worker's check all lead here, in any order and any number of times.

use domain::attempt::{Attempt, AttemptState};
use domain::ids::AttemptId;
use domain::invoice::Invoice;
use domain::location::Location;
use domain::occasion::Actor;
use domain::transaction::{Provider, Status, Transaction};

use super::find_transaction;
use super::gateways::gateway;
use super::transactions::stage_transaction;
use crate::invoices::stage;
use crate::ports::Outcome;
use crate::secrets::new_id;
use crate::store::{Claim, Commit, Stored, keys, with_retries};
use crate::{App, Error, Result};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ask {
    LookUp,
    /// Also stop it from taking money.
    Expire,
}

/// The value under which a gateway's payment is claimed, so that it is booked once.
pub(super) fn claimed_as(provider: Provider, payment: &str) -> String {
    let gateway = match provider {
        Provider::Sandbox => "sandbox",
        Provider::Stripe => "stripe",
    };
    format!("{gateway}:{payment}")
}

/// Returns the attempt as it stands afterwards.
pub async fn settle_attempt(app: &App, id: &AttemptId, ask: Ask) -> Result<Attempt> {
    with_retries(|| settle(app, id, ask)).await
}

/// The invoice, once the gateway has been asked about its open attempt. The payer may have paid
/// there, and the notice be late.
pub(crate) async fn with_news(app: &App, id: &domain::ids::InvoiceId) -> Result<Stored<Invoice>> {
    let invoice = app.store.must_get::<Invoice>(keys::invoice(id)).await?;
    let Some(attempt) = &invoice.attempt else { return Ok(invoice) };
    settle_attempt(app, attempt, Ask::LookUp).await?;
    app.store.must_get(keys::invoice(id)).await
}

async fn settle(app: &App, id: &AttemptId, ask: Ask) -> Result<Attempt> {
    let before =
        app.store.get::<Attempt>(keys::attempt(id)).await?.ok_or(Error::NotFound("Payment"))?;
    let under_way = match &before.state {
        AttemptState::Open => None,
        AttemptState::Pending(debit) => Some(find_transaction(app, &before.location, debit).await?),
        _ => return Ok(before.value),
    };
    let location = app.location(&before.location).await?;
    let (status, amount, failure, at_gateway) = match outcome(app, &location, &before, ask).await? {
        Outcome::Expired if under_way.is_none() => return release(app, &location, before).await,
        Outcome::Pending(payment) if under_way.is_none() => {
            (Status::Pending, before.amount, None, payment)
        }
        Outcome::Paid { amount, payment } => (Status::Settled, amount, None, payment),
        Outcome::Failed { reason, payment } => (Status::Failed, before.amount, reason, payment),
        Outcome::Open | Outcome::Expired | Outcome::Pending(_) => return Ok(before.value),
    };

    let invoice = app.store.must_get::<Invoice>(keys::invoice(&before.invoice)).await?;
    let (occasion, mut commit) = (app.occasion(Actor::Payer), Commit::default());
    let mut payment = match &under_way {
        Some(debit) => Transaction {
            received: (status == Status::Settled).then_some(occasion.at),
            ..debit.value.clone()
        },
        None => {
            let mut payment = Transaction::new(
                new_id(),
                &location,
                before.method,
                before.currency.of(amount),
                &occasion,
            );
            (payment.invoice, payment.notes.contact) =
                (Some(invoice.id.clone()), invoice.details.contact.clone());
            let claimed = claimed_as(at_gateway.provider, &at_gateway.id);
            commit.insert(&Claim::new(&location.id, Claim::GATEWAY_PAYMENT, &claimed, &payment.id));
            payment
        }
    };
    (payment.status, payment.amount, payment.failure, payment.gateway) =
        (status, amount, failure, Some(at_gateway));
    payment.stamps.touch(&occasion);
    let state = match status {
        Status::Pending => AttemptState::Pending,
        Status::Settled => AttemptState::Paid,
        Status::Failed | Status::Voided => AttemptState::Failed,
    };
    let attempt = Attempt { state: state(payment.id.clone()), ..before.value.clone() };
    commit.save(Some(&before), &attempt);
    stage(app, &mut commit, Some(&invoice), invoice.receive(&payment, id, &location, &occasion))
        .await?;
    stage_transaction(app, &mut commit, under_way.as_ref(), payment, Some(&invoice)).await?;
    app.store.commit(commit).await.map(|()| attempt)
}

async fn release(app: &App, location: &Location, before: Stored<Attempt>) -> Result<Attempt> {
    let invoice = app.store.must_get::<Invoice>(keys::invoice(&before.invoice)).await?;
    let (attempt, mut commit) =
        (Attempt { state: AttemptState::Released, ..before.value.clone() }, Commit::default());
    commit.save(Some(&before), &attempt);
    if let Some(change) =
        invoice.release_attempt(&attempt.id, location, &app.occasion(Actor::Payer))
    {
        stage(app, &mut commit, Some(&invoice), change).await?;
    }
    app.store.commit(commit).await.map(|()| attempt)
}

async fn outcome(app: &App, location: &Location, attempt: &Attempt, ask: Ask) -> Result<Outcome> {
    let Some(session) = &attempt.session else {
        return Ok(if ask == Ask::Expire { Outcome::Expired } else { Outcome::Open });
    };
    let gateway = gateway(app, location, attempt.provider).await?;
    match (ask, &attempt.state) {
        (Ask::Expire, AttemptState::Open) => gateway.expire(attempt, session).await,
        _ => gateway.look_up(attempt, session).await,
    }
}
