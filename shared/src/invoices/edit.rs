//! Editing an invoice.

use domain::ids::InvoiceId;
use domain::invoice::{Invoice, InvoicePatch, OpenOrClose};
use domain::refusal::Refusal;
use domain::transaction::Transaction;

use super::create::OWN_KEYS;
use super::{apply_patch, find_invoice, location_for_entries, numbers, references, save_change};
use crate::access::Staff;
use crate::error::Problems;
use crate::records::keys;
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

    if content.details.parties.contact != invoice.details.parties.contact
        && holds_a_share(tx, &invoice).await?
    {
        problems.add(Refusal::HasAllocations);
    }

    let old_key = invoice.details.own_key.as_deref();
    let new_key = content.details.own_key.as_deref();
    let taken = Refusal::InvoiceKeyTaken;
    problems.keep(OWN_KEYS.change(tx, &location.id, id, old_key, new_key, taken).await)?;
    if content.details.number != invoice.details.number
        && let Some(number) = &content.details.number
    {
        problems.keep(numbers::reserve(tx, location, id, number).await)?;
    }
    if !command.patch.remittance.is_message || invoice.bank_details(location).is_some() {
        let remittance = &content.details.remittance;
        problems
            .keep(references::reserve(tx, &location.id, id, Some(&invoice), remittance).await)?;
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

/// Whether it has money of a payment that is on a customer's account. Putting some there changes the
/// invoice, so the commit need not depend on the payments.
async fn holds_a_share(tx: &Tx, invoice: &Invoice) -> Result<bool> {
    let keys =
        invoice.account.transactions.iter().map(|id| keys::transaction(&invoice.location, id));
    let payments = tx.preview().store.get_many::<Transaction>(keys.collect()).await?;
    Ok(payments
        .iter()
        .any(|payment| payment.split.is_some() && payment.share_of(&invoice.id).is_positive()))
}
