//! Editing an invoice.

use domain::ids::InvoiceId;
use domain::invoice::{Invoice, Revision};

use super::{InvoiceForm, find_invoice, numbers, stage};
use crate::access::Staff;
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
    if let Some(number) =
        details.number.as_ref().filter(|_| details.number != before.details.number)
    {
        refusals.keep(numbers::reserve(app, &mut commit, &staff.location, id, number).await)?;
    }
    let currency = form.currency.unwrap_or(before.currency);
    let change = before.edit(
        Revision { details, items, currency, open },
        &staff.location,
        &staff.occasion(app),
    );
    let invoice = match refusals.finish(change.map_err(Error::from))? {
        Some(change) => stage(app, &mut commit, Some(&before), change).await?,
        None => before.value,
    };
    Ok((commit, invoice))
}
