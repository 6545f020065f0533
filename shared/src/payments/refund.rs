//! Refunds and voids that the merchant asks for. At a gateway they take three steps: reserve the
//! amount and store a job, call the gateway under the refund's id, and book what it then reports.

use domain::amount_text::Figure;
use domain::ids::TransactionId;
use domain::location::Location;
use domain::occasion::Actor;
use domain::refusal::Refusal;
use domain::takeback::{Kind, State, Takeback};
use domain::transaction::{Status, Transaction};
use jiff::SignedDuration;

use super::gateways::gateway;
use super::takebacks::Step;
use super::{TransactionForm, find_transaction, reconcile_transaction};
use crate::access::Staff;
use crate::error::Refusals;
use crate::jobs::Task;
use crate::store::together::request_id;
use crate::store::{Claim, Commit, Stored, with_retries};
use crate::{App, Error, Result};

/// By then the request that asked for it has ended.
const FIRST_CHECK: SignedDuration = SignedDuration::from_mins(1);

pub struct RefundPayment<'a> {
    pub payment: TransactionId,
    /// By default all that is left.
    pub amount: Option<Figure>,
    /// Adds a credit note, so that the invoice is not owed again.
    pub with_credit: bool,
    pub own_key: Option<String>,
    /// Its invoice is always the payment's.
    pub form: TransactionForm<'a>,
}

/// Returns the refund: settled, failed, or pending if the gateway has not said yet.
pub async fn refund_payment(
    app: &App,
    staff: &Staff,
    command: &RefundPayment<'_>,
) -> Result<Transaction> {
    let (location, id): (_, TransactionId) = (&staff.location.id, request_id());
    with_retries(|| async {
        let payment = match find_transaction(app, location, &command.payment).await {
            Err(Error::NotFound(_)) => return Err(Refusal::UnknownTransaction.into()),
            found => found?,
        };
        if payment.takeback(&id).is_some() {
            return Ok(());
        }
        let (mut commit, mut refusals) = (Commit::default(), Refusals::default());
        let notes = domain::transaction::TransactionNotes {
            contact: payment.notes.contact.clone(),
            ..Default::default()
        };
        let notes = command.form.apply(app, staff, notes, &mut commit, &mut refusals).await?;
        let claim = command
            .own_key
            .as_ref()
            .map(|key| Claim::new(location, Claim::TRANSACTION_KEY, key, &id));
        refusals.keep(
            app.store.reclaim(&mut commit, None, claim, Refusal::TransactionKeyTaken).await,
        )?;
        let amount = match &command.amount {
            Some(figure) => Transaction::checked_amount(figure, payment.currency),
            None => Ok(payment.refundable().max(domain::money::Money(1))),
        };
        let takeback = Takeback::new(
            id.clone(),
            Kind::Refund,
            refusals.finish(amount.map_err(Error::from))?,
            app.now(),
        );
        let describe = |refund: &mut Transaction| {
            (refund.notes, refund.own_key) = (notes.clone(), command.own_key.clone())
        };
        start(
            app,
            staff,
            &payment,
            &Takeback { with_credit: command.with_credit, ..takeback },
            commit,
            &describe,
        )
        .await
    })
    .await?;
    push_now(app, &staff.location, &command.payment, &id).await;
    Ok(find_transaction(app, location, &id).await?.value)
}

/// Undoes a payment, or a refund that was only recorded. A repeat is harmless.
pub async fn void_transaction(app: &App, staff: &Staff, id: &TransactionId) -> Result<Transaction> {
    let (location, void): (_, TransactionId) = (&staff.location, request_id());
    with_retries(|| async {
        let found = find_transaction(app, &location.id, id).await?;
        let is_void = |it: &Takeback| it.kind == Kind::Void && it.state != State::Undone;
        match &found.refund_of {
            _ if found.status == Status::Voided || found.takebacks.iter().any(is_void) => Ok(()),
            Some(_) if found.gateway.is_some() => Err(Refusal::GatewayMoney.into()),
            Some(payment) => undo(app, location, payment, id, staff.occasion(app).by, None).await,
            None => {
                let takeback = Takeback::new(void.clone(), Kind::Void, found.amount, app.now());
                start(app, staff, &found, &takeback, Commit::default(), &|_| {}).await
            }
        }
    })
    .await?;
    match push_now(app, location, id, &void).await {
        Some(why) => Err(Refusal::Gateway(why).into()),
        None => Ok(find_transaction(app, &location.id, id).await?.value),
    }
}

