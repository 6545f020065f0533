//! Putting a transaction towards an invoice, and taking it off again.

use domain::ids::{InvoiceId, TransactionId};
use domain::invoice::Invoice;
use domain::refusal::Refusal;

use super::find_transaction;
use super::transactions::stage_transaction;
use crate::access::Staff;
use crate::invoices::{find_invoice, stage};
use crate::store::{Commit, with_retries};
use crate::{App, Error, Result};

/// A repeat is harmless.
pub async fn link_transaction(
    app: &App,
    staff: &Staff,
    invoice: &InvoiceId,
    transaction: &TransactionId,
) -> Result<Invoice> {
    with_retries(|| relink(app, staff, invoice, transaction, true)).await
}

/// A repeat is harmless.
pub async fn unlink_transaction(
    app: &App,
    staff: &Staff,
    invoice: &InvoiceId,
    transaction: &TransactionId,
) -> Result<Invoice> {
    with_retries(|| relink(app, staff, invoice, transaction, false)).await
}

async fn relink(
    app: &App,
    staff: &Staff,
    invoice: &InvoiceId,
    transaction: &TransactionId,
    link: bool,
) -> Result<Invoice> {
    let (location, occasion) = (&staff.location, staff.occasion(app));
    // The transaction is read first: if it shows a link, the invoice read after it has that link.
    let found = find_transaction(app, &location.id, transaction).await;
    let invoice = find_invoice(app, &location.id, invoice).await?;
    let before = match found {
        Err(Error::NotFound(_)) => return Err(Refusal::UnknownTransaction.into()),
        found => found?,
    };
    let decide = if link { Invoice::link } else { Invoice::unlink };
    let Some(change) = decide(&invoice, &before, location, &occasion)? else {
        return Ok(invoice.value);
    };

    let mut payment = before.value.clone();
    payment.invoice = link.then(|| invoice.id.clone());
    payment.stamps.touch(&occasion);
    let mut commit = Commit::default();
    stage_transaction(app, &mut commit, Some(&before), payment, link.then_some(&invoice.value))
        .await?;
    let invoice = stage(app, &mut commit, Some(&invoice), change).await?;
    app.store.commit(commit).await?;
    Ok(invoice)
}
