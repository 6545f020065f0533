//! Sends a payer on to the gateway. It takes two transactions: one stores the attempt before the
//! gateway is called, and one stores the gateway's session before the payer is sent there.

use domain::attempt::{Attempt, AttemptState};
use domain::audit::Actor;
use domain::ids::{AttemptId, InvoiceId};
use domain::money::Money;
use domain::refusal::PayRefusal;
use domain::transaction::Method;
use jiff::SignedDuration;

use super::gateways::gateway;
use super::stripe::report_refusal;
use super::{Ask, offer, settle_attempt};
use crate::invoices::{
    PublicInvoice, contact_of_invoice, load_invoice, location_for_entries, public_invoice,
    save_change,
};
use crate::ports::Checkout;
use crate::records::keys;
use crate::tasks::Task;
use crate::{App, Error, Result, Tx, Urls};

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
    let started = open_session(app, urls, id, amount, method).await;
    if let Err(Error::PayRefused(
        PayRefusal::GatewayRefused(reason) | PayRefusal::EarlierPaymentUnknown(Some(reason)),
    )) = &started
    {
        tracing::warn!(reason, "the gateway refused a payer");
        app.transact(|tx| Box::pin(report_refusal(tx, id, reason))).await?;
    }
    started
}

async fn open_session(
    app: &App,
    urls: &Urls,
    id: &InvoiceId,
    amount: Money,
    method: Method,
) -> Result<String> {
    let (attempt, found) =
        app.transact(|tx| Box::pin(start_attempt(tx, id, amount, method))).await?;
    let PublicInvoice { invoice, location, .. } = found;
    let contact = contact_of_invoice(app, &invoice).await?;
    let language = invoice.details.payer_language(contact.as_ref(), &location);
    let checkout = Checkout {
        attempt: &attempt,
        description: invoice.details.name(language),
        invoice_number: invoice.details.shown_number().cloned(),
        accepts_bank: invoice.details.terms.accepts(Method::Bank),
        email: invoice.details.delivery.email.clone(),
        language,
        urls,
    };
    let session = gateway(app, &location, attempt.provider).await?.open(checkout).await?;
    // If this fails, nobody learns the session's address, so it can take no money.
    app.transact(|tx| Box::pin(keep_session(tx, &attempt.id, &session.id))).await?;
    Ok(session.url)
}

async fn start_attempt(
    tx: &mut Tx,
    id: &InvoiceId,
    amount: Money,
    method: Method,
) -> Result<(Attempt, PublicInvoice)> {
    let found = public_invoice(tx, id).await?;
    let invoice = &found.invoice;
    let location = &*location_for_entries(tx, &invoice.location).await?;
    let audit = tx.audit(Actor::Payer);
    let offer = offer(tx, location, invoice).ok_or(PayRefusal::Method)?;
    let attempt = Attempt {
        provider: offer.provider,
        id: tx.new_id(),
        location: location.id.clone(),
        invoice: id.clone(),
        currency: invoice.currency,
        amount,
        method,
        started: audit.at,
        session: None,
        state: AttemptState::Open,
    };
    let change = invoice.start_attempt(&attempt, location, &audit)?;
    offer.check(invoice, amount, method)?;
    // An invoice has at most one attempt that can take money. Ending the earlier one changes the
    // invoice, so the decision is then taken again.
    if let Some(earlier) = &invoice.attempt {
        let earlier = match settle_attempt(tx.outside(), earlier, Ask::Expire).await {
            Err(Error::PayRefused(PayRefusal::GatewayRefused(reason))) => {
                return Err(PayRefusal::EarlierPaymentUnknown(Some(reason)).into());
            }
            settled => settled?,
        };
        return Err(match earlier.state {
            AttemptState::Paid(_) | AttemptState::Pending(_) => {
                PayRefusal::EarlierPaymentArrived.into()
            }
            AttemptState::Released | AttemptState::Failed(_) => tx.start_over(),
            AttemptState::Open => PayRefusal::EarlierPaymentUnknown(None).into(),
        });
    }

    tx.insert(&attempt);
    tx.enqueue(&location.id, audit.at + FIRST_CHECK, Task::CheckAttempt(attempt.id.clone()));
    save_change(tx, Some(invoice), change).await?;
    Ok((attempt, found))
}

/// Stores the session's id, on condition that the attempt is still the current one and allowed.
async fn keep_session(tx: &mut Tx, id: &AttemptId, session: &str) -> Result<()> {
    let attempt = tx.store.must_get::<Attempt>(keys::attempt(id)).await?.value;
    let invoice = load_invoice(tx, &attempt.invoice).await?;
    if invoice.attempt.as_ref() != Some(id) {
        return Err(PayRefusal::Overtaken.into());
    }
    let today = tx.location(&invoice.location).await?.zone.day(tx.now());
    invoice.check_payment(attempt.amount, attempt.method, today)?;
    tx.save(&Attempt { session: Some(session.to_owned()), ..attempt });
    Ok(())
}
