//! Editing, resending and deleting an invoice.

use domain::ids::InvoiceId;
use domain::invoice::Invoice;
use domain::refusal::Refusal;

use super::{InvoiceForm, commit_change, find_invoice, stage};
use crate::access::Staff;
use crate::accounts::blacklist::is_blocked;
use crate::error::Refusals;
use crate::store::{Commit, with_retries};
use crate::{App, Error, Result};

/// `open` closes or reopens it.
pub async fn edit_invoice(
    app: &App,
    staff: &Staff,
    id: &InvoiceId,
    form: &InvoiceForm<'_>,
    open: Option<bool>,
) -> Result<Invoice> {
    with_retries(|| async {
        let (commit, invoice) = plan(app, staff, id, form, open).await?;
        app.store.commit(commit).await?;
        Ok(invoice)
    })
    .await
}

/// Refuses as [`edit_invoice`] would, and stores nothing.
pub async fn check_edit(
    app: &App,
    staff: &Staff,
    id: &InvoiceId,
    form: &InvoiceForm<'_>,
) -> Result<()> {
    plan(app, staff, id, form, None).await.map(drop)
}

async fn plan(
    app: &App,
    staff: &Staff,
    id: &InvoiceId,
    form: &InvoiceForm<'_>,
    open: Option<bool>,
) -> Result<(Commit, Invoice)> {
    let before = find_invoice(app, &staff.location.id, id).await?;
    let (mut commit, mut refusals) = (Commit::default(), Refusals::default());
    let details =
        form.apply(app, staff, before.details.clone(), &mut commit, &mut refusals).await?;
    let items = form.items.as_ref().unwrap_or(&before.items).clone();
    let change = before.edit(details, items, open, &staff.location, &staff.occasion(app));
    let invoice = match refusals.finish(change.map_err(Error::from))? {
        Some(change) => stage(app, &mut commit, Some(&before), change).await?,
        None => before.value,
    };
    Ok((commit, invoice))
}

pub async fn resend_invoice(app: &App, staff: &Staff, id: &InvoiceId) -> Result<()> {
    with_retries(|| async {
        let before = find_invoice(app, &staff.location.id, id).await?;
        let change = before.resend(&staff.location, &staff.occasion(app))?;
        if let Some(to) = &before.details.email
            && is_blocked(app, &before.location, to).await?
        {
            return Err(Refusal::AddressBlocked.into());
        }
        commit_change(app, &before, change).await.map(drop)
    })
    .await
}

pub async fn delete_invoice(app: &App, staff: &Staff, id: &InvoiceId) -> Result<()> {
    with_retries(|| async {
        let before = find_invoice(app, &staff.location.id, id).await?;
        let change = before.delete(&staff.location, &staff.occasion(app));
        commit_change(app, &before, change).await.map(drop)
    })
    .await
}
