//! Finding invoices, for their merchant and for whoever holds the link.

use std::sync::Arc;

use domain::contact::Contact;
use domain::ids::{InvoiceId, LocationId};
use domain::invoice::{Invoice, Standing, Summary};
use domain::location::Location;

use super::with_book;
use crate::accounts::contacts::contact_of;
use crate::query::Page;
use crate::records::keys;
use crate::{App, Error, Missing, Result, Stored};

const NOT_FOUND: Error = Error::NotFound(Missing::Invoice);

pub async fn find_invoice(
    app: &App,
    location: &LocationId,
    id: &InvoiceId,
) -> Result<Stored<Invoice>> {
    let found = app.store.get::<Invoice>(keys::invoice(id)).await?;
    let found = found.filter(|invoice| invoice.location == *location && !invoice.deleted);
    complete(app, found.ok_or(NOT_FOUND)?).await
}

async fn complete(app: &App, stored: Stored<Invoice>) -> Result<Stored<Invoice>> {
    Ok(Stored { value: with_book(app, stored.value).await?, version: stored.version })
}

/// An invoice that one of our own records names, also if it was deleted since.
pub(crate) async fn load_invoice(app: &App, id: &InvoiceId) -> Result<Stored<Invoice>> {
    complete(app, app.store.must_get(keys::invoice(id)).await?).await
}

pub(crate) async fn contact_of_invoice(app: &App, invoice: &Invoice) -> Result<Option<Contact>> {
    contact_of(app, &invoice.location, invoice.details.parties.contact.as_ref()).await
}

/// In the order of the ids, deleted ones included. One of format 1 has no book yet.
pub async fn invoices_by_id(
    app: &App,
    location: &LocationId,
    ids: &[InvoiceId],
) -> Result<Vec<Invoice>> {
    let mut found = app.store.get_many::<Invoice>(ids.iter().map(keys::invoice).collect()).await?;
    found.retain(|invoice| invoice.location == *location);
    Ok(found)
}

/// The whole invoices of a page of summaries.
pub async fn invoices_on(
    app: &App,
    location: &LocationId,
    page: &Page<Summary>,
) -> Result<Vec<Invoice>> {
    let ids: Vec<InvoiceId> = page.rows.iter().map(|row| row.id.clone()).collect();
    invoices_by_id(app, location, &ids).await
}

/// An invoice as the holder of its link sees it.
pub struct PublicInvoice {
    pub invoice: Stored<Invoice>,
    pub location: Arc<Location>,
    pub standing: Standing,
}

pub async fn public_invoice(app: &App, id: &InvoiceId) -> Result<PublicInvoice> {
    let found = app.store.get::<Invoice>(keys::invoice(id)).await?;
    let invoice =
        complete(app, found.filter(|invoice| invoice.is_public()).ok_or(NOT_FOUND)?).await?;
    let location = app.location(&invoice.location).await?;
    let standing = invoice.standing(location.zone.day(app.now()));
    Ok(PublicInvoice { invoice, location, standing })
}
