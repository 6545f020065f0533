//! Hands one mail over, and logs how that went.

use domain::email::Email;
use domain::ids::InvoiceId;
use domain::invoice::{Invoice, Milestone};
use domain::refusal::Refusal;
use domain::template::MailKind;
use jiff::SignedDuration;

use super::attachments::attachments;
use super::letter::{Subject, letter};
use super::log::{find_entry, stage_entry};
use super::pause::is_paused;
use super::{MailEntry, MailOutcome, find_templates};
use crate::accounts::blacklist::is_blocked;
use crate::hooks::{Happening, announce};
use crate::jobs::{Job, Step, Worker, for_merchant};
use crate::ports::{Mail, MailError};
use crate::store::{Commit, Stored, keys};
use crate::{App, Error, Result};

pub(super) async fn load(app: &App, id: &InvoiceId) -> Result<Invoice> {
    Ok(app.store.must_get::<Invoice>(keys::invoice(id)).await?.value)
}

/// `next` holds what follows once this mail is dealt with. Nothing after the hand-over can fail, so
/// only a crash or a lost store can make a mail go twice.
pub(super) async fn send(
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
    // Staff keep the blacklist, and must not be able to lock an owner out with it.
    if mail.kind != MailKind::SignIn && is_blocked(app, &job.location, &mail.to).await? {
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
    let attachments = attachments(worker, &letter).await?;
    mail.attachments =
        attachments.iter().map(|file| (file.name.clone(), file.bytes.len())).collect();
    let message = worker.renderer.assemble(&mail, &letter, attachments)?;
    // Getting here took several reads. A payment in that time must still stop a reminder.
    if let Some(invoice) = letter.invoice.as_ref().filter(|_| letter.kind.asks_for_money())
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
pub(super) fn not_sent(app: &App, job: &Job, invoice: &Invoice, to: &Email, why: &Refusal) -> Step {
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
pub(super) async fn cancel(app: &App, job: &Job, mut next: Commit) -> Result<Step> {
    if let Some(before) = find_entry(app, &job.location, &job.id).await? {
        stage_entry(
            &mut next,
            None,
            MailEntry { outcome: MailOutcome::Cancelled, detail: None, ..before.value.0 },
        );
    }
    Ok(Step::Done(next))
}
