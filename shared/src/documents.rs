//! Gathers what a PDF or an e-invoice says.

use std::sync::Arc;

use bytes::Bytes;
use domain::ids::{InvoiceId, LocationId, TransactionId};
use domain::invoice::{Invoice, Upgrade};
use domain::location::Location;
use tokio::sync::Semaphore;

use crate::invoices::credit_notes::find_credit_note;
use crate::invoices::revisions::invoice_as_issued;
use crate::invoices::{contact_of_invoice, invoices_by_id, with_book};
use crate::payments::{find_account_receipt, find_receipt, find_transaction};
use crate::ports::Typesetter;
pub use crate::ports::{Document, DocumentBody};
use crate::records::objects;
use crate::reports::DocumentRef;
use crate::{App, Error, Missing, Result, Urls};

impl Document {
    /// An issued document is as it was issued, whatever has become of its location and its contact.
    pub async fn gather(
        app: &App,
        urls: &Urls,
        location: Arc<Location>,
        mut content: DocumentBody,
    ) -> Result<Self> {
        let mut receipt = None;
        let letterhead = match &mut content {
            DocumentBody::Statement(_) => None,
            DocumentBody::Quote(quote) => quote.letterhead.clone(),
            DocumentBody::AccountReceipt(receipt) => Some(receipt.letterhead.clone()),
            DocumentBody::Invoice(invoice) | DocumentBody::Revision(invoice) => {
                if invoice.upgrade == Upgrade::Needed {
                    **invoice = with_book(app, Invoice::clone(invoice)).await?;
                }
                invoice.letterhead.clone()
            }
            DocumentBody::CreditNote(invoice, note) => {
                **invoice = invoice_as_issued(app, invoice, note.invoice_revision).await?;
                Some(note.letterhead.clone().unwrap_or_else(|| location.letterhead_at_upgrade()))
            }
            DocumentBody::Receipt(invoice, payment) => {
                let with_book = with_book(app, Invoice::clone(invoice)).await?;
                let fixed = find_receipt(app, &location, &with_book, payment).await?;
                **invoice = invoice_as_issued(app, &with_book, fixed.invoice_revision).await?;
                **payment = fixed.payment.clone();
                Some(receipt.insert(fixed).letterhead.clone())
            }
        };
        let today = location.zone.day(app.now());
        let location =
            letterhead.map_or(location.clone(), |fixed| Arc::new(fixed.applied_to(&location)));

        let seller;
        let buyer;
        let language;
        match &content {
            DocumentBody::AccountReceipt(receipt) => {
                seller = location.party();
                buyer = receipt.buyer.clone();
                language = receipt.language;
            }
            DocumentBody::Quote(quote) => {
                seller = location.party();
                buyer = quote.buyer();
                language = quote.language(&location);
            }
            DocumentBody::Statement(statement) => {
                seller = location.party();
                buyer = statement.buyer.clone();
                language = statement.language;
            }
            DocumentBody::Invoice(invoice)
            | DocumentBody::Revision(invoice)
            | DocumentBody::CreditNote(invoice, _)
            | DocumentBody::Receipt(invoice, _) => {
                let contact = if invoice.was_issued() {
                    None
                } else {
                    contact_of_invoice(app, invoice).await?
                };
                seller = invoice.details.seller(&location);
                buyer = invoice.buyer(contact.as_ref());
                language = invoice.language(contact.as_ref(), &location);
            }
        }
        let urls = urls.clone();
        Ok(Self { content, location, receipt, seller, buyer, language, logo: None, today, urls })
    }

