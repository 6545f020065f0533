//! Who is calling, and what their role allows. A use case states the role that it needs by taking
//! a [`Caller`], [`Staff`] or [`Owner`], and only this module can make one.

use std::ops::Deref;
use std::sync::Arc;

use domain::audit::{Actor, Audit};
use domain::ids::{Id, LocationId, UserId};
use domain::location::Location;
use domain::user::{Role, User};

use crate::records::keys;
use crate::secrets::{hash, same_secret};
use crate::{App, Error, Result};

/// Any user of a location.
#[derive(Clone)]
#[non_exhaustive]
pub struct Caller {
    pub user: Arc<User>,
    pub location: Arc<Location>,
}

#[derive(Clone)]
pub struct Staff(Caller);

#[derive(Clone)]
pub struct Owner(Caller);

pub async fn authenticate(app: &App, user: &str, key: &str, developer: &str) -> Result<Caller> {
    let id = UserId::parse(user).ok_or(Error::Unauthenticated)?;
    let user = app.store.cached::<User>(keys::user(&id)).await?.ok_or(Error::Unauthenticated)?;
    if !same_secret(&key_hash(&id, key), &user.key_hash) || !user.can_sign_in() {
        return Err(Error::Unauthenticated);
    }
    let location = app.location(&user.location).await?;
    if location.pinned_developer.as_deref().is_some_and(|pinned| pinned != developer) {
        return Err(Error::Unauthenticated);
    }
    Ok(Caller { user, location })
}

/// For a credential that another module has checked, or a job that a user started.
pub(crate) async fn acting_as(app: &App, location: &LocationId, user: &UserId) -> Result<Caller> {
    let user = app.store.cached::<User>(keys::user(user)).await?;
    let user = user
        .filter(|user| user.can_sign_in() && user.location == *location)
        .ok_or(Error::Unauthenticated)?;
    Ok(Caller { user, location: app.location(location).await? })
}

pub(crate) fn key_hash(user: &UserId, key: &str) -> String {
    hash(&[user.as_str(), key])
}

impl Caller {
    pub fn today(&self, app: &App) -> jiff::civil::Date {
        self.location.zone.day(app.now())
    }

    /// The same caller, if it has that role.
    pub fn permit<P: Permit>(&self) -> Result<P> {
        P::of(self.clone())
    }

    pub fn audit(&self, app: &App) -> Audit {
        app.audit(Actor::User(self.user.id.clone()))
    }
}

/// A caller who is known to have a role.
pub trait Permit: Sized {
    fn of(caller: Caller) -> Result<Self>;
}

impl Permit for Caller {
    fn of(caller: Caller) -> Result<Self> {
        Ok(caller)
    }
}

macro_rules! permit {
    ($role:ident, $refusal:literal) => {
        impl Permit for $role {
            fn of(caller: Caller) -> Result<Self> {
                if caller.user.role < Role::$role {
                    return Err(Error::Forbidden($refusal));
                }
                Ok(Self(caller))
            }
        }

        impl Deref for $role {
            type Target = Caller;
            fn deref(&self) -> &Caller {
                &self.0
            }
        }
    };
}

permit!(Staff, "This user is read-only.");
permit!(Owner, "Only an owner may do this.");
