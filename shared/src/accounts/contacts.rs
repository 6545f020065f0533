//! A location's customers.

use std::collections::HashSet;

use domain::audit::{Audit, Stamps};
use domain::autopay::{Paying, Wallet};
use domain::contact::{Contact, ContactPatch, ContactRef, same_customer};
use domain::email::Email;
use domain::ids::{ContactId, LocationId, RecurringId};
use domain::pause::Pause;
use domain::recurring::Recurring;
use domain::refusal::Refusal;

use super::contacts_at_upgrade::keep_copy;
use crate::access::Staff;
use crate::hooks::{HookEvent, RecordChange, announce};
use crate::query::contains;
use crate::records::keys;
use crate::secrets::hash;
use crate::store::ClaimSpace;
use crate::tasks::{Task, expire_attempt};
use crate::{App, Error, Missing, Result, Stored, Tx, TxFuture};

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

/// The same, or the one that it has been merged into.
pub async fn surviving_contact(
    app: &App,
    location: &LocationId,
    id: Option<&ContactId>,
) -> Result<Option<Contact>> {
    let mut found = contact_of(app, location, id).await?;
    while let Some(survivor) = found.as_ref().and_then(|contact| contact.merged_into.clone()) {
        found = contact_of(app, location, Some(&survivor)).await?;
    }
    Ok(found)
}

/// A contact that was merged keeps its key, which then names the other.
pub async fn contact_with_key(
    app: &App,
    location: &LocationId,
    key: &str,
) -> Result<Option<ContactId>> {
    let holder = OWN_KEYS.holder(app, location, key).await?;
    Ok(surviving_contact(app, location, holder.as_ref()).await?.map(|contact| contact.id))
}

pub async fn contacts_with_keys(
    app: &App,
    location: &LocationId,
    own_keys: &[&str],
) -> Result<Vec<ContactId>> {
    let own_keys: Vec<String> = own_keys.iter().map(|key| (*key).to_owned()).collect();
    let claims = OWN_KEYS.claims_on(app, location, &own_keys).await?;
    let holders: Vec<ContactId> = claims.into_iter().map(|claim| claim.holder).collect();
    let mut ids = Vec::new();
    for contact in contacts_by_id(app, location, &holders).await? {
        let survivor = surviving_contact(app, location, contact.merged_into.as_ref()).await?;
        ids.push(survivor.unwrap_or(contact).id);
    }
    Ok(ids)
}

/// The contacts whose name holds any of these texts, which are [folded](crate::query::folded).
pub async fn contacts_named(
    app: &App,
    location: &LocationId,
    parts: &[String],
) -> Result<HashSet<ContactId>> {
    let holds_one = |name: &str| parts.iter().any(|part| contains(name, part));
    let is_named = |contact: &Contact| {
        contact.details.company.as_deref().is_some_and(holds_one) || holds_one(&contact.name())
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
    let found = surviving_contact(tx, location, Some(&id)).await?;
    Ok(found.filter(|contact| !contact.deleted).ok_or(Refusal::UnknownContact)?)
}

/// The contact that a field names, if it exists already. It refuses nothing and creates nothing.
pub async fn named_contact(
    app: &App,
    location: &LocationId,
    named: Option<&ContactRef>,
) -> Result<Option<Contact>> {
    let id = match named {
        Some(ContactRef::Id(id)) => Some(id.clone()),
        Some(ContactRef::Key(key)) => contact_with_key(app, location, key).await?,
        Some(ContactRef::Described(patch)) => {
            let contacts = app.rows::<Contact>(location).await?;
            return Ok(same_customer(&patch.on_blank(), contacts.iter().map(|row| &**row)).cloned());
        }
        None => None,
    };
    Ok(surviving_contact(app, location, id.as_ref()).await?.filter(|contact| !contact.deleted))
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
        merged_into: None,
        merged_from: Vec::new(),
        paying: Paying::default(),
        stamps: Stamps::new(&staff.audit(tx)),
    };
    save_contact(tx, None, contact).await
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
        let contact = find_contact(tx, &staff.location.id, &id).await?.value;
        // The key of a duplicate finds the contact that it was merged into, and must not overwrite it.
        if contact.details.own_key.as_ref() != Some(key) {
            return Ok(contact);
        }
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
    // It was read in the location's currency, which may have changed since the contact was made.
    if patch.noted_balance.get().is_some() {
        contact.currency = staff.location.currency;
    }
    if contact == before {
        return Ok(contact);
    }
    contact.stamps.touch(&staff.audit(tx));
    save_contact(tx, Some(&before), contact).await
}

