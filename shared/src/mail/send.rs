//! Hands one mail over, and logs how that went.

use domain::email::Email;
use domain::ids::ContactId;
use domain::invoice::{Invoice, InvoiceEvent};
use domain::quote::QuoteEvent;
use domain::refusal::Refusal;
use domain::template::MailKind;
use jiff::SignedDuration;

use super::attachments::{attachments, room_for_files};
use super::customer_reminder::debts_to_remind_of;
use super::letter::{MailTopic, letter};
use super::log::{find_entry, log_try};
use super::pace::wait_for_slot;
use super::pause::is_paused;
use super::{MailEntry, MailOutcome, find_templates};
use crate::accounts::blacklist::is_blocked;
use crate::autopay::keep_notice;
use crate::hooks::{HookEvent, deliveries_of};
use crate::invoices::load_invoice;
use crate::ports::{About, Addressees, Letter, Mail, MailError};
use crate::queue::{Ending, Lane, fault_for_merchant};
use crate::quotes::load_quote;
use crate::tasks::{Job, MailOrder, Task};
use crate::worker::Worker;
use crate::{App, Result, Tx};

const PAUSED: &str = "Too much of this location's mail bounced or was marked as spam. \
    Ask the operator to resume it.";
const THROTTLED: &str = "The mail service's rate or daily quota is used up.";
/// How often a held mail looks whether its location is still paused.
const WHILE_PAUSED: SignedDuration = SignedDuration::from_hours(1);
/// When a mail tries again that found too many others ahead of it.
const WHILE_CROWDED: SignedDuration = SignedDuration::from_secs(5);
const SHORTEST_WHILE_THROTTLED: SignedDuration = SignedDuration::from_secs(10);
const LONGEST_WHILE_THROTTLED: SignedDuration = SignedDuration::from_hours(1);
/// After this it is some other refusal, which an SMTP server has worded like a quota.
const NO_QUOTA_LASTS: SignedDuration = SignedDuration::from_hours(7 * 24);

/// A mail goes twice only if we never record that the mail service took it: after a crash, a long
/// outage of the store, or a time-out of the mail service itself.
pub(super) async fn send(
    tx: &mut Tx,
    worker: &Worker,
    job: &Job,
    to: Email,
    topic: MailTopic,
) -> Result<Ending> {
    let app = &worker.app;
    let templates = find_templates(app, &job.location).await?;
    let order = topic.order.clone();
    let addressees = topic.addressees(&to);
    let is_to_whole_customer = topic.invoice.is_none() && !order.kind.is_for_merchant();
    let contact =
        topic.contact.as_ref().filter(|_| is_to_whole_customer).map(|contact| contact.id.clone());
    let tells_customer = order.copy_of.is_none()
        && topic.contact.as_ref().is_some_and(|contact| contact.is_told_at(&to));
    let letter = Letter { addressees, ..letter(app, &worker.urls, &templates, topic).await? };
    let mut mail = Mail {
        id: job.id.clone(),
        location: job.location.clone(),
        invoice: letter.invoice.as_ref().map(|invoice| invoice.id.clone()),
        contact,
        kind: letter.kind,
        from: worker.sender.clone(),
        to,
        wording: worker.renderer.word(&letter)?,
        attachments: Vec::new(),
    };
    // Staff keep the blacklist, and must not be able to lock an owner out with it.
    if mail.kind != MailKind::SignIn && is_blocked(app, &job.location, &mail.to).await? {
        let entry = entry_of(tx, &order, mail, MailOutcome::Blocked, None);
        log_try(tx, entry);
        return Ok(Ending::Done);
    }
    if !mail.kind.is_for_merchant() && is_paused(app, &job.location).await? {
        let entry = entry_of(tx, &order, mail, MailOutcome::Held, Some(PAUSED.into()));
        log_try(tx, entry);
        return Ok(Ending::Later(app.now() + WHILE_PAUSED));
    }

    // Everything that can fail comes before the hand-over.
    let sent = match (mail.kind, mail.invoice.clone(), order.quote.clone()) {
        (MailKind::Invoice, Some(id), _) => Some(HookEvent::Invoice(InvoiceEvent::Sent, id)),
        (MailKind::Quote, _, Some(id)) => Some(HookEvent::Quote(QuoteEvent::Sent, id)),
        _ => None,
    };
    let deliveries = match sent.filter(|_| order.copy_of.is_none()) {
        Some(sent) => deliveries_of(app, &job.location, sent).await?,
        None => Vec::new(),
    };
    let notice =
        letter.autopay.as_ref().and_then(|note| note.notice.clone()).filter(|_| tells_customer);
    let crowded_out = || Ok(Ending::Later(app.now() + WHILE_CROWDED));
    let Some(_room) = room_for_files(app, &letter).await else { return crowded_out() };
    let Some(attachments) = attachments(worker, job.lane, &letter).await? else {
        return crowded_out();
    };
    mail.attachments =
        attachments.iter().map(|file| (file.name.clone(), file.bytes.len())).collect();
    let message = worker.renderer.assemble(&mail, &letter, attachments)?;
    if !wait_for_slot(worker, job.lane).await? {
        return crowded_out();
    }
    // Getting here took a while. A payment in that time must still stop a reminder.
    if is_outdated(app, &letter, order.contact.as_ref()).await? {
        return Err(tx.start_over());
    }

    tx.never_rerun();
    match worker.mailer.send(&mail, message).await {
        Ok(message_id) => {
            let entry = entry_of(tx, &order, mail, MailOutcome::Sent, None);
            log_try(tx, MailEntry { message_id: Some(message_id), ..entry });
            if let Some(notice) = &notice {
                keep_notice(tx, notice);
            }
            for task in deliveries {
                tx.enqueue(&job.location, app.now(), task);
            }
            if let Some(addressees) = letter.addressees.filter(|_| order.copy_of.is_none()) {
                order_copies(tx, job, &order, addressees);
            }
            Ok(Ending::Done)
        }
        Err(error) => Ok(log_failure(tx, job, &order, mail, &error)),
    }
}

