//! The jobs that send mail. Each reads the invoice again, and decides then whether to send.

use domain::email::Email;
use domain::ids::InvoiceId;
use domain::invoice::{Invoice, Milestone};
use domain::refusal::Refusal;
use domain::reminders::{ReminderCursor, ReminderTurn};
use domain::template::MailKind;
use jiff::{SignedDuration, Timestamp};

use super::letter::{Subject, letter};
use super::log::{find_entry, stage_entry};
use super::pause::is_paused;
use super::{MailEntry, MailOrder, MailOutcome, find_templates};
use crate::accounts::blacklist::is_blocked;
use crate::files::object;
use crate::hooks::{Happening, announce};
use crate::jobs::{Job, Step, Task, Worker, for_merchant};
use crate::payments::{Ask, find_transaction, settle_attempt};
use crate::ports::{Attachment, Letter, Mail, MailError};
use crate::store::{Commit, Stored, keys};
use crate::{App, Error, Result};

pub(crate) async fn send_ordered(
    worker: &Worker,
    job: &Stored<Job>,
    order: &MailOrder,
) -> Result<Step> {
    let (app, kind) = (&worker.app, order.kind);
    let location = app.location(&job.location).await?;
    let mut invoice = match &order.invoice {
        Some(id) => Some(load(app, id).await?),
        None => None,
    };
    let payment = match &order.payment {
        Some(id) => Some(find_transaction(app, &location.id, id).await?.value),
        None => None,
    };
    let today = location.zone.day(app.now());
    let to = match (kind, &invoice) {
        (MailKind::Invoice, Some(invoice)) => {
            match (invoice.recipient(today), &invoice.details.email) {
                (Err(why), Some(to)) => return Ok(not_sent(app, job, invoice, to, &why)),
                (to, _) => to.ok().cloned(),
            }
        }
        (MailKind::PaidNotice, Some(invoice)) if invoice.account.balance().is_positive() => None,
        _ => order.to.clone(),
    };
    let Some(to) = to else { return cancel(app, job, Commit::default()).await };
    if kind == MailKind::Receipt {
        // The payer is still thanked, but not shown an invoice that is deleted or no longer theirs.
        let paid = payment.as_ref().and_then(|payment| payment.invoice.as_ref());
        invoice.take_if(|invoice| invoice.deleted || paid != Some(&invoice.id));
    }
    send(worker, job, to, Subject { kind, location, invoice, payment }, Commit::default()).await
}

/// With `missed`, only the reminder that was due at that instant, if no later one has replaced it.
pub(crate) async fn remind(
    worker: &Worker,
    job: &Stored<Job>,
    id: &InvoiceId,
    cursor: &ReminderCursor,
    missed: Option<Timestamp>,
) -> Result<Step> {
    let app = &worker.app;
    let (location, mut invoice) = (app.location(&job.location).await?, load(app, id).await?);
    // The payer may have paid at the gateway, and its notice be late.
    if let Some(attempt) = &invoice.attempt {
        settle_attempt(app, attempt, Ask::LookUp).await?;
        invoice = load(app, id).await?;
    }
    let mut turn = invoice.reminder_turn(cursor, &location, app.now());
    if let Some(at) = missed {
        let send = turn
            .send
            .filter(|&step| invoice.reminder_turn(cursor, &location, at).send == Some(step));
        turn = ReminderTurn { send, next: None };
    }
    let mut next = Commit::default();
    if let Some((at, cursor)) = turn.next {
        next.job(&location.id, at, Task::Remind { invoice: id.clone(), cursor });
    }
    let (Some(step), Some(to)) = (turn.send, invoice.details.email.clone()) else {
        return cancel(app, job, next).await;
    };
    let subject =
        Subject { kind: MailKind::reminder(step), location, invoice: Some(invoice), payment: None };
    send(worker, job, to, subject, next).await
}

async fn load(app: &App, id: &InvoiceId) -> Result<Invoice> {
    Ok(app.store.must_get::<Invoice>(keys::invoice(id)).await?.value)
}

