//! A location's customers.

use domain::contact::{Contact, ContactDetails};
use domain::ids::{ContactId, Id, LocationId};
use domain::occasion::Stamps;
use domain::refusal::Refusal;

use crate::access::{Caller, Staff};
use crate::hooks::{Action, Happening, announce};
use crate::listing::{Page, Query};
use crate::lists::Folded;
use crate::secrets::new_id;
use crate::store::{Claim, Commit, Stored, keys, with_retries};
use crate::{App, Error, Result};

/// Writes the fields that a request gave, and leaves the others as they are.
pub type ContactEdit<'a> = &'a (dyn Fn(&mut ContactDetails) + Sync);

#[derive(Clone, Debug)]
pub enum ContactRef {
    Id(ContactId),
    /// The merchant's own key.
    Key(String),
}

pub async fn find_contact(
    app: &App,
    location: &LocationId,
    id: &ContactId,
) -> Result<Stored<Contact>> {
    let found = app.store.get::<Contact>(keys::contact(location, id)).await?;
    found.filter(|contact| !contact.deleted).ok_or(Error::NotFound("Contact"))
}

/// Deleted ones included.
pub async fn contacts_by_id(
    app: &App,
    location: &LocationId,
    ids: &[ContactId],
) -> Result<Vec<Contact>> {
    let keys = ids.iter().map(|id| keys::contact(location, id)).collect();
    Ok(app.store.get_many(keys).await?.into_iter().map(|stored| stored.value).collect())
}

/// The contact that a record names, also if it was deleted since.
pub async fn contact_of(
    app: &App,
    location: &LocationId,
    id: Option<&ContactId>,
) -> Result<Option<Contact>> {
    let Some(id) = id else { return Ok(None) };
    Ok(app.store.get(keys::contact(location, id)).await?.map(|stored| stored.value))
}

pub async fn list_contacts(
    app: &App,
    location: &LocationId,
    query: &Query<Contact>,
) -> Result<Page<Contact>> {
    app.list(location, query).await
}

pub async fn contact_with_key(
    app: &App,
    location: &LocationId,
    key: &str,
) -> Result<Option<ContactId>> {
    Ok(app.store.holder(location, Claim::CONTACT_KEY, key).await?.as_deref().and_then(Id::parse))
}

pub async fn contacts_with_keys(
    app: &App,
    location: &LocationId,
    own_keys: &[&str],
) -> Result<Vec<ContactId>> {
    let keys =
        own_keys.iter().map(|key| keys::claim(location, Claim::CONTACT_KEY, key, "-")).collect();
    Ok(app
        .store
        .get_many::<Claim>(keys)
        .await?
        .iter()
        .filter_map(|claim| Id::parse(&claim.holder))
        .collect())
}

/// The contact that another record's field names.
pub(crate) async fn resolve_contact(
    app: &App,
    caller: &Caller,
    named: &ContactRef,
) -> Result<Contact> {
    let location = &caller.location.id;
    let id = match named {
        ContactRef::Id(id) => id.clone(),
        ContactRef::Key(key) => {
            contact_with_key(app, location, key).await?.ok_or(Refusal::UnknownContactKey)?
        }
    };
    match find_contact(app, location, &id).await {
        Err(Error::NotFound(_)) => Err(Refusal::UnknownContact.into()),
        found => Ok(found?.value),
    }
}

/// With `or_update`, a contact that already has the same own key is edited instead.
pub async fn create_contact(
    app: &App,
    staff: &Staff,
    write: ContactEdit<'_>,
    or_update: bool,
) -> Result<Contact> {
    let location = &staff.location;
    with_retries(|| async {
        let mut details = ContactDetails::default();
        write(&mut details);
        if let Some(key) = details.own_key.as_ref().filter(|_| or_update)
            && let Some(id) = contact_with_key(app, &location.id, key).await?
        {
            return change(app, staff, &id, &|contact| write(&mut contact.details)).await;
        }
        let stamps = Stamps::new(&staff.occasion(app));
        let (location, currency) = (location.id.clone(), location.currency);
        match save(
            app,
            None,
            Contact { id: new_id(), location, currency, details, deleted: false, stamps },
        )
        .await
        {
            // Another request took the key since it was looked up.
            Err(Error::Refused(_)) if or_update => Err(Error::Stale),
            saved => saved,
        }
    })
    .await
}

pub async fn edit_contact(
    app: &App,
    staff: &Staff,
    id: &ContactId,
    write: ContactEdit<'_>,
) -> Result<Contact> {
    let write = |contact: &mut Contact| write(&mut contact.details);
    with_retries(|| change(app, staff, id, &write)).await
}

/// Its invoices keep their address and its id. Its own key becomes free.
pub async fn delete_contact(app: &App, staff: &Staff, id: &ContactId) -> Result<()> {
    with_retries(|| change(app, staff, id, &|contact| contact.deleted = true)).await.map(drop)
}

async fn change(
    app: &App,
    staff: &Staff,
    id: &ContactId,
    write: &(dyn Fn(&mut Contact) + Sync),
) -> Result<Contact> {
    let before = find_contact(app, &staff.location.id, id).await?;
    let mut contact = before.value.clone();
    write(&mut contact);
    if contact == before.value {
        return Ok(contact);
    }
    contact.stamps.touch(&staff.occasion(app));
    save(app, Some(&before), contact).await
}

async fn save(app: &App, before: Option<&Stored<Contact>>, contact: Contact) -> Result<Contact> {
    let claim = |contact: &Contact| {
        let key = contact.details.own_key.as_ref().filter(|_| !contact.deleted)?;
        Some(Claim::new(&contact.location, Claim::CONTACT_KEY, key, &contact.id))
    };
    let mut commit = Commit::default();
    app.store
        .reclaim(
            &mut commit,
            before.and_then(|it| claim(it)),
            claim(&contact),
            Refusal::ContactKeyTaken,
        )
        .await?;
    commit.save_listed(before, &contact);
    app.wrote_row(&mut commit, Folded::Contacts, &contact.location);
    let action = match before {
        None => Action::Create,
        Some(_) if contact.deleted => Action::Delete,
        Some(_) => Action::Update,
    };
    announce(app, &mut commit, &contact.location, Happening::Contact(action, contact.id.clone()))
        .await?;
    app.store.commit(commit).await.map(|()| contact)
}

/// The oldest contact that fits, or else a new one.
pub async fn find_or_create_contact(
    app: &App,
    staff: &Staff,
    fits: impl Fn(&Contact) -> bool,
    write: ContactEdit<'_>,
) -> Result<ContactId> {
    let all = app.rows::<Contact>(&staff.location.id).await?;
    let found = all
        .iter()
        .filter(|it| !it.deleted && fits(it))
        .min_by_key(|it| it.stamps.created.at)
        .map(|it| it.id.clone());
    match found {
        Some(id) => Ok(id),
        None => Ok(create_contact(app, staff, write, false).await?.id),
    }
}

/// The contacts whose name holds this text, which is in lower case.
pub async fn contacts_named(
    app: &App,
    location: &LocationId,
    part: &str,
) -> Result<std::collections::HashSet<ContactId>> {
    let is_named = |it: &Contact| {
        [Some(it.name()), it.details.company.clone()]
            .iter()
            .flatten()
            .any(|name| crate::listing::contains(name, part))
    };
    Ok(app
        .rows::<Contact>(location)
        .await?
        .iter()
        .filter(|it| is_named(it))
        .map(|it| it.id.clone())
        .collect())
}
