//! A customer's links and sessions. Only the hash of a token is stored.

use std::sync::Arc;

use domain::contact::Contact;
use domain::email::Email;
use domain::ids::{ContactId, Id, LocationId};
use domain::limits;
use domain::location::Location;
use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use crate::accounts::contacts::contact_of;
use crate::invoices::find_wallet;
use crate::records::keys;
use crate::secrets::hash;
use crate::store::record;
use crate::{App, Error, Result, Tx};

pub const SESSION_LIFETIME: SignedDuration =
    SignedDuration::from_hours(limits::PORTAL_SESSION_HOURS);

#[derive(Clone, Copy)]
pub(crate) enum TokenKind {
    PortalLink,
    Session,
    AutopayLink,
}

impl TokenKind {
    /// The kind and the location are part of the hash, so a token opens nothing but what it is for.
    fn hash(self, location: &LocationId, token: &str) -> String {
        let kind = match self {
            Self::PortalLink => "portal link",
            Self::Session => "portal session",
            Self::AutopayLink => "autopay link",
        };
        hash(&[kind, location.as_str(), token])
    }

    /// A session runs by the real clock, as its cookie does.
    fn now(self, app: &App) -> Timestamp {
        match self {
            Self::PortalLink | Self::AutopayLink => app.now(),
            Self::Session => app.clock.real_now(),
        }
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct CustomerToken {
    hash: String,
    location: LocationId,
    contact: ContactId,
    /// The contact's address then. Whoever had that loses the token when it changes.
    email: Option<Email>,
    made: Timestamp,
    expires: Timestamp,
}

record! {
    CustomerToken,
    "customer_pass",
    |token| keys::customer_token(&token.hash),

    fn expires(&self) -> Option<Timestamp> {
        Some(self.expires)
    }
}

/// A customer who is in their portal.
#[derive(Clone)]
#[non_exhaustive]
pub struct Visitor {
    pub location: Arc<Location>,
    pub contact: Contact,
}

/// A customer who holds a link for automatic payment. It opens nothing else.
#[derive(Clone)]
#[non_exhaustive]
pub struct Invitee {
    pub location: Arc<Location>,
    pub contact: Contact,
}

pub(crate) fn issue_token(
    tx: &mut Tx,
    kind: TokenKind,
    contact: &Contact,
    lifetime: SignedDuration,
) -> String {
    let token = tx.new_key();
    let now = kind.now(tx);
    tx.insert(&CustomerToken {
        hash: kind.hash(&contact.location, &token),
        location: contact.location.clone(),
        contact: contact.id.clone(),
        email: contact.details.email.clone(),
        made: now,
        expires: now + lifetime,
    });
    token
}

async fn find_token(
    app: &App,
    kind: TokenKind,
    location: &LocationId,
    token: &str,
) -> Result<(CustomerToken, Contact)> {
    let key = keys::customer_token(&kind.hash(location, token));
    let found = app.store.get::<CustomerToken>(key).await?;
    let live = found.filter(|found| kind.now(app) < found.expires);
    let token = live.ok_or(Error::Unauthenticated)?.value;
    let is_unchanged = |contact: &Contact| {
        let address = contact.details.email.as_ref().map(Email::folded);
        !contact.deleted && address == token.email.as_ref().map(Email::folded)
    };
    let contact = contact_of(app, location, Some(&token.contact)).await?.filter(is_unchanged);
    Ok((token, contact.ok_or(Error::Unauthenticated)?))
}

/// Whose portal a link would open. It uses nothing up, since mail scanners fetch links.
pub async fn inspect_link(app: &App, location: &LocationId, token: &str) -> Result<Contact> {
    Ok(find_token(app, TokenKind::PortalLink, location, token).await?.1)
}

/// Uses the link up, and returns a session's token.
pub async fn enter(tx: &mut Tx, location: &LocationId, token: &str) -> Result<String> {
    let (link, contact) = find_token(tx, TokenKind::PortalLink, location, token).await?;
    tx.delete::<CustomerToken>(keys::customer_token(&link.hash));
    Ok(issue_token(tx, TokenKind::Session, &contact, SESSION_LIFETIME))
}

pub async fn authenticate(app: &App, location: &LocationId, session: &str) -> Result<Visitor> {
    let (_, contact) = find_token(app, TokenKind::Session, location, session).await?;
    Ok(Visitor { location: app.location(location).await?, contact })
}

pub fn leave(tx: &mut Tx, location: &LocationId, session: &str) {
    tx.delete::<CustomerToken>(keys::customer_token(&TokenKind::Session.hash(location, session)));
}

/// The link works until automatic payment is turned on or off, so that a customer can turn back at the gateway.
pub async fn find_invitee(app: &App, location: &LocationId, token: &str) -> Result<Invitee> {
    let (link, contact) = find_token(app, TokenKind::AutopayLink, location, token).await?;
    let wallet = find_wallet(app, location, &contact.id).await?;
    if wallet.and_then(|wallet| wallet.last_decision()) > Some(link.made) {
        return Err(Error::Unauthenticated);
    }
    Ok(Invitee { location: app.location(location).await?, contact })
}
