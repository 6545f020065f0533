//! The page on which a customer pays an invoice. The editor shows it too, as its preview.

mod automatic;
mod facts;
mod form;
mod frame;
mod lists;
mod transfer;
mod view;

use std::slice::from_ref;
use std::sync::Arc;

use shared::documents::{Document, DocumentBody};
use shared::domain::invoice::{Invoice, Standing};
use shared::domain::location::Location;
use shared::invoices::credit_notes::credit_notes_of;
use shared::payments::{offer, transactions_of, transactions_on, unverified_debits};
use shared::{App, Result, Urls};

use self::automatic::automatic_payment;
pub(crate) use self::facts::{fact_list, party_fact, text_fact};
pub use self::form::{MORE_WAYS, method_value};
pub use self::frame::{STYLE, alert, branded};
pub use self::transfer::transfer_block;
use self::view::InvoicePage;
pub use self::view::LastAction;
use crate::page::HtmlPage;

pub struct PayPage<'a> {
    pub invoice: &'a Invoice,
    /// As it is today.
    pub location: &'a Arc<Location>,
    pub standing: Standing,
    pub last_action: LastAction,
}

impl PayPage<'_> {
    pub async fn render(self, app: &App, urls: &Urls) -> Result<HtmlPage> {
        let Self { invoice, location, standing, last_action } = self;
        let content = DocumentBody::Invoice(Box::new(invoice.clone()));
        let document = Document::gather(app, urls, location.clone(), content).await?;
        let location = &as_on_page(&document, location);
        let transactions = transactions_of(app, &location.id, from_ref(invoice)).await?;
        let view = InvoicePage {
            automatic: automatic_payment(app, invoice, standing, &document).await?,
            unverified: unverified_debits(app, invoice).await?,
            transactions: transactions_on(invoice, &transactions),
            credit_notes: credit_notes_of(app, invoice).await?,
            offer: offer(app, location, invoice),
            language: document.language,
            document: &document,
            urls,
            standing,
            invoice,
            location,
            last_action,
        };
        view.page()
    }
}

/// The seller is as on the invoice. The page also has to work today, so it says how to reach the
/// merchant now, and how to pay if the invoice does not.
pub(crate) fn as_on_page(document: &Document, today: &Location) -> Location {
    let mut location = Location::clone(&document.location);
    location.reply_to.clone_from(&today.reply_to);
    location.zone = today.zone.clone();
    location.phone.clone_from(&today.phone);
    if location.payment_instructions.is_none() {
        location.payment_instructions.clone_from(&today.payment_instructions);
    }
    location
}
