//! What a merchant can do to an invoice, apart from editing it.

use domain::audit::Audit;
use domain::ids::InvoiceId;

use domain::invoice::{Invoice, Lifecycle};

use super::credit_sources::AppliesCredit;
use super::{
    contact_of_invoice, find_invoice, location_for_entries, numbers, references, save_change,
};
use crate::access::Staff;

use crate::{Result, Tx};

/// With `send`, it is mailed if it has an address.
pub async fn issue_invoice(
    tx: &mut Tx,
    staff: &Staff,
    id: &InvoiceId,
    send: bool,
) -> Result<Invoice> {
    let invoice = find_invoice(tx, &staff.location.id, id).await?;
    issue(tx, &invoice, send, &staff.audit(tx)).await
}

pub(super) async fn issue(
    tx: &mut Tx,
    invoice: &Invoice,
    send: bool,
    audit: &Audit,
) -> Result<Invoice> {
    let location = &*location_for_entries(tx, &invoice.location).await?;
    let contact = contact_of_invoice(tx, invoice).await?;
    let remittance = &invoice.details.remittance;
    let reference =
        references::next(tx, location, &invoice.id, invoice.currency, remittance).await?;
    let mut number = None;
    if invoice.lifecycle == Lifecycle::Draft && invoice.details.number.is_none() {
        let issued = invoice.details.dates.issued.unwrap_or(location.zone.day(audit.at));
        number = numbers::next_for_invoice(tx, location, &invoice.id, issued).await?;
    }
    let change = invoice.issue(number, reference, contact.as_ref(), send, location, audit)?;
    let issued = save_change(tx, Some(invoice), change).await?;
    tx.apply_credit_at_issue(issued).await
}

/// For a command that needs an issued invoice, and may be given a draft. Nothing is mailed.
pub async fn issue_if_draft(tx: &mut Tx, staff: &Staff, id: &InvoiceId) -> Result<Invoice> {
    let invoice = find_invoice(tx, &staff.location.id, id).await?.value;
    match invoice.lifecycle {
        Lifecycle::Draft => issue_invoice(tx, staff, id, false).await,
        Lifecycle::Open | Lifecycle::Closed | Lifecycle::Void => Ok(invoice),
    }
}

pub async fn delete_invoice(tx: &mut Tx, staff: &Staff, id: &InvoiceId) -> Result<Invoice> {
    let location = &*location_for_entries(tx, &staff.location.id).await?;
    let invoice = find_invoice(tx, &location.id, id).await?;
    let mut change = invoice.delete(location, &staff.audit(tx))?;
    if numbers::give_back_if_skipped(tx, location, &invoice).await? {
        change.invoice.details.number = None;
    }
    references::release_if_unseen(tx, &invoice);
    save_change(tx, Some(&invoice), change).await
}

/// A repeat is harmless.
pub async fn void_invoice(tx: &mut Tx, staff: &Staff, id: &InvoiceId) -> Result<Invoice> {
    let location = &*location_for_entries(tx, &staff.location.id).await?;
    let invoice = find_invoice(tx, &location.id, id).await?;
    match invoice.void(location, &staff.audit(tx))? {
        Some(change) => save_change(tx, Some(&invoice), change).await,
        None => Ok(invoice.value),
    }
}

pub async fn write_off_invoice(tx: &mut Tx, staff: &Staff, id: &InvoiceId) -> Result<Invoice> {
    let location = &*location_for_entries(tx, &staff.location.id).await?;
    let invoice = find_invoice(tx, &location.id, id).await?;
    let change = invoice.write_off(location, &staff.audit(tx))?;
    save_change(tx, Some(&invoice), change).await
}
