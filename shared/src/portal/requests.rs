//! A customer raises a query about an invoice, or promises a date for it. The inner error of each is
//! a refusal for the customer to read.

use domain::audit::Actor;
use domain::ids::InvoiceId;
use domain::invoice::{Change, Invoice, RequestRefusal};
use jiff::civil::Date;

use super::{Visitor, own_invoice};
use crate::invoices::{location_for_entries, save_change};
use crate::{Result, Tx};

pub async fn raise_query(
    tx: &mut Tx,
    visitor: &Visitor,
    id: &InvoiceId,
    text: &str,
) -> Result<Result<(), RequestRefusal>> {
    let invoice = own_invoice(tx, visitor, id).await?;
    let location = location_for_entries(tx, &invoice.location).await?;
    let decided = invoice.raise_query(text, &location, &tx.audit(Actor::Payer));
    save_if_allowed(tx, &invoice, decided).await
}

pub async fn promise_date(
    tx: &mut Tx,
    visitor: &Visitor,
    id: &InvoiceId,
    day: Date,
) -> Result<Result<(), RequestRefusal>> {
    let invoice = own_invoice(tx, visitor, id).await?;
    if invoice.requests.has_promised && invoice.details.pause.until == Some(day) {
        return Ok(Ok(()));
    }
    let location = location_for_entries(tx, &invoice.location).await?;
    let decided = invoice.promise(day, &location, &tx.audit(Actor::Payer));
    save_if_allowed(tx, &invoice, decided).await
}

async fn save_if_allowed(
    tx: &mut Tx,
    invoice: &Invoice,
    decided: Result<Change, RequestRefusal>,
) -> Result<Result<(), RequestRefusal>> {
    match decided {
        Ok(change) => save_change(tx, Some(invoice), change).await.map(|_| Ok(())),
        Err(refusal) => Ok(Err(refusal)),
    }
}
