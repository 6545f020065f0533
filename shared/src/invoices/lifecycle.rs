//! What a merchant can do to an invoice, apart from editing it.

use domain::ids::InvoiceId;
use domain::invoice::{Change, Invoice, Lifecycle};
use domain::location::Location;
use domain::occasion::Occasion;
use domain::refusal::Refusal;

use super::{InvoiceForm, commit_change, edit_invoice, find_invoice, numbers, stage};
use crate::access::Staff;
use crate::accounts::blacklist::is_blocked;
use crate::accounts::contacts::contact_of;
use crate::store::{Commit, with_retries};
use crate::{App, Result};

type Decision = fn(&Invoice, &Location, &Occasion) -> Result<Option<Change>, Refusal>;

async fn decide(app: &App, staff: &Staff, id: &InvoiceId, decision: Decision) -> Result<Invoice> {
    with_retries(|| async {
        let before = find_invoice(app, &staff.location.id, id).await?;
        match decision(&before, &staff.location, &staff.occasion(app))? {
            Some(change) => commit_change(app, &before, change).await,
            None => Ok(before.value),
        }
    })
    .await
}

async fn mail(app: &App, staff: &Staff, id: &InvoiceId, decision: Decision) -> Result<Invoice> {
    if let Some(to) = &find_invoice(app, &staff.location.id, id).await?.details.email
        && is_blocked(app, &staff.location.id, to).await?
    {
        return Err(Refusal::AddressBlocked.into());
    }
    decide(app, staff, id, decision).await
}

pub async fn resend_invoice(app: &App, staff: &Staff, id: &InvoiceId) -> Result<Invoice> {
    mail(app, staff, id, |invoice, location, occasion| invoice.resend(location, occasion).map(Some))
        .await
}

/// Issues it if it is a draft, and mails it. An invoice without an address of its own goes to the one
/// that its contact has now.
pub async fn deliver_invoice(app: &App, staff: &Staff, id: &InvoiceId) -> Result<Invoice> {
    app.store
        .atomically(|| async {
            let Invoice { details, lifecycle, .. } =
                find_invoice(app, &staff.location.id, id).await?.value;
            let contact = contact_of(app, &staff.location.id, details.contact.as_ref()).await?;
            if let Some(email) = contact
                .and_then(|it| it.details.email)
                .filter(|_| details.email.is_none() || details.email_from_contact)
            {
                let write = |details: &mut domain::invoice::Details| {
                    (details.email, details.email_from_contact) = (Some(email.clone()), true)
                };
                edit_invoice(app, staff, id, &InvoiceForm::new(&write), None).await?;
            }
            if lifecycle == Lifecycle::Draft {
                issue_invoice(app, staff, id, false).await?;
            }
            resend_invoice(app, staff, id).await
        })
        .await
}

pub async fn remind_invoice(app: &App, staff: &Staff, id: &InvoiceId) -> Result<Invoice> {
    mail(app, staff, id, |invoice, location, occasion| invoice.remind(location, occasion).map(Some))
        .await
}

pub async fn delete_invoice(app: &App, staff: &Staff, id: &InvoiceId) -> Result<Invoice> {
    decide(app, staff, id, |invoice, location, occasion| {
        invoice.delete(location, occasion).map(Some)
    })
    .await
}

pub async fn void_invoice(app: &App, staff: &Staff, id: &InvoiceId) -> Result<Invoice> {
    decide(app, staff, id, Invoice::void).await
}

pub async fn write_off_invoice(app: &App, staff: &Staff, id: &InvoiceId) -> Result<Invoice> {
    decide(app, staff, id, |invoice, location, occasion| {
        invoice.write_off(location, occasion).map(Some)
    })
    .await
}

/// With `send`, it is mailed if it has an address.
pub async fn issue_invoice(
    app: &App,
    staff: &Staff,
    id: &InvoiceId,
    send: bool,
) -> Result<Invoice> {
    let location = &staff.location;
    with_retries(|| async {
        let before = find_invoice(app, &location.id, id).await?;
        let mut commit = Commit::default();
        let number = match (before.lifecycle, &before.details.number) {
            (Lifecycle::Draft, None) => {
                numbers::next_for_invoice(app, &mut commit, location, id).await?
            }
            _ => None,
        };
        let contact = contact_of(app, &location.id, before.details.contact.as_ref()).await?;
        let change =
            before.issue((number, contact.as_ref()), send, location, &staff.occasion(app))?;
        let invoice = stage(app, &mut commit, Some(&before), change).await?;
        app.store.commit(commit).await.map(|()| invoice)
    })
    .await
}
