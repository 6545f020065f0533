//! Hands a report every invoice of a location, each with its book.

use std::sync::Arc;

use domain::customer_statement::Customer;
use domain::ids::{InvoiceId, LocationId};
use domain::invoice::Summary;

use jiff::civil::Date;

use crate::invoices::summaries_with_books;
use crate::{App, Result};

/// An invoice as the reports of one day name it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InvoiceRef {
    pub id: InvoiceId,
    pub number: Option<String>,
    pub title: Option<String>,
    pub customer: Customer,
    /// Or else the address.
    pub customer_name: Option<String>,
    /// By now, so that it has no page to link to.
    pub is_deleted: bool,
}

impl InvoiceRef {
    pub(super) fn on(day: Date, invoice: &Summary) -> Arc<Self> {
        let label = invoice.label_on(day);
        Arc::new(Self {
            id: invoice.id.clone(),
            number: label.number,
            title: label.title,
            customer: label.customer,
            customer_name: label.customer_name,
            is_deleted: invoice.deleted,
        })
    }
}

/// In no order. The list stays in memory for the next request, unless `app` is streaming.
pub(crate) async fn each_invoice(
    app: &App,
    location: &LocationId,
    mut visit: impl FnMut(&Summary) + Send,
) -> Result<()> {
    let mut without_book = Vec::new();
    let sort_out = |invoice: &Summary| match invoice.needs_book {
        true => without_book.push(invoice.id.clone()),
        false => visit(invoice),
    };
    app.visit_rows(location, sort_out).await?;
    summaries_with_books(app, location, &without_book).await?.iter().for_each(visit);
    Ok(())
}
