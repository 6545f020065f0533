//! Credit notes. Once made, one never changes.

use domain::audit::{Audit, Stamps};
use domain::credit_note::CreditNote;
pub use domain::credit_note::Credited;
use domain::ids::{CreditNoteId, InvoiceId, LocationId};
use domain::invoice::{Action, Invoice};
use domain::letterhead::Letterhead;
use domain::location::Location;
use domain::template::MailKind;

use super::{find_invoice, location_for_entries, numbers, save_change};
use crate::access::Staff;
use crate::tasks::{MailOrder, Task};
use crate::{App, Error, Missing, Result, Tx};

#[derive(Clone, Debug)]
pub struct Credit {
    pub what: Credited,
    pub reason: Option<String>,
    /// Mail it to the invoice's address, if it has one.
    pub send: bool,
}

pub async fn credit_invoice(
    tx: &mut Tx,
    staff: &Staff,
    id: &InvoiceId,
    credit: &Credit,
) -> Result<CreditNote> {
    let location = &*location_for_entries(tx, &staff.location.id).await?;
    let invoice = find_invoice(tx, &location.id, id).await?;
    let audit = staff.audit(tx);
    invoice.check_action(Action::Credit, location, location.zone.day(audit.at))?;
    add_credit_note(tx, location, &invoice, credit, &audit).await
}

pub(crate) async fn add_credit_note(
    tx: &mut Tx,
    location: &Location,
    invoice: &Invoice,
    credit: &Credit,
    audit: &Audit,
) -> Result<CreditNote> {
    let issued = invoice.credit_note_date(location, location.zone.day(audit.at));
    let name = invoice.details.name(invoice.language(None, location));
    let items = invoice.items_to_credit(&credit.what, &name)?;
    let total = items.checked_total(invoice.currency)?;
    let id = tx.new_id();
    let note = CreditNote {
        number: numbers::next_for_credit_note(tx, location, &id, issued).await?,
        id,
        location: location.id.clone(),
        invoice: invoice.id.clone(),
        invoice_revision: invoice.revision,
        letterhead: Some(Letterhead::without_instructions(location)),
        issued,
        reason: credit.reason.clone(),
        currency: invoice.currency,
        items,
        total,
        stamps: Stamps::new(audit),
    };
    let change = invoice.credit(&note, location, audit)?;

    tx.insert_row(&note);
    if let Some(address) = invoice.payers_address().filter(|_| credit.send) {
        let order =
            MailOrder::new(MailKind::CreditNote, Some(invoice.id.clone())).for_payer(address);
        let order = MailOrder { credit_note: Some(note.id.clone()), ..order };
        tx.enqueue(&location.id, audit.at, Task::Mail(order));
    }
    save_change(tx, Some(invoice), change).await?;
    Ok(note)
}

pub async fn find_credit_note(
    app: &App,
    location: &LocationId,
    id: &CreditNoteId,
) -> Result<CreditNote> {
    Ok(app.store.row(location, id).await?.ok_or(Error::NotFound(Missing::CreditNote))?.value)
}

pub async fn credit_notes_of(app: &App, invoice: &Invoice) -> Result<Vec<CreditNote>> {
    app.store.rows_by_id(&invoice.location, &invoice.credit_notes).await
}
