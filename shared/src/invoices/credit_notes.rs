//! Credit notes. Once made, one never changes.

use domain::audit::{Audit, Stamps};
use domain::credit_note::{CreditNote, items_for};
use domain::ids::{CreditNoteId, InvoiceId, LocationId};
use domain::invoice::Invoice;
use domain::items::Items;
use domain::location::Location;
use domain::money::Money;
use domain::refusal::Refusal;
use domain::template::MailKind;

use super::{contact_of_invoice, find_invoice, numbers, save_change};
use crate::access::Staff;
use crate::tasks::{MailOrder, Task};
use crate::{App, Error, Missing, Result, Tx};

#[derive(Clone, Debug)]
pub enum Credited {
    /// With its tax.
    Amount(Money),
    Items(Items),
}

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
    let invoice = find_invoice(tx, &staff.location.id, id).await?;
    let audit = staff.audit(tx);
    add_credit_note(tx, &staff.location, &invoice, credit, &audit).await
}

pub(crate) async fn add_credit_note(
    tx: &mut Tx,
    location: &Location,
    invoice: &Invoice,
    credit: &Credit,
    audit: &Audit,
) -> Result<CreditNote> {
    let today = location.zone.day(audit.at);
    let items = match &credit.what {
        Credited::Items(items) => {
            let mut items = items.clone();
            items.name_taxes_as_in(&invoice.items);
            items
        }
        Credited::Amount(amount) => {
            invoice.check_credit(*amount, location, today)?;
            let contact = contact_of_invoice(tx, invoice).await?;
            let language = invoice.details.payer_language(contact.as_ref(), location);
            items_for(*amount, &invoice.details.name(language), invoice).map_err(Refusal::Totals)?
        }
    };
    let total = items.checked_total(invoice.currency)?;
    let id = tx.new_id();
    let note = CreditNote {
        number: numbers::next_for_credit_note(tx, location, &id).await?,
        id,
        location: location.id.clone(),
        invoice: invoice.id.clone(),
        issued: today,
        reason: credit.reason.clone(),
        currency: invoice.currency,
        items,
        total,
        stamps: Stamps::new(audit),
    };
    let change = invoice.credit(&note, location, audit)?;

    tx.insert_row(&note);
    if let Some(to) = invoice.details.delivery.email.clone().filter(|_| credit.send) {
        let order = MailOrder::new(MailKind::CreditNote, Some(invoice.id.clone()));
        let order = MailOrder { credit_note: Some(note.id.clone()), to: Some(to), ..order };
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
