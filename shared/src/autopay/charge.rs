//! Takes a stored automatic attempt to its end. The gateway's charge is prepared and its id stored,
//! and only then is it confirmed. So after a crash or a lost answer at any step, asking settles it.

use std::slice::from_ref;

use domain::attempt::{Attempt, AttemptState};
use domain::ids::AttemptId;

use super::outlook::outlook;
use crate::accounts::contacts::contact_of;
use crate::invoices::{find_wallet, load_invoice};
use crate::payments::{Ask, checkout_for, decline_unstarted_charge, gateway, settle_attempt};
use crate::records::keys;
use crate::{App, Error, Result, Tx, Urls};

/// Any number of workers may do this at once. Returns the attempt as it stands afterwards.
pub(super) async fn carry_out(app: &App, urls: &Urls, id: &AttemptId) -> Result<Attempt> {
    let attempt = settle_attempt(app, id, Ask::LookUp).await?;
    if attempt.state != AttemptState::Open {
        return Ok(attempt);
    }
    match confirm(app, urls, &attempt).await {
        Ok(ask) => settle_attempt(app, id, ask).await,
        Err(refused @ Error::PayRefused(_)) => {
            settle_attempt(app, id, Ask::Expire).await?;
            Err(refused)
        }
        Err(unknown) => Err(unknown),
    }
}

/// Says what to ask the gateway next.
async fn confirm(app: &App, urls: &Urls, attempt: &Attempt) -> Result<Ask> {
    let Some(charge) = &attempt.charge else { return Ok(Ask::LookUp) };
    let location = app.location(&attempt.location).await?;
    let gateway = gateway(app, &location, attempt.provider).await?;
    let mut at_gateway = attempt.session.clone();
    if at_gateway.is_none() {
        let invoice = load_invoice(app, &attempt.invoice).await?.value;
        let checkout = checkout_for(app, urls, &location, attempt, from_ref(&invoice)).await?;
        at_gateway = gateway.prepare_charge(checkout, &charge.method).await?;
    }
    let Some(at_gateway) = at_gateway else {
        app.transact(|tx| Box::pin(decline_unstarted_charge(tx, &attempt.id))).await?;
        return Ok(Ask::Expire);
    };
    match app.transact(|tx| Box::pin(allow(tx, &attempt.id, &at_gateway))).await? {
        Some(stored) => gateway.confirm_charge(attempt, &stored).await.map(|()| Ask::LookUp),
        None => Ok(Ask::Expire),
    }
}

/// Stores the charge's id, on condition that just this is still to be charged. Whatever changes that
/// afterwards finds the id, and calls the charge off at the gateway. Returns the id to confirm.
async fn allow(tx: &mut Tx, id: &AttemptId, at_gateway: &str) -> Result<Option<String>> {
    let mut attempt = tx.store.must_get::<Attempt>(keys::attempt(id)).await?.value;
    let Some(charge) = attempt.charge.as_ref().filter(|_| attempt.state == AttemptState::Open)
    else {
        return Ok(None);
    };
    let location = tx.location(&attempt.location).await?;
    let invoice = load_invoice(tx, &attempt.invoice).await?;
    let wallet = find_wallet(tx, &location.id, &charge.contact).await?;
    let wallet = wallet.filter(|wallet| wallet.is_in_force(&charge.consent));
    let contact = contact_of(tx, &location.id, Some(&charge.contact)).await?;
    let Some((wallet, contact)) = wallet.zip(contact) else { return Ok(None) };

    let outlook = outlook(tx, &location, &invoice, &contact, &wallet).await?;
    let planned = outlook.notice.and(outlook.charge);
    let is_due = planned.is_some_and(|planned| {
        planned.amount == attempt.amount && planned.day <= location.zone.day(tx.now())
    });
    if !is_due || invoice.attempt.as_ref() != Some(id) {
        return Ok(None);
    }
    let stored = attempt.session.get_or_insert_with(|| at_gateway.to_owned()).clone();
    tx.save(&attempt);
    Ok(Some(stored))
}
