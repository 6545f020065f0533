//! Sends a payer on to the gateway. It takes two transactions: one stores the attempt before the
//! gateway is called, and one stores the gateway's session before the payer is sent there.

use domain::allocation::Allocation;
use domain::attempt::{Attempt, AttemptState};
use domain::audit::Actor;
use domain::contact::Contact;
use domain::ids::{AttemptId, InvoiceId};
use domain::invoice::Invoice;
use domain::limits;
use domain::location::Location;
use domain::money::Money;
use domain::refusal::PayRefusal;
use domain::transaction::Method;
use jiff::SignedDuration;

use super::gateways::gateway;
use super::stripe::report_refusal;
use super::{Ask, offer, settle_attempt};
use crate::invoices::{
    contact_of_invoice, find_wallet, load_invoice, location_for_entries, public_invoice,
    save_change,
};
use crate::ports::Checkout;
use crate::records::keys;
use crate::tasks::Task;
use crate::{App, Error, Missing, Result, Tx, Urls};

/// When the worker first asks the gateway about an attempt whose outcome has not arrived.
const FIRST_CHECK: SignedDuration = SignedDuration::from_mins(15);
/// Invoices that the description of one payment names.
const MOST_NAMED: usize = 5;

pub(crate) struct PaymentRequest<'a> {
    /// Each invoice once. More than one need a visitor.
    pub shares: &'a [Allocation],
    pub method: Method,
    /// The payer chooses among the gateway's further methods. It starts as a payment by card.
    pub more_ways: bool,
    /// The customer who is in the portal. The invoices must be theirs.
    pub visitor: Option<&'a Contact>,
}

/// Returns the address of the gateway's page.
pub async fn start_payment(
    app: &App,
    urls: &Urls,
    id: &InvoiceId,
    amount: Money,
    method: Method,
) -> Result<String> {
    let shares = &[Allocation { invoice: id.clone(), amount }];
    let request = PaymentRequest { shares, method, more_ways: false, visitor: None };
    start_requested(app, urls, &request).await
}

/// The same, for a page with whatever else the merchant has switched on at the gateway.
pub async fn start_with_more_ways(
    app: &App,
    urls: &Urls,
    id: &InvoiceId,
    amount: Money,
) -> Result<String> {
    let shares = &[Allocation { invoice: id.clone(), amount }];
    let request = PaymentRequest { shares, method: Method::Card, more_ways: true, visitor: None };
    start_requested(app, urls, &request).await
}

pub(crate) async fn start_requested(
    app: &App,
    urls: &Urls,
    request: &PaymentRequest<'_>,
) -> Result<String> {
    let first = request.shares.first().ok_or(PayRefusal::NothingChosen)?;
    if request.shares.len() > limits::INVOICES_PER_CHECKOUT {
        return Err(PayRefusal::TooManyInvoices.into());
    }
    let started = open_session(app, urls, request).await;
    if let Err(Error::PayRefused(
        PayRefusal::GatewayRefused(reason) | PayRefusal::EarlierPaymentUnknown(Some(reason)),
    )) = &started
    {
        tracing::warn!(reason, "the gateway refused a payer");
        app.transact(|tx| Box::pin(report_refusal(tx, &first.invoice, reason))).await?;
    }
    started
}

async fn open_session(app: &App, urls: &Urls, request: &PaymentRequest<'_>) -> Result<String> {
    let (attempt, invoices) = app.transact(|tx| Box::pin(start_attempt(tx, request))).await?;
    let location = app.location(&attempt.location).await?;
    let checkout = checkout_for(app, urls, &location, &attempt, &invoices).await?;
    let checkout = Checkout { more_ways: request.more_ways, ..checkout };
    let session = gateway(app, &location, attempt.provider).await?.open(checkout).await?;
    // If this fails, nobody learns the session's address, so it can take no money.
    app.transact(|tx| Box::pin(keep_session(tx, &attempt.id, &session.id))).await?;
    Ok(session.url)
}

/// What the gateway is told of an attempt. `invoices` are the attempt's.
pub(crate) async fn checkout_for<'a>(
    app: &App,
    urls: &'a Urls,
    location: &Location,
    attempt: &'a Attempt,
    invoices: &[Invoice],
) -> Result<Checkout<'a>> {
    let first = invoices.first().ok_or(PayRefusal::NothingChosen)?;
    let contact = contact_of_invoice(app, first).await?;
    let language = first.details.payer_language(contact.as_ref(), location);
    let visitor = contact.filter(|_| attempt.visitor.is_some());
    let mut saved = Vec::new();
    if let Some(visitor) = visitor.as_ref().filter(|visitor| visitor.paying.has_saved_method) {
        saved.extend(
            find_wallet(app, &location.id, &visitor.id)
                .await?
                .into_iter()
                .flat_map(|wallet| wallet.methods),
        );
        saved.retain(|method| {
            method.provider == attempt.provider
                && method.method == attempt.method
                && method.can_pay(attempt.currency)
        });
    }
    let numbers: Option<Vec<&str>> =
        invoices.iter().map(|invoice| invoice.details.shown_number().map(String::as_str)).collect();
    Ok(Checkout {
        attempt,
        description: match invoices {
            [only] => only.details.name(language),
            several => language.say("invoices.counted", &[&several.len()]),
        },
        invoice_number: numbers.filter(|all| all.len() <= MOST_NAMED).map(|all| all.join(", ")),
        accepts_bank: invoices.iter().all(|invoice| invoice.details.terms.accepts(Method::Bank)),
        more_ways: false,
        email: visitor.and_then(|own| own.details.email).or(first.details.delivery.email.clone()),
        saved,
        language,
        urls,
    })
}

