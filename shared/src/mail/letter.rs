//! Gathers what a mail says.

use std::sync::Arc;

use domain::invoice::Invoice;
use domain::location::Location;
use domain::template::{MailKind, Part};
use domain::transaction::Transaction;

use super::Templates;
use crate::accounts::contacts::contacts_by_id;
use crate::ports::Letter;
use crate::{App, Result, Urls};

pub(super) struct Subject {
    pub kind: MailKind,
    pub location: Arc<Location>,
    pub invoice: Option<Invoice>,
    pub payment: Option<Transaction>,
}

pub(super) async fn letter(
    app: &App,
    urls: &Urls,
    templates: &Templates,
    subject: Subject,
) -> Result<Letter> {
    let Subject { kind, location, invoice, payment } = subject;
    let contact = match (&invoice, &payment) {
        (Some(invoice), _) => invoice.details.contact.as_slice(),
        (None, Some(payment)) => payment.notes.contact.as_slice(),
        (None, None) => &[],
    };
    Ok(Letter {
        contact_name: contacts_by_id(app, &location.id, contact).await?.pop().map(|it| it.name()),
        subject_template: templates.get(kind, Part::Subject).to_owned(),
        body_template: templates.get(kind, Part::Body).to_owned(),
        at: app.now(),
        urls: urls.clone(),
        kind,
        location,
        invoice,
        payment,
    })
}
