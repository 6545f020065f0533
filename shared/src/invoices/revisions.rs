//! An issued invoice's revisions. The latest is the invoice itself, and each earlier one a record.

use domain::audit::Audit;
use domain::ids::InvoiceId;
use domain::invoice::{Invoice, Revision};
use domain::money::Amount;

use super::{
    contact_of_invoice, find_invoice, location_for_entries, references, save_change, with_book,
};
use crate::access::Staff;
use crate::records::keys;
use crate::{App, Error, Missing, Result, Tx};

pub struct RevisionInfo {
    pub number: u32,
    pub made: Audit,
    pub total: Amount,
}

/// Oldest first. A draft has none.
pub async fn revisions_of(app: &App, invoice: &Invoice) -> Result<Vec<RevisionInfo>> {
    let invoice = with_book(app, invoice.clone()).await?;
    let mut revisions: Vec<Revision> = Vec::new();
    if invoice.revision > 1 {
        revisions = app.store.query(keys::revision(&invoice.id, None)).await?;
        revisions.retain(|revision| revision.number < invoice.revision);
    }
    revisions.extend(invoice.was_issued().then(|| invoice.latest_revision()));
    let info = |revision: Revision| RevisionInfo {
        number: revision.number,
        made: revision.made.clone(),
        total: invoice.as_in(revision).total(),
    };
    Ok(revisions.into_iter().map(info).collect())
}

/// The invoice as that revision printed it, without what has happened since.
pub async fn invoice_as_issued(app: &App, invoice: &Invoice, number: u32) -> Result<Invoice> {
    let invoice = with_book(app, invoice.clone()).await?;
    if !(1..=invoice.revision).contains(&number) {
        return Err(Error::NotFound(Missing::Revision));
    }
    let revision = if number == invoice.revision {
        invoice.latest_revision()
    } else {
        app.store.must_get(keys::revision(&invoice.id, Some(number))).await?.value
    };
    Ok(invoice.as_in(revision))
}

/// Makes a revision with the seller, the bank account and the customer as they are now, if any of
/// them has changed.
pub async fn refresh_invoice(tx: &mut Tx, staff: &Staff, id: &InvoiceId) -> Result<Invoice> {
    let location = location_for_entries(tx, &staff.location.id).await?;
    let invoice = find_invoice(tx, &location.id, id).await?;
    let contact = contact_of_invoice(tx, &invoice).await?;
    let mut reference = None;
    if invoice.is_outdated(contact.as_ref(), &location) {
        let remittance = &invoice.details.remittance;
        reference = references::next(tx, &location, id, invoice.currency, remittance).await?;
    }
    match invoice.refresh(reference, contact.as_ref(), &location, &staff.audit(tx))? {
        Some(change) => save_change(tx, Some(&invoice), change).await,
        None => Ok(invoice.value),
    }
}
