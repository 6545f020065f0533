//! A customer's figures of today.

use domain::contact::Contact;
use domain::customer_books::CustomerAccount;
use domain::customer_statement::Customer;
use domain::location::Location;

use crate::invoices::customer_books;
use crate::{App, Result};

pub async fn accounts_of(
    app: &App,
    location: &Location,
    contact: &Contact,
) -> Result<Vec<CustomerAccount>> {
    let books = customer_books(app, &location.id, &Customer::Contact(contact.id.clone())).await?;
    Ok(books.accounts_today(contact, location, app.now()))
}
