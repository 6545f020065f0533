//! Attaching, removing and downloading an invoice's files.

use domain::file::File;
use domain::ids::{FileId, InvoiceId};

use super::{find_invoice, location_for_entries, public_invoice, save_change};
use crate::access::Staff;
use crate::files::{Incoming, Intake};
use crate::records::objects;
use crate::tasks::Task;
use crate::{App, Error, Missing, Result, Tx};

const NOT_FOUND: Error = Error::NotFound(Missing::File);

pub async fn attach_file(
    tx: &mut Tx,
    staff: &Staff,
    id: &InvoiceId,
    incoming: &Incoming,
) -> Result<File> {
    let location = &*location_for_entries(tx, &staff.location.id).await?;
    let invoice = find_invoice(tx, &location.id, id).await?;
    let intake = Intake::inspect(tx, staff, std::slice::from_ref(incoming)).await?;
    let file = intake.files().pop().ok_or(NOT_FOUND)?;
    let change = invoice.attach(file.clone(), location, &staff.audit(tx))?;
    save_change(tx, Some(&invoice), change).await?;
    intake.store(tx, &location.id, id).await?;
    Ok(file)
}

pub async fn detach_file(tx: &mut Tx, staff: &Staff, id: &InvoiceId, file: &FileId) -> Result<()> {
    let location = &*location_for_entries(tx, &staff.location.id).await?;
    let invoice = find_invoice(tx, &location.id, id).await?;
    let change = invoice.detach(file, location, &staff.audit(tx)).ok_or(NOT_FOUND)?;
    save_change(tx, Some(&invoice), change).await?;
    tx.enqueue(&location.id, tx.now(), Task::DropFile { invoice: id.clone(), file: file.clone() });
    Ok(())
}

/// For whoever holds the invoice's link.
pub async fn download_url(app: &App, invoice: &InvoiceId, file: &FileId) -> Result<String> {
    let found = public_invoice(app, invoice).await?;
    let name = &found.invoice.file(file).ok_or(NOT_FOUND)?.name;
    app.files.download_url(&objects::file(invoice, file), name.as_str()).await
}