    /// Such as `Invoice-INV-0042.pdf`. No two receipts or revisions of an invoice have the same.
    pub fn file_name(&self, extension: &str) -> String {
        let (kind, number) = match &self.content {
            DocumentBody::Revision(invoice) if invoice.revision > 1 => {
                let number = invoice.details.shown_number().cloned().unwrap_or_default();
                let word = self.language.text("revision");
                ("invoice", Some(format!("{number} {word} {}", invoice.revision)))
            }
            DocumentBody::Invoice(invoice) | DocumentBody::Revision(invoice) => {
                ("invoice", invoice.details.shown_number().cloned())
            }
            DocumentBody::Quote(quote) if quote.revision > 1 => {
                let word = self.language.text("revision");
                (
                    "quote",
                    quote
                        .number
                        .as_ref()
                        .map(|number| format!("{number} {word} {}", quote.revision)),
                )
            }
            DocumentBody::Quote(quote) => ("quote", quote.number.clone()),
            DocumentBody::CreditNote(_, note) => ("credit_note", Some(note.number.clone())),
            DocumentBody::Receipt(invoice, payment) => {
                let place = self.receipt.as_ref().map_or(1, |receipt| receipt.place);
                let numbered =
                    invoice.details.shown_number().map(|number| format!("{number} {place}"));
                ("receipt", numbered.or(Some(payment.id.to_string())))
            }
            DocumentBody::AccountReceipt(receipt) => {
                ("receipt", Some(receipt.payment.id.to_string()))
            }
            DocumentBody::Statement(statement) => {
                ("statement", Some(statement.request.to.to_string()))
            }
        };
        let name = format!("{} {}", self.language.text(kind), number.unwrap_or_default());
        let words = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
        format!("{}.{extension}", words.collect::<Vec<_>>().join("-"))
    }
}

/// Also of an invoice that has been deleted.
pub async fn fixed_document(
    app: &App,
    urls: &Urls,
    location: Arc<Location>,
    wanted: &DocumentRef,
) -> Result<Document> {
    let content = match wanted {
        DocumentRef::Revision(id, number) => {
            let invoice = any_invoice(app, &location.id, id).await?;
            DocumentBody::Revision(invoice_as_issued(app, &invoice, *number).await?.into())
        }
        DocumentRef::CreditNote(id, note) => DocumentBody::CreditNote(
            any_invoice(app, &location.id, id).await?,
            find_credit_note(app, &location.id, note).await?.into(),
        ),
        DocumentRef::Receipt(id, payment) => {
            let payment = find_transaction(app, &location.id, payment).await?;
            DocumentBody::Receipt(any_invoice(app, &location.id, id).await?, payment.value.into())
        }
        DocumentRef::AccountReceipt(payment) => receipt_of(app, &location.id, payment).await?,
    };
    Document::gather(app, urls, location, content).await
}

/// The one with which the payment came on its customer's account, or else that of its invoice.
pub async fn receipt_of(
    app: &App,
    location: &LocationId,
    id: &TransactionId,
) -> Result<DocumentBody> {
    let payment = find_transaction(app, location, id).await?.value;
    if let Some(receipt) = find_account_receipt(app, &payment).await? {
        return Ok(DocumentBody::AccountReceipt(receipt.into()));
    }
    let invoice = payment.invoice.as_ref().filter(|_| payment.is_received());
    let invoice =
        any_invoice(app, location, invoice.ok_or(Error::NotFound(Missing::Document))?).await?;
    Ok(DocumentBody::Receipt(invoice, payment.into()))
}

/// Also one that has been deleted.
async fn any_invoice(app: &App, location: &LocationId, id: &InvoiceId) -> Result<Box<Invoice>> {
    let found = invoices_by_id(app, location, std::slice::from_ref(id)).await?.pop();
    Ok(found.ok_or(Error::NotFound(Missing::Invoice))?.into())
}

/// The typesetter sets one PDF at a time. The others wait here, where they hold no thread,
/// and where one whose request has gone away leaves the queue.
static TURN: Semaphore = Semaphore::const_new(1);

/// Off the threads that serve requests.
pub async fn typeset(
    app: &App,
    typesetter: Arc<dyn Typesetter>,
    mut document: Document,
) -> Result<Bytes> {
    // Before the turn, so that a slow bucket holds up no other PDF.
    if let Some(logo) = &document.location.brand.logo {
        document.logo = app.files.get(&objects::logo(&logo.id)).await?;
    }
    let turn = TURN.acquire().await.map_err(|error| Error::fault("typesetting", error))?;
    let pdf = tokio::task::spawn_blocking(move || {
        let _turn = turn;
        typesetter.pdf(&document)
    });
    let pdf = pdf.await;
    Ok(pdf.map_err(|error| Error::fault("typesetting", error))??.into())
}
