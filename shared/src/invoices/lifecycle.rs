//! What a merchant can do to an invoice, apart from editing it.

use domain::ids::InvoiceId;
use domain::invoice::patch::Recipient;
use domain::invoice::{Change, Invoice, Lifecycle};
use domain::refusal::Refusal;

use super::{
    EditInvoice, contact_of_invoice, edit_invoice, find_invoice, location_for_entries, numbers,
    save_change,
};
use crate::access::Staff;
use crate::accounts::blacklist::is_blocked;
use crate::{Result, Tx};

/// With `send`, it is mailed if it has an address.
pub async fn issue_invoice(
    tx: &mut Tx,
    staff: &Staff,
    id: &InvoiceId,
    send: bool,
) -> Result<Invoice> {
    let location = &*location_for_entries(tx, &staff.location.id).await?;
    let invoice = find_invoice(tx, &location.id, id).await?;
    let contact = contact_of_invoice(tx, &invoice).await?;
    let audit = staff.audit(tx);
    let mut number = None;
    if invoice.lifecycle == Lifecycle::Draft && invoice.details.number.is_none() {
        let issued = invoice.details.dates.issued.unwrap_or(location.zone.day(audit.at));
        number = numbers::next_for_invoice(tx, location, id, issued).await?;
    }
    let change = invoice.issue(number, contact.as_ref(), send, location, &audit)?;
    save_change(tx, Some(&invoice), change).await
}

/// For a command that needs an issued invoice, and may be given a draft. Nothing is mailed.
pub async fn issue_if_draft(tx: &mut Tx, staff: &Staff, id: &InvoiceId) -> Result<Invoice> {
    let invoice = find_invoice(tx, &staff.location.id, id).await?.value;
    match invoice.lifecycle {
        Lifecycle::Draft => issue_invoice(tx, staff, id, false).await,
        Lifecycle::Open | Lifecycle::Closed | Lifecycle::Void => Ok(invoice),
    }
}

/// Issues it if it is a draft, and mails it. One without an address goes to its contact's.
/// It is refused if it cannot be mailed.
pub async fn issue_and_send(tx: &mut Tx, staff: &Staff, id: &InvoiceId) -> Result<Invoice> {
    let details = find_invoice(tx, &staff.location.id, id).await?.value.details;
    if details.delivery.email.is_none() && details.parties.contact.is_some() {
        let mut to_contact = EditInvoice::default();
        to_contact.patch.delivery.recipient = Recipient::OfContact;
        edit_invoice(tx, staff, id, &to_contact).await?;
    }
    issue_if_draft(tx, staff, id).await?;
    resend_invoice(tx, staff, id).await
}

pub async fn resend_invoice(tx: &mut Tx, staff: &Staff, id: &InvoiceId) -> Result<Invoice> {
    let location = &*location_for_entries(tx, &staff.location.id).await?;
    let invoice = find_invoice(tx, &location.id, id).await?;
    let contact = contact_of_invoice(tx, &invoice).await?;
    let change = invoice.resend(contact.as_ref(), location, &staff.audit(tx))?;
    save_unless_blocked(tx, &invoice, change).await
}

pub async fn remind_invoice(tx: &mut Tx, staff: &Staff, id: &InvoiceId) -> Result<Invoice> {
    let location = &*location_for_entries(tx, &staff.location.id).await?;
    let invoice = find_invoice(tx, &location.id, id).await?;
    let contact = contact_of_invoice(tx, &invoice).await?;
    let change = invoice.remind(contact.as_ref(), location, &staff.audit(tx))?;
    save_unless_blocked(tx, &invoice, change).await
}

/// The merchant asked for this mail, so they hear at once if it cannot go.
async fn save_unless_blocked(tx: &mut Tx, before: &Invoice, change: Change) -> Result<Invoice> {
    if let Some(to) = &change.invoice.details.delivery.email
        && is_blocked(tx, &before.location, to).await?
    {
        return Err(Refusal::AddressBlocked.into());
    }
    save_change(tx, Some(before), change).await
}

pub async fn delete_invoice(tx: &mut Tx, staff: &Staff, id: &InvoiceId) -> Result<Invoice> {
    let location = &*location_for_entries(tx, &staff.location.id).await?;
    let invoice = find_invoice(tx, &location.id, id).await?;
    let mut change = invoice.delete(location, &staff.audit(tx))?;
    if numbers::give_back_if_skipped(tx, location, &invoice).await? {
        change.invoice.details.number = None;
    }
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
