//! Learns an attempt's outcome from the gateway, and books it. The payer's return, the gateway's
//! notice and the worker's check all lead here, in any order and any number of times.

use domain::attempt::{Attempt, AttemptState};
use domain::audit::Actor;
use domain::ids::{AttemptId, InvoiceId, TransactionId};
use domain::invoice::Invoice;
use domain::location::Location;
use domain::money::Money;
use domain::transaction::{GatewayPayment, Provider, Status, Transaction};

use super::charge_outcomes::note_charge_ended;
use super::find_transaction;
use super::gateways::gateway;
use super::several::book_on_several;
use super::transactions::save_transaction;
use super::verification::keep_verification;
use crate::invoices::{load_invoice, location_for_entries, save_change};
use crate::ports::Outcome;
use crate::records::keys;
use crate::store::ClaimSpace;
use crate::tasks::EndsAttempts;
use crate::{App, Error, Missing, Result, Stored, Tx, TxFuture};

/// Each of a gateway's payments is claimed, so that it is booked once.
pub(super) const GATEWAY_PAYMENTS: ClaimSpace<TransactionId> = ClaimSpace::new("payment");

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ask {
    LookUp,
    /// Also stop it from taking money.
    Expire,
}

pub(super) fn claimed_as(provider: Provider, payment: &str) -> String {
    let gateway = match provider {
        Provider::Sandbox => "sandbox",
        Provider::Stripe => "stripe",
    };
    format!("{gateway}:{payment}")
}

/// Returns the attempt as it stands afterwards.
pub async fn settle_attempt(app: &App, id: &AttemptId, ask: Ask) -> Result<Attempt> {
    app.transact(|tx| Box::pin(settle(tx, id, ask))).await
}

impl EndsAttempts for App {
    fn end_attempt(self, attempt: AttemptId) -> TxFuture<'static, ()> {
        Box::pin(async move { settle_attempt(&self, &attempt, Ask::Expire).await.map(drop) })
    }
}

/// The invoice, once the gateway has been asked about its open attempt and its answer is booked.
/// The payer may have paid there, and the notice be late.
pub(crate) async fn load_after_gateway_sync(app: &App, id: &InvoiceId) -> Result<Stored<Invoice>> {
    let app = &app.committed();
    let invoice = load_invoice(app, id).await?;
    let Some(attempt) = &invoice.attempt else { return Ok(invoice) };
    settle_attempt(app, attempt, Ask::LookUp).await?;
    load_invoice(app, id).await
}

/// A payment as the gateway reports it.
struct Reported {
    status: Status,
    amount: Money,
    failure: Option<String>,
    at_gateway: GatewayPayment,
}

async fn settle(tx: &mut Tx, id: &AttemptId, ask: Ask) -> Result<Attempt> {
    let found = tx.store.get::<Attempt>(keys::attempt(id)).await?;
    let mut attempt = found.ok_or(Error::NotFound(Missing::Payment))?.value;
    let debit = match &attempt.state {
        AttemptState::Open => None,
        AttemptState::Pending(id) => Some(find_transaction(tx, &attempt.location, id).await?.value),
        AttemptState::Paid(_) | AttemptState::Failed(_) | AttemptState::Released => {
            return Ok(attempt);
        }
    };
    let location = location_for_entries(tx, &attempt.location).await?;
    let amount = attempt.amount;
    let as_asked = |status, failure, at_gateway| Reported { status, amount, failure, at_gateway };
    let reported = match ask_gateway(tx.outside(), &location, &attempt, ask).await? {
        Outcome::Expired | Outcome::Deleted if debit.is_none() => {
            return release(tx, &location, attempt).await;
        }
        Outcome::Deleted => {
            let payment = debit.as_ref().and_then(|debit| debit.gateway.clone());
            let payment = payment.ok_or(Error::NotFound(Missing::Payment))?;
            as_asked(Status::Failed, Some("The gateway's test data was deleted.".into()), payment)
        }
        Outcome::Pending { payment, verification_url } => {
            let reported = as_asked(Status::Pending, None, payment);
            let attempt = match debit {
                Some(_) => attempt,
                None => book_payment(tx, &location, attempt, None, reported).await?,
            };
            keep_verification(tx, &attempt, verification_url).await?;
            return Ok(attempt);
        }
        Outcome::Paid { amount, payment } => {
            Reported { amount, ..as_asked(Status::Settled, None, payment) }
        }
        Outcome::Failed { reason, decline, payment } => {
            if let Some(charge) = &mut attempt.charge {
                charge.decline = Some(decline);
            }
            as_asked(Status::Failed, reason, payment)
        }
        Outcome::Open | Outcome::Expired => return Ok(attempt),
    };
    book_payment(tx, &location, attempt, debit, reported).await
}

