//! Merging two contacts that are one customer.

use domain::contact::Contact;
use domain::ids::ContactId;
use domain::refusal::Refusal;

use super::follow::follow_some;
use crate::access::Staff;
use crate::accounts::contacts::{find_contact, save_contact};
use crate::{Result, Tx};

/// Merges `duplicate` into the contact `id`, and returns that. A repeat is harmless.
///
/// It moves as much as one commit holds. Further steps move the rest, and also what was
/// entered at the same moment.
pub async fn merge_contacts(
    tx: &mut Tx,
    staff: &Staff,
    id: &ContactId,
    duplicate: &ContactId,
) -> Result<Contact> {
    let location = &staff.location.id;
    let kept_before = find_contact(tx, location, id).await?.value;
    if kept_before.merged_from.contains(duplicate) {
        return Ok(kept_before);
    }
    let found = find_contact(tx, location, duplicate).await;
    let merged_before = found.map_err(|error| error.not_found_as(Refusal::UnknownContact))?.value;

    let audit = staff.audit(tx);
    let mut kept = kept_before.clone();
    let mut merged = merged_before.clone();
    kept.absorb(&mut merged)?;
    kept.stamps.touch(&audit);
    merged.stamps.touch(&audit);
    let merged = save_contact(tx, Some(&merged_before), merged).await?;
    let kept = save_contact(tx, Some(&kept_before), kept).await?;
    follow_some(tx, &merged, &kept, &audit).await?;
    Ok(kept)
}
