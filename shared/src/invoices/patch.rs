//! Applies a patch to an invoice's content, and looks up the contact and the tags that it names.

use domain::Given;
use domain::contact::{Contact, ContactRef};
use domain::invoice::patch::Recipient;
use domain::invoice::{Content, InvoicePatch};

use crate::access::Staff;
use crate::accounts::contacts::{contact_of, resolve_contact};
use crate::accounts::tags::resolve_tags;
use crate::error::Problems;
use crate::{Result, Tx};

/// What is refused goes into `problems`, and that part of the content stays as it was.
pub(crate) async fn apply_patch(
    tx: &mut Tx,
    staff: &Staff,
    patch: &InvoicePatch,
    mut content: Content,
    problems: &mut Problems,
) -> Result<Content> {
    let contact = problems.keep(contact_for(tx, staff, patch, &content).await)?.flatten();
    patch.apply(&mut content.details, contact.as_ref(), &staff.location);
    content.currency = patch.currency.unwrap_or(content.currency);

    if let Some(items) = problems.keep(patch.items.apply(&content.items))? {
        // Amounts that stay as they are are not checked again, so an invoice that was stored under
        // older rules can still be edited elsewhere.
        if !items.has_amounts_of(&content.items) {
            problems.add(items.tax_problems(content.currency));
        }
        content.items = items;
    }
    if let Some(titles) = &patch.tags
        && let Some(tags) = problems.keep(resolve_tags(tx, staff, titles).await)?
    {
        content.details.tags = tags;
    }
    Ok(content)
}

/// The contact that the patch names, or the present one if the patch needs its addresses.
async fn contact_for(
    tx: &mut Tx,
    staff: &Staff,
    patch: &InvoicePatch,
    content: &Content,
) -> Result<Option<Contact>> {
    let present = content.details.parties.contact.as_ref();
    match &patch.parties.contact {
        Given::Null => return Ok(None),
        Given::Absent => {}
        // A record that is sent back as it came may name a contact that was since deleted.
        Given::Is(ContactRef::Id(id)) if present == Some(id) => {}
        Given::Is(named) => return resolve_contact(tx, staff, named).await.map(Some),
    }
    let needs_address =
        patch.delivery.recipient == Recipient::OfContact || patch.delivery.copies == Given::Null;
    contact_of(tx, &staff.location.id, present.filter(|_| needs_address)).await
}