/// `next` holds what follows once this mail is dealt with. Nothing after the hand-over can fail, so
/// only a crash or a lost store can make a mail go twice.
async fn send(
    worker: &Worker,
    job: &Stored<Job>,
    to: Email,
    subject: Subject,
    next: Commit,
) -> Result<Step> {
    let app = &worker.app;
    let templates = find_templates(app, &job.location).await?;
    let letter = letter(app, &worker.urls, &templates, subject).await?;
    let mut mail = Mail {
        id: job.id.clone(),
        location: job.location.clone(),
        invoice: letter.invoice.as_ref().map(|invoice| invoice.id.clone()),
        kind: letter.kind,
        from: worker.sender.clone(),
        to,
        wording: worker.renderer.word(&letter)?,
        attachments: Vec::new(),
    };
    let logged = |mut commit: Commit, mail: Mail, outcome, detail, message_id| {
        let Mail { id, location, invoice, kind, to, wording, .. } = mail;
        let (subject, at) = (wording.subject, app.now());
        let entry =
            MailEntry { id, location, invoice, kind, to, subject, at, outcome, detail, message_id };
        stage_entry(&mut commit, None, entry);
        commit
    };
    if is_blocked(app, &job.location, &mail.to).await? {
        return Ok(Step::Done(logged(next, mail, MailOutcome::Blocked, None, None)));
    }

    if !mail.kind.is_for_merchant() && is_paused(app, &job.location).await? {
        let why = "Too much of this location's mail bounced or was marked as spam. Ask the operator to resume it.";
        let held = logged(Commit::default(), mail, MailOutcome::Held, Some(why.into()), None);
        return Ok(Step::Later(held, app.now() + SignedDuration::from_hours(1)));
    }

    let mut sent = next;
    if let (MailKind::Invoice, Some(id)) = (mail.kind, mail.invoice.clone()) {
        announce(app, &mut sent, &job.location, Happening::Invoice(Milestone::Sent, id)).await?;
    }
    let attachments = attachments(app, &letter).await?;
    mail.attachments =
        attachments.iter().map(|file| (file.name.clone(), file.bytes.len())).collect();
    let message = worker.renderer.assemble(&mail, &letter, attachments)?;
    // Getting here took several reads. A payment in that time must still stop a reminder.
    if let Some(invoice) = letter.invoice.as_ref().filter(|_| asks_for_money(letter.kind))
        && load(app, &invoice.id).await? != *invoice
    {
        return Err(Error::Stale);
    }

    let error = match worker.mailer.send(&mail, message).await {
        Ok(id) => return Ok(Step::Mailed(logged(sent, mail, MailOutcome::Sent, None, Some(id)))),
        Err(error) => error,
    };
    let (outcome, why) = match &error {
        MailError::Throttled(_) => {
            (MailOutcome::Held, "The mail service's rate or daily quota is used up.".into())
        }
        MailError::Failed(cause) => (MailOutcome::Failed, for_merchant(cause)),
        MailError::Rejected(why) => (MailOutcome::Failed, why.clone()),
    };
    let commit = logged(Commit::default(), mail, outcome, Some(why.clone()), None);
    Ok(if matches!(error, MailError::Rejected(_)) {
        Step::GiveUp(commit, why)
    } else {
        Step::Retry(commit, why)
    })
}

/// The merchant asked for this mail, so the log says why it did not go.
fn not_sent(app: &App, job: &Job, invoice: &Invoice, to: &Email, why: &Refusal) -> Step {
    let entry = MailEntry {
        id: job.id.clone(),
        location: job.location.clone(),
        invoice: Some(invoice.id.clone()),
        kind: MailKind::Invoice,
        to: to.clone(),
        subject: invoice.name(),
        at: app.now(),
        outcome: MailOutcome::Cancelled,
        detail: Some(why.to_string()),
        message_id: None,
    };
    Step::Done(Commit::of(|commit| stage_entry(commit, None, entry)))
}

/// Ends a job whose mail no longer applies. If an earlier try is in the log, that says so too.
async fn cancel(app: &App, job: &Job, mut next: Commit) -> Result<Step> {
    if let Some(before) = find_entry(app, &job.location, &job.id).await? {
        stage_entry(
            &mut next,
            None,
            MailEntry { outcome: MailOutcome::Cancelled, detail: None, ..before.value.0 },
        );
    }
    Ok(Step::Done(next))
}

fn asks_for_money(kind: MailKind) -> bool {
    use MailKind::*;
    matches!(kind, Invoice | ReminderBefore | ReminderDue | ReminderAfter)
}

/// A file that mail services refuse is left out, and stays on the pay page.
async fn attachments(app: &App, letter: &Letter) -> Result<Vec<Attachment>> {
    let wanted =
        letter.invoice.as_ref().filter(|it| it.details.mail_files && asks_for_money(letter.kind));
    let Some(invoice) = wanted else { return Ok(Vec::new()) };
    let mut attachments = Vec::new();
    for file in invoice.files.iter().filter(|file| file.name.can_be_mailed()) {
        let bytes = app.files.get(&object::file(&invoice.id, &file.id)).await?;
        let bytes = bytes
            .ok_or_else(|| Error::Fault("an attached file is missing from the bucket".into()))?;
        attachments.push(Attachment { name: file.name.as_str().to_owned(), bytes });
    }
    Ok(attachments)
}
