//! What goes along with a mail.

use domain::template::MailKind;

use crate::documents::{Document, DocumentBody, typeset};
use crate::ports::{About, Attachment, Letter};
use crate::records::objects;
use crate::worker::Worker;
use crate::{Error, Result};

/// A file that mail services refuse is left out, and stays on the pay page.
pub(super) async fn attachments(worker: &Worker, letter: &Letter) -> Result<Vec<Attachment>> {
    let app = &worker.app;
    let mut attachments = Vec::new();
    if let Some(content) = document(letter) {
        let document =
            Document::gather(app, &worker.urls, letter.location.clone(), content).await?;
        let name = document.file_name("pdf");
        attachments.push(Attachment {
            name,
            bytes: typeset(app, worker.typesetter.clone(), document).await?,
        });
    }
    let wanted = letter.invoice.as_ref().filter(|invoice| invoice.details.delivery.attach_files);
    let Some(invoice) = wanted.filter(|_| letter.kind.asks_for_money()) else {
        return Ok(attachments);
    };
    for file in invoice.files.iter().filter(|file| file.name.can_be_mailed()) {
        let bytes = app.files.get(&objects::file(&invoice.id, &file.id)).await?;
        let bytes = bytes
            .ok_or_else(|| Error::Fault("an attached file is missing from the bucket".into()))?;
        attachments.push(Attachment { name: file.name.as_str().to_owned(), bytes });
    }
    Ok(attachments)
}

/// A statement or a credit note is its PDF. The others carry one if the merchant has chosen so.
fn document(letter: &Letter) -> Option<DocumentBody> {
    let invoice = || letter.invoice.clone().map(Box::new);
    let chosen = letter.location.documents.attach_pdf;
    Some(match &letter.about {
        Some(About::Statement(statement)) => DocumentBody::Statement(statement.clone()),
        Some(About::CreditNote(note)) => DocumentBody::CreditNote(invoice()?, note.clone()),
        _ if chosen && letter.kind.asks_for_money() => DocumentBody::Invoice(invoice()?),
        _ if chosen && letter.kind == MailKind::Receipt => {
            DocumentBody::Receipt(invoice()?, Box::new(letter.payment.clone()?))
        }
        _ => return None,
    })
}