async fn start_attempt(
    tx: &mut Tx,
    request: &PaymentRequest<'_>,
) -> Result<(Attempt, Vec<Invoice>)> {
    let invoices = requested_invoices(tx, request).await?;
    let first = invoices.first().ok_or(PayRefusal::NothingChosen)?;
    let location = &*location_for_entries(tx, &first.location).await?;
    let audit = tx.audit(Actor::Payer);
    let has_more_ways =
        |invoice: &Invoice| offer(tx, location, invoice).is_some_and(|offer| offer.has_more_ways);
    if request.more_ways && !invoices.iter().all(has_more_ways) {
        return Err(PayRefusal::Method.into());
    }
    let offer = offer(tx, location, first).ok_or(PayRefusal::Method)?;
    let attempt = Attempt {
        provider: offer.provider,
        id: tx.new_id(),
        location: location.id.clone(),
        invoice: first.id.clone(),
        shares: if invoices.len() > 1 { request.shares.to_vec() } else { Vec::new() },
        visitor: request.visitor.map(|visitor| visitor.id.clone()),
        charge: None,
        currency: first.currency,
        amount: request.shares.iter().map(|share| share.amount).sum(),
        method: request.method,
        started: audit.at,
        session: None,
        state: AttemptState::Open,
    };
    let mut changes = Vec::new();
    for invoice in &invoices {
        changes.push(invoice.start_attempt(&attempt, location, &audit)?);
    }
    offer.check(attempt.currency.of(attempt.amount), attempt.method)?;
    for invoice in &invoices {
        offer.check_rest(invoice, attempt.share_of(&invoice.id))?;
    }
    end_earlier_attempts(tx, &invoices).await?;

    add_attempt(tx, &attempt);
    for (invoice, change) in invoices.iter().zip(changes) {
        save_change(tx, Some(invoice), change).await?;
    }
    // The commit that books the money writes more of each invoice, and must not be refused.
    if attempt.is_for_several() && !tx.has_room() {
        return Err(PayRefusal::TooManyInvoices.into());
    }
    Ok((attempt, invoices))
}

/// Stages a new attempt, and the job that follows it to its end.
pub(crate) fn add_attempt(tx: &mut Tx, attempt: &Attempt) {
    tx.insert(attempt);
    let check = Task::CheckAttempt(attempt.id.clone());
    tx.enqueue(&attempt.location, attempt.started + FIRST_CHECK, check);
}

async fn requested_invoices(app: &App, request: &PaymentRequest<'_>) -> Result<Vec<Invoice>> {
    let mut invoices: Vec<Invoice> = Vec::new();
    for share in request.shares {
        let invoice = public_invoice(app, &share.invoice).await?.invoice.value;
        let is_allowed = request.visitor.is_none_or(|visitor| invoice.is_billed_to(visitor));
        if !is_allowed || invoices.iter().any(|earlier| earlier.id == invoice.id) {
            return Err(Error::NotFound(Missing::Invoice));
        }
        if invoices.first().is_some_and(|first| first.currency != invoice.currency) {
            return Err(PayRefusal::MixedCurrencies.into());
        }
        invoices.push(invoice);
    }
    Ok(invoices)
}

/// An invoice has at most one attempt that can take money. Ending an earlier one changes the
/// invoice, so the decision is then taken again.
async fn end_earlier_attempts(tx: &mut Tx, invoices: &[Invoice]) -> Result<()> {
    let mut earlier_ones: Vec<&AttemptId> =
        invoices.iter().filter_map(|invoice| invoice.attempt.as_ref()).collect();
    earlier_ones.sort_unstable();
    earlier_ones.dedup();
    for id in &earlier_ones {
        let earlier = match settle_attempt(tx.outside(), id, Ask::Expire).await {
            Err(Error::PayRefused(PayRefusal::GatewayRefused(reason))) => {
                return Err(PayRefusal::EarlierPaymentUnknown(Some(reason)).into());
            }
            settled => settled?,
        };
        match earlier.state {
            AttemptState::Paid(_) | AttemptState::Pending(_) => {
                return Err(PayRefusal::EarlierPaymentArrived.into());
            }
            AttemptState::Open => return Err(PayRefusal::EarlierPaymentUnknown(None).into()),
            AttemptState::Released | AttemptState::Failed(_) => {}
        }
    }
    if earlier_ones.is_empty() { Ok(()) } else { Err(tx.start_over()) }
}

/// Stores the session's id, on condition that the attempt is still the current one and allowed.
async fn keep_session(tx: &mut Tx, id: &AttemptId, session: &str) -> Result<()> {
    let attempt = tx.store.must_get::<Attempt>(keys::attempt(id)).await?.value;
    let today = tx.location(&attempt.location).await?.zone.day(tx.now());
    for share in attempt.allocations() {
        let invoice = load_invoice(tx, &share.invoice).await?;
        if invoice.attempt.as_ref() != Some(id) {
            return Err(PayRefusal::Overtaken.into());
        }
        invoice.check_payment(share.amount, attempt.method, today)?;
    }
    tx.save(&Attempt { session: Some(session.to_owned()), ..attempt });
    Ok(())
}
