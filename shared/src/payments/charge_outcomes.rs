//! What the outcome of an automatic charge means for its customer's wallet, and who is told.

use domain::attempt::{Attempt, AttemptState};
use domain::audit::Actor;
use domain::autopay::{Decline, EndReason};
use domain::ids::AttemptId;
use domain::location::Location;
use domain::reversal::{Reversal, State};
use domain::template::MailKind;
use domain::transaction::Transaction;

use super::save_wallet::save_wallet;
use super::settle::release;
use crate::invoices::{find_wallet, load_invoice, location_for_entries};
use crate::records::keys;
use crate::tasks::{MailOrder, Task};
use crate::{Result, Tx};

/// The attempt has just left the state of being open, or its debit has ended. Its invoice's change
/// must have been staged.
pub(super) async fn note_charge_ended(
    tx: &mut Tx,
    location: &Location,
    attempt: &Attempt,
) -> Result<()> {
    let Some(charge) = &attempt.charge else { return Ok(()) };
    let Some(before) = find_wallet(tx, &location.id, &charge.contact).await? else { return Ok(()) };
    let audit = tx.audit(Actor::System);
    let mut wallet = before.clone();
    wallet.charging.take_if(|current| *current == attempt.id);
    let decline = match attempt.state {
        AttemptState::Failed(_) => Some(charge.decline.unwrap_or(Decline::Hard)),
        _ => charge.decline,
    };
    if wallet.is_in_force(&charge.consent) {
        if let Some(decline) = decline {
            wallet.note_decline(decline, attempt.started, location.zone.day(audit.at), &audit);
        } else if matches!(attempt.state, AttemptState::Paid(_)) {
            wallet.note_success(attempt.started);
        }
    }
    save_wallet(tx, &before, &wallet, &audit).await?;
    let Some(decline) = decline else { return Ok(()) };

    let invoice = load_invoice(tx, &attempt.invoice).await?;
    let order = |kind| MailOrder {
        payment: match &attempt.state {
            AttemptState::Failed(payment) => Some(payment.clone()),
            _ => None,
        },
        ..MailOrder::new(kind, Some(attempt.invoice.clone()))
    };
    let needs_payer = decline == Decline::NeedsPayer;
    let kind = if needs_payer { MailKind::AutopayConfirm } else { MailKind::AutopayFailed };
    tx.enqueue(&location.id, audit.at, Task::Mail(order(kind)));
    // That mail also says that the consent has ended, but goes only for an invoice that is still owed.
    let has_just_ended = before.consent().is_some() && wallet.consent().is_none();
    if has_just_ended && !invoice.standing(location.zone.day(audit.at)).is_payable() {
        let contact = Some(charge.contact.clone());
        let ended = MailOrder { contact, ..MailOrder::new(MailKind::AutopayOff, None) };
        tx.enqueue(&location.id, audit.at, Task::Mail(ended));
    }
    // If the consent has ended, the merchant hears of that instead.
    if wallet.consent().is_some() && invoice.is_owed() && invoice.chargeable().is_empty() {
        for to in invoice.notice_recipients(location) {
            let notice = MailOrder { to: Some(to), ..order(MailKind::AutopayFailedNotice) };
            tx.enqueue(&location.id, audit.at, Task::Mail(notice));
        }
    }
    Ok(())
}

/// The gateway has found that the method may no longer be charged, before any charge was made.
pub(crate) async fn decline_unstarted_charge(tx: &mut Tx, id: &AttemptId) -> Result<()> {
    let mut attempt = tx.store.must_get::<Attempt>(keys::attempt(id)).await?.value;
    if attempt.state != AttemptState::Open || attempt.session.is_some() {
        return Ok(());
    }
    if let Some(charge) = &mut attempt.charge {
        charge.decline = Some(Decline::Hard);
    }
    let location = location_for_entries(tx, &attempt.location).await?;
    release(tx, &location, attempt).await.map(drop)
}

/// A customer or a bank that takes a charge back has withdrawn the consent behind it.
pub(super) async fn end_consent_if_taken_back(
    tx: &mut Tx,
    payment: &Transaction,
    reversal: &Reversal,
) -> Result<()> {
    let is_taken_back = reversal.kind.is_dispute() && reversal.state == State::Done;
    let Some(consent) = payment.consent.as_ref().filter(|_| is_taken_back) else { return Ok(()) };
    let Some(contact) = &payment.notes.contact else { return Ok(()) };
    let wallet = find_wallet(tx, &payment.location, contact).await?;
    let Some(before) = wallet.filter(|wallet| wallet.is_in_force(consent)) else { return Ok(()) };
    let audit = tx.audit(Actor::System);
    let mut wallet = before.clone();
    wallet.end_consent(EndReason::TakenBack, &audit);
    save_wallet(tx, &before, &wallet, &audit).await
}
