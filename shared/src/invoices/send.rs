//! Mail about an invoice that the merchant asks for, now or on a later day.

use domain::audit::{Actor, Audit};
use domain::email::Email;
use domain::ids::InvoiceId;
use domain::invoice::{Change, Invoice, Lifecycle, SendLater};
use domain::refusal::Refusal;
use jiff::civil::Date;

use super::lifecycle::issue;
use super::{
    EditInvoice, contact_of_invoice, edit_invoice, find_invoice, load_invoice,
    location_for_entries, save_change,
};
use crate::access::Staff;
use crate::accounts::blacklist::is_blocked;
use crate::queue::Ending;
use crate::{App, Error, Result, Tx};

/// The addresses stay on the invoice, so that its reminders go to the same people.
#[derive(Clone, Debug, Default)]
pub struct SendInvoice {
    pub to: Option<Email>,
    pub copies: Option<Vec<Email>>,
    pub message: Option<String>,
    /// By default now. So is today, unless the invoice is waiting for today's reminder time.
    pub day: Option<Date>,
}

/// A draft is issued when it goes. One without an address goes to its contact's.
/// It is refused if it cannot be mailed.
pub async fn send_invoice(
    tx: &mut Tx,
    staff: &Staff,
    id: &InvoiceId,
    command: &SendInvoice,
) -> Result<Invoice> {
    let invoice = address(tx, staff, id, command).await?;
    let audit = staff.audit(tx);
    let message = command.message.clone();
    let is_later = |day: &Date| *day != staff.today(tx) || invoice.is_scheduled_for(*day);
    let Some(day) = command.day.filter(is_later) else {
        return send_now(tx, invoice, message, &audit).await;
    };
    let location = location_for_entries(tx, &invoice.location).await?;
    let change = invoice.send_on(SendLater { day, message }, &location, &audit)?;
    save_unless_blocked(tx, &invoice, change).await
}

pub async fn issue_and_send(tx: &mut Tx, staff: &Staff, id: &InvoiceId) -> Result<Invoice> {
    send_invoice(tx, staff, id, &SendInvoice::default()).await
}

async fn address(
    tx: &mut Tx,
    staff: &Staff,
    id: &InvoiceId,
    command: &SendInvoice,
) -> Result<Invoice> {
    let invoice = find_invoice(tx, &staff.location.id, id).await?.value;
    let contact = contact_of_invoice(tx, &invoice).await?;
    let to = command.to.as_ref();
    let copies = command.copies.as_deref();
    let delivery = &invoice.details.delivery;
    let Some(patch) = delivery.readdressed(to, copies, contact.as_ref(), &staff.location) else {
        return Ok(invoice);
    };
    let mut edit = EditInvoice::default();
    edit.patch.delivery = patch;
    edit_invoice(tx, staff, id, &edit).await
}

async fn send_now(
    tx: &mut Tx,
    mut invoice: Invoice,
    message: Option<String>,
    audit: &Audit,
) -> Result<Invoice> {
    if invoice.lifecycle == Lifecycle::Draft {
        invoice = issue(tx, &invoice, false, audit).await?;
    }
    resend(tx, &invoice, message, audit).await
}

pub async fn resend_invoice(tx: &mut Tx, staff: &Staff, id: &InvoiceId) -> Result<Invoice> {
    let invoice = find_invoice(tx, &staff.location.id, id).await?;
    resend(tx, &invoice, None, &staff.audit(tx)).await
}

async fn resend(
    tx: &mut Tx,
    invoice: &Invoice,
    message: Option<String>,
    audit: &Audit,
) -> Result<Invoice> {
    let location = location_for_entries(tx, &invoice.location).await?;
    let contact = contact_of_invoice(tx, invoice).await?;
    let change = invoice.resend(contact.as_ref(), message, &location, audit)?;
    save_unless_blocked(tx, invoice, change).await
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

/// A repeat is harmless.
pub async fn call_off_sending(tx: &mut Tx, staff: &Staff, id: &InvoiceId) -> Result<Invoice> {
    let location = &*location_for_entries(tx, &staff.location.id).await?;
    let invoice = find_invoice(tx, &location.id, id).await?;
    match invoice.call_off_sending(location, &staff.audit(tx)) {
        Some(change) => save_change(tx, Some(&invoice), change).await,
        None => Ok(invoice.value),
    }
}

/// The job of a sending that has waited. It has a transaction of its own, so that a refusal after
/// the invoice was numbered stores nothing.
pub(crate) async fn send_when_due(app: &App, id: &InvoiceId, day: Date) -> Result<Ending> {
    match app.transact(|tx| Box::pin(send_if_still_wanted(tx, id, day))).await {
        Err(refused @ Error::Refused(_)) => Ok(Ending::GiveUp(refused.to_string())),
        other => other,
    }
}

async fn send_if_still_wanted(tx: &mut Tx, id: &InvoiceId, day: Date) -> Result<Ending> {
    let invoice = load_invoice(tx, id).await?.value;
    let is_given_up = invoice.deleted || invoice.lifecycle == Lifecycle::Void;
    let wanted = invoice.send_later.clone().filter(|later| later.day == day && !is_given_up);
    let Some(later) = wanted else { return Ok(Ending::Done) };
    let at = tx.location(&invoice.location).await?.reminder_moment(day);
    if at > tx.now() {
        return Ok(Ending::Later(at));
    }
    let has_lost_its_customer = contact_of_invoice(tx, &invoice)
        .await?
        .is_some_and(|contact| contact.deleted && contact.merged_into.is_none());
    if has_lost_its_customer && !invoice.was_issued() {
        return Err(Refusal::CustomerDeleted.into());
    }
    tx.mark_as_bulk();
    send_now(tx, invoice, later.message, &tx.audit(Actor::System)).await?;
    Ok(Ending::Done)
}