/// Its invoices keep their address and its id, and its series are paused. Its own key becomes free.
/// A dispute or a promised date ends, since nobody could lift it afterwards.
pub async fn delete_contact(tx: &mut Tx, staff: &Staff, id: &ContactId) -> Result<()> {
    let before = find_contact(tx, &staff.location.id, id).await?.value;
    let mut contact = Contact { deleted: true, ..before.clone() };
    contact.details.pause = Pause::default();
    contact.stamps.touch(&staff.audit(tx));
    save_contact(tx, Some(&before), contact).await?;
    for merged in contacts_by_id(&tx.preview(), &before.location, &before.merged_from).await? {
        if let Some(key) = &merged.details.own_key {
            OWN_KEYS.release(tx, &before.location, key);
        }
    }
    // One that does not fit pauses by itself, on its next date.
    let pause = |series: &mut Recurring| series.schedule.paused |= !series.has_ended();
    change_series_of(tx, &before, &staff.audit(tx), pause).await
}

/// Makes that change to as many of the contact's series as the commit has room for.
pub(crate) async fn change_series_of(
    tx: &mut Tx,
    contact: &Contact,
    audit: &Audit,
    change: impl Fn(&mut Recurring),
) -> Result<()> {
    let changed = |before: &Recurring| {
        let is_theirs =
            !before.deleted && before.template.parties.contact.as_ref() == Some(&contact.id);
        let mut series = is_theirs.then(|| before.clone())?;
        change(&mut series);
        (series != *before).then_some(series)
    };
    let rows = tx.rows::<Recurring>(&contact.location).await?;
    let ids: Vec<RecurringId> =
        rows.iter().filter_map(|listed| Some(changed(listed)?.id)).collect();
    for id in ids {
        if tx.has_room()
            && let Some(stored) = tx.store.row::<Recurring>(&contact.location, &id).await?
            && let Some(mut series) = changed(&stored)
        {
            series.stamps.touch(audit);
            tx.save_row(&series);
        }
    }
    Ok(())
}

/// `customers` implements it. That module stands above this one, since it changes invoices.
pub(crate) trait FollowsContacts {
    fn follow_contact(self, location: LocationId, id: ContactId) -> TxFuture<'static, ()>;
}

/// That is done before the request is answered. The job is for a customer who has too many records.
fn bring_records_in_step(tx: &mut Tx, contact: &Contact) {
    let location = contact.location.clone();
    let id = contact.id.clone();
    tx.enqueue(&location, tx.now(), Task::FollowContact(id.clone()));
    if !tx.is_bulk() {
        tx.try_after_commit(|app: App| app.follow_contact(location, id));
    }
}

/// A charge that is not yet confirmed was decided on the contact as it was.
async fn call_off_charge(tx: &mut Tx, contact: &Contact) -> Result<()> {
    if !contact.paying.is_automatic {
        return Ok(());
    }
    let wallet = tx.store.get::<Wallet>(keys::wallet(&contact.location, &contact.id)).await?;
    if let Some(attempt) = wallet.and_then(|wallet| wallet.value.charging) {
        expire_attempt(tx, &contact.location, attempt);
    }
    Ok(())
}

pub(crate) async fn save_contact(
    tx: &mut Tx,
    before: Option<&Contact>,
    contact: Contact,
) -> Result<Contact> {
    let location = &contact.location;
    if let Some(before) = before {
        keep_copy(tx, before, &contact).await?;
        if contact.merged_into.is_some() || contact.has_other_recipients_than(before) {
            bring_records_in_step(tx, &contact);
        }
        if contact.deleted && !before.deleted && contact.paying.has_saved_method {
            let task = Task::FollowWallet { contact: contact.id.clone(), after: None };
            tx.enqueue(location, tx.now(), task);
        }
        let is_deleted = contact.deleted && !before.deleted;
        if is_deleted || contact.details.pause != before.details.pause {
            call_off_charge(tx, before).await?;
        }
    }
    let old_key = before.and_then(|before| before.details.own_key.as_deref());
    let keeps_key = !contact.deleted || contact.merged_into.is_some();
    let new_key = contact.details.own_key.as_deref().filter(|_| keeps_key);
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
