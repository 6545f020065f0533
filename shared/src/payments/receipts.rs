//! Receipts. Each is stored when its payment is put towards an invoice or comes on a customer's
//! account, and never changes.

use domain::ids::InvoiceId;
use domain::invoice::Invoice;
use domain::location::Location;
use domain::receipt::{AccountReceipt, Receipt};
use domain::transaction::Transaction;

use crate::invoices::load_invoice;
use crate::records::keys;
use crate::{App, Error, Missing, Result, Tx};

/// The invoice's change must have been staged. A payment that comes back keeps its first receipt.
pub(super) async fn add_receipt(tx: &mut Tx, id: &InvoiceId, payment: &Transaction) -> Result<()> {
    let invoice = load_invoice(tx, id).await?;
    let location = tx.location(&invoice.location).await?;
    if invoice.account.book.times_put_towards(&payment.id) == 1
        && let Some(receipt) = Receipt::new(&invoice, payment, &location)
    {
        tx.insert(&receipt);
    }
    Ok(())
}

/// A receipt of format 1 is printed from its payment, so it is stored before that is edited.
pub(super) async fn keep_old_receipt(
    tx: &mut Tx,
    location: &Location,
    payment: &Transaction,
) -> Result<()> {
    let Some(id) = payment.invoice.as_ref().filter(|_| payment.booked.is_none()) else {
        return Ok(());
    };
    let invoice = load_invoice(tx, id).await?;
    let stored = tx.store.get::<Receipt>(keys::receipt(id, &payment.id)).await?;
    if let Some(receipt) =
        Receipt::from_ledger(&invoice, payment, location).filter(|_| stored.is_none())
    {
        tx.insert(&receipt);
    }
    Ok(())
}

/// The invoice must have its book.
pub(crate) async fn find_receipt(
    app: &App,
    location: &Location,
    invoice: &Invoice,
    payment: &Transaction,
) -> Result<Receipt> {
    let stored = app.store.get::<Receipt>(keys::receipt(&invoice.id, &payment.id)).await?;
    let receipt = stored.map(|stored| stored.value);
    let receipt = receipt.or_else(|| Receipt::from_ledger(invoice, payment, location));
    receipt.ok_or(Error::NotFound(Missing::Document))
}

/// `None` for a payment that did not come on a customer's account.
pub(crate) async fn find_account_receipt(
    app: &App,
    payment: &Transaction,
) -> Result<Option<AccountReceipt>> {
    if !payment.split.as_ref().is_some_and(|split| split.has_receipt) {
        return Ok(None);
    }
    let key = keys::account_receipt(&payment.location, &payment.id);
    Ok(Some(app.store.must_get(key).await?.value))
}
