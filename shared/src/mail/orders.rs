//! The jobs that send mail. Each reads the invoice again, and decides then whether to send.

use domain::ids::{InvoiceId, UserId};
use domain::reminders::{ReminderCursor, ReminderTurn};
use domain::template::MailKind;
use domain::transaction::Status;
use domain::user::User;
use jiff::Timestamp;

use super::MailOrder;
use super::letter::Subject;
use super::send::{cancel, load, not_sent, send};
use crate::Result;
use crate::accounts::sign_in::{LINK_LIFETIME, issue_link};
use crate::invoices::credit_notes::find_credit_note;
use crate::jobs::{Job, Step, Task, Worker};
use crate::payments::{find_transaction, with_news};
use crate::ports::About;
use crate::reports::statement;
use crate::store::{Commit, Stored, keys};

pub(crate) async fn send_ordered(
    worker: &Worker,
    job: &Stored<Job>,
    order: &MailOrder,
) -> Result<Step> {
    let (app, kind) = (&worker.app, order.kind);
    let location = app.location(&job.location).await?;
    let mut invoice = match &order.invoice {
        Some(id) if kind.is_reminder() => Some(with_news(app, id).await?.value),
        Some(id) => Some(load(app, id).await?),
        None => None,
    };
    let payment = match &order.payment {
        Some(id) => Some(find_transaction(app, &location.id, id).await?.value),
        None => None,
    };
    let about = match (&order.credit_note, &order.statement) {
        (Some(id), _) => {
            Some(About::CreditNote(find_credit_note(app, &location.id, id).await?.into()))
        }
        (_, Some(request)) => {
            Some(About::Statement(statement(app, &location, request).await?.into()))
        }
        (None, None) => None,
    };

    let today = location.zone.day(app.now());
    let to = match (kind, &invoice) {
        (MailKind::Invoice, Some(invoice)) => {
            match (invoice.recipient(today), &invoice.details.email) {
                (Err(why), Some(to)) => return Ok(not_sent(app, job, invoice, to, &why)),
                (to, _) => to.ok().cloned(),
            }
        }
        (_, Some(invoice)) if kind.is_reminder() => {
            invoice.details.email.clone().filter(|_| invoice.standing(today).is_payable())
        }
        (MailKind::PaidNotice, Some(invoice)) if invoice.account.balance().is_positive() => None,
        (MailKind::PaymentPending, _)
            if payment.as_ref().is_some_and(|it| it.status != Status::Pending) =>
        {
            None
        }
        _ => order.to.clone(),
    };
    let Some(to) = to else { return cancel(app, job, Commit::default()).await };
    if let Some(payment) = payment.as_ref().filter(|_| !kind.is_for_merchant()) {
        // The payer is still told, but not shown an invoice that is deleted or no longer theirs.
        invoice.take_if(|invoice| invoice.deleted || payment.invoice.as_ref() != Some(&invoice.id));
    }
    send(worker, job, to, Subject { kind, location, invoice, payment, about }, Commit::default())
        .await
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
    let (location, invoice) = (app.location(&job.location).await?, with_news(app, id).await?.value);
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
    send(worker, job, to, Subject::new(MailKind::reminder(step), location, Some(invoice)), next)
        .await
}

/// The link is made only now, so that no job holds one. After a long outage nobody waits for it.
pub(crate) async fn send_sign_in(
    worker: &Worker,
    job: &Stored<Job>,
    user: &UserId,
    asked: Timestamp,
) -> Result<Step> {
    let app = &worker.app;
    let user = app.store.must_get::<User>(keys::user(user)).await?;
    let Some(to) =
        user.email.clone().filter(|_| user.can_sign_in() && app.now() < asked + LINK_LIFETIME)
    else {
        return cancel(app, job, Commit::default()).await;
    };
    let about =
        Some(About::SignIn(worker.urls.sign_in(&issue_link(app, &user, LINK_LIFETIME).await?)));
    let subject = Subject {
        about,
        ..Subject::new(MailKind::SignIn, app.location(&job.location).await?, None)
    };
    send(worker, job, to, subject, Commit::default()).await
}
