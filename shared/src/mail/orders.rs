//! The jobs that send mail. Each reads the invoice again, and decides then whether to send.
//!
//! They read past their transaction, since no conflict may make a mail that has gone go again.

use domain::email::Email;
use domain::ids::InvoiceId;
use domain::reminders::{ReminderCursor, ReminderTurn};
use domain::template::MailKind;
use domain::transaction::Status;
use jiff::Timestamp;
use jiff::civil::Date;

use super::customer_reminder::{ask_for_reminder, debts_to_remind_of, wait_until_tomorrow};
use super::letter::MailTopic;
use super::send::{cancel, log_not_sent, send};
use crate::accounts::contacts::surviving_contact;
use crate::autopay::is_notice_due;
use crate::invoices::credit_notes::find_credit_note;
use crate::invoices::{is_chasing_paused, load_invoice, pass_due_date};
use crate::payments::{find_account_receipt, find_transaction, load_after_gateway_sync};
use crate::ports::About;
use crate::queue::Ending;
use crate::quotes::load_quote;
use crate::reports::statement;
use crate::tasks::{Job, MailOrder, Task};
use crate::worker::Worker;
use crate::{App, Result, Tx};

pub(crate) async fn send_ordered(
    tx: &mut Tx,
    worker: &Worker,
    job: &Job,
    order: &MailOrder,
) -> Result<Ending> {
    let mut topic = load_topic(&worker.app, job, order).await?;
    let today = topic.location.zone.day(tx.now());
    if order.kind == MailKind::Invoice
        && order.copy_of.is_none()
        && let Some(invoice) = &topic.invoice
        && let Some(to) = &invoice.details.delivery.email
        && let Err(why) = invoice.recipient(&topic.location, today)
    {
        log_not_sent(tx, job, invoice, to, &why);
        return Ok(Ending::Done);
    }
    if order.kind == MailKind::ReminderCustomer
        && order.copy_of.is_none()
        && let Some(contact) = &topic.contact
        && contact.details.pause.holds_on(today)
    {
        return wait_until_tomorrow(tx, &topic.location, contact).await;
    }
    if !still_applies(&topic, today) || is_needless_notice(&worker.app, &topic).await? {
        return cancel(tx, job).await;
    }
    let Some(to) = recipient(&worker.app, &topic).await? else { return cancel(tx, job).await };
    if let Some(payment) = topic.payment.as_ref().filter(|_| !order.kind.is_for_merchant()) {
        // The payer is still told, but not shown an invoice that is deleted or no longer theirs.
        topic
            .invoice
            .take_if(|invoice| invoice.deleted || payment.invoice.as_ref() != Some(&invoice.id));
    }
    send(tx, worker, job, to, topic).await
}

async fn load_topic(app: &App, job: &Job, order: &MailOrder) -> Result<MailTopic> {
    let location = app.location(&job.location).await?;
    let invoice = match &order.invoice {
        Some(id) if order.kind.is_reminder() || order.kind == MailKind::AutopayNotice => {
            Some(load_after_gateway_sync(app, id).await?.value)
        }
        Some(id) => Some(load_invoice(app, id).await?.value),
        None => None,
    };
    let payment = match &order.payment {
        Some(id) => Some(find_transaction(app, &location.id, id).await?.value),
        None => None,
    };
    let about = if let Some(id) = &order.credit_note {
        Some(About::CreditNote(find_credit_note(app, &location.id, id).await?.into()))
    } else if let Some(id) = &order.quote {
        Some(About::Quote(load_quote(app, id).await?.into()))
    } else if let Some(request) = &order.statement {
        Some(About::Statement(statement(app, &location, request).await?.into()))
    } else if let (MailKind::ReminderCustomer, Some(contact)) = (order.kind, &order.contact) {
        Some(About::Debts(debts_to_remind_of(app, &location, contact).await?))
    } else if let (MailKind::Receipt, Some(payment), None) = (order.kind, &payment, &invoice) {
        find_account_receipt(app, payment).await?.map(|receipt| About::Receipt(receipt.into()))
    } else {
        None
    };
    let topic =
        MailTopic { order: order.clone(), location, invoice, payment, about, contact: None };
    topic.with_contact(app).await
}

