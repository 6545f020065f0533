//! Learns the gateway's fees, and stores them on their payment. Only jobs do that, and only after
//! they have booked the money, so no trouble with a fee can hold up a payment.

use domain::attempt::{Attempt, AttemptState};
use domain::ids::{Id, LocationId, TransactionId};
use domain::location::Location;
use domain::transaction::{Fee, Provider, Transaction};
use jiff::{SignedDuration, Timestamp};

use super::find_transaction;
use super::gateways::gateway;
use super::stripe::report_problem;
use crate::invoices::location_for_entries;
use crate::ports::{FeeGap, FeeScope, ReportedFee};
use crate::queue::Ending;
use crate::{App, Result, Tx};

/// How long after a payment's last change a missing fee is still asked for.
const AWAITED_FOR: SignedDuration = SignedDuration::from_hours(7 * 24);
const LEAST_PAUSE: SignedDuration = SignedDuration::from_mins(10);
/// A key is mended by a person. Asking often would only add to each invoice's cost.
const LEAST_PAUSE_AFTER_REFUSAL: SignedDuration = SignedDuration::from_hours(24);

/// For the attempt's checking job, which goes on until the fee of its payment is known.
pub(crate) async fn follow_attempt_fees(app: &App, attempt: &Attempt) -> Result<Ending> {
    let (AttemptState::Paid(payment) | AttemptState::Failed(payment)) = &attempt.state else {
        return Ok(Ending::Done);
    };
    // It takes none, so the reads are saved.
    if attempt.provider == Provider::Sandbox {
        return Ok(Ending::Done);
    }
    follow_fees(app, &attempt.location, payment, FeeScope::Payment).await
}

/// One try, when the gateway has sent word of a payment. The checking job makes up for a failure.
pub(crate) async fn try_attempt_fees(app: &App, attempt: &Attempt) {
    if let Err(error) = follow_attempt_fees(app, attempt).await {
        tracing::warn!(%error, "a fee is left to its payment's checking job");
    }
}

/// Stores the fees that are new, and says whether the job must ask again.
pub(super) async fn follow_fees(
    app: &App,
    location: &LocationId,
    id: &TransactionId,
    scope: FeeScope,
) -> Result<Ending> {
    let payment = find_transaction(app, location, id).await?.value;
    let Some(at_gateway) = &payment.gateway else { return Ok(Ending::Done) };
    // Release 3f8f3f7 booked it, and its fees may have been entered in the merchant's books by hand.
    if payment.booked.is_none() {
        return Ok(Ending::Done);
    }
    let merchant = app.location(location).await?;
    let gateway = gateway(app, &merchant, at_gateway.provider).await?;
    let mut report = gateway.fees(&at_gateway.id, scope).await?;
    report.fees.sort_by(|one, other| one.at.cmp(&other.at).then_with(|| one.id.cmp(&other.id)));
    if report.fees.iter().any(|fee| is_new(&payment, fee)) {
        app.transact(|tx| Box::pin(store_fees(tx, location, id, &report.fees))).await?;
    }

    let least_pause = match &report.gap {
        None => return Ok(Ending::Done),
        Some(FeeGap::Late) => LEAST_PAUSE,
        Some(FeeGap::Refused(problem)) => {
            app.transact(|tx| Box::pin(report_problem(tx, location, problem))).await?;
            LEAST_PAUSE_AFTER_REFUSAL
        }
    };
    let age = app.now().duration_since(payment.stamps.modified.at);
    if age >= AWAITED_FOR {
        tracing::warn!(payment = id.as_str(), "a gateway's fee is given up");
        return Ok(Ending::Done);
    }
    Ok(Ending::Later(app.now() + least_pause.max(age * 2)))
}

fn is_new(payment: &Transaction, fee: &ReportedFee) -> bool {
    payment.fees.iter().all(|known| known.id != fee.id)
}

/// A fee is a matter between the merchant and the gateway. So the payment's stamps stay, and no
/// mail or post follows.
async fn store_fees(
    tx: &mut Tx,
    location: &LocationId,
    id: &TransactionId,
    fees: &[ReportedFee],
) -> Result<()> {
    let location = location_for_entries(tx, location).await?;
    let mut payment = find_transaction(tx, &location.id, id).await?.value;
    let known = payment.fees.len();
    for reported in fees {
        if is_new(&payment, reported) {
            let fee = dated(reported, &payment, &location, tx.now());
            payment.fees.push(fee);
        }
    }
    if payment.fees.len() > known {
        tx.save_listed(&payment);
    }
    Ok(())
}

fn dated(fee: &ReportedFee, payment: &Transaction, location: &Location, now: Timestamp) -> Fee {
    // The gateway's clock may be ahead of ours.
    let own_day = location.zone.day(fee.at.min(now));
    // A debit's fee is reported from the day on which it starts.
    let day = own_day.max(payment.day(location));
    Fee {
        id: fee.id.clone(),
        day: location.first_open_day(day),
        currency: fee.amount.currency,
        amount: fee.amount.money,
    }
}
