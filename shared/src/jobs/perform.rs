//! What each kind of job does.

use domain::attempt::AttemptState;
use domain::ids::{AttemptId, FileId, InvoiceId, LocationId};
use domain::invoice::Invoice;
use jiff::SignedDuration;

use super::Worker;
use super::folds::fold;
use crate::accounts::locations::find_location;
use crate::invoices::{build_books, pass_due_date, send_when_due};
use crate::payments::{self, Ask, load_after_gateway_sync, settle_attempt};
use crate::queue::{Ending, QueueTask};
use crate::records::{keys, objects};
use crate::snapshots::{self, SnapshotTask};
use crate::tasks::{Job, Task};
use crate::{
    App, Result, Tx, archives, autopay, bank, customers, hooks, imports, mail, quotes, recurring,
    reports,
};

/// An attempt that got no session in this time belongs to a request that died. An automatic one that
/// is still not confirmed is called off at the gateway, and started anew.
const ABANDONED: SignedDuration = SignedDuration::from_mins(10);
const LONGEST_BETWEEN_CHECKS: SignedDuration = SignedDuration::from_hours(6);

/// What the job stages in `tx` is committed together with its ending. The jobs that are handed the
/// plain `app` talk to a gateway or the bucket, and store what they learn as they go.
pub(super) async fn perform(tx: &mut Tx, worker: &Worker, job: &Job) -> Result<Ending> {
    let app = &worker.app;
    let location = &job.location;
    let done = |()| Ending::Done;
    match &job.task {
        Task::Mail(order) => mail::send_ordered(tx, worker, job, order).await,
        Task::MailSignIn { user, asked, purpose } => {
            mail::send_sign_in(tx, worker, job, user, *asked, purpose).await
        }
        Task::MailCustomerLink { contact, kind, asked } => {
            mail::send_customer_link(tx, worker, job, contact, *kind, *asked).await
        }
        Task::MailWebhookOff { webhook, to } => {
            mail::send_webhook_notice(tx, worker, job, webhook, to).await
        }
        Task::Remind { invoice, cursor } => {
            mail::remind(tx, worker, job, invoice, cursor, None).await
        }
        Task::MissedReminder { invoice, cursor, at } => {
            mail::remind(tx, worker, job, invoice, cursor, Some(*at)).await
        }
        Task::Deliver(order) => hooks::deliver(tx, worker, location, order).await,
        Task::WatchDueDate(invoice) => watch_due_date(tx, invoice).await,
        Task::WatchQuote(quote) => quotes::watch_quote(tx, quote).await,
        Task::SendLater { invoice, day } => send_when_due(app, invoice, *day).await,
        Task::PostMoves(payment) => {
            payments::carry_on_posting(tx, location, payment).await.map(done)
        }
        Task::FollowContact(id) => customers::follow_contact(tx, location, id).await.map(done),
        Task::MonthlyStatements(day) => {
            customers::send_monthly_statements(tx, location, *day).await
        }
        Task::SendStatements { from, to, after } => {
            let period = reports::Period { from: *from, to: *to };
            customers::send_some_statements(tx, location, period, after.as_ref()).await.map(done)
        }
        Task::Recur { id, period } => recurring::recur(tx, location, id, *period).await,
        Task::SkipPeriod { id, period } => {
            recurring::skip_period(tx, location, id, *period).await.map(done)
        }
        Task::StopImport(id) => imports::stop(tx, location, id).await.map(done),
        Task::Import(id) => imports::carry_on(tx, location, id).await,
        Task::ImportStatement(id) => bank::carry_on(tx, location, id).await,
        Task::StopStatement(id) => bank::stop(tx, location, id).await.map(done),
        Task::DropStatement(id) => bank::drop_entries(app, location, id).await,
        Task::Archive(id) => archives::carry_on(tx, worker, location, id).await,
        Task::StopArchive(id) => archives::stop(tx, location, id).await.map(done),
        Task::ExpireArchive(id) => archives::expire(tx, location, id).await,

        Task::BuildBooks { after } => build_books(tx, location, after.as_ref()).await.map(done),
        Task::SealClosing(id) => reports::seal_closing(tx, location, id).await,
        Task::CheckAttempt(attempt) => follow_attempt(app, attempt, Ask::LookUp).await,
        Task::ExpireAttempt(attempt) => follow_attempt(app, attempt, Ask::Expire).await,
        Task::SettleAttempt(attempt) => {
            let attempt = settle_attempt(app, attempt, Ask::LookUp).await?;
            payments::try_attempt_fees(app, &attempt).await;
            Ok(Ending::Done)
        }
        Task::CheckSetup(id) => {
            let setup = autopay::settle_setup(app, location, id).await?;
            let age = app.now().duration_since(setup.started);
            let is_abandoned = setup.session.is_none() && age >= ABANDONED;
            Ok(if setup.state.has_ended() || is_abandoned {
                Ending::Done
            } else {
                ask_again(app, age)
            })
        }
        Task::SettleSetup(id) => {
            autopay::settle_setup(app, location, id).await.map(|_| Ending::Done)
        }
        Task::RemoveMethod(provider, token) => {
            autopay::remove_at_gateway(app, location, *provider, token).await.map(done)
        }
        Task::FollowWallet { contact, after } => {
            autopay::follow_wallet(tx, location, contact, after.as_ref()).await.map(done)
        }
        Task::Collect(order) => autopay::collect(worker, location, order).await,
        Task::Reconcile(provider, payment) => {
            payments::reconcile(app, location, *provider, payment).await
        }
        Task::FollowRefund { payment, refund } => {
            let merchant = app.location(location).await?;
            let pending_for = payments::follow_refund(app, &merchant, payment, refund).await?;
            Ok(pending_for.map_or(Ending::Done, |age| ask_again(app, age)))
        }
        Task::EndRefund { payment, refund } => {
            payments::end_refund(tx, location, payment, refund).await.map(done)
        }
        Task::CatchUp { since } => payments::stripe::catch_up(tx, location, *since).await.map(done),

        Task::DropFile { invoice, file } => drop_file(app, invoice, file).await.map(done),
        Task::DropLogo(id) => drop_logo(app, location, id).await.map(done),
        Task::DropStaged(id) => {
            app.files.delete(&objects::preview(id)).await?;
            app.files.delete(&objects::staged(id)).await.map(done)
        }
        Task::DropImport { id, parts } => imports::drop_parts(app, location, id, *parts).await,
        Task::Snapshot(SnapshotTask::Fold(name)) => fold(tx, name, location).await.map(done),
        Task::Snapshot(SnapshotTask::DropSnapshot(list, name)) => {
            snapshots::drop_snapshot(app, list, location, name).await.map(done)
        }
        Task::Queue(QueueTask::FanOut(jobs)) => {
            tx.fan_out(location, jobs);
            Ok(Ending::Done)
        }
    }
}

