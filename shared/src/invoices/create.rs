//! Creating an invoice.

use domain::calendar::{add_days, days_between};
use domain::file::File;
use domain::ids::InvoiceId;
use domain::invoice::{Details, Invoice, NewInvoice};
use domain::location::Location;
use domain::numbering::NumberFormat;
use domain::occasion::Occasion;
use domain::refusal::Refusal;

use super::{InvoiceForm, find_invoice, numbers, stage};
use crate::access::Staff;
use crate::error::Refusals;
use crate::files::{Incoming, Intake};
use crate::secrets::new_id;
use crate::store::{Claim, Commit, with_retries};
use crate::{App, Error, Result};

pub struct CreateInvoice<'a> {
    pub form: InvoiceForm<'a>,
    pub send: bool,
    pub draft: bool,
    /// Send no reminder until the merchant sends it.
    pub quiet: bool,
    /// For a door whose drafts have numbers.
    pub draft_numbers: Option<NumberFormat>,
    pub files: Vec<Incoming>,
}

impl<'a> CreateInvoice<'a> {
    /// Issued at once, and not mailed.
    pub fn new(form: InvoiceForm<'a>) -> Self {
        Self {
            form,
            send: false,
            draft: false,
            quiet: false,
            draft_numbers: None,
            files: Vec::new(),
        }
    }
}

/// A new draft with the same customer, lines and terms, and as many days to pay.
pub async fn copy_invoice(app: &App, staff: &Staff, id: &InvoiceId) -> Result<Invoice> {
    let Invoice { details, items, currency, .. } =
        find_invoice(app, &staff.location.id, id).await?.value;
    let today = staff.today(app);
    let days = details
        .due
        .map(|due| days_between(details.issued.unwrap_or(today), due).clamp(0, 3_650) as i16);
    let copy = Details { due: days.map(|days| add_days(today, days)), ..details.for_copy() };
    let write = |details: &mut Details| details.clone_from(&copy);
    let form =
        InvoiceForm { items: Some(items), currency: Some(currency), ..InvoiceForm::new(&write) };
    create_invoice(app, staff, &CreateInvoice { draft: true, ..CreateInvoice::new(form) }).await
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
    let (location, form) = (&staff.location, &command.form);
    let mut details = form.apply(app, staff, defaults, &mut commit, &mut refusals).await?;
    if let (Some(format), None) = (&command.draft_numbers, &details.number) {
        details.draft_number =
            Some(numbers::next(app, &mut commit, location, numbers::DRAFTS, format).await?);
    }
    let (currency, items) =
        (form.currency.unwrap_or(location.currency), form.items.clone().unwrap_or_default());
    let CreateInvoice { draft, send, quiet, .. } = *command;
    let new = NewInvoice { id: id.clone(), currency, details, items, files, draft, send, quiet };
    let invoice =
        refusals.finish(stage_new(app, &mut commit, location, new, &staff.occasion(app)).await)?;
    Ok((commit, invoice))
}

/// Numbers a new invoice, claims its key, and adds it to the commit.
pub(crate) async fn stage_new(
    app: &App,
    commit: &mut Commit,
    location: &Location,
    mut new: NewInvoice,
    occasion: &Occasion,
) -> Result<Invoice> {
    let mut refusals = Refusals::default();
    let key = new
        .details
        .own_key
        .as_ref()
        .map(|key| Claim::new(&location.id, Claim::INVOICE_KEY, key, &new.id));
    refusals.keep(app.store.reclaim(commit, None, key, Refusal::InvoiceKeyTaken).await)?;
    match &new.details.number {
        Some(number) => {
            _ = refusals.keep(numbers::reserve(app, commit, location, &new.id, number).await)?
        }
        None if new.draft => {}
        None => {
            new.details.number = numbers::next_for_invoice(app, commit, location, &new.id).await?
        }
    }
    let change = refusals.finish(Invoice::create(new, location, occasion).map_err(Error::from))?;
    stage(app, commit, None, change).await
}
