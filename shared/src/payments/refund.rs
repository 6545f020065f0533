//! Refunds and voids that the merchant asks for. At a gateway they take three steps: reserve the
//! amount and store a job, call the gateway under the refund's id, and book what it then reports.

use domain::amount_text::RawAmount;
use domain::audit::Actor;
use domain::ids::TransactionId;
use domain::location::Location;
use domain::money::Money;
use domain::refusal::Refusal;
use domain::reversal::{Kind, Reversal, State};
use domain::transaction::{NotesPatch, Status, Transaction, TransactionNotes};
use jiff::SignedDuration;

use super::find_transaction;
use super::gateways::gateway;
use super::notes::apply_notes;
use super::posting::finish_posting;
use super::reconcile::reconcile_transaction;
use super::reversals::{Booking, RefundFacts, book};
use super::transactions::claim_own_key;
use crate::access::Staff;
use crate::error::Problems;
use crate::invoices::location_for_entries;
use crate::tasks::Task;
use crate::{App, Error, Missing, Result, Tx};

/// By then the request that asked for it has ended.
const FIRST_CHECK: SignedDuration = SignedDuration::from_mins(1);
/// Stripe repeats even its own failure for a day, so until then that alone must not park the job.
const FAULTS_EXCUSED_FOR: SignedDuration = SignedDuration::from_hours(48);

#[derive(Clone, Debug)]
pub struct RefundPayment {
    pub payment: TransactionId,
    /// By default all that is left.
    pub amount: Option<RawAmount>,
    /// Adds a credit note, so that the invoice is not owed again.
    pub with_credit: bool,
    pub own_key: Option<String>,
    pub notes: NotesPatch,
}

/// Returns the refund: settled, failed, or pending if the gateway has not said yet.
/// For a gateway's payment, all that `tx` has staged is committed before the gateway is called.
pub async fn refund_payment(
    tx: &mut Tx,
    staff: &Staff,
    command: &RefundPayment,
) -> Result<Transaction> {
    let location = &staff.location;
    let id: TransactionId = tx.request_id();
    let found = find_transaction(tx, &location.id, &command.payment).await;
    let payment = found.map_err(|error| error.not_found_as(Refusal::UnknownTransaction))?;
    let is_repeat = payment.reversal(&id).is_some();
    if !is_repeat {
        start_refund(tx, staff, &payment, &id, command).await?;
    }
    if payment.gateway.is_some() {
        tx.commit_before_outside_call().await?;
        send_or_leave_to_job(tx.outside(), location, &payment.id, &id).await;
    }
    finish_posting(tx, &location.id, &payment.id).await?;
    Ok(find_transaction(&tx.preview(), &location.id, &id).await?.value)
}

async fn start_refund(
    tx: &mut Tx,
    staff: &Staff,
    payment: &Transaction,
    id: &TransactionId,
    command: &RefundPayment,
) -> Result<()> {
    let mut problems = Problems::default();
    let contact = payment.notes.contact.clone();
    let mut notes = TransactionNotes { contact, ..TransactionNotes::default() };
    apply_notes(tx, staff, &command.notes, &mut notes, &mut problems).await?;
    problems.keep(claim_own_key(tx, &payment.location, id, command.own_key.as_deref()).await)?;
    let amount = problems.finish(match &command.amount {
        Some(raw) => Transaction::checked_amount(raw, payment.currency),
        // With nothing left, the least amount gets the refusal that says so.
        None => Ok(payment.refundable().max(Money(1))),
    })?;
    let refund = Reversal {
        with_credit: command.with_credit,
        ..Reversal::new(id.clone(), Kind::Refund, amount, tx.now())
    };
    let facts = RefundFacts::Asked { notes: notes.into(), own_key: command.own_key.clone() };
    start(tx, staff, payment, &refund, facts).await
}

/// Undoes a payment, or a refund that was only recorded. A repeat is harmless.
/// For a gateway's payment, all that `tx` has staged is committed before the gateway is called.
pub async fn void_transaction(
    tx: &mut Tx,
    staff: &Staff,
    id: &TransactionId,
) -> Result<Transaction> {
    let location = &staff.location;
    let found = find_transaction(tx, &location.id, id).await?.value;
    let is_void =
        |reversal: &Reversal| reversal.kind == Kind::Void && reversal.state != State::Undone;
    if found.status == Status::Voided || found.reversals.iter().any(is_void) {
        return Ok(found);
    }
    match &found.refund_of {
        Some(_) if found.gateway.is_some() => return Err(Refusal::GatewayMoney.into()),
        Some(payment) => {
            check_today_is_open(tx, staff).await?;
            let by = Actor::User(staff.user.id.clone());
            undo(tx, location, payment, id, by, None).await?;
        }
        None => {
            let void = Reversal::new(tx.request_id(), Kind::Void, found.amount, tx.now());
            start(tx, staff, &found, &void, RefundFacts::Nothing).await?;
            if found.gateway.is_some() {
                tx.commit_before_outside_call().await?;
                if let Some(why) = send_or_leave_to_job(tx.outside(), location, id, &void.id).await
                {
                    return Err(Refusal::Gateway(why).into());
                }
            }
        }
    }
    finish_posting(tx, &location.id, found.refund_of.as_ref().unwrap_or(id)).await?;
    Ok(find_transaction(&tx.preview(), &location.id, id).await?.value)
}

