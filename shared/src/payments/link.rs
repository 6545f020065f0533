//! Putting a transaction towards an invoice, and taking it off again.

use domain::ids::{InvoiceId, TransactionId};
use domain::invoice::Invoice;
use domain::refusal::Refusal;
use domain::transaction::Transaction;

use super::find_transaction;
use super::posting::finish_posting;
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
    link(tx, staff, &invoice, &mut payment).await?;
    save_if_changed(tx, staff, &before, payment, Some(&invoice)).await?;
    Ok(load_invoice(&tx.preview(), &invoice.id).await?.value)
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
    unlink(tx, staff, &invoice, &mut payment).await?;
    save_if_changed(tx, staff, &before, payment, None).await?;
    Ok(load_invoice(&tx.preview(), &invoice.id).await?.value)
}

/// `paid` is the invoice that it has just been linked to.
pub(super) async fn save_if_changed(
    tx: &mut Tx,
    staff: &Staff,
    before: &Transaction,
    mut payment: Transaction,
    paid: Option<&Invoice>,
) -> Result<Transaction> {
    if payment != *before {
        payment.stamps.touch(&staff.audit(tx));
        save_transaction(tx, Some(before), payment, paid).await?;
    }
    finish_posting(tx, &before.location, &before.id).await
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

/// Stages the invoice's side, and changes `payment`, unless it is linked there already.
/// A payment that is on a customer's account gives the invoice all its credit.
pub(super) async fn link(
    tx: &mut Tx,
    staff: &Staff,
    invoice: &Invoice,
    payment: &mut Transaction,
) -> Result<()> {
    let location = location_for_entries(tx, &staff.location.id).await?;
    if payment.split.is_some() {
        return Ok(payment.link_credit(invoice, &location, staff.today(tx))?);
    }
    // Nobody can reach a deleted invoice to take a payment off it, so linking does that too.
    if let Some(other) = payment.invoice.as_ref().filter(|other| **other != invoice.id) {
        let other = load_invoice(tx, other).await?;
        if other.deleted {
            unlink(tx, staff, &other, payment).await?;
        }
    }
    if let Some(change) = invoice.link(payment, &location, &staff.audit(tx))? {
        payment.invoice = Some(invoice.id.clone());
        save_change(tx, Some(invoice), change).await?;
    }
    Ok(())
}

/// Stages the invoice's side, and changes `payment`, unless it is linked nowhere.
/// The share of a payment that is on a customer's account becomes their credit.
pub(super) async fn unlink(
    tx: &mut Tx,
    staff: &Staff,
    invoice: &Invoice,
    payment: &mut Transaction,
) -> Result<()> {
    let location = location_for_entries(tx, &staff.location.id).await?;
    if payment.split.is_some() {
        return Ok(payment.unlink_share(&invoice.id, &location, staff.today(tx))?);
    }
    if let Some(change) = invoice.unlink(payment, &location, &staff.audit(tx))? {
        payment.invoice = None;
        save_change(tx, Some(invoice), change).await?;
    }
    Ok(())
}
