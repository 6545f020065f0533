//! Creating an invoice.

use domain::file::File;
use domain::ids::InvoiceId;
use domain::invoice::{Details, Invoice, NewInvoice};
use domain::money::Currency;

use super::{InvoiceForm, stage};
use crate::access::Staff;
use crate::error::Refusals;
use crate::files::{Incoming, Intake};
use crate::secrets::new_id;
use crate::store::{Commit, with_retries};
use crate::{App, Error, Result};

pub struct CreateInvoice<'a> {
    pub form: InvoiceForm<'a>,
    pub currency: Currency,
    pub send: bool,
    pub files: Vec<Incoming>,
}

pub async fn create_invoice(
    app: &App,
    staff: &Staff,
    command: &CreateInvoice<'_>,
) -> Result<Invoice> {
    let id: InvoiceId = new_id();
    if !command.files.is_empty() {
        // So that a create which is bound to be refused stores no object.
        check_new_invoice(app, staff, command).await?;
    }
    let intake = Intake::inspect(app, staff, &id, &command.files).await?;
    let create = with_retries(|| async {
        let (mut commit, invoice) = plan(app, staff, &id, command, intake.files()).await?;
        intake.use_up(&mut commit).await?;
        app.store.commit(commit).await?;
        Ok(invoice)
    });
    intake.store_for(create).await
}

/// Refuses as [`create_invoice`] would, and stores nothing. A door that has found faults of its own
/// calls it, so that one answer names them all.
pub async fn check_new_invoice(
    app: &App,
    staff: &Staff,
    command: &CreateInvoice<'_>,
) -> Result<()> {
    let (id, mut refusals) = (new_id(), Refusals::default());
    let intake = refusals.keep(Intake::inspect(app, staff, &id, &command.files).await)?;
    let files = intake.map(|intake| intake.files()).unwrap_or_default();
    refusals.finish(plan(app, staff, &id, command, files).await).map(drop)
}

async fn plan(
    app: &App,
    staff: &Staff,
    id: &InvoiceId,
    command: &CreateInvoice<'_>,
    files: Vec<File>,
) -> Result<(Commit, Invoice)> {
    let (mut commit, mut refusals) = (Commit::default(), Refusals::default());
    let defaults = Details::defaults(&staff.location);
    let new = NewInvoice {
        id: id.clone(),
        currency: command.currency,
        details: command.form.apply(app, staff, defaults, &mut commit, &mut refusals).await?,
        items: command.form.items.clone().unwrap_or_default(),
        files,
        draft: false,
        send: command.send,
    };
    let change = Invoice::create(new, &staff.location, &staff.occasion(app));
    let change = refusals.finish(change.map_err(Error::from))?;
    let invoice = stage(app, &mut commit, None, change).await?;
    Ok((commit, invoice))
}