/// Stages the void of a payment that was taken elsewhere, and commits nothing. One that is void
/// already stays so.
pub(crate) async fn void_entered_payment(
    tx: &mut Tx,
    staff: &Staff,
    id: &TransactionId,
) -> Result<()> {
    let payment = find_transaction(tx, &staff.location.id, id).await?.value;
    if payment.reversed_by(Kind::Void).is_some() {
        return Ok(());
    }
    let void = Reversal::new(tx.new_id(), Kind::Void, payment.amount, tx.now());
    start(tx, staff, &payment, &void, RefundFacts::Nothing).await
}

/// Money that was taken elsewhere goes back at once. A gateway's is reserved.
async fn start(
    tx: &mut Tx,
    staff: &Staff,
    payment: &Transaction,
    reversal: &Reversal,
    facts: RefundFacts,
) -> Result<()> {
    payment.check_reversal(reversal.kind, reversal.amount)?;
    check_today_is_open(tx, staff).await?;
    let state = if payment.gateway.is_some() { State::Pending } else { State::Done };
    if state == State::Pending {
        let task = Task::FollowRefund { payment: payment.id.clone(), refund: reversal.id.clone() };
        tx.enqueue(&payment.location, tx.now() + FIRST_CHECK, task);
    }
    let audit = staff.audit(tx);
    book(tx, &staff.location, Booking { payment, reversal, state, audit, facts, withdrawals: &[] })
        .await
}

async fn check_today_is_open(tx: &mut Tx, staff: &Staff) -> Result<()> {
    let location = location_for_entries(tx, &staff.location.id).await?;
    Ok(location.check_open(location.zone.day(tx.now()))?)
}

pub(super) async fn undo(
    tx: &mut Tx,
    location: &Location,
    payment: &TransactionId,
    id: &TransactionId,
    by: Actor,
    why: Option<String>,
) -> Result<()> {
    let payment = find_transaction(tx, &location.id, payment).await?;
    let booking = Booking {
        payment: &payment,
        reversal: payment.reversal(id).ok_or(Error::NotFound(Missing::Refund))?,
        state: State::Undone,
        audit: tx.audit(by),
        facts: RefundFacts::Reported { failure: why },
        withdrawals: &[],
    };
    book(tx, location, booking).await
}

/// A fault leaves it pending for its job. Returns the gateway's refusal, if there is one.
async fn send_or_leave_to_job(
    app: &App,
    location: &Location,
    payment: &TransactionId,
    id: &TransactionId,
) -> Option<String> {
    send_to_gateway(app, location, payment, id).await.unwrap_or_else(|error| {
        tracing::warn!(%error, "a refund is left to its job");
        None
    })
}

/// The gateway is searched before it is asked, since it forgets an idempotency key after a day.
async fn send_to_gateway(
    app: &App,
    location: &Location,
    payment: &TransactionId,
    id: &TransactionId,
) -> Result<Option<String>> {
    let payment = find_transaction(app, &location.id, payment).await?;
    let pending = payment.reversal(id).filter(|reversal| reversal.state == State::Pending);
    let (Some(reversal), Some(at_gateway)) = (pending, &payment.gateway) else { return Ok(None) };
    let gateway = gateway(app, location, at_gateway.provider).await?;
    let reports = gateway.reversals(&at_gateway.id, payment.currency).await?;
    let is_known_there = reports.iter().any(|report| report.own.as_ref() == Some(id));
    let amount = payment.currency.of(reversal.amount);
    if !is_known_there && let Err(why) = gateway.refund(&at_gateway.id, id, amount).await? {
        app.transact(|tx| {
            Box::pin(undo(tx, location, &payment.id, id, Actor::System, Some(why.clone())))
        })
        .await?;
        return Ok(Some(why));
    }
    reconcile_transaction(app, location, &payment.id).await?;
    Ok(None)
}

/// The refund's job. Returns its age while it is still pending.
pub(crate) async fn follow_refund(
    app: &App,
    location: &Location,
    payment: &TransactionId,
    id: &TransactionId,
) -> Result<Option<SignedDuration>> {
    let sent = send_to_gateway(app, location, payment, id).await;
    let payment = find_transaction(app, &location.id, payment).await?;
    let pending = payment.reversal(id).filter(|reversal| reversal.state == State::Pending);
    let age = pending.map(|reversal| app.now().duration_since(reversal.asked));
    match sent {
        Err(error) if age.is_some_and(|age| age >= FAULTS_EXCUSED_FOR) => Err(error),
        _ => Ok(age),
    }
}
