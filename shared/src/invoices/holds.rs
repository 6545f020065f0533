//! Whether an invoice's customer is not to be chased: they have disputed or promised to pay, or their
//! credit covers the invoice.

use domain::audit::Actor;
use domain::customer_statement::Customer;
use domain::invoice::{Change, Invoice};
use jiff::civil::Date;

use super::credit_sources::credit_sources;
use super::{contact_of_invoice, customer_books};
use crate::{App, Result};

enum Hold {
    No,
    Paused,
    /// Only the lists can say whether the credit covers this invoice.
    HasCredit(Customer),
}

async fn hold_of(app: &App, invoice: &Invoice, today: Date) -> Result<Hold> {
    let Some(contact) = contact_of_invoice(app, invoice).await? else { return Ok(Hold::No) };
    if contact.details.pause.holds_on(today) {
        return Ok(Hold::Paused);
    }
    let has_credit = !credit_sources(app, &contact.location, &contact.id).await?.is_empty();
    Ok(if has_credit { Hold::HasCredit(Customer::Contact(contact.id)) } else { Hold::No })
}

/// Whether nobody should be reminded of it today, for its own sake or its customer's.
pub async fn is_chasing_paused(app: &App, invoice: &Invoice, today: Date) -> Result<bool> {
    Ok(invoice.is_paused_on(today) || is_customer_held(app, invoice, today).await?)
}

async fn is_customer_held(app: &App, invoice: &Invoice, today: Date) -> Result<bool> {
    match hold_of(app, invoice, today).await? {
        Hold::No => Ok(false),
        Hold::Paused => Ok(true),
        Hold::HasCredit(customer) => {
            let books = customer_books(app, &invoice.location, &customer).await?;
            Ok(books.covered_by_credit(today).contains(&&invoice.id))
        }
    }
}

/// A request reads no list for it. If the customer has any credit, it leaves the fee to the job.
pub(super) async fn is_late_fee_held(app: &App, change: &Change, today: Date) -> Result<bool> {
    match change.audit.by {
        Actor::System => is_customer_held(app, &change.invoice, today).await,
        Actor::User(_) | Actor::Payer => {
            Ok(!matches!(hold_of(app, &change.invoice, today).await?, Hold::No))
        }
    }
}
