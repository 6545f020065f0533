//! Finding invoices, for their merchant and for whoever holds the link.

use std::sync::Arc;

use domain::ids::{InvoiceId, LocationId};
use domain::invoice::{Invoice, Standing, Summary};
use domain::location::Location;

use crate::listing::{Page, Query};
use crate::store::{Stored, keys};
use crate::{App, Error, Result};

const NOT_FOUND: Error = Error::NotFound("Invoice");

pub async fn find_invoice(
    app: &App,
    location: &LocationId,
    id: &InvoiceId,
) -> Result<Stored<Invoice>> {
    let found = app.store.get::<Invoice>(keys::invoice(id)).await?;
    found.filter(|invoice| invoice.location == *location && !invoice.deleted).ok_or(NOT_FOUND)
}

/// In the order of the ids, deleted ones included.
pub async fn invoices_by_id(
    app: &App,
    location: &LocationId,
    ids: &[InvoiceId],
) -> Result<Vec<Invoice>> {
    let found = app.store.get_many::<Invoice>(ids.iter().map(keys::invoice).collect()).await?;
    Ok(found.into_iter().map(|it| it.value).filter(|it| it.location == *location).collect())
}

pub async fn list_invoices(
    app: &App,
    location: &LocationId,
    query: &Query<Summary>,
) -> Result<Page<Summary>> {
    Ok(query.run(app.store.rows(location).await?))
}

/// An invoice as the holder of its link sees it.
pub struct PublicInvoice {
    pub invoice: Stored<Invoice>,
    pub location: Arc<Location>,
    pub standing: Standing,
}

pub async fn public_invoice(app: &App, id: &InvoiceId) -> Result<PublicInvoice> {
    let invoice = app.store.get::<Invoice>(keys::invoice(id)).await?.ok_or(NOT_FOUND)?;
    let location = app.location(&invoice.location).await?;
    let standing = invoice.standing(location.zone.day(app.now()));
    standing.is_public().then_some(PublicInvoice { invoice, location, standing }).ok_or(NOT_FOUND)
}