async fn watch_due_date(tx: &mut Tx, id: &InvoiceId) -> Result<Ending> {
    let invoice = load_after_gateway_sync(tx, id).await?;
    let location = tx.location(&invoice.location).await?;
    match invoice.watched_from(&location) {
        None => Ok(Ending::Done),
        // Its due date or its location's zone has moved.
        Some(from) if from > tx.now() => Ok(Ending::Later(from)),
        // The change enqueues its own next look.
        Some(_) => {
            tx.assume(keys::invoice(id), Some(&invoice));
            pass_due_date(tx, id).await.map(|_| Ending::Done)
        }
    }
}

/// Only the gateway ends an attempt that has a session, never a timer.
async fn follow_attempt(app: &App, id: &AttemptId, ask: Ask) -> Result<Ending> {
    let mut attempt = settle_attempt(app, id, ask).await?;
    let age = app.now().duration_since(attempt.started);
    let waits_for_nobody = attempt.session.is_none() || attempt.charge.is_some();
    if attempt.state == AttemptState::Open && waits_for_nobody && age >= ABANDONED {
        attempt = settle_attempt(app, id, Ask::Expire).await?;
    }
    Ok(match attempt.state {
        AttemptState::Open => ask_again(app, age),
        // The attempt's own job follows a debit, and the fee.
        _ if ask == Ask::Expire => Ending::Done,
        AttemptState::Pending(_) => ask_again(app, age),
        _ => payments::follow_attempt_fees(app, &attempt).await?,
    })
}

/// The older something is, the more rarely the gateway is asked about it.
fn ask_again(app: &App, age: SignedDuration) -> Ending {
    Ending::Later(app.now() + age.clamp(ABANDONED, LONGEST_BETWEEN_CHECKS))
}

async fn drop_file(app: &App, invoice: &InvoiceId, file: &FileId) -> Result<()> {
    let found = app.store.get::<Invoice>(keys::invoice(invoice)).await?;
    if found.is_some_and(|invoice| invoice.file(file).is_some()) {
        return Ok(());
    }
    app.files.delete(&objects::file(invoice, file)).await
}

async fn drop_logo(app: &App, location: &LocationId, id: &FileId) -> Result<()> {
    if find_location(app, location).await?.brand.logo.is_some_and(|logo| logo.id == *id) {
        return Ok(());
    }
    app.files.delete(&objects::logo(id)).await
}
