//! The job that follows one invoice of a customer who pays automatically. Each run reads the invoice
//! again, and then announces its charge, makes it, or waits.

use domain::attempt::{Attempt, AttemptState, Charge};
use domain::audit::Actor;
use domain::autopay::{ChargeNotice, PlannedCharge, Wallet};
use domain::calendar::add_days;
use domain::contact::Contact;
use domain::ids::{AttemptId, LocationId};
use domain::invoice::Invoice;
use domain::location::Location;
use domain::refusal::PayRefusal;
use domain::template::MailKind;
use jiff::{SignedDuration, Timestamp};

use super::charge::carry_out;
use super::outlook::{Outlook, outlook};
use crate::accounts::contacts::contact_of;
use crate::invoices::{
    charge_notice, find_wallet, load_invoice, location_for_entries, probably_paid, save_change,
};
use crate::payments::stripe::report_refusal;
use crate::payments::{Ask, add_attempt, apply_up_to, save_wallet, settle_attempt};
use crate::queue::Ending;
use crate::records::keys;
use crate::tasks::{CollectOrder, MailOrder, Task};
use crate::worker::Worker;
use crate::{App, Error, Result, Tx};

/// Steps in one run: others' attempts, credit, the charge, and planning the next.
const MOST_STEPS: usize = 8;
/// For a charge that is still due after a run, because something called it off.
const ANOTHER_RUN: SignedDuration = SignedDuration::from_mins(30);

enum Step {
    End,
    Wait(Timestamp),
    /// Something was stored, so the decision is taken again.
    Again,
    /// The invoice's open attempt must end first.
    Expire(AttemptId),
    /// The customer's charge under way must end first. It may be one that a crash has left.
    Finish(AttemptId),
    Started(AttemptId),
}

pub(crate) async fn collect(
    worker: &Worker,
    location: &LocationId,
    order: &CollectOrder,
) -> Result<Ending> {
    let app = &worker.app;
    match take_steps(worker, location, order).await {
        Err(Error::PayRefused(refusal)) => {
            let until = app.transact(|tx| Box::pin(note_refusal(tx, order, &refusal))).await?;
            Ok(Ending::Later(until))
        }
        ending => ending,
    }
}

async fn take_steps(
    worker: &Worker,
    location: &LocationId,
    order: &CollectOrder,
) -> Result<Ending> {
    let app = &worker.app;
    let mut may_start = true;
    for _ in 0..MOST_STEPS {
        let step = app.transact(|tx| Box::pin(next_step(tx, location, order, may_start))).await?;
        let attempt = match step {
            Step::End => return Ok(Ending::Done),
            Step::Wait(until) => return Ok(Ending::Later(until)),
            Step::Again => continue,
            Step::Expire(id) => settle_attempt(app, &id, Ask::Expire).await?,
            Step::Finish(id) => carry_out(app, &worker.urls, &id).await?,
            Step::Started(id) => {
                may_start = false;
                carry_out(app, &worker.urls, &id).await?
            }
        };
        if attempt.state == AttemptState::Open {
            return Ok(Ending::Retry("The gateway has not said what became of a payment.".into()));
        }
    }
    Ok(Ending::Later(app.now() + ANOTHER_RUN))
}

/// The records that a charge rests on, as one transaction has read them.
struct Case {
    invoice: Invoice,
    contact: Contact,
    wallet: Wallet,
}

impl Case {
    /// `None` if the order no longer applies.
    async fn read(app: &App, location: &LocationId, order: &CollectOrder) -> Result<Option<Self>> {
        let invoice = load_invoice(app, &order.invoice).await?.value;
        if invoice.collection.round != order.round || invoice.chargeable().is_empty() {
            return Ok(None);
        }
        let wallet = find_wallet(app, location, &order.contact).await?;
        let wallet = wallet.filter(|wallet| wallet.is_in_force(&order.consent));
        let contact = contact_of(app, location, Some(&order.contact)).await?;
        Ok(wallet.zip(contact).map(|(wallet, contact)| Self { invoice, contact, wallet }))
    }
}

