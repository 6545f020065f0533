//! Editing an invoice.

use domain::ids::InvoiceId;
use domain::invoice::{Invoice, InvoicePatch, OpenOrClose};
use domain::refusal::Refusal;

use super::create::OWN_KEYS;
use super::{apply_patch, find_invoice, location_for_entries, numbers, save_change};
use crate::access::Staff;
use crate::error::Problems;
use crate::{Result, Tx};

#[derive(Clone, Debug, Default)]
pub struct EditInvoice {
    pub patch: InvoicePatch,
    pub status: Option<OpenOrClose>,
    /// The version that the sender saw. If the invoice has another by now, the edit is refused.
    pub seen_version: Option<u64>,
}

pub async fn edit_invoice(
    tx: &mut Tx,
    staff: &Staff,
    id: &InvoiceId,
    command: &EditInvoice,
) -> Result<Invoice> {
    let location = &*location_for_entries(tx, &staff.location.id).await?;
    let invoice = find_invoice(tx, &location.id, id).await?;
    let mut problems = Problems::default();
    if command.seen_version.is_some_and(|seen| seen != invoice.version) {
        problems.add(Refusal::ChangedMeanwhile);
    }
    let content = apply_patch(tx, staff, &command.patch, invoice.content(), &mut problems).await?;

    let old_key = invoice.details.own_key.as_deref();
    let new_key = content.details.own_key.as_deref();
    let taken = Refusal::InvoiceKeyTaken;
    problems.keep(OWN_KEYS.change(tx, &location.id, id, old_key, new_key, taken).await)?;
    if content.details.number != invoice.details.number
        && let Some(number) = &content.details.number
    {
        problems.keep(numbers::reserve(tx, location, id, number).await)?;
    }

    match problems.finish(invoice.edit(content, command.status, location, &staff.audit(tx)))? {
        Some(change) => {
            if change.invoice.details.number != invoice.details.number {
                numbers::give_back_if_skipped(tx, location, &invoice).await?;
            }
            save_change(tx, Some(&invoice), change).await
        }
        None => Ok(invoice.value),
    }
}
