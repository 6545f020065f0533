//! Whether an invoice's customer is not to be chased: they have disputed or promised to pay, their
//! credit covers the invoice, it is going to be charged, or a transfer for it waits to be matched.

use domain::audit::Actor;
use domain::contact::Contact;
use domain::customer_statement::Customer;
use domain::invoice::{Change, Invoice};
use jiff::civil::Date;

use super::credit_sources::credit_sources;
use super::{awaits_charge, contact_of_invoice, customer_books, probably_paid};
use crate::{App, Result};

/// Whether nobody should be reminded of it today, for its own sake or its customer's.
pub async fn is_chasing_paused(app: &App, invoice: &Invoice, today: Date) -> Result<bool> {
    Ok(invoice.is_paused_on(today)
        || is_customer_held(app, invoice, today).await?
        || probably_paid(app, &invoice.location, today).await?.contains(&invoice.id))
}

async fn is_customer_held(app: &App, invoice: &Invoice, today: Date) -> Result<bool> {
    let Some(contact) = contact_of_invoice(app, invoice).await? else { return Ok(false) };
    if contact.details.pause.holds_on(today) || awaits_charge(app, invoice, &contact, today).await?
    {
        return Ok(true);
    }
    // An overpayment of format 1 is among the sources only once it has been given its book.
    let is_being_upgraded = app.location(&contact.location).await?.is_being_upgraded();
    if !is_being_upgraded && !has_credit(app, &contact).await? {
        return Ok(false);
    }
    // Only the lists can say whether the credit covers this invoice.
    let books = customer_books(app, &invoice.location, &Customer::Contact(contact.id)).await?;
    Ok(books.covered_by_credit(today).contains(&&invoice.id))
}

async fn has_credit(app: &App, contact: &Contact) -> Result<bool> {
    Ok(!credit_sources(app, &contact.location, &contact.id).await?.is_empty())
}

/// `change` is without the fee. A request reads no list for it: if the customer has any credit or
/// pays automatically, it leaves the fee to the job.
pub(super) async fn is_late_fee_held(app: &App, change: &Change, today: Date) -> Result<bool> {
    let invoice = &change.invoice;
    match change.audit.by {
        Actor::System => is_customer_held(app, invoice, today).await,
        Actor::User(_) | Actor::Payer => {
            let Some(contact) = contact_of_invoice(app, invoice).await? else { return Ok(false) };
            let may_be_held = contact.details.pause.holds_on(today) || contact.paying.is_automatic;
            Ok(may_be_held || has_credit(app, &contact).await?)
        }
    }
}
