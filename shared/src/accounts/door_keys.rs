//! The keys of the other vendors' doors. Each acts as one user, who has at most one for each door.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use domain::ids::{DoorKeyId, Id, LocationId, UserId};
use domain::occasion::Occasion;
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use super::users::find_user;
use crate::access::{Caller, Owner, acting_as};
use crate::secrets::{Sealed, derived_id, hash, new_key, random, same_secret};
use crate::store::{Commit, Row, keys, listed, record, with_retries};
use crate::{App, Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Door {
    Quaderno,
    Simplify,
    Kvass,
}

impl Door {
    pub const ALL: [Self; 3] = [Self::Quaderno, Self::Simplify, Self::Kvass];

    pub fn name(self) -> &'static str {
        ["quaderno", "simplify", "kvass"][self as usize]
    }
}

/// What a merchant sees of a key.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct DoorKey {
    pub id: DoorKeyId,
    pub location: LocationId,
    pub door: Door,
    pub user: UserId,
    pub last_four: String,
    pub issued: Occasion,
    lock: DoorKeyId,
}
listed!(DoorKey, "door_keys");

/// What a request's key is held against.
#[skip_serializing_none]
#[derive(Serialize, Deserialize)]
struct Lock {
    id: DoorKeyId,
    location: LocationId,
    user: UserId,
    /// Of the key and of the token that must come with it.
    hash: String,
    signing_key: Option<Sealed>,
}
record!(Lock, "door_lock", |it| keys::door_key(&it.id), const CACHED: bool = true;);

/// A new key's parts by their names. They are shown once.
pub type Parts = Vec<(&'static str, String)>;

/// The user's earlier key for that door stops working. By default the user is the caller.
pub async fn issue_door_key(
    app: &App,
    owner: &Owner,
    door: Door,
    user: Option<&UserId>,
) -> Result<(DoorKey, Parts)> {
    let location = &owner.location;
    let user = find_user(app, &location.id, user.unwrap_or(&owner.user.id)).await?.value.id;
    let parts = match door {
        Door::Quaderno => vec![("quaderno_token", new_key())],
        Door::Kvass => vec![("kvass_api_key", new_key()), ("kvass_bearer", new_key())],
        Door::Simplify => vec![
            (
                "simplify_public_key",
                format!("{}_{}", if location.test { "sbpb" } else { "lvpb" }, new_key()),
            ),
            ("simplify_private_key", STANDARD.encode(random::<64>())),
        ],
    };
    let (key, second) = (parts[0].1.as_str(), parts.get(1).map_or("", |part| &part.1));
    let id = lock_id(door, key);
    let (token, signing_key) = match door {
        Door::Simplify => ("", Some(app.vault.seal(second, id.as_str()).await?)),
        Door::Quaderno | Door::Kvass => (second, None),
    };
    let listed = DoorKey {
        id: derived_id(&[door.name(), user.as_str()]),
        location: location.id.clone(),
        door,
        user: user.clone(),
        last_four: key[key.len() - 4..].into(),
        issued: owner.occasion(app),
        lock: id.clone(),
    };
    let lock =
        Lock { id, location: location.id.clone(), user, hash: hash(&[key, token]), signing_key };
    replace(app, &location.id, &listed.id, Some((&listed, &lock))).await?;
    Ok((listed, parts))
}

pub async fn revoke_door_key(app: &App, owner: &Owner, id: &DoorKeyId) -> Result<()> {
    replace(app, &owner.location.id, id, None).await
}

async fn replace(
    app: &App,
    location: &LocationId,
    id: &DoorKeyId,
    new: Option<(&DoorKey, &Lock)>,
) -> Result<()> {
    with_retries(|| async {
        let before =
            app.store.get::<Row<DoorKey>>(keys::row::<DoorKey>(location, id.as_str())).await?;
        let mut commit = Commit::default();
        if let Some(before) = &before {
            commit.remove(
                &app.store.get::<Lock>(keys::door_key(&before.lock)).await?.ok_or(Error::Stale)?,
            );
        }
        match (new, &before) {
            (Some((listed, lock)), _) => {
                commit.save(before.as_ref(), &Row(listed.clone()));
                commit.insert(lock);
            }
            (None, Some(before)) => commit.remove(before),
            (None, None) => return Err(Error::NotFound("Key")),
        }
        app.store.commit(commit).await
    })
    .await
}

fn lock_id(door: Door, key: &str) -> DoorKeyId {
    derived_id(&[door.name(), key])
}

async fn unlock(
    app: &App,
    door: Door,
    key: &str,
    token: &str,
) -> Result<(Caller, std::sync::Arc<Lock>)> {
    let lock = app.store.cached::<Lock>(keys::door_key(&lock_id(door, key))).await?;
    let lock = lock
        .filter(|lock| same_secret(&lock.hash, &hash(&[key, token])))
        .ok_or(Error::Unauthenticated)?;
    Ok((acting_as(app, &lock.location, &lock.user).await?, lock))
}

pub async fn authenticate_quaderno(app: &App, token: &str) -> Result<Caller> {
    Ok(unlock(app, Door::Quaderno, token, "").await?.0)
}

pub async fn authenticate_kvass(app: &App, key: &str, bearer: &str) -> Result<Caller> {
    Ok(unlock(app, Door::Kvass, key, bearer).await?.0)
}

/// `None` if the public key is known, but `signed` says that its private key did not sign.
pub async fn authenticate_simplify(
    app: &App,
    public_key: &str,
    signed: impl FnOnce(&[u8]) -> bool,
) -> Result<Option<Caller>> {
    let (caller, lock) = unlock(app, Door::Simplify, public_key, "").await?;
    let sealed = lock.signing_key.as_ref().ok_or(Error::Unauthenticated)?;
    let key = STANDARD.decode(app.vault.open(sealed, lock.id.as_str()).await?);
    Ok(key.is_ok_and(|key| signed(&key)).then_some(caller))
}
