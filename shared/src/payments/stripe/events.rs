//! Stripe's notices, and the daily look for those that never came.

use std::collections::BTreeSet;

use domain::attempt::Attempt;
use domain::autopay::Setup;
use domain::ids::{AttemptId, Id, LocationId, SetupId};
use domain::transaction::Provider;
use jiff::{SignedDuration, Timestamp};

use super::keys::webhook_secret;
use crate::payments::gateways::gateway;
use crate::ports::Notice;
use crate::records::keys;
use crate::tasks::{CATCH_UP_INTERVAL, Task};
use crate::{App, Result, Tx};

/// Stripe's clock is not ours, and an event may be listed a little late.
const OVERLAP: SignedDuration = SignedDuration::from_hours(1);

pub enum EventReceipt {
    Accepted,
    /// It must be refused, so that Stripe shows the merchant that the endpoint does not work.
    Thin,
}

/// Stores a job to ask Stripe about whatever the event names.
pub async fn receive_event(
    app: &App,
    location: &LocationId,
    signature: &str,
    body: &[u8],
) -> Result<EventReceipt> {
    let secret = webhook_secret(app, location).await?;
    let task = match app.stripe.notice(&secret, signature, body)? {
        Some(Notice::Payment(payment)) => Task::Reconcile(Provider::Stripe, payment),
        Some(Notice::Attempt(id)) => match task_for(app, location, id).await? {
            Some(task) => task,
            None => return Ok(EventReceipt::Accepted),
        },
        Some(Notice::Thin) => return Ok(EventReceipt::Thin),
        None => return Ok(EventReceipt::Accepted),
    };
    app.enqueue_apart(location, app.now(), &[task]).await?;
    Ok(EventReceipt::Accepted)
}

/// `None` if the location has no attempt and no setup with that id.
async fn task_for(app: &App, location: &LocationId, id: AttemptId) -> Result<Option<Task>> {
    if let Some(attempt) = app.store.get::<Attempt>(keys::attempt(&id)).await? {
        return Ok((attempt.location == *location).then_some(Task::SettleAttempt(id)));
    }
    let Some(id) = SetupId::parse(id.as_str()) else { return Ok(None) };
    let setup = app.store.get::<Setup>(keys::setup(location, &id)).await?;
    Ok(setup.map(|_| Task::SettleSetup(id)))
}

/// Daily: finds the refunds and disputes whose webhooks never came. `since` is by the real clock.
pub(crate) async fn catch_up(tx: &mut Tx, location: &LocationId, since: Timestamp) -> Result<()> {
    let started = tx.clock.real_now();
    let merchant = tx.location(location).await?;
    let gateway = gateway(tx.outside(), &merchant, Provider::Stripe).await?;
    let reversed = gateway.payments_reversed_since(since - OVERLAP, started).await?;
    let reconcile = |payment| Task::Reconcile(Provider::Stripe, payment);
    let tasks: Vec<Task> = BTreeSet::from_iter(reversed).into_iter().map(reconcile).collect();
    for batch in tasks.chunks(50) {
        tx.enqueue_apart(location, tx.now(), batch).await?;
    }
    tx.enqueue(location, tx.now() + CATCH_UP_INTERVAL, Task::CatchUp { since: started });
    Ok(())
}
