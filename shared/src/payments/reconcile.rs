//! Brings a payment's refunds, disputes and returns into line with the gateway's.

use domain::attempt::Attempt;
use domain::ids::{Id, LocationId, TransactionId};
use domain::location::Location;
use domain::occasion::Actor;
use domain::takeback::Takeback;
use domain::transaction::{Provider, Status, Transaction};

use super::gateways::gateway;
use super::settle::claimed_as;
use super::takebacks::Step;
use super::{Ask, find_transaction, settle_attempt};
use crate::secrets::derived_id;
use crate::store::{Claim, Commit, keys, with_retries};
use crate::{App, Error, Result};

/// `payment` is the gateway's id. Its refund may be reported before it is, so it is booked first.
pub(crate) async fn reconcile(
    app: &App,
    location: &LocationId,
    provider: Provider,
    payment: &str,
) -> Result<()> {
    let location = app.location(location).await?;
    let booked = async || {
        let holder = app
            .store
            .holder(&location.id, Claim::GATEWAY_PAYMENT, &claimed_as(provider, payment))
            .await?;
        match holder.as_deref().and_then(Id::parse) {
            Some(id) => Ok::<_, Error>(Some(find_transaction(app, &location.id, &id).await?.value)),
            None => Ok(None),
        }
    };
    if booked().await?.is_none_or(|it| it.status == Status::Pending)
        && let Some(id) = gateway(app, &location, provider).await?.attempt_of(payment).await?
        && let Some(attempt) = app.store.get::<Attempt>(keys::attempt(&id)).await?
        && attempt.location == location.id
    {
        settle_attempt(app, &id, Ask::LookUp).await?;
    }
    match booked().await?.filter(Transaction::is_received) {
        Some(payment) => reconcile_transaction(app, &location, &payment.id).await,
        None => Ok(()),
    }
}

pub(crate) async fn reconcile_transaction(
    app: &App,
    location: &Location,
    id: &TransactionId,
) -> Result<()> {
    while with_retries(|| book_next(app, location, id)).await? {}
    Ok(())
}

/// Books the first difference, and says whether there are more. The payment is read before the
/// gateway is, so a report that another worker has overtaken cannot be committed.
async fn book_next(app: &App, location: &Location, id: &TransactionId) -> Result<bool> {
    let payment = find_transaction(app, &location.id, id).await?;
    let Some(at_gateway) = &payment.gateway else { return Ok(false) };
    let gateway = gateway(app, location, at_gateway.provider).await?;
    let reports = gateway.takebacks(&at_gateway.id, payment.currency).await?;
    let mut news = reports.iter().filter_map(|report| {
        let own = report.own.clone().filter(|own| payment.takeback(own).is_some());
        let id = own.unwrap_or_else(|| derived_id(&[location.id.as_str(), &report.id]));
        match payment.takeback(&id) {
            Some(known) => (known.state < report.state).then(|| (known.clone(), report)),
            None => Some((Takeback::new(id, report.kind, report.amount, app.now()), report)),
        }
    });
    let Some((takeback, report)) = news.next() else { return Ok(false) };
    let more = news.count() > 0;
    let describe = |refund: &mut Transaction| refund.failure.clone_from(&report.failure);
    let occasion = app.occasion(Actor::System);
    let step = Step {
        location,
        payment: &payment,
        takeback: &takeback,
        state: report.state,
        occasion,
        describe: &describe,
    };
    step.book(app, Commit::default()).await.map(|()| more)
}
