//! Signing in to the dashboard by a mailed link. Only the hash of a link's or a session's token is stored.

use std::net::IpAddr;

use domain::email::Email;
use domain::ids::{LocationId, UserId};
use domain::invoice::admit;
use domain::limits;
use domain::user::User;
use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use super::users::{find_user, users_with_address};
use crate::access::{Caller, acting_as};
use crate::jobs::Task;
use crate::secrets::{hash, new_key};
use crate::store::{Commit, Stored, keys, record, with_retries};
use crate::{App, Error, Result};

pub const LINK_LIFETIME: SignedDuration = SignedDuration::from_mins(limits::SIGN_IN_MINUTES);
pub const SESSION_LIFETIME: SignedDuration = SignedDuration::from_hours(24 * limits::SESSION_DAYS);
const HOUR: SignedDuration = SignedDuration::from_hours(1);
/// Mails for one request: an address may belong to users of several locations.
const MOST_MAILS: usize = 10;

/// A link or a session.
#[derive(Serialize, Deserialize)]
struct Pass {
    hash: String,
    location: LocationId,
    user: UserId,
    /// The user's address then. Giving the user to someone else ends it.
    email: Option<Email>,
    expires: Timestamp,
}
record!(
    Pass,
    "pass",
    |it| keys::pass(&it.hash),
    fn expires(&self) -> Option<Timestamp> {
        Some(self.expires)
    }
);

#[derive(Serialize, Deserialize)]
struct Requests {
    subject: String,
    recent: Vec<Timestamp>,
}
record!(
    Requests,
    "sign_ins",
    |it| keys::sign_ins(&it.subject),
    fn expires(&self) -> Option<Timestamp> {
        self.recent.last().map(|last| *last + HOUR)
    }
);

/// False past a limit. The answer is the same whether or not anyone has that address.
pub async fn request_link(app: &App, email: &Email, client: Option<IpAddr>) -> Result<bool> {
    let counted = [
        Some((email.folded(), limits::SIGN_INS_PER_ADDRESS_HOUR)),
        client.map(|client| (client.to_string(), limits::SIGN_INS_PER_CLIENT_HOUR)),
    ];
    with_retries(|| async {
        let mut commit = Commit::default();
        for (subject, limit) in counted.iter().flatten() {
            let subject = hash(&[subject]);
            let before = app.store.get::<Requests>(keys::sign_ins(&subject)).await?;
            let mut recent = before.as_ref().map(|it| it.recent.clone()).unwrap_or_default();
            if !admit(&mut recent, app.now(), HOUR, *limit) {
                return Ok(false);
            }
            commit.save(before.as_ref(), &Requests { subject, recent });
        }
        for user in users_with_address(app, email).await?.into_iter().take(MOST_MAILS) {
            commit.job(
                &user.location,
                app.now(),
                Task::MailSignIn { user: user.id, asked: app.now() },
            );
        }
        app.store.commit(commit).await.map(|()| true)
    })
    .await
}

fn stage_pass(commit: &mut Commit, purpose: &str, user: &User, expires: Timestamp) -> String {
    let (token, location, email) = (new_key(), user.location.clone(), user.email.clone());
    commit.insert(&Pass {
        hash: hash(&[purpose, &token]),
        location,
        user: user.id.clone(),
        email,
        expires,
    });
    token
}

/// The token of a link that works once.
pub async fn issue_link(app: &App, user: &User, lifetime: SignedDuration) -> Result<String> {
    let mut commit = Commit::default();
    let token = stage_pass(&mut commit, "link", user, app.now() + lifetime);
    app.store.insist(commit).await.map(|()| token)
}

async fn find_pass(
    app: &App,
    purpose: &str,
    token: &str,
    now: Timestamp,
) -> Result<(Stored<Pass>, Caller)> {
    let pass = app.store.get::<Pass>(keys::pass(&hash(&[purpose, token]))).await?;
    let pass = pass.filter(|pass| now < pass.expires).ok_or(Error::Unauthenticated)?;
    let caller = acting_as(app, &pass.location, &pass.user).await?;
    if caller.user.email == pass.email { Ok((pass, caller)) } else { Err(Error::Unauthenticated) }
}

/// Whom the link would sign in. It uses nothing up, since mail scanners fetch links.
pub async fn inspect_link(app: &App, token: &str) -> Result<(String, String)> {
    let (_, caller) = find_pass(app, "link", token, app.now()).await?;
    Ok((caller.user.username.clone(), caller.location.name.clone()))
}

/// Uses the link up, and returns a session's token. A session runs by the real clock, as its cookie does.
pub async fn enter(app: &App, token: &str) -> Result<String> {
    with_retries(|| async {
        let (link, _) = find_pass(app, "link", token, app.now()).await?;
        let user = find_user(app, &link.location, &link.user).await?;
        let mut commit = Commit::default();
        commit.remove(&link);
        let session =
            stage_pass(&mut commit, "session", &user, Timestamp::now() + SESSION_LIFETIME);
        app.store.commit(commit).await.map(|()| session)
    })
    .await
}

pub async fn authenticate_session(app: &App, token: &str) -> Result<Caller> {
    Ok(find_pass(app, "session", token, Timestamp::now()).await?.1)
}

pub async fn sign_out(app: &App, token: &str) -> Result<()> {
    app.store
        .insist(Commit::of(|commit| commit.delete(keys::pass(&hash(&["session", token])))))
        .await
}
