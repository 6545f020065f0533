//! Putting a transaction towards an invoice, and taking it off again.

use domain::ids::{InvoiceId, TransactionId};
use domain::invoice::Invoice;
use domain::refusal::Refusal;
use domain::transaction::Transaction;

use super::find_transaction;
use super::transactions::save_transaction;
use crate::access::Staff;
use crate::invoices::{find_invoice, load_invoice, location_for_entries, save_change};
use crate::{Result, Tx};

/// A repeat is harmless.
pub async fn link_transaction(
    tx: &mut Tx,
    staff: &Staff,
    invoice: &InvoiceId,
    transaction: &TransactionId,
) -> Result<Invoice> {
    let (invoice, before) = find_both(tx, staff, invoice, transaction).await?;
    let mut payment = before.clone();
    let Some(linked) = link(tx, staff, &invoice, &mut payment).await? else { return Ok(invoice) };
    payment.stamps.touch(&staff.audit(tx));
    save_transaction(tx, Some(&before), payment, Some(&linked)).await?;
    Ok(linked)
}

/// A repeat is harmless.
pub async fn unlink_transaction(
    tx: &mut Tx,
    staff: &Staff,
    invoice: &InvoiceId,
    transaction: &TransactionId,
) -> Result<Invoice> {
    let (invoice, before) = find_both(tx, staff, invoice, transaction).await?;
    let mut payment = before.clone();
    let Some(unlinked) = unlink(tx, staff, &invoice, &mut payment).await? else {
        return Ok(invoice);
    };
    payment.stamps.touch(&staff.audit(tx));
    save_transaction(tx, Some(&before), payment, None).await?;
    Ok(unlinked)
}

/// The transaction is read first: if it shows a link, the invoice read after it has that link, so a
/// repeat that commits nothing still answers with it.
async fn find_both(
    tx: &mut Tx,
    staff: &Staff,
    invoice: &InvoiceId,
    transaction: &TransactionId,
) -> Result<(Invoice, Transaction)> {
    let payment = find_transaction(tx, &staff.location.id, transaction).await;
    let invoice = find_invoice(tx, &staff.location.id, invoice).await?;
    let payment = payment.map_err(|error| error.not_found_as(Refusal::UnknownTransaction))?;
    Ok((invoice.value, payment.value))
}

/// Stages the invoice's side, and changes `payment`. `None` if it is linked there already.
pub(super) async fn link(
    tx: &mut Tx,
    staff: &Staff,
    invoice: &Invoice,
    payment: &mut Transaction,
) -> Result<Option<Invoice>> {
    // Nobody can reach a deleted invoice to take a payment off it, so linking does that too.
    if let Some(other) = payment.invoice.as_ref().filter(|other| **other != invoice.id) {
        let other = load_invoice(tx, other).await?;
        if other.deleted {
            unlink(tx, staff, &other, payment).await?;
        }
    }
    let location = location_for_entries(tx, &staff.location.id).await?;
    let Some(change) = invoice.link(payment, &location, &staff.audit(tx))? else {
        return Ok(None);
    };
    payment.invoice = Some(invoice.id.clone());
    save_change(tx, Some(invoice), change).await.map(Some)
}

/// Stages the invoice's side, and changes `payment`. `None` if it is linked nowhere.
pub(super) async fn unlink(
    tx: &mut Tx,
    staff: &Staff,
    invoice: &Invoice,
    payment: &mut Transaction,
) -> Result<Option<Invoice>> {
    let location = location_for_entries(tx, &staff.location.id).await?;
    let Some(change) = invoice.unlink(payment, &location, &staff.audit(tx))? else {
        return Ok(None);
    };
    payment.invoice = None;
    save_change(tx, Some(invoice), change).await.map(Some)
}
