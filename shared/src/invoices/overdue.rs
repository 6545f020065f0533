//! What the passing of its due date does to an invoice.

use domain::audit::Actor;
use domain::ids::InvoiceId;
use domain::invoice::Invoice;

use super::{load_invoice, location_for_entries, save_change};
use crate::{Result, Tx};

/// Charges the late fee and announces the invoice as overdue, if it is time for either.
pub(crate) async fn pass_due_date(tx: &mut Tx, id: &InvoiceId) -> Result<Invoice> {
    let invoice = load_invoice(tx, id).await?;
    let location = location_for_entries(tx, &invoice.location).await?;
    match invoice.pass_due_date(&location, &tx.audit(Actor::System)) {
        Some(change) => save_change(tx, Some(&invoice), change).await,
        None => Ok(invoice.value),
    }
}
