//! What goes along with a mail.

use domain::file::File;
use domain::template::MailKind;
use tokio::sync::SemaphorePermit;
use tokio::time::timeout;

use super::pace::{LONGEST_WAIT, line_of};
use crate::documents::{Document, DocumentBody, typeset};
use crate::ports::{About, Attachment, Letter};
use crate::queue::Lane;
use crate::records::objects;
use crate::worker::Worker;
use crate::{App, Error, Result};

/// Waits until the mail's files fit in memory beside those of other mails. `None` if that takes too long.
pub(super) async fn room_for_files<'a>(
    app: &'a App,
    letter: &Letter,
) -> Option<SemaphorePermit<'a>> {
    let bytes: usize = files(letter).iter().map(|file| file.size).sum();
    let room = app.store.sending().room_for(bytes).acquire_many(bytes.try_into().ok()?);
    timeout(LONGEST_WAIT, room).await.ok()?.ok()
}

/// `None` if too many PDFs are waiting to be made.
pub(super) async fn attachments(
    worker: &Worker,
    lane: Lane,
    letter: &Letter,
) -> Result<Option<Vec<Attachment>>> {
    let app = &worker.app;
    let mut attachments = Vec::new();
    if let Some(content) = document(letter) {
        let turn = timeout(LONGEST_WAIT, line_of(app, lane).typesetting.lock()).await;
        let Ok(_turn) = turn else { return Ok(None) };
        let document =
            Document::gather(app, &worker.urls, letter.location.clone(), content).await?;
        let name = document.file_name("pdf");
        attachments.push(Attachment {
            name,
            bytes: typeset(app, worker.typesetter.clone(), document).await?,
        });
    }
    let Some(invoice) = &letter.invoice else { return Ok(Some(attachments)) };
    for file in files(letter) {
        let bytes = app.files.get(&objects::file(&invoice.id, &file.id)).await?;
        let bytes = bytes
            .ok_or_else(|| Error::Fault("an attached file is missing from the bucket".into()))?;
        attachments.push(Attachment { name: file.name.as_str().to_owned(), bytes });
    }
    Ok(Some(attachments))
}

/// A file that mail services refuse is left out, and stays on the pay page.
fn files(letter: &Letter) -> Vec<&File> {
    let wanted = letter.invoice.as_ref().filter(|invoice| invoice.details.delivery.attach_files);
    let Some(invoice) = wanted.filter(|_| letter.kind.asks_for_money()) else { return Vec::new() };
    invoice.files.iter().filter(|file| file.name.can_be_mailed()).collect()
}

/// A statement, a credit note or a receipt that no pay page has is its PDF.
/// The others carry one if the merchant has chosen so.
fn document(letter: &Letter) -> Option<DocumentBody> {
    let invoice = || letter.invoice.clone().map(Box::new);
    let chosen = letter.location.documents.attach_pdf;
    Some(match &letter.about {
        Some(About::Statement(statement)) => DocumentBody::Statement(statement.clone()),
        Some(About::Receipt(receipt)) => DocumentBody::AccountReceipt(receipt.clone()),
        Some(About::CreditNote(note)) => DocumentBody::CreditNote(invoice()?, note.clone()),
        Some(About::Quote(quote)) if chosen && !letter.kind.is_for_merchant() => {
            DocumentBody::Quote(quote.clone())
        }
        _ if chosen && letter.kind.asks_for_money() => DocumentBody::Invoice(invoice()?),
        _ if chosen && letter.kind == MailKind::Receipt => {
            DocumentBody::Receipt(invoice()?, Box::new(letter.payment.clone()?))
        }
        _ => return None,
    })
}