fn still_applies(topic: &MailTopic, today: Date) -> bool {
    let has_ended = topic.payment.as_ref().is_some_and(|debit| debit.status != Status::Pending);
    match (topic.order.kind, &topic.invoice, &topic.about) {
        (MailKind::Invoice, Some(invoice), _) => invoice.recipient(&topic.location, today).is_ok(),
        (kind, Some(invoice), _) if kind.is_reminder() => {
            invoice.may_be_reminded_of(topic.order.due, today)
        }
        (kind, _, Some(About::Quote(quote))) => {
            let has_lost_customer = topic.contact.as_ref().is_some_and(|contact| contact.deleted);
            kind.is_for_merchant() || (quote.awaits_answer(today) && !has_lost_customer)
        }
        (MailKind::PaidNotice, Some(invoice), _) => !invoice.account.balance().is_positive(),
        (MailKind::PaymentPending, ..) => !has_ended,
        (MailKind::AutopayFailed | MailKind::AutopayConfirm, Some(invoice), _) => {
            invoice.standing(today).is_payable()
        }
        (kind @ (MailKind::AutopayOn | MailKind::AutopayOff | MailKind::AutopayOffNotice), ..) => {
            let is_on = topic.contact.as_ref().is_some_and(|contact| contact.paying.is_automatic);
            is_on == (kind == MailKind::AutopayOn)
        }
        (_, _, Some(About::Debts(debts))) => !debts.is_empty(),
        _ => true,
    }
}

/// Another mail may have announced the charge since this one was ordered.
async fn is_needless_notice(app: &App, topic: &MailTopic) -> Result<bool> {
    if topic.order.kind != MailKind::AutopayNotice {
        return Ok(false);
    }
    let Some((invoice, contact)) = topic.invoice.as_ref().zip(topic.contact.as_ref()) else {
        return Ok(true);
    };
    Ok(!is_notice_due(app, &topic.location, invoice, contact).await?)
}

/// `None` if the customer has no address any more.
async fn recipient(app: &App, topic: &MailTopic) -> Result<Option<Email>> {
    let order = &topic.order;
    let own = topic.contact.as_ref().and_then(|contact| contact.details.email.as_ref());
    if order.kind.is_personal() && own.is_some() {
        return Ok(own.cloned());
    }
    if let Some(contact) =
        surviving_contact(app, &topic.location.id, order.follows.as_ref()).await?
    {
        return Ok(contact.details.email);
    }
    // The invoice may not have caught up with its contact's address.
    let stored = topic.invoice.as_ref().and_then(|invoice| invoice.details.delivery.email.as_ref());
    let is_to_customer = order.to.is_none()
        || (order.to.as_ref() == stored
            && order.copy_of.is_none()
            && !order.kind.is_for_merchant());
    Ok(if is_to_customer { topic.delivery().email } else { order.to.clone() })
}

/// With `missed`, only the reminder that was due at that instant, if no later one has replaced it.
pub(crate) async fn remind(
    tx: &mut Tx,
    worker: &Worker,
    job: &Job,
    id: &InvoiceId,
    cursor: &ReminderCursor,
    missed: Option<Timestamp>,
) -> Result<Ending> {
    let app = &worker.app;
    let location = app.location(&job.location).await?;
    let mut invoice = load_after_gateway_sync(app, id).await?.value;
    // After an outage the late fee's own job may still be waiting in another lane.
    if invoice.watched_from(&location).is_some_and(|from| from <= app.now()) {
        invoice = app.transact(|tx| Box::pin(pass_due_date(tx, id))).await?;
    }
    let mut turn = invoice.reminder_turn(cursor, &location, app.now());
    if let Some(at) = missed {
        let missed_step = invoice.reminder_turn(cursor, &location, at).send;
        turn = ReminderTurn { send: turn.send.filter(|_| turn.send == missed_step), next: None };
    }
    let today = location.zone.day(app.now());
    if turn.send.is_some() && is_chasing_paused(app, &invoice, today).await? {
        turn = turn.held(cursor, &location, app.now());
        turn.next.take_if(|_| missed.is_some());
    }

    let ending = match turn.send {
        Some(reminder) => {
            let order = MailOrder::reminder(id.clone(), reminder);
            let topic = MailTopic::new(order.kind, location, Some(invoice));
            let topic = MailTopic { order, ..topic };
            send_reminder(tx, worker, job, topic.with_contact(app).await?).await?
        }
        None => cancel(tx, job).await?,
    };
    match (ending, turn.next) {
        (Ending::Done, Some((at, cursor))) => {
            tx.enqueue(&job.location, at, Task::Remind { invoice: id.clone(), cursor });
            Ok(Ending::Done)
        }
        // A step that waits gives way to the next one, which may have no reason to wait.
        (Ending::Later(moment), Some((at, _))) => Ok(Ending::Later(moment.min(at))),
        (ending, _) => Ok(ending),
    }
}

/// For the invoice alone, or as part of one for its whole customer.
async fn send_reminder(
    tx: &mut Tx,
    worker: &Worker,
    job: &Job,
    topic: MailTopic,
) -> Result<Ending> {
    let delivery = topic.delivery();
    if let Some(contact) = topic.contact.as_ref().filter(|contact| delivery.goes_to(contact))
        && topic.location.customers.reminders_by_customer
    {
        return match ask_for_reminder(tx, &topic.location, contact).await? {
            Some(moment) => Ok(Ending::Later(moment)),
            None => cancel(tx, job).await,
        };
    }
    match delivery.email {
        Some(to) => send(tx, worker, job, to, topic).await,
        None => cancel(tx, job).await,
    }
}
