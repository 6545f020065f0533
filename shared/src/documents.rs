//! Gathers what a PDF or an e-invoice says.

use std::sync::Arc;

use bytes::Bytes;
use domain::credit_note::CreditNote;
use domain::invoice::Invoice;
use domain::language::Language;
use domain::location::Location;
use domain::party::Party;
use domain::transaction::Transaction;
use jiff::civil::Date;

use crate::accounts::contacts::contact_of;
use crate::files::object;
use crate::ports::Typesetter;
use crate::reports::Statement;
use crate::{App, Error, Result, Urls};

pub enum Content {
    Invoice(Box<Invoice>),
    CreditNote(Box<Invoice>, Box<CreditNote>),
    Receipt(Box<Invoice>, Box<Transaction>),
    Statement(Box<Statement>),
}

pub struct Document {
    pub content: Content,
    pub location: Arc<Location>,
    pub seller: Party,
    pub buyer: Party,
    pub language: Language,
    /// Fetched only for a PDF.
    pub logo: Option<Bytes>,
    pub today: Date,
    pub urls: Urls,
}

impl Document {
    pub async fn gather(
        app: &App,
        urls: &Urls,
        location: Arc<Location>,
        content: Content,
    ) -> Result<Self> {
        let (seller, buyer, language) = match &content {
            Content::Statement(statement) => {
                (location.party(), statement.buyer.clone(), statement.language)
            }
            Content::Invoice(invoice)
            | Content::CreditNote(invoice, _)
            | Content::Receipt(invoice, _) => {
                let details = &invoice.details;
                let contact = contact_of(app, &location.id, details.contact.as_ref()).await?;
                (
                    details.seller(&location),
                    details.buyer(contact.as_ref()),
                    details.payer_language(contact.as_ref(), &location),
                )
            }
        };

        let today = location.zone.day(app.now());
        Ok(Self {
            content,
            location,
            seller,
            buyer,
            language,
            logo: None,
            today,
            urls: urls.clone(),
        })
    }

    /// Such as `Invoice-INV-0042.pdf`.
    pub fn file_name(&self, extension: &str) -> String {
        let (kind, number) = match &self.content {
            Content::Invoice(invoice) => ("invoice", invoice.details.shown_number().cloned()),
            Content::CreditNote(_, note) => ("credit_note", Some(note.number.clone())),
            Content::Receipt(invoice, _) => ("receipt", invoice.details.shown_number().cloned()),
            Content::Statement(statement) => ("statement", Some(statement.request.to.to_string())),
        };
        let name = format!("{} {}", self.language.text(kind), number.unwrap_or_default());
        let words: Vec<&str> =
            name.split(|c: char| !c.is_alphanumeric()).filter(|it| !it.is_empty()).collect();
        format!("{}.{extension}", words.join("-"))
    }
}

/// Off the threads that serve requests.
pub async fn typeset(
    app: &App,
    typesetter: Arc<dyn Typesetter>,
    mut document: Document,
) -> Result<Bytes> {
    if let Some(logo) = &document.location.brand.logo {
        document.logo = app.files.get(&object::logo(&logo.id)).await?;
    }
    let pdf = tokio::task::spawn_blocking(move || typesetter.pdf(&document)).await;
    Ok(pdf.map_err(|error| Error::fault("typesetting", error))??.into())
}
