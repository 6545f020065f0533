//! What each kind of job does.

use domain::attempt::AttemptState;
use domain::ids::{AttemptId, InvoiceId};
use domain::invoice::Invoice;
use domain::location::Location;
use domain::occasion::Actor;
use jiff::{SignedDuration, Timestamp};

use super::{Job, Task, Worker};
use crate::files::object;
use crate::invoices::commit_change;
use crate::payments::{Ask, follow_refund, reconcile, settle_attempt, stripe};
use crate::store::{Commit, Stored, keys};
use crate::{App, Result, hooks, imports, lists, mail, recurring};

/// How a job ends. Each commit is stored together with that ending.
pub(crate) enum Step {
    Done(Commit),
    /// Done, using some of the mail service's allowance.
    Mailed(Commit),
    /// Not now, through no fault of the job.
    Later(Commit, Timestamp),
    /// It would fail the same way again.
    GiveUp(Commit, String),
    /// It failed and may work later.
    Retry(Commit, String),
}

impl Step {
    pub fn nothing() -> Self {
        Self::Done(Commit::default())
    }
}

/// A cause may name the operator's account and resources, so it goes only to the log.
pub(crate) fn for_merchant(cause: &dyn std::fmt::Display) -> String {
    tracing::warn!(%cause, "a job met a fault");
    "A service that duebook depends on failed. The operator's log has the cause.".into()
}

/// An attempt that got no session in this time belongs to a request that died.
const ABANDONED: SignedDuration = SignedDuration::from_mins(10);

impl Worker {
    pub(super) async fn perform(&self, job: &Stored<Job>) -> Result<Step> {
        let app = &self.app;
        let unused = match &job.task {
            Task::Mail(order) => return mail::send_ordered(self, job, order).await,
            Task::Remind { invoice, cursor } => {
                return mail::remind(self, job, invoice, cursor, None).await;
            }
            Task::MissedReminder { invoice, cursor, at } => {
                return mail::remind(self, job, invoice, cursor, Some(*at)).await;
            }
            Task::Deliver(order) => return hooks::deliver(self, &job.location, order).await,
            Task::WatchDueDate(invoice) => return watch_due_date(app, invoice).await,
            Task::CheckAttempt(attempt) => return follow_attempt(app, attempt, Ask::LookUp).await,
            Task::ExpireAttempt(attempt) => return follow_attempt(app, attempt, Ask::Expire).await,
            Task::SettleAttempt(attempt) => {
                return settle_attempt(app, attempt, Ask::LookUp).await.map(|_| Step::nothing());
            }
            Task::Reconcile(provider, payment) => {
                return reconcile(app, &job.location, *provider, payment)
                    .await
                    .map(|()| Step::nothing());
            }
            Task::FollowRefund { payment, refund } => {
                let age = follow_refund(app, &*app.location(&job.location).await?, payment, refund)
                    .await?;
                return Ok(age.map_or_else(Step::nothing, |age| ask_again(app, age)));
            }
            Task::CatchUp { since } => return stripe::catch_up(app, &job.location, *since).await,
            Task::Recur { id, period } => {
                return recurring::recur(app, &job.location, id, *period).await;
            }
            Task::Import(id) => return imports::carry_on(app, &job.location, id).await,
            Task::MailSignIn { user, asked } => {
                return mail::send_sign_in(self, job, user, *asked).await;
            }
            Task::Fold(list) => {
                let mut next = Commit::default();
                return lists::fold(app, *list, &job.location, &mut next)
                    .await
                    .map(|()| Step::Done(next));
            }
            Task::DropSnapshot(list, name) => {
                return lists::drop_snapshot(app, *list, &job.location, name)
                    .await
                    .map(|()| Step::nothing());
            }
            Task::DropStaged(id) => Some(object::staged(id)),
            Task::DropFile { invoice, file } => {
                let found = app.store.get::<Invoice>(keys::invoice(invoice)).await?;
                found.is_none_or(|it| it.file(file).is_none()).then(|| object::file(invoice, file))
            }
            Task::DropLogo(id) => {
                let location =
                    app.store.must_get::<Location>(keys::location(&job.location)).await?;
                location
                    .brand
                    .logo
                    .as_ref()
                    .is_none_or(|logo| logo.id != *id)
                    .then(|| object::logo(id))
            }
        };
        if let Some(key) = unused {
            app.files.delete(&key).await?;
        }
        Ok(Step::nothing())
    }
}

async fn watch_due_date(app: &App, id: &InvoiceId) -> Result<Step> {
    let invoice = crate::payments::with_news(app, id).await?;
    let location = app.location(&invoice.location).await?;
    if let Some(change) = invoice.pass_due_date(&location, &app.occasion(Actor::System)) {
        // The change books its own next look.
        commit_change(app, &invoice, change).await?;
        return Ok(Step::nothing());
    }
    // Its due date or its location's zone has moved, unless it is no longer owed.
    Ok(invoice
        .watched_from(&location)
        .map_or_else(Step::nothing, |at| Step::Later(Commit::default(), at)))
}

/// Only the gateway ends an attempt that has a session, never a timer.
async fn follow_attempt(app: &App, id: &AttemptId, ask: Ask) -> Result<Step> {
    let mut attempt = settle_attempt(app, id, ask).await?;
    let age = app.now().duration_since(attempt.started);
    if attempt.session.is_none() && age >= ABANDONED {
        attempt = settle_attempt(app, id, Ask::Expire).await?;
    }
    Ok(match attempt.state {
        AttemptState::Open => ask_again(app, age),
        // The attempt's own job follows a debit.
        AttemptState::Pending(_) if ask == Ask::LookUp => ask_again(app, age),
        _ => Step::nothing(),
    })
}

/// The older something is, the more rarely the gateway is asked about it.
fn ask_again(app: &App, age: SignedDuration) -> Step {
    Step::Later(Commit::default(), app.now() + age.clamp(ABANDONED, SignedDuration::from_hours(6)))
}
