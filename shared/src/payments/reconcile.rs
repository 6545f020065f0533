//! Brings a payment's refunds, disputes, returns and fees into line with the gateway's.

use domain::attempt::Attempt;
use domain::audit::Actor;
use domain::dispute::Withdrawal;
use domain::ids::{Id, LocationId, TransactionId};
use domain::location::Location;
use domain::reversal::{Reversal, State};
use domain::transaction::{Provider, Status, Transaction};

use super::fees::follow_fees;
use super::gateways::gateway;
use super::reversals::{Booking, RefundFacts, book, book_dispute_amounts};
use super::settle::{GATEWAY_PAYMENTS, claimed_as};
use super::{Ask, find_transaction, settle_attempt};
use crate::ports::{FeeScope, Report};
use crate::queue::Ending;
use crate::records::keys;
use crate::secrets::derived_id;
use crate::{App, Result, Tx};

/// `payment` is the gateway's id. Its refund may be reported before it is, so it is booked first.
pub(crate) async fn reconcile(
    app: &App,
    location: &LocationId,
    provider: Provider,
    payment: &str,
) -> Result<Ending> {
    let location = app.location(location).await?;
    let booked = booked_as(app, &location.id, provider, payment).await?;
    if booked.is_none_or(|booked| booked.status == Status::Pending)
        && let Some(id) = gateway(app, &location, provider).await?.attempt_of(payment).await?
        && let Some(attempt) = app.store.get::<Attempt>(keys::attempt(&id)).await?
        && attempt.location == location.id
    {
        settle_attempt(app, &id, Ask::LookUp).await?;
    }
    let booked = booked_as(app, &location.id, provider, payment).await?;
    let Some(booked) = booked.filter(Transaction::is_received) else { return Ok(Ending::Done) };
    reconcile_transaction(app, &location, &booked.id).await?;
    follow_fees(app, &location.id, &booked.id, FeeScope::WithReversals).await
}

async fn booked_as(
    app: &App,
    location: &LocationId,
    provider: Provider,
    payment: &str,
) -> Result<Option<Transaction>> {
    match GATEWAY_PAYMENTS.holder(app, location, &claimed_as(provider, payment)).await? {
        Some(id) => Ok(Some(find_transaction(app, location, &id).await?.value)),
        None => Ok(None),
    }
}

/// Each difference is booked in a transaction of its own.
pub(super) async fn reconcile_transaction(
    app: &App,
    location: &Location,
    id: &TransactionId,
) -> Result<()> {
    while app.transact(|tx| Box::pin(book_next(tx, location, id))).await? {}
    Ok(())
}

/// A refund that duebook asked for keeps its own id. If duebook gave it up and the gateway made it
/// all the same, it is booked like one that was made there.
fn reversal_id(payment: &Transaction, report: &Report) -> TransactionId {
    let foreign_id: TransactionId = derived_id(&[payment.location.as_str(), &report.id]);
    let own = report.own.as_ref().and_then(|id| payment.reversal(id));
    let Some(own) = own.filter(|_| payment.reversal(&foreign_id).is_none()) else {
        return foreign_id;
    };
    let never_left = own.state == State::Undone && own.done.is_none();
    if never_left && report.state != State::Undone { foreign_id } else { own.id.clone() }
}

/// Books the first difference, and says whether there are more. The payment is read before the
/// gateway is, so a report that another worker has overtaken cannot be committed.
async fn book_next(tx: &mut Tx, location: &Location, id: &TransactionId) -> Result<bool> {
    let payment = find_transaction(tx, &location.id, id).await?;
    let Some(at_gateway) = &payment.gateway else { return Ok(false) };
    let gateway = gateway(tx.outside(), location, at_gateway.provider).await?;
    let reports = gateway.reversals(&at_gateway.id, payment.currency).await?;
    let audit = tx.audit(Actor::System);

    let id_of = |report: &Report| reversal_id(&payment, report);
    let disputes = reports.iter().filter(|report| report.kind.is_dispute());
    let withdrawals: Vec<Withdrawal> =
        disputes.map(|report| Withdrawal { id: id_of(report), amount: report.amount }).collect();
    let unbooked = |report: &Report| {
        let id = id_of(report);
        match payment.reversal(&id) {
            Some(known) => known.can_move_to(report.state).then(|| known.clone()),
            // An inquiry has moved no money.
            None if !report.amount.is_positive() => None,
            None => Some(Reversal::new(id, report.kind, report.amount, audit.at)),
        }
    };
    let differences: Vec<(Reversal, &Report)> =
        reports.iter().filter_map(|report| Some((unbooked(report)?, report))).collect();
    let Some((reversal, report)) = differences.first() else {
        book_dispute_amounts(tx, location, &payment, &withdrawals, &audit).await?;
        return Ok(false);
    };
    let booking = Booking {
        payment: &payment,
        reversal,
        state: report.state,
        audit,
        facts: RefundFacts::Reported { failure: report.failure.clone() },
        withdrawals: &withdrawals,
    };
    book(tx, location, booking).await?;
    Ok(differences.len() > 1)
}