/// `debit` is the attempt's transaction, if it has one that was pending until now.
async fn book_payment(
    tx: &mut Tx,
    location: &Location,
    mut attempt: Attempt,
    debit: Option<Transaction>,
    reported: Reported,
) -> Result<Attempt> {
    let invoice = load_invoice(tx, &attempt.invoice).await?;
    let audit = tx.audit(Actor::Payer);
    let mut payment = match debit.clone() {
        Some(debit) => Transaction {
            received: (reported.status == Status::Settled).then_some(audit.at),
            ..debit
        },
        None => {
            let amount = attempt.currency.of(reported.amount);
            let further = reported.at_gateway.further_type();
            let method = further.map_or(attempt.method, |further| further.method);
            let mut payment = Transaction::new(tx.new_id(), location, method, amount, &audit);
            payment.invoice = (!attempt.is_for_several()).then(|| invoice.id.clone());
            payment.meant_for.clone_from(&attempt.shares);
            payment.consent = attempt.charge.as_ref().map(|charge| charge.consent.clone());
            payment.notes.contact = match attempt.is_for_several() {
                true => attempt.visitor.clone(),
                false => invoice.details.parties.contact.clone(),
            };
            let claimed = claimed_as(reported.at_gateway.provider, &reported.at_gateway.id);
            tx.insert(&GATEWAY_PAYMENTS.claim(&location.id, &claimed, &payment.id));
            payment
        }
    };
    payment.status = reported.status;
    payment.booked = Some(location.booking_day(audit.at));
    payment.amount = reported.amount;
    payment.failure = reported.failure;
    payment.gateway = Some(reported.at_gateway);
    payment.stamps.touch(&audit);

    attempt.state = match payment.status {
        Status::Pending => AttemptState::Pending(payment.id.clone()),
        Status::Settled => AttemptState::Paid(payment.id.clone()),
        Status::Failed | Status::Voided => AttemptState::Failed(payment.id.clone()),
    };
    tx.save(&attempt);
    if attempt.is_for_several() {
        book_on_several(tx, location, &attempt, debit.as_ref(), payment).await?;
        return Ok(attempt);
    }
    let change = invoice.receive(&payment, &attempt, location, &audit);
    save_change(tx, Some(&invoice), change).await?;
    save_transaction(tx, debit.as_ref(), payment, Some(&invoice)).await?;
    note_charge_ended(tx, location, &attempt).await?;
    Ok(attempt)
}

pub(super) async fn release(
    tx: &mut Tx,
    location: &Location,
    mut attempt: Attempt,
) -> Result<Attempt> {
    attempt.state = AttemptState::Released;
    tx.save(&attempt);
    let audit = tx.audit(Actor::Payer);
    for share in attempt.allocations() {
        let invoice = load_invoice(tx, &share.invoice).await?;
        if let Some(change) = invoice.release_attempt(&attempt.id, location, &audit) {
            save_change(tx, Some(&invoice), change).await?;
        }
    }
    note_charge_ended(tx, location, &attempt).await?;
    Ok(attempt)
}

async fn ask_gateway(
    app: &App,
    location: &Location,
    attempt: &Attempt,
    ask: Ask,
) -> Result<Outcome> {
    let Some(session) = &attempt.session else {
        return Ok(if ask == Ask::Expire { Outcome::Expired } else { Outcome::Open });
    };
    let gateway = gateway(app, location, attempt.provider).await?;
    match (ask, &attempt.state) {
        (Ask::Expire, AttemptState::Open) => gateway.expire(attempt, session).await,
        _ => gateway.look_up(attempt, session).await,
    }
}
