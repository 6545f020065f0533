//! Putting a transaction towards an invoice, and taking it off again.

use domain::ids::{InvoiceId, TransactionId};
use domain::invoice::Invoice;
use domain::refusal::Refusal;
use domain::transaction::Transaction;

use super::find_transaction;
use super::transactions::stage_transaction;
use crate::access::Staff;
use crate::invoices::{find_invoice, stage};
use crate::store::{Commit, Stored, keys, with_retries};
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
    let (mut commit, mut payment) = (Commit::default(), before.value.clone());
    let changed = match link {
        true => stage_link(app, staff, &mut commit, &invoice, &mut payment).await?,
        false => stage_unlink(app, staff, &mut commit, &invoice, &mut payment).await?,
    };
    let Some(changed) = changed else { return Ok(invoice.value) };
    payment.stamps.touch(&occasion);
    stage_transaction(app, &mut commit, Some(&before), payment, link.then_some(&changed)).await?;
    app.store.commit(commit).await.map(|()| changed)
}

/// `None` if it is linked there already. Nobody can reach a deleted invoice to take a payment off
/// it, so linking does that too.
pub(super) async fn stage_link(
    app: &App,
    staff: &Staff,
    commit: &mut Commit,
    invoice: &Stored<Invoice>,
    payment: &mut Transaction,
) -> Result<Option<Invoice>> {
    if let Some(other) = payment.invoice.as_ref().filter(|other| **other != invoice.id) {
        let other = app.store.must_get::<Invoice>(keys::invoice(other)).await?;
        if other.deleted {
            stage_unlink(app, staff, commit, &other, payment).await?;
        }
    }
    let Some(change) = invoice.link(payment, &staff.location, &staff.occasion(app))? else {
        return Ok(None);
    };
    payment.invoice = Some(invoice.id.clone());
    stage(app, commit, Some(invoice), change).await.map(Some)
}

pub(super) async fn stage_unlink(
    app: &App,
    staff: &Staff,
    commit: &mut Commit,
    invoice: &Stored<Invoice>,
    payment: &mut Transaction,
) -> Result<Option<Invoice>> {
    let Some(change) = invoice.unlink(payment, &staff.location, &staff.occasion(app))? else {
        return Ok(None);
    };
    payment.invoice = None;
    stage(app, commit, Some(invoice), change).await.map(Some)
}
