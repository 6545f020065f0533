//! Sends a payer on to the gateway.

use domain::attempt::{Attempt, AttemptState};
use domain::ids::{AttemptId, InvoiceId};
use domain::invoice::Invoice;
use domain::money::Money;
use domain::occasion::Actor;
use domain::refusal::PayRefusal;
use domain::transaction::Method;
use jiff::SignedDuration;

use super::gateways::gateway;
use super::{Ask, offer, settle_attempt};
use crate::accounts::contacts::contact_of;
use crate::invoices::{PublicInvoice, public_invoice, stage};
use crate::jobs::Task;
use crate::ports::Checkout;
use crate::secrets::new_id;
use crate::store::{Commit, keys, with_retries};
use crate::{App, Error, Result, Urls};

/// When the worker first asks the gateway about an attempt whose outcome has not arrived.
const FIRST_CHECK: SignedDuration = SignedDuration::from_mins(15);

/// Returns the address of the gateway's page.
pub async fn start_payment(
    app: &App,
    urls: &Urls,
    id: &InvoiceId,
    amount: Money,
    method: Method,
) -> Result<String> {
    let (attempt, PublicInvoice { invoice, location, .. }) =
        with_retries(|| begin(app, id, amount, method)).await?;
    let details = &invoice.details;
    let contact = contact_of(app, &location.id, details.contact.as_ref()).await?;
    let language = details.payer_language(contact.as_ref(), &location);
    let checkout = Checkout {
        attempt: &attempt,
        description: details.name(language),
        email: details.email.clone(),
        language,
        urls,
    };
    let session = gateway(app, &location, attempt.provider).await?.open(checkout).await?;
    // If this fails, nobody learns the session's address, so it can take no money.
    with_retries(|| keep_session(app, &attempt.id, &session.id)).await?;
    Ok(session.url)
}

async fn begin(
    app: &App,
    id: &InvoiceId,
    amount: Money,
    method: Method,
) -> Result<(Attempt, PublicInvoice)> {
    let found = public_invoice(app, id).await?;
    let PublicInvoice { invoice, location, .. } = &found;
    let occasion = app.occasion(Actor::Payer);
    let offer = offer(app, location, invoice).ok_or(PayRefusal::Method)?;
    let attempt = Attempt {
        provider: offer.provider,
        id: new_id(),
        location: location.id.clone(),
        invoice: id.clone(),
        currency: invoice.currency,
        amount,
        method,
        started: occasion.at,
        session: None,
        state: AttemptState::Open,
    };
    let change = invoice.start_attempt(&attempt, location, &occasion)?;
    offer.check(invoice, amount, method)?;
    // An invoice has at most one attempt that can take money. Ending the earlier one changes the
    // invoice, so the decision is then taken again.
    if let Some(earlier) = &invoice.attempt {
        return Err(match settle_attempt(app, earlier, Ask::Expire).await?.state {
            AttemptState::Paid(_) | AttemptState::Pending(_) => {
                PayRefusal::EarlierPaymentArrived.into()
            }
            AttemptState::Released | AttemptState::Failed(_) => Error::Stale,
            AttemptState::Open => PayRefusal::Overtaken.into(),
        });
    }

    let mut commit = Commit::default();
    commit.insert(&attempt);
    commit.job(&location.id, occasion.at + FIRST_CHECK, Task::CheckAttempt(attempt.id.clone()));
    stage(app, &mut commit, Some(invoice), change).await?;
    app.store.commit(commit).await?;
    Ok((attempt, found))
}

/// Stores the session's id, on condition that the attempt is still the current one and allowed.
async fn keep_session(app: &App, id: &AttemptId, session: &str) -> Result<()> {
    let attempt = app.store.must_get::<Attempt>(keys::attempt(id)).await?;
    let invoice = app.store.must_get::<Invoice>(keys::invoice(&attempt.invoice)).await?;
    if invoice.attempt.as_ref() != Some(id) {
        return Err(PayRefusal::Overtaken.into());
    }
    let today = app.location(&invoice.location).await?.zone.day(app.now());
    invoice.check_payment(attempt.amount, attempt.method, today)?;

    let mut commit = Commit::default();
    commit.check(&invoice);
    commit.save(
        Some(&attempt),
        &Attempt { session: Some(session.to_owned()), ..attempt.value.clone() },
    );
    app.store.commit(commit).await
}
