//! Finding invoices, for their merchant and for whoever holds the link.

use std::sync::Arc;

use domain::contact::Contact;
use domain::ids::{InvoiceId, LocationId};
use domain::invoice::{Invoice, Standing, Summary};
use domain::location::Location;
use domain::transaction::Transaction;

use crate::accounts::contacts::contacts_by_id;
use crate::listing::Page;
use crate::payments::transactions_of;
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

/// The whole invoices of a page of summaries.
pub async fn invoices_on(
    app: &App,
    location: &LocationId,
    page: &Page<Summary>,
) -> Result<Vec<Invoice>> {
    invoices_by_id(app, location, &Vec::from_iter(page.rows.iter().map(|row| row.id.clone()))).await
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

/// The contacts and transactions of some invoices, read in batches.
pub struct Related {
    pub contacts: Vec<Contact>,
    pub transactions: Vec<Transaction>,
}

impl Related {
    pub async fn to(app: &App, location: &LocationId, invoices: &[Invoice]) -> Result<Self> {
        let ids: Vec<_> = invoices.iter().filter_map(|it| it.details.contact.clone()).collect();
        Ok(Self {
            contacts: contacts_by_id(app, location, &ids).await?,
            transactions: transactions_of(app, location, invoices).await?,
        })
    }

    pub fn contact(&self, invoice: &Invoice) -> Option<&Contact> {
        self.contacts.iter().find(|it| Some(&it.id) == invoice.details.contact.as_ref())
    }

    /// Oldest first, without refunds.
    pub fn payments<'a>(&'a self, invoice: &'a Invoice) -> impl Iterator<Item = &'a Transaction> {
        self.transactions
            .iter()
            .filter(|it| it.refund_of.is_none() && it.invoice.as_ref() == Some(&invoice.id))
    }
}
