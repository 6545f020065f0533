//! The notes on a transaction, and the records that they name.

use domain::Given;
use domain::contact::ContactRef;
use domain::ids::InvoiceId;
use domain::invoice::Invoice;
use domain::refusal::Refusal;
use domain::transaction::{NotesPatch, TransactionNotes};

use crate::access::Staff;
use crate::accounts::contacts::resolve_contact;
use crate::accounts::tags::resolve_tags;
use crate::error::Problems;
use crate::invoices::find_invoice;
use crate::{Result, Tx};

/// The invoice that a field of a command names.
pub(super) async fn named_invoice(
    tx: &mut Tx,
    staff: &Staff,
    id: Option<&InvoiceId>,
) -> Result<Option<Invoice>> {
    let Some(id) = id else { return Ok(None) };
    let found = find_invoice(tx, &staff.location.id, id).await;
    Ok(Some(found.map_err(|error| error.not_found_as(Refusal::UnknownInvoice))?.value))
}

/// What is refused goes into `problems`.
pub(super) async fn apply_notes(
    tx: &mut Tx,
    staff: &Staff,
    patch: &NotesPatch,
    notes: &mut TransactionNotes,
    problems: &mut Problems,
) -> Result<()> {
    patch.apply(notes);
    match &patch.contact {
        Given::Absent => {}
        Given::Null => notes.contact = None,
        // A record that is sent back as it came may name a contact that was since deleted.
        Given::Is(ContactRef::Id(id)) if notes.contact.as_ref() == Some(id) => {}
        Given::Is(named) => {
            let contact = problems.keep(resolve_contact(tx, staff, named).await)?;
            notes.contact = contact.map(|contact| contact.id);
        }
    }
    if let Some(titles) = &patch.tags {
        notes.tags = problems.keep(resolve_tags(tx, staff, titles).await)?.unwrap_or_default();
    }
    Ok(())
}
