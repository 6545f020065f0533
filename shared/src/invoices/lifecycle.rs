//! What a merchant can do to an invoice, apart from editing it.

use domain::ids::InvoiceId;
use domain::invoice::patch::Recipient;
use domain::invoice::{Change, Invoice, Lifecycle};
use domain::refusal::Refusal;

use super::{EditInvoice, contact_of_invoice, edit_invoice, find_invoice, numbers, save_change};
use crate::access::Staff;
use crate::accounts::blacklist::is_blocked;
use crate::{Error, Result, Tx};

/// With `send`, it is mailed if it has an address.
pub async fn issue_invoice(
    tx: &mut Tx,
    staff: &Staff,
    id: &InvoiceId,
    send: bool,
) -> Result<Invoice> {
    let location = &staff.location;
    let invoice = find_invoice(tx, &location.id, id).await?;
    if invoice.lifecycle == Lifecycle::Draft {
        check_taxes(&invoice)?;
    }
    let contact = contact_of_invoice(tx, &invoice).await?;
    let needs_number = invoice.lifecycle == Lifecycle::Draft && invoice.details.number.is_none();
    let number =
        if needs_number { numbers::next_for_invoice(tx, location, id).await? } else { None };
    let change = invoice.issue(number, contact.as_ref(), send, location, &staff.audit(tx))?;
    save_change(tx, Some(&invoice), change).await
}

/// A draft, or what it was copied from, may have been stored under older rules.
fn check_taxes(draft: &Invoice) -> Result<()> {
    let mut items = draft.items.clone();
    items.unify_tax_names();
    let problems = items.tax_problems(draft.currency);
    if problems.is_empty() { Ok(()) } else { Err(Error::Refused(problems)) }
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
    let invoice = find_invoice(tx, &staff.location.id, id).await?;
    let contact = contact_of_invoice(tx, &invoice).await?;
    let change = invoice.resend(contact.as_ref(), &staff.location, &staff.audit(tx))?;
    save_unless_blocked(tx, &invoice, change).await
}

pub async fn remind_invoice(tx: &mut Tx, staff: &Staff, id: &InvoiceId) -> Result<Invoice> {
    let invoice = find_invoice(tx, &staff.location.id, id).await?;
    let contact = contact_of_invoice(tx, &invoice).await?;
    let change = invoice.remind(contact.as_ref(), &staff.location, &staff.audit(tx))?;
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
    let invoice = find_invoice(tx, &staff.location.id, id).await?;
    let change = invoice.delete(&staff.location, &staff.audit(tx))?;
    save_change(tx, Some(&invoice), change).await
}

/// A repeat is harmless.
pub async fn void_invoice(tx: &mut Tx, staff: &Staff, id: &InvoiceId) -> Result<Invoice> {
    let invoice = find_invoice(tx, &staff.location.id, id).await?;
    match invoice.void(&staff.location, &staff.audit(tx))? {
        Some(change) => save_change(tx, Some(&invoice), change).await,
        None => Ok(invoice.value),
    }
}

pub async fn write_off_invoice(tx: &mut Tx, staff: &Staff, id: &InvoiceId) -> Result<Invoice> {
    let invoice = find_invoice(tx, &staff.location.id, id).await?;
    let change = invoice.write_off(&staff.location, &staff.audit(tx))?;
    save_change(tx, Some(&invoice), change).await
}
