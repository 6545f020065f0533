//! A location's customers.

use std::collections::HashSet;

use domain::audit::Stamps;
use domain::contact::{Contact, ContactPatch, ContactRef, same_customer};
use domain::email::Email;
use domain::ids::{ContactId, LocationId};
use domain::refusal::Refusal;

use super::contacts_at_upgrade::keep_copy;
use crate::access::Staff;
use crate::hooks::{HookEvent, RecordChange, announce};
use crate::query::contains;
use crate::records::keys;
use crate::secrets::hash;
use crate::store::ClaimSpace;
use crate::{App, Error, Missing, Result, Stored, Tx};

const OWN_KEYS: ClaimSpace<ContactId> = ClaimSpace::new("contact");
/// The hash of a name and an address for which a contact was made. It only keeps two requests from
/// each making one at the same moment.
const DESCRIPTIONS: ClaimSpace<ContactId> = ClaimSpace::new("described");

pub async fn find_contact(
    app: &App,
    location: &LocationId,
    id: &ContactId,
) -> Result<Stored<Contact>> {
    let found = app.store.get::<Contact>(keys::contact(location, id)).await?;
    found.filter(|contact| !contact.deleted).ok_or(Error::NotFound(Missing::Contact))
}

/// Deleted ones included.
pub async fn contacts_by_id(
    app: &App,
    location: &LocationId,
    ids: &[ContactId],
) -> Result<Vec<Contact>> {
    app.store.get_many(ids.iter().map(|id| keys::contact(location, id)).collect()).await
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

pub async fn contact_with_key(
    app: &App,
    location: &LocationId,
    key: &str,
) -> Result<Option<ContactId>> {
    OWN_KEYS.holder(app, location, key).await
}

pub async fn contacts_with_keys(
    app: &App,
    location: &LocationId,
    own_keys: &[&str],
) -> Result<Vec<ContactId>> {
    let own_keys: Vec<String> = own_keys.iter().map(|key| (*key).to_owned()).collect();
    let claims = OWN_KEYS.claims_on(app, location, &own_keys).await?;
    Ok(claims.into_iter().map(|claim| claim.holder).collect())
}

/// The contacts whose name holds this text, which is in lower case.
pub async fn contacts_named(
    app: &App,
    location: &LocationId,
    part: &str,
) -> Result<HashSet<ContactId>> {
    let is_named = |contact: &Contact| {
        let in_company = contact.details.company.as_ref().is_some_and(|name| contains(name, part));
        in_company || contains(&contact.name(), part)
    };
    let contacts = app.rows::<Contact>(location).await?;
    let named = contacts.iter().filter(|contact| is_named(contact));
    Ok(named.map(|contact| contact.id.clone()).collect())
}

/// The contact that a field of a command names.
pub(crate) async fn resolve_contact(
    tx: &mut Tx,
    staff: &Staff,
    named: &ContactRef,
) -> Result<Contact> {
    let location = &staff.location.id;
    let id = match named {
        ContactRef::Id(id) => id.clone(),
        ContactRef::Key(key) => {
            contact_with_key(tx, location, key).await?.ok_or(Refusal::UnknownContactKey)?
        }
        ContactRef::Described(patch) => return match_or_create(tx, staff, patch).await,
    };
    let found = find_contact(tx, location, &id).await;
    Ok(found.map_err(|error| error.not_found_as(Refusal::UnknownContact))?.value)
}

async fn match_or_create(tx: &mut Tx, staff: &Staff, described: &ContactPatch) -> Result<Contact> {
    let location = &staff.location.id;
    let wanted = described.on_blank();
    let address = wanted.email.as_ref().map(Email::folded).unwrap_or_default();
    let description = hash(&[&wanted.name().to_lowercase(), &address]);
    // Read before the list, so that a contact which the list lacks makes the commit fail.
    DESCRIPTIONS.holder(tx, location, &description).await?;
    let contacts = tx.rows::<Contact>(location).await?;
    let known = same_customer(&wanted, contacts.iter().map(|row| &**row)).map(|known| &known.id);
    let contact = reuse_or_create(tx, staff, known, described).await?;
    if known != Some(&contact.id) {
        tx.save(&DESCRIPTIONS.claim(location, &description, &contact.id));
    }
    Ok(contact)
}

/// `known` is [the same customer](same_customer), if a list had one. If it has no email address, it
/// gets the described one, so that a namesake with another address is not taken for it later.
pub(crate) async fn reuse_or_create(
    tx: &mut Tx,
    staff: &Staff,
    known: Option<&ContactId>,
    described: &ContactPatch,
) -> Result<Contact> {
    let as_it_is_now = contact_of(tx, &staff.location.id, known).await?;
    match same_customer(&described.on_blank(), &as_it_is_now) {
        Some(contact) if contact.details.email.is_some() => Ok(contact.clone()),
        Some(contact) => {
            let address = ContactPatch { email: described.email.clone(), ..Default::default() };
            edit_contact(tx, staff, &contact.id, &address).await
        }
        None => create_contact(tx, staff, described).await,
    }
}

pub async fn create_contact(tx: &mut Tx, staff: &Staff, patch: &ContactPatch) -> Result<Contact> {
    let contact = Contact {
        id: tx.new_id(),
        location: staff.location.id.clone(),
        currency: staff.location.currency,
        details: patch.on_blank(),
        deleted: false,
        stamps: Stamps::new(&staff.audit(tx)),
    };
    save(tx, None, contact).await
}

/// A contact that already has the patch's own key is edited instead.
pub async fn create_or_edit_contact(
    tx: &mut Tx,
    staff: &Staff,
    patch: &ContactPatch,
) -> Result<Contact> {
    if let Some(key) = patch.own_key.get()
        && let Some(id) = contact_with_key(tx, &staff.location.id, key).await?
    {
        return edit_contact(tx, staff, &id, patch).await;
    }
    create_contact(tx, staff, patch).await
}

pub async fn edit_contact(
    tx: &mut Tx,
    staff: &Staff,
    id: &ContactId,
    patch: &ContactPatch,
) -> Result<Contact> {
    let before = find_contact(tx, &staff.location.id, id).await?.value;
    let mut contact = before.clone();
    patch.apply(&mut contact.details);
    if contact == before {
        return Ok(contact);
    }
    contact.stamps.touch(&staff.audit(tx));
    keep_copy(tx, &before, &contact).await?;
    save(tx, Some(&before), contact).await
}

/// Its invoices keep their address and its id. Its own key becomes free.
pub async fn delete_contact(tx: &mut Tx, staff: &Staff, id: &ContactId) -> Result<()> {
    let before = find_contact(tx, &staff.location.id, id).await?.value;
    let mut contact = Contact { deleted: true, ..before.clone() };
    contact.stamps.touch(&staff.audit(tx));
    save(tx, Some(&before), contact).await?;
    Ok(())
}

async fn save(tx: &mut Tx, before: Option<&Contact>, contact: Contact) -> Result<Contact> {
    let location = &contact.location;
    let old_key = before.and_then(|before| before.details.own_key.as_deref());
    let new_key = contact.details.own_key.as_deref().filter(|_| !contact.deleted);
    OWN_KEYS.change(tx, location, &contact.id, old_key, new_key, Refusal::ContactKeyTaken).await?;
    match before {
        Some(_) => tx.save_listed(&contact),
        None => tx.insert_listed(&contact),
    }
    let change = match before {
        None => RecordChange::Create,
        Some(_) if contact.deleted => RecordChange::Delete,
        Some(_) => RecordChange::Update,
    };
    announce(tx, location, HookEvent::Contact(change, contact.id.clone())).await?;
    Ok(contact)
}
