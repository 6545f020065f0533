//! What a PDF or an e-invoice says, and what makes the PDF.

use std::sync::Arc;

use bytes::Bytes;
use domain::credit_note::CreditNote;
use domain::customer_statement::Statement;
use domain::invoice::Invoice;
use domain::language::Language;
use domain::location::Location;
use domain::party::Party;
use domain::quote::Quote;
use domain::receipt::{AccountReceipt, Receipt};
use domain::transaction::Transaction;
use jiff::civil::Date;

use crate::{Result, Urls};

pub enum DocumentBody {
    /// Its latest revision, and where it stands today.
    Invoice(Box<Invoice>),
    /// Only what was issued: see [`Invoice::as_in`].
    Revision(Box<Invoice>),
    CreditNote(Box<Invoice>, Box<CreditNote>),
    Receipt(Box<Invoice>, Box<Transaction>),
    AccountReceipt(Box<AccountReceipt>),
    Statement(Box<Statement>),
    Quote(Box<Quote>),
}

pub struct Document {
    pub content: DocumentBody,
    /// As the document's letterhead shows it.
    pub location: Arc<Location>,
    /// Set for a receipt.
    pub receipt: Option<Receipt>,
    pub seller: Party,
    pub buyer: Party,
    pub language: Language,
    /// Fetched only for a PDF.
    pub logo: Option<Bytes>,
    pub today: Date,
    pub urls: Urls,
}

pub trait Typesetter: Send + Sync {
    /// It blocks, for up to seconds.
    fn pdf(&self, document: &Document) -> Result<Vec<u8>>;
}
