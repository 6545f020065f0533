//! Reads all that one customer owes and has paid, at a cost that does not grow with the location.

use std::sync::Arc;

use domain::customer_books::CustomerBooks;
use domain::customer_statement::Customer;
use domain::ids::{InvoiceId, LocationId};
use domain::invoice::Summary;
use domain::transaction::Transaction;

use super::summaries_with_books;
use crate::snapshots::group_of;
use crate::{App, Result};

/// How often the lists are read while the customer's payments keep changing.
const MOST_READS: usize = 4;

/// Money that moves between an invoice and the credit changes two lists. So the payments are read
/// before and after the invoices, and must be the same.
pub async fn customer_books(
    app: &App,
    location: &LocationId,
    customer: &Customer,
) -> Result<CustomerBooks> {
    let payments = payments_of(app, location, customer).await?;
    let mut books = CustomerBooks { customer: customer.clone(), invoices: Vec::new(), payments };
    for _ in 0..MOST_READS {
        books.invoices = invoices_of(app, location, customer).await?;
        let afterwards = payments_of(app, location, customer).await?;
        if std::mem::replace(&mut books.payments, afterwards) == books.payments {
            break;
        }
    }
    Ok(books)
}

async fn payments_of(
    app: &App,
    location: &LocationId,
    customer: &Customer,
) -> Result<Vec<Arc<Transaction>>> {
    if customer.contact().is_none() {
        return Ok(Vec::new());
    }
    let rows = app.rows::<Transaction>(location).await?;
    let found = rows.in_group(group_of(customer));
    let mut payments: Vec<Arc<Transaction>> =
        found.filter(|payment| payment.customers().contains(customer)).cloned().collect();
    payments.sort_by_cached_key(|payment| (payment.stamps.created.at, payment.id.clone()));
    Ok(payments)
}

async fn invoices_of(
    app: &App,
    location: &LocationId,
    customer: &Customer,
) -> Result<Vec<Arc<Summary>>> {
    let rows = app.rows::<Summary>(location).await?;
    let found = rows.in_group(group_of(customer));
    let (old, mut invoices): (Vec<Arc<Summary>>, Vec<Arc<Summary>>) = found
        .filter(|invoice| invoice.customers().contains(customer))
        .cloned()
        .partition(|invoice| invoice.needs_book);
    let old: Vec<InvoiceId> = old.iter().map(|invoice| invoice.id.clone()).collect();
    invoices.extend(summaries_with_books(app, location, &old).await?.into_iter().map(Arc::new));
    invoices.sort_by_cached_key(|invoice| (invoice.stamps.created.at, invoice.id.clone()));
    Ok(invoices)
}
