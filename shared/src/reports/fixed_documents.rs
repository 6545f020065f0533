//! Which documents belong to a period.

use domain::credit_note::CreditNote;
use domain::ids::{CreditNoteId, InvoiceId, TransactionId};
use domain::location::Location;
use domain::transaction::Transaction;
use serde::{Deserialize, Serialize};

use super::Period;
use super::sources::each_invoice;
use crate::{App, Result};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum DocumentRef {
    Revision(InvoiceId, u32),
    CreditNote(InvoiceId, CreditNoteId),
    Receipt(InvoiceId, TransactionId),
    AccountReceipt(TransactionId),
}

/// By day, and also those of invoices that were deleted since. An imported invoice was issued
/// elsewhere, so only its receipts and credit notes are among them.
pub async fn documents_of(
    app: &App,
    location: &Location,
    period: Period,
) -> Result<Vec<DocumentRef>> {
    period.check()?;
    let mut dated = Vec::new();
    each_invoice(&app.streaming(), &location.id, |invoice| {
        let book = &invoice.account.book;
        if !book.may_move_within(period.from, period.to) {
            return;
        }
        let id = &invoice.id;
        let created = invoice.stamps.created.at;
        for (number, day) in (1..).zip(book.revision_days()).filter(|_| !book.is_imported()) {
            dated.push((day, created, DocumentRef::Revision(id.clone(), number)));
        }
        for receipt in book.receipts() {
            dated.push((
                receipt.day,
                created,
                DocumentRef::Receipt(id.clone(), receipt.payment.clone()),
            ));
        }
    })
    .await?;
    app.each_row(&location.id, |payment: &Transaction| {
        if let Some(split) = payment.split.as_ref().filter(|split| split.has_receipt) {
            let document = DocumentRef::AccountReceipt(payment.id.clone());
            dated.push((split.since, payment.stamps.created.at, document));
        }
    })
    .await?;
    for note in app.rows::<CreditNote>(&location.id).await?.iter() {
        let document = DocumentRef::CreditNote(note.invoice.clone(), note.id.clone());
        dated.push((note.issued, note.stamps.created.at, document));
    }
    dated.retain(|(day, ..)| period.contains(*day));
    dated.sort();
    Ok(dated.into_iter().map(|(.., document)| document).collect())
}
