//! Editing a transaction: its notes, its invoice, its allocations and whose credit it is.

use domain::Given;
use domain::allocation::Allocate;
use domain::ids::{InvoiceId, TransactionId};
use domain::location::Location;
use domain::refusal::{Field, Refusal};
use domain::transaction::{NotesPatch, Transaction};

use super::allocations::reallocate;
use super::find_transaction;
use super::link::{link, save_if_changed, unlink};
use super::notes::{apply_notes, named_invoice};
use super::receipts::keep_old_receipt;
use crate::access::Staff;
use crate::accounts::contacts::contact_of;
use crate::error::Problems;
use crate::invoices::{invoices_by_id, load_invoice, location_for_entries};
use crate::{App, Result, Tx};

#[derive(Clone, Debug, Default)]
pub struct EditTransaction {
    pub notes: NotesPatch,
    /// The invoice that it is to pay, whatever that invoice's terms. Null takes it off its invoice.
    pub invoice: Given<InvoiceId>,
    /// Replaces its allocations from today, and puts it on its customer's account.
    pub allocate: Option<Allocate>,
    /// The sender has sent back a whole record, and the payment has changed since they fetched it.
    pub is_outdated: bool,
}

/// For a long list of allocations, all that `tx` has staged is committed before it returns.
pub async fn edit_transaction(
    tx: &mut Tx,
    staff: &Staff,
    id: &TransactionId,
    command: &EditTransaction,
) -> Result<Transaction> {
    let before = find_transaction(tx, &staff.location.id, id).await?.value;
    let mut payment = before.clone();
    let mut problems = Problems::default();
    apply_notes(tx, staff, &command.notes, &mut payment.notes, &mut problems).await?;
    let location = location_for_entries(tx, &staff.location.id).await?;
    problems.keep(payment.check_edit(&before, &location))?;
    if payment.notes != before.notes {
        keep_old_receipt(tx, &location, &before).await?;
    }
    let new_invoice = command.invoice.get().filter(|id| before.invoice.as_ref() != Some(id));
    let new_invoice = problems.finish(named_invoice(tx, staff, new_invoice).await)?;

    if let Some(allocate) = new_allocations(tx, command, &before).await? {
        if new_invoice.is_some() {
            return Err(Refusal::InvoiceAndAllocations.into());
        }
        reallocate(tx, &before, &mut payment, allocate, &location, &staff.audit(tx)).await?;
        return save_if_changed(tx, staff, &before, payment, None).await;
    }
    if payment.notes.contact != before.notes.contact {
        if command.is_outdated && payment.split.is_some() {
            return Err(Refusal::ChangedMeanwhile.at(Field::Contact).into());
        }
        move_credit(tx, &mut payment, &location).await?;
    }

    if let Some(invoice) = &new_invoice {
        link(tx, staff, invoice, &mut payment).await.map_err(|error| error.at(Field::Invoice))?;
    }
    if let (Given::Null, Some(id)) = (&command.invoice, &before.invoice) {
        let invoice = load_invoice(tx, id).await?;
        unlink(tx, staff, &invoice, &mut payment)
            .await
            .map_err(|error| error.at(Field::Invoice))?;
    }
    save_if_changed(tx, staff, &before, payment, new_invoice.as_ref()).await
}

/// `None` if the command only echoes what the payment has or had. A client that knows nothing of
/// allocations sends them back too, and must move no money by that.
async fn new_allocations<'a>(
    app: &App,
    command: &'a EditTransaction,
    payment: &Transaction,
) -> Result<Option<&'a Allocate>> {
    let Some(allocate) = command.allocate.as_ref().filter(|sent| !sent.repeats(payment)) else {
        return Ok(None);
    };
    if !command.is_outdated {
        return Ok(Some(allocate));
    }
    let named = Vec::from_iter(allocate.only_invoice().cloned());
    let invoice = invoices_by_id(app, &payment.location, &named).await?.pop();
    if allocate.could_be_whole(payment, invoice.as_ref()) {
        return Ok(None);
    }
    Err(Refusal::ChangedMeanwhile.at(Field::Allocations).into())
}

/// Gives the credit of a payment that is on an account to the contact that its notes now name.
async fn move_credit(tx: &mut Tx, payment: &mut Transaction, location: &Location) -> Result<()> {
    let Some(split) = &payment.split else { return Ok(()) };
    if !split.posted().is_empty() || !split.is_posted() {
        return Err(Refusal::HasAllocations.into());
    }
    let contact = contact_of(tx, &location.id, payment.notes.contact.as_ref()).await?;
    payment.give_to(&contact.ok_or(Refusal::NoContact)?, location);
    Ok(())
}