/// Money that was taken elsewhere goes back at once. A gateway's is reserved.
async fn start(
    app: &App,
    staff: &Staff,
    payment: &Stored<Transaction>,
    takeback: &Takeback,
    mut commit: Commit,
    describe: &(dyn Fn(&mut Transaction) + Sync),
) -> Result<()> {
    payment.check_takeback(takeback)?;
    let step = Step {
        location: &staff.location,
        payment,
        takeback,
        state: State::Done,
        occasion: staff.occasion(app),
        describe,
    };
    if payment.gateway.is_none() {
        return step.book(app, commit).await;
    }
    let task = Task::FollowRefund { payment: payment.id.clone(), refund: takeback.id.clone() };
    commit.job(&payment.location, app.now() + FIRST_CHECK, task);
    app.store.commit_now(Step { state: State::Pending, ..step }.stage(app, commit).await?).await
}

async fn undo(
    app: &App,
    location: &Location,
    payment: &TransactionId,
    id: &TransactionId,
    by: Actor,
    why: Option<&String>,
) -> Result<()> {
    let payment = find_transaction(app, &location.id, payment).await?;
    let takeback = payment.takeback(id).ok_or(Error::NotFound("Refund"))?;
    let describe = |refund: &mut Transaction| refund.failure = why.cloned();
    let step = Step {
        location,
        payment: &payment,
        takeback,
        state: State::Undone,
        occasion: app.occasion(by),
        describe: &describe,
    };
    step.book(app, Commit::default()).await
}

/// A fault leaves it pending for its job. Returns the gateway's refusal, if there is one.
async fn push_now(
    app: &App,
    location: &Location,
    payment: &TransactionId,
    id: &TransactionId,
) -> Option<String> {
    push(app, location, payment, id).await.unwrap_or_else(|error| {
        tracing::warn!(%error, "a refund is left to its job");
        None
    })
}

/// The gateway is searched before it is asked, since it forgets an idempotency key after a day.
async fn push(
    app: &App,
    location: &Location,
    payment: &TransactionId,
    id: &TransactionId,
) -> Result<Option<String>> {
    let payment = find_transaction(app, &location.id, payment).await?;
    let pending = payment.takeback(id).filter(|it| it.state == State::Pending);
    let (Some(takeback), Some(at_gateway)) = (pending, &payment.gateway) else { return Ok(None) };
    let gateway = gateway(app, location, at_gateway.provider).await?;
    let known = gateway.takebacks(&at_gateway.id, payment.currency).await?;
    if known.iter().all(|report| report.own.as_ref() != Some(id))
        && let Err(why) =
            gateway.refund(&at_gateway.id, id, payment.currency.of(takeback.amount)).await?
    {
        with_retries(|| undo(app, location, &payment.id, id, Actor::System, Some(&why))).await?;
        return Ok(Some(why));
    }
    reconcile_transaction(app, location, &payment.id).await.map(|()| None)
}

/// The refund's job. Returns its age while it is still pending.
pub(crate) async fn follow_refund(
    app: &App,
    location: &Location,
    payment: &TransactionId,
    id: &TransactionId,
) -> Result<Option<SignedDuration>> {
    let pushed = push(app, location, payment, id).await;
    let payment = find_transaction(app, &location.id, payment).await?;
    let age = payment
        .takeback(id)
        .filter(|it| it.state == State::Pending)
        .map(|it| app.now().duration_since(it.asked));
    match pushed {
        // Stripe repeats even its own failure for a day, so that alone must not park the job.
        Err(error) if age.is_some_and(|age| age.as_hours() >= 48) => Err(error),
        _ => Ok(age),
    }
}
