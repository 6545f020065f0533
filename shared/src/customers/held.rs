//! Which of many invoices are not to be chased. For one, there is [`crate::invoices::is_chasing_paused`].

use std::collections::HashSet;

use domain::contact::Contact;
use domain::customer_statement::Customer;
use domain::ids::{ContactId, InvoiceId, LocationId};
use domain::invoice::Summary;
use domain::transaction::Transaction;
use jiff::civil::Date;

use crate::invoices::{customer_books, probably_paid};
use crate::{App, Result};

/// Those of `invoices` that are paused, by themselves or with their customer, that credit covers,
/// or that a waiting transfer probably pays.
pub async fn held_invoices(
    app: &App,
    location: &LocationId,
    invoices: &[&Summary],
    today: Date,
) -> Result<HashSet<InvoiceId>> {
    if invoices.is_empty() {
        return Ok(HashSet::new());
    }
    let contacts = app.rows::<Contact>(location).await?;
    let paused = contacts.iter().filter(|contact| contact.details.pause.holds_on(today));
    let paused: HashSet<&ContactId> = paused.map(|contact| &contact.id).collect();
    let is_paused = |invoice: &Summary| {
        invoice.rare().pause.holds_on(today)
            || invoice.contact.as_ref().is_some_and(|id| paused.contains(id))
    };
    let mut held: HashSet<InvoiceId> = invoices
        .iter()
        .filter(|invoice| is_paused(invoice))
        .map(|invoice| invoice.id.clone())
        .collect();

    let debtors: HashSet<&ContactId> =
        invoices.iter().filter_map(|invoice| invoice.contact.as_ref()).collect();
    for id in with_credit(app, location).await?.into_iter().filter(|id| debtors.contains(id)) {
        let books = customer_books(app, location, &Customer::Contact(id)).await?;
        held.extend(books.covered_by_credit(today).into_iter().cloned());
    }
    held.extend(probably_paid(app, location, today).await?);
    Ok(held)
}

async fn with_credit(app: &App, location: &LocationId) -> Result<HashSet<ContactId>> {
    let invoices = app.rows::<Summary>(location).await?;
    let payments = app.rows::<Transaction>(location).await?;
    let overpaid = invoices.iter().filter(|invoice| invoice.account.excess().is_positive());
    let unapplied = payments
        .iter()
        .filter(|payment| payment.split.is_some() && payment.unallocated().is_positive());
    let of_invoices = overpaid.filter_map(|invoice| invoice.contact.clone());
    Ok(of_invoices.chain(unapplied.filter_map(|payment| payment.notes.contact.clone())).collect())
}
