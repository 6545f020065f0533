//! Credit notes. Once made, one never changes.

use domain::credit_note::{CreditNote, items_for};
use domain::ids::{CreditNoteId, Id, InvoiceId, LocationId};
use domain::invoice::Invoice;
use domain::items::Items;
use domain::location::Location;
use domain::money::Money;
use domain::occasion::{Occasion, Stamps};
use domain::refusal::Refusal;
use domain::template::MailKind;

use super::{find_invoice, numbers, stage};
use crate::access::Staff;
use crate::accounts::contacts::contact_of;
use crate::jobs::Task;
use crate::mail::MailOrder;
use crate::secrets::new_id;
use crate::store::{Claim, Commit, Row, Stored, keys, with_retries};
use crate::{App, Error, Result};

#[derive(Clone)]
pub enum Credited {
    /// With its tax.
    Amount(Money),
    Items(Items),
}

pub struct Credit {
    pub what: Credited,
    pub reason: Option<String>,
    /// Mail it to the invoice's address, if it has one.
    pub send: bool,
}

pub async fn credit_invoice(
    app: &App,
    staff: &Staff,
    id: &InvoiceId,
    credit: &Credit,
) -> Result<CreditNote> {
    with_retries(|| async {
        let invoice = find_invoice(app, &staff.location.id, id).await?;
        commit_credit(app, &staff.location, &invoice, credit, &staff.occasion(app)).await
    })
    .await
}

pub(crate) async fn commit_credit(
    app: &App,
    location: &Location,
    invoice: &Stored<Invoice>,
    credit: &Credit,
    occasion: &Occasion,
) -> Result<CreditNote> {
    let items = match &credit.what {
        Credited::Items(items) => items.clone(),
        Credited::Amount(amount) => {
            invoice.check_credit(*amount)?;
            let contact = contact_of(app, &location.id, invoice.details.contact.as_ref()).await?;
            let name =
                invoice.details.name(invoice.details.payer_language(contact.as_ref(), location));
            let spread =
                |totals| items_for(*amount, &name, (&invoice.items, &totals), invoice.currency);
            invoice.totals().and_then(spread).map_err(Refusal::Totals)?
        }
    };
    let (total, mut commit) = (invoice.credit_total(&items)?, Commit::default());
    let (space, format) = (Claim::CREDIT_NOTE_NUMBER, location.numbering.for_credit_notes());
    let note = CreditNote {
        id: new_id(),
        location: location.id.clone(),
        invoice: invoice.id.clone(),
        number: numbers::next(app, &mut commit, location, space, &format).await?,
        issued: location.zone.day(occasion.at),
        reason: credit.reason.clone(),
        currency: invoice.currency,
        items,
        total,
        stamps: Stamps::new(occasion),
    };
    commit.insert(&Claim::new(&location.id, space, &note.number, &note.id));
    commit.insert(&Row(note.clone()));
    if let Some(to) = invoice.details.email.clone().filter(|_| credit.send) {
        let order = MailOrder::new(MailKind::CreditNote, Some(invoice.id.clone()));
        let order = MailOrder { credit_note: Some(note.id.clone()), to: Some(to), ..order };
        commit.job(&location.id, occasion.at, Task::Mail(order));
    }
    stage(app, &mut commit, Some(invoice), invoice.credit(&note, location, occasion)).await?;
    app.store.commit(commit).await.map(|()| note)
}

pub async fn find_credit_note(
    app: &App,
    location: &LocationId,
    id: &CreditNoteId,
) -> Result<CreditNote> {
    let found =
        app.store.get::<Row<CreditNote>>(keys::row::<CreditNote>(location, id.as_str())).await?;
    Ok(found.ok_or(Error::NotFound("Credit note"))?.value.0)
}

pub async fn credit_notes_of(app: &App, invoice: &Invoice) -> Result<Vec<CreditNote>> {
    let keys = invoice
        .credit_notes
        .iter()
        .map(|id| keys::row::<CreditNote>(&invoice.location, id.as_str()));
    let rows = app.store.get_many::<Row<CreditNote>>(keys.collect()).await?;
    Ok(rows.into_iter().map(|row| row.value.0).collect())
}
