//! Gathers what a mail says.

use std::sync::Arc;

use domain::invoice::Invoice;
use domain::language::Language;
use domain::location::Location;
use domain::template::{MailKind, Part};
use domain::transaction::Transaction;

use super::Templates;
use crate::accounts::contacts::contact_of;
use crate::ports::{About, Letter};
use crate::{App, Result, Urls};

pub(super) struct Subject {
    pub kind: MailKind,
    pub location: Arc<Location>,
    pub invoice: Option<Invoice>,
    pub payment: Option<Transaction>,
    pub about: Option<About>,
}

impl Subject {
    pub fn new(kind: MailKind, location: Arc<Location>, invoice: Option<Invoice>) -> Self {
        Self { kind, location, invoice, payment: None, about: None }
    }
}

pub(super) async fn letter(
    app: &App,
    urls: &Urls,
    templates: &Templates,
    subject: Subject,
) -> Result<Letter> {
    let Subject { kind, location, invoice, payment, about } = subject;
    let mut details = invoice.as_ref().map(|it| it.details.clone()).unwrap_or_default();
    details.contact = details.contact.or(payment.as_ref().and_then(|it| it.notes.contact.clone()));
    let contact = contact_of(app, &location.id, details.contact.as_ref()).await?;
    let (language, name) = match &about {
        Some(About::Statement(statement)) => (statement.language, statement.buyer.name.clone()),
        _ => (
            details.payer_language(contact.as_ref(), &location),
            contact.map(|it| it.name()).or(details.customer_name),
        ),
    };
    let language = if kind.is_for_merchant() { Language::English } else { language };
    Ok(Letter {
        contact_name: name,
        subject_template: templates.for_reader(kind, Part::Subject, language).to_owned(),
        body_template: templates.for_reader(kind, Part::Body, language).to_owned(),
        at: app.now(),
        urls: urls.clone(),
        kind,
        location,
        language,
        invoice,
        payment,
        about,
    })
}