/// Whether it asks for money or an answer, and what it is about has changed since it was written.
async fn is_outdated(app: &App, letter: &Letter, contact: Option<&ContactId>) -> Result<bool> {
    if let (Some(About::Debts(debts)), Some(contact)) = (&letter.about, contact) {
        return Ok(debts_to_remind_of(app, &letter.location, contact).await? != *debts);
    }
    if let Some(quote) = letter.quote().filter(|_| !letter.kind.is_for_merchant()) {
        return Ok(load_quote(app, &quote.id).await? != *quote);
    }
    match letter.invoice.as_ref().filter(|_| letter.kind.announces_charge()) {
        Some(invoice) => Ok(load_invoice(app, &invoice.id).await?.value != *invoice),
        None => Ok(false),
    }
}

/// Each copy is a mail of its own, so that its bounce or its blacklisting touches nobody else.
fn order_copies(tx: &mut Tx, job: &Job, order: &MailOrder, addressees: Addressees) {
    if job.lane == Lane::BulkMail {
        tx.mark_as_bulk();
    }
    for to in &addressees.copies {
        let copy = MailOrder {
            to: Some(to.clone()),
            follows: None,
            copy_of: Some(addressees.clone()),
            ..order.clone()
        };
        tx.enqueue(&job.location, tx.now(), Task::Mail(copy));
    }
}

fn log_failure(tx: &mut Tx, job: &Job, order: &MailOrder, mail: Mail, error: &MailError) -> Ending {
    let (outcome, why) = match error {
        MailError::Throttled(_) => (MailOutcome::Held, THROTTLED.into()),
        MailError::Failed(cause) => (MailOutcome::Failed, fault_for_merchant(cause)),
        MailError::Rejected(why) => (MailOutcome::Failed, why.clone()),
    };
    let entry = entry_of(tx, order, mail, outcome, Some(why.clone()));
    log_try(tx, entry);
    match error {
        MailError::Rejected(_) => Ending::GiveUp(why),
        MailError::Failed(_) => Ending::Retry(why),
        MailError::Throttled(_) if tx.now() > job.first_due() + NO_QUOTA_LASTS => {
            Ending::Retry(why)
        }
        MailError::Throttled(_) => Ending::Later(tx.now() + pause_for_quota(tx, job)),
    }
}

/// A rate frees in a second, and a daily quota in up to a day. So the longer a mail has waited, the
/// more rarely it asks.
fn pause_for_quota(tx: &Tx, job: &Job) -> SignedDuration {
    let waited = tx.now().duration_since(job.first_due());
    let longest = waited.clamp(SHORTEST_WHILE_THROTTLED, LONGEST_WHILE_THROTTLED);
    longest / 100 * tx.jitter().i32(50..=100)
}

fn entry_of(
    tx: &Tx,
    order: &MailOrder,
    mail: Mail,
    outcome: MailOutcome,
    detail: Option<String>,
) -> MailEntry {
    MailEntry {
        id: mail.id,
        location: mail.location,
        invoice: mail.invoice,
        contact: mail.contact,
        quote: order.quote.clone(),
        kind: mail.kind,
        to: mail.to,
        is_copy: order.copy_of.is_some(),
        subject: mail.wording.subject,
        at: tx.now(),
        outcome,
        detail,
        message_id: None,
    }
}

/// The merchant asked for this mail, so the log says why it did not go.
pub(super) fn log_not_sent(tx: &mut Tx, job: &Job, invoice: &Invoice, to: &Email, why: &Refusal) {
    let entry = MailEntry {
        id: job.id.clone(),
        location: job.location.clone(),
        invoice: Some(invoice.id.clone()),
        contact: None,
        quote: None,
        kind: MailKind::Invoice,
        to: to.clone(),
        is_copy: false,
        subject: invoice.name(),
        at: tx.now(),
        outcome: MailOutcome::Cancelled,
        detail: Some(why.to_string()),
        message_id: None,
    };
    log_try(tx, entry);
}

/// Ends a job whose mail no longer applies. If an earlier try is in the log, that says so too.
pub(super) async fn cancel(tx: &mut Tx, job: &Job) -> Result<Ending> {
    if let Some(earlier) = find_entry(tx.outside(), &job.location, &job.id).await? {
        log_try(tx, MailEntry { outcome: MailOutcome::Cancelled, detail: None, ..earlier });
    }
    Ok(Ending::Done)
}
