//! The job that mails a user a link to the dashboard.

use domain::email::Email;
use domain::ids::UserId;
use domain::limits;
use domain::template::MailKind;
use domain::user::User;
use jiff::{SignedDuration, Timestamp};

use super::letter::MailTopic;
use super::log::log_try;
use super::pause::is_paused;
use super::send::{cancel, send};
use super::{MailEntry, MailOutcome};
use crate::accounts::blacklist::is_blocked;
use crate::accounts::sign_in::{LINK_LIFETIME, issue_link_to};
use crate::accounts::user_addresses::{signing_in, users_with_address};
use crate::ports::{About, Invitation};
use crate::queue::Ending;
use crate::records::keys;
use crate::tasks::{Job, LinkPurpose};
use crate::worker::Worker;
use crate::{App, Result, Tx};

const INVITATION_LIFETIME: SignedDuration =
    SignedDuration::from_hours(24 * limits::INVITATION_DAYS);
const PAUSED: &str = "This location's mail is paused, so no unconfirmed address is mailed.";

/// The link is made only now, so that no job holds one. After a long outage nobody waits for it.
pub(crate) async fn send_sign_in(
    tx: &mut Tx,
    worker: &Worker,
    job: &Job,
    user: &UserId,
    asked: Timestamp,
    purpose: &LinkPurpose,
) -> Result<Ending> {
    let app = &worker.app;
    let user = app.store.must_get::<User>(keys::user(user)).await?;
    let is_invitation = matches!(purpose, LinkPurpose::Invitation(_));
    let lifetime = if is_invitation { INVITATION_LIFETIME } else { LINK_LIFETIME };
    let is_wanted = user.can_sign_in() && app.now() < asked + lifetime;
    let Some(to) = recipient(app, &user, purpose).await?.filter(|_| is_wanted) else {
        return cancel(tx, job).await;
    };
    // An unconfirmed address may be a stranger's, and is spared what a customer's would be.
    if user.waits_to_confirm(&to) {
        if is_blocked(app, &job.location, &to).await? {
            return Ok(log_withheld(tx, job, to, MailOutcome::Blocked, None));
        }
        if is_paused(app, &job.location).await? {
            return Ok(log_withheld(tx, job, to, MailOutcome::Cancelled, Some(PAUSED)));
        }
    }
    let link = worker.urls.sign_in(&issue_link_to(app, &user, Some(&to), lifetime).await?);
    let mut topic = MailTopic::new(MailKind::SignIn, app.location(&job.location).await?, None);
    topic.about = Some(if is_invitation {
        About::Invitation(Invitation { link, replaces_address: user.sign_in_email.is_some() })
    } else {
        About::SignIn(link)
    });
    send(tx, worker, job, to, topic).await
}

/// `None` if the address is no longer this user's.
async fn recipient(app: &App, user: &User, purpose: &LinkPurpose) -> Result<Option<Email>> {
    match purpose {
        LinkPurpose::FirstSignIn(email) | LinkPurpose::Invitation(email) => {
            Ok(user.email.clone().filter(|_| user.waits_to_confirm(email)))
        }
        LinkPurpose::SignIn => {
            let Some(email) = &user.sign_in_email else { return Ok(None) };
            let users = users_with_address(app, email).await?;
            let holds_address = signing_in(&users, email).iter().any(|holder| holder.id == user.id);
            Ok(holds_address.then(|| email.clone()))
        }
    }
}

fn log_withheld(
    tx: &mut Tx,
    job: &Job,
    to: Email,
    outcome: MailOutcome,
    detail: Option<&str>,
) -> Ending {
    let entry = MailEntry {
        id: job.id.clone(),
        location: job.location.clone(),
        invoice: None,
        contact: None,
        quote: None,
        is_copy: false,
        kind: MailKind::SignIn,
        to,
        subject: "A link to the dashboard".into(),
        at: tx.now(),
        outcome,
        detail: detail.map(String::from),
        message_id: None,
    };
    log_try(tx, entry);
    Ending::Done
}
