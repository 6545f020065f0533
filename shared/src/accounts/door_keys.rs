//! The keys of the other vendors' doors. Each acts as one user, who has at most one for each door.

use std::sync::Arc;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use domain::audit::Audit;
use domain::ids::{DoorKeyId, Id, LocationId, UserId};
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use super::users::find_user;
use crate::access::{Caller, Owner, acting_as};
use crate::records::keys;
use crate::secrets::{Sealed, derived_id, hash, same_secret};
use crate::store::{listed, record};
use crate::{App, Error, Missing, Result, Tx};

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
        match self {
            Self::Quaderno => "quaderno",
            Self::Simplify => "simplify",
            Self::Kvass => "kvass",
        }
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
    pub issued: Audit,
    #[serde(rename = "lock")]
    credential: DoorKeyId,
}

listed!(DoorKey, "door_keys");

/// What a request's key is held against.
#[skip_serializing_none]
#[derive(Serialize, Deserialize)]
pub(crate) struct DoorCredential {
    id: DoorKeyId,
    location: LocationId,
    user: UserId,
    /// Of the key and of the token that must come with it.
    hash: String,
    signing_key: Option<Sealed>,
}

record!(
    DoorCredential,
    "door_lock",
    |credential| keys::door_key(&credential.id),
    const CACHED: bool = true;
);

/// A new key's parts by their names. They are shown once.
pub type KeyParts = Vec<(&'static str, String)>;

/// The user's earlier key for that door stops working. By default the user is the caller.
pub async fn issue_door_key(
    tx: &mut Tx,
    owner: &Owner,
    door: Door,
    user: Option<&UserId>,
) -> Result<(DoorKey, KeyParts)> {
    let location = &owner.location;
    let user = find_user(tx, &location.id, user.unwrap_or(&owner.user.id)).await?.value.id;
    let key = match door {
        Door::Simplify if location.test => format!("sbpb_{}", tx.new_key()),
        Door::Simplify => format!("lvpb_{}", tx.new_key()),
        Door::Quaderno | Door::Kvass => tx.new_key(),
    };
    let mut credential = DoorCredential {
        id: credential_id(door, &key),
        location: location.id.clone(),
        user: user.clone(),
        hash: hash(&[&key, ""]),
        signing_key: None,
    };
    let listed = DoorKey {
        id: derived_id(&[door.name(), user.as_str()]),
        location: location.id.clone(),
        door,
        user,
        last_four: key[key.len() - 4..].into(),
        issued: owner.audit(tx),
        credential: credential.id.clone(),
    };
    let parts = match door {
        Door::Quaderno => vec![("quaderno_token", key)],
        Door::Kvass => {
            let bearer = tx.new_key();
            credential.hash = hash(&[&key, &bearer]);
            vec![("kvass_api_key", key), ("kvass_bearer", bearer)]
        }
        Door::Simplify => {
            let private_key = STANDARD.encode(tx.random_bytes::<64>());
            credential.signing_key =
                Some(tx.vault.seal(&private_key, credential.id.as_str()).await?);
            vec![("simplify_public_key", key), ("simplify_private_key", private_key)]
        }
    };

    if let Some(earlier) = tx.store.row::<DoorKey>(&location.id, &listed.id).await? {
        delete_credential(tx, &earlier).await?;
    }
    tx.save_row(&listed);
    tx.insert(&credential);
    Ok((listed, parts))
}

pub async fn revoke_door_key(tx: &mut Tx, owner: &Owner, id: &DoorKeyId) -> Result<()> {
    let location = &owner.location.id;
    let key = tx.store.row::<DoorKey>(location, id).await?.ok_or(Error::NotFound(Missing::Key))?;
    delete_credential(tx, &key).await?;
    tx.delete_row::<DoorKey>(location, id);
    Ok(())
}

/// A key that is revoked and issued again starts at the same version, but names another credential.
/// Reading the credential makes the commit conditional on that too.
async fn delete_credential(tx: &mut Tx, key: &DoorKey) -> Result<()> {
    let credential = keys::door_key(&key.credential);
    if tx.store.get::<DoorCredential>(credential.clone()).await?.is_none() {
        return Err(tx.start_over());
    }
    tx.delete::<DoorCredential>(credential);
    Ok(())
}

fn credential_id(door: Door, key: &str) -> DoorKeyId {
    derived_id(&[door.name(), key])
}

async fn check_credential(
    app: &App,
    door: Door,
    key: &str,
    token: &str,
) -> Result<(Caller, Arc<DoorCredential>)> {
    let found =
        app.store.cached::<DoorCredential>(keys::door_key(&credential_id(door, key))).await?;
    let credential = found
        .filter(|credential| same_secret(&credential.hash, &hash(&[key, token])))
        .ok_or(Error::Unauthenticated)?;
    let caller = acting_as(app, &credential.location, &credential.user).await?;
    Ok((caller, credential))
}

pub async fn authenticate_quaderno(app: &App, token: &str) -> Result<Caller> {
    Ok(check_credential(app, Door::Quaderno, token, "").await?.0)
}

pub async fn authenticate_kvass(app: &App, key: &str, bearer: &str) -> Result<Caller> {
    Ok(check_credential(app, Door::Kvass, key, bearer).await?.0)
}

/// `None` if the public key is known, but `signed` says that its private key did not sign.
pub async fn authenticate_simplify(
    app: &App,
    public_key: &str,
    signed: impl FnOnce(&[u8]) -> bool,
) -> Result<Option<Caller>> {
    let (caller, credential) = check_credential(app, Door::Simplify, public_key, "").await?;
    let sealed = credential.signing_key.as_ref().ok_or(Error::Unauthenticated)?;
    let key = STANDARD.decode(app.vault.open(sealed, credential.id.as_str()).await?);
    Ok(key.is_ok_and(|key| signed(&key)).then_some(caller))
}
