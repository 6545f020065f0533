//! Creating a merchant, which only the operator does, and changing its settings.

use domain::calendar::Zone;
use domain::email::Email;
use domain::ids::{LocationId, ProductId, UserId};
use domain::location::{DEFAULT_REMINDER_TIME, Location};
use domain::money::Currency;
use domain::occasion::{Actor, Stamps};
use domain::refusal::Refusal;
use domain::user::{Role, User};

use super::users::stage_user;
use crate::access::{Owner, key_hash};
use crate::files::drop_logo_later;
use crate::hooks::Endpoints;
use crate::secrets::{new_id, new_key};
use crate::store::{Commit, keys, with_retries};
use crate::{App, Error, Result};

pub struct NewMerchant {
    pub name: String,
    pub email: Email,
    pub zone: Zone,
    pub currency: Currency,
    pub test: bool,
    pub existing: Existing,
}

/// What a merchant who moves here already has in its software. The rest is generated.
#[derive(Default)]
pub struct Existing {
    pub location: Option<LocationId>,
    pub user: Option<UserId>,
    pub key: Option<String>,
    pub card_product: Option<ProductId>,
    pub bank_product: Option<ProductId>,
    /// When given, callers must send exactly this.
    pub developer: Option<String>,
}

pub struct Merchant {
    pub location: Location,
    pub owner: User,
    /// Shown once: only its hash is stored.
    pub key: String,
}

pub async fn create_merchant(app: &App, new: NewMerchant) -> Result<Merchant> {
    let NewMerchant { name, email, zone, currency, test, existing } = new;
    if test && !app.test_locations {
        return Err(Refusal::NoTestLocations.into());
    }
    let stamps = Stamps::new(&app.occasion(Actor::System));
    let location = Location {
        id: existing.location.unwrap_or_else(new_id),
        name,
        email: email.clone(),
        reply_to: None,
        zone,
        currency,
        test,
        card_product: existing.card_product.unwrap_or_else(new_id),
        bank_product: existing.bank_product.unwrap_or_else(new_id),
        pinned_developer: existing.developer,
        address: Default::default(),
        phone: None,
        own_key: None,
        account_number: None,
        brand: Default::default(),
        reminder_time: DEFAULT_REMINDER_TIME,
        default_reminders: Default::default(),
        default_allow_partial: false,
        payment_instructions: None,
        file_storage: None,
        stripe: None,
        numbering: Default::default(),
        documents: Default::default(),
        stamps: stamps.clone(),
    };
    let (id, key) = (existing.user.unwrap_or_else(new_id), existing.key.unwrap_or_else(new_key));
    let owner = User {
        key_hash: key_hash(&id, &key),
        id,
        location: location.id.clone(),
        username: "owner".into(),
        email: Some(email),
        first_name: None,
        last_name: None,
        zone: None,
        role: Role::Owner,
        active: true,
        deleted: false,
        stamps,
    };
    with_retries(|| async {
        if app.store.get::<Location>(keys::location(&location.id)).await?.is_some() {
            return Err(Refusal::LocationIdTaken.into());
        }
        if app.store.get::<User>(keys::user(&owner.id)).await?.is_some() {
            return Err(Refusal::UserIdTaken.into());
        }
        let mut commit = Commit::default();
        commit.insert(&location);
        commit.insert(&Endpoints::none(&location.id));
        stage_user(app, &mut commit, None, &owner).await?;
        app.store.commit(commit).await
    })
    .await?;
    Ok(Merchant { location, owner, key })
}

/// Writes the fields that a request gave, and leaves the others as they are.
pub type LocationEdit<'a> = &'a (dyn Fn(&mut Location) + Sync);

pub async fn edit_location(app: &App, owner: &Owner, edit: LocationEdit<'_>) -> Result<Location> {
    with_retries(|| async {
        let mut commit = Commit::default();
        let location = stage_location(app, owner, &mut commit, edit).await?;
        app.store.commit(commit).await.map(|()| location)
    })
    .await
}

pub(crate) async fn stage_location(
    app: &App,
    owner: &Owner,
    commit: &mut Commit,
    edit: LocationEdit<'_>,
) -> Result<Location> {
    let before = app.store.must_get::<Location>(keys::location(&owner.location.id)).await?;
    let mut location = before.value.clone();
    edit(&mut location);
    location.numbering.check()?;
    if location != before.value {
        location.stamps.touch(&owner.occasion(app));
        commit.save(Some(&before), &location);
    }
    if let Some(old) =
        before.brand.logo.as_ref().filter(|_| location.brand.logo != before.brand.logo)
    {
        drop_logo_later(app, commit, &location.id, old);
    }
    Ok(location)
}

/// As it is now, whatever the cache holds.
pub async fn find_location(app: &App, id: &LocationId) -> Result<Location> {
    Ok(app
        .store
        .get::<Location>(keys::location(id))
        .await?
        .ok_or(Error::NotFound("Location"))?
        .value)
}