async fn next_step(
    tx: &mut Tx,
    location: &LocationId,
    order: &CollectOrder,
    may_start: bool,
) -> Result<Step> {
    let Some(case) = Case::read(tx, location, order).await? else { return Ok(Step::End) };
    let location = &*location_for_entries(tx, location).await?;
    let now = tx.now();
    let today = location.zone.day(now);
    let tomorrow = location.reminder_moment(add_days(today, 1));
    let outlook = outlook(tx, location, &case.invoice, &case.contact, &case.wallet).await?;
    let (notice, charge) = match &outlook {
        // Whatever stands in the way can end without a change of the invoice. The customer is then
        // told anew, and reminded as usual meanwhile.
        Outlook { charge: None, notice } => {
            if notice.is_some() {
                tx.delete::<ChargeNotice>(keys::charge_notice(&order.invoice));
            }
            return Ok(Step::Wait(tomorrow));
        }
        Outlook { notice: None, .. } => {
            order_notice(tx, &case.invoice);
            return Ok(Step::Wait(tomorrow));
        }
        Outlook { notice: Some(notice), charge: Some(charge) } => (notice, *charge),
    };

    // This run has started a charge, and the gateway has not refused it.
    if notice.is_refused && !may_start {
        tx.save(&ChargeNotice { is_refused: false, ..notice.clone() });
    }

    let charge_at = location.reminder_moment(charge.day);
    if charge_at <= now {
        return match may_start {
            true => charge_now(tx, location, &case, charge).await,
            false => Ok(Step::Wait(now + ANOTHER_RUN)),
        };
    }
    let repeat_at = notice.repeat_on(charge).map(|day| location.reminder_moment(day));
    if repeat_at.is_some_and(|at| at <= now) && outlook.is_notice_due(today) {
        order_notice(tx, &case.invoice);
    }
    let next = repeat_at.filter(|at| *at > now).unwrap_or(charge_at);
    let may_come_sooner = case.invoice.details.pause.or(case.contact.details.pause).holds_on(today);
    Ok(Step::Wait(if may_come_sooner { next.min(tomorrow) } else { next }))
}

fn order_notice(tx: &mut Tx, invoice: &Invoice) {
    let order = MailOrder::new(MailKind::AutopayNotice, Some(invoice.id.clone()));
    tx.enqueue(&invoice.location, tx.now(), Task::Mail(order));
}

async fn charge_now(
    tx: &mut Tx,
    location: &Location,
    case: &Case,
    planned: PlannedCharge,
) -> Result<Step> {
    let Case { invoice, contact, wallet } = case;
    if let Some(id) = &wallet.charging {
        return Ok(Step::Finish(id.clone()));
    }
    let today = location.zone.day(tx.now());
    if probably_paid(tx, &location.id, today).await?.contains(&invoice.id) {
        return Ok(Step::Wait(location.reminder_moment(add_days(today, 1))));
    }
    if let Some(id) = &invoice.attempt {
        return Ok(Step::Expire(id.clone()));
    }
    let audit = tx.audit(Actor::System);
    if apply_up_to(tx, invoice, planned.amount, location, &audit).await?.is_positive() {
        return Ok(Step::Again);
    }
    let Some(consent) = wallet.consent() else { return Ok(Step::End) };
    let attempt = Attempt {
        id: tx.new_id(),
        location: location.id.clone(),
        invoice: invoice.id.clone(),
        shares: Vec::new(),
        visitor: None,
        charge: Some(Box::new(Charge {
            contact: contact.id.clone(),
            consent: consent.id.clone(),
            method: consent.method.clone(),
            decline: None,
        })),
        currency: invoice.currency,
        amount: planned.amount,
        method: consent.method.method,
        provider: consent.method.provider,
        started: audit.at,
        session: None,
        state: AttemptState::Open,
    };
    add_attempt(tx, &attempt);
    save_change(tx, Some(invoice), invoice.start_charge(&attempt, location, &audit)).await?;
    let mut charging = wallet.clone();
    charging.start_charge(&attempt.id);
    save_wallet(tx, wallet, &charging, &audit).await?;
    Ok(Step::Started(attempt.id))
}

/// The gateway will not start the charge, for a reason that is the merchant's to mend. Returns when
/// to try again.
async fn note_refusal(
    tx: &mut Tx,
    order: &CollectOrder,
    refusal: &PayRefusal,
) -> Result<Timestamp> {
    let invoice = load_invoice(tx, &order.invoice).await?;
    let location = tx.location(&invoice.location).await?;
    let reason = match refusal {
        PayRefusal::GatewayRefused(reason) => reason.clone(),
        other => other.to_string(),
    };
    tracing::warn!(reason, "the gateway refused an automatic charge");
    report_refusal(tx, &invoice.id, &reason).await?;
    if let Some(wallet) = find_wallet(tx, &location.id, &order.contact).await?
        && let Some(notice) = charge_notice(tx, &invoice, &wallet).await?
    {
        tx.save(&ChargeNotice { is_refused: true, ..notice });
    }
    Ok(location.reminder_moment(add_days(location.zone.day(tx.now()), 1)))
}
