//! A location's users and their keys.

use domain::email::Email;
use domain::ids::{LocationId, UserId};
use domain::occasion::Stamps;
use domain::refusal::Refusal;
use domain::user::{Role, User};
use serde::{Deserialize, Serialize};

use crate::access::{Caller, Owner, Permit, key_hash};
use crate::listing::{Page, Query};
use crate::secrets::{new_id, new_key};
use crate::store::{Claim, Commit, Record, Stored, keys, record, with_retries};
use crate::{App, Error, Result};

/// Kept so that a user can be found by address without a scan.
#[derive(Serialize, Deserialize)]
struct UserAddress {
    email: Email,
    user: UserId,
}

record!(UserAddress, "user_address", |it| keys::user_by_email(&it.email, Some(&it.user)));

/// In whichever location.
pub(super) async fn users_with_address(app: &App, email: &Email) -> Result<Vec<User>> {
    let found = app.store.query::<UserAddress>(keys::user_by_email(email, None)).await?;
    let users =
        app.store.get_many::<User>(found.iter().map(|it| keys::user(&it.user)).collect()).await?;
    Ok(users.into_iter().map(|it| it.value).filter(User::can_sign_in).collect())
}

/// Writes the fields that a request gave, and leaves the others as they are.
pub type UserEdit<'a> = &'a (dyn Fn(&mut User) + Sync);

pub async fn find_user(app: &App, location: &LocationId, id: &UserId) -> Result<Stored<User>> {
    let found = app.store.get::<User>(keys::user(id)).await?;
    found.filter(|user| user.location == *location && !user.deleted).ok_or(Error::NotFound("User"))
}

/// Deleted ones are left out.
pub async fn users_by_id(app: &App, location: &LocationId, ids: &[UserId]) -> Result<Vec<User>> {
    let found = app.store.get_many::<User>(ids.iter().map(keys::user).collect()).await?;
    Ok(found
        .into_iter()
        .map(|it| it.value)
        .filter(|it| it.location == *location && !it.deleted)
        .collect())
}

pub async fn list_users(
    app: &App,
    location: &LocationId,
    query: &Query<User>,
) -> Result<Page<User>> {
    Ok(query.run(app.store.rows(location).await?))
}

/// Returns the user and their key, which is generated unless one is chosen.
pub async fn create_user(
    app: &App,
    owner: &Owner,
    write: UserEdit<'_>,
    key: Option<String>,
) -> Result<(User, String)> {
    let (id, key): (UserId, _) = (new_id(), key.unwrap_or_else(new_key));
    let mut user = User {
        key_hash: key_hash(&id, &key),
        username: id.to_string(),
        id,
        location: owner.location.id.clone(),
        email: None,
        first_name: None,
        last_name: None,
        zone: None,
        role: Role::Staff,
        active: true,
        deleted: false,
        stamps: Stamps::new(&owner.occasion(app)),
    };
    write(&mut user);
    with_retries(|| async {
        let mut commit = Commit::default();
        stage_user(app, &mut commit, None, &user).await?;
        app.store.commit(commit).await
    })
    .await?;
    Ok((user, key))
}

pub async fn edit_user(app: &App, owner: &Owner, id: &UserId, write: UserEdit<'_>) -> Result<User> {
    with_retries(|| change(app, owner, id, write)).await
}

pub async fn delete_user(app: &App, owner: &Owner, id: &UserId) -> Result<()> {
    edit_user(app, owner, id, &|user| user.deleted = true).await.map(drop)
}

/// Anyone may replace their own key, and an owner anyone's. The old key stops working.
pub async fn rotate_key(app: &App, caller: &Caller, id: &UserId) -> Result<(User, String)> {
    if *id != caller.user.id {
        Owner::of(caller.clone())?;
    }
    let key = new_key();
    let write = |user: &mut User| user.key_hash = key_hash(id, &key);
    let user = with_retries(|| change(app, caller, id, &write)).await?;
    Ok((user, key))
}

/// A location always keeps an owner: nobody gives up their own ownership, and a change to another
/// user is conditional on the caller still being one.
async fn change(app: &App, caller: &Caller, id: &UserId, write: UserEdit<'_>) -> Result<User> {
    let before = find_user(app, &caller.location.id, id).await?;
    let mut user = before.value.clone();
    write(&mut user);
    if user == before.value {
        return Ok(user);
    }
    user.stamps.touch(&caller.occasion(app));

    let mut commit = Commit::default();
    if *id != caller.user.id {
        let current = app.store.must_get::<User>(keys::user(&caller.user.id)).await?;
        if !current.is_acting_owner() {
            return Err(Error::Forbidden("This user is no longer an owner."));
        }
        commit.check(&current);
    } else if before.is_acting_owner() && !user.is_acting_owner() {
        return Err(Refusal::OwnAccess.into());
    }
    stage_user(app, &mut commit, Some(&before), &user).await?;
    app.store.commit(commit).await.map(|()| user)
}

pub(super) async fn stage_user(
    app: &App,
    commit: &mut Commit,
    before: Option<&Stored<User>>,
    user: &User,
) -> Result<()> {
    let claim = |user: &User| {
        let name = user.username.to_lowercase();
        (!user.deleted).then(|| Claim::new(&user.location, Claim::USERNAME, &name, &user.id))
    };
    app.store
        .reclaim(commit, before.and_then(|it| claim(it)), claim(user), Refusal::UsernameTaken)
        .await?;
    let address = |user: &User| {
        Some(UserAddress {
            email: user.email.clone().filter(|_| !user.deleted)?,
            user: user.id.clone(),
        })
    };
    let (old, new) = (before.and_then(|it| address(it)), address(user));
    if old.as_ref().map(Record::key) != new.as_ref().map(Record::key) {
        old.iter().for_each(|old| commit.delete(old.key()));
        new.iter().for_each(|new| commit.insert(new));
    }
    commit.save_listed(before, user);
    Ok(())
}
