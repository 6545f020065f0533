//! Attaching, removing and downloading an invoice's files.

use domain::file::File;
use domain::ids::{FileId, InvoiceId};
use domain::location::{FileStorage, Location};
use domain::occasion::Stamps;

use super::{Incoming, Intake, object};
use crate::access::{Owner, Staff};
use crate::accounts::locations::edit_location;
use crate::invoices::{find_invoice, public_invoice, stage};
use crate::jobs::Task;
use crate::secrets::new_id;
use crate::store::{Commit, with_retries};
use crate::{App, Error, Result};

const NOT_FOUND: Error = Error::NotFound("File");

/// A repeat keeps the service's id and takes the new title.
pub async fn enable_file_storage(
    app: &App,
    owner: &Owner,
    title: Option<String>,
    credential: Option<String>,
) -> Result<Location> {
    let stamps = Stamps::new(&owner.occasion(app));
    let fresh = FileStorage { id: new_id(), title: None, credential: None, stamps };
    edit_location(app, owner, &|location| {
        let storage = location.file_storage.get_or_insert_with(|| fresh.clone());
        storage.title.clone_from(&title);
        storage.credential.clone_from(&credential);
    })
    .await
}

pub async fn attach_file(
    app: &App,
    staff: &Staff,
    id: &InvoiceId,
    incoming: Incoming,
) -> Result<File> {
    let location = &staff.location;
    let invoice = find_invoice(app, &location.id, id).await?;
    let incoming = [incoming];
    let intake = Intake::inspect(app, staff, id, &incoming).await?;
    invoice.has_room_for_file()?;
    let file = intake.files().pop().ok_or(NOT_FOUND)?;

    let attach = with_retries(|| async {
        let before = find_invoice(app, &location.id, id).await?;
        let change = before.attach(file.clone(), location, &staff.occasion(app))?;
        let mut commit = Commit::default();
        intake.use_up(&mut commit).await?;
        stage(app, &mut commit, Some(&before), change).await?;
        app.store.commit(commit).await
    });
    intake.store_for(attach).await?;
    Ok(file)
}

pub async fn detach_file(app: &App, staff: &Staff, id: &InvoiceId, file: &FileId) -> Result<()> {
    with_retries(|| async {
        let before = find_invoice(app, &staff.location.id, id).await?;
        let change = before.detach(file, &staff.location, &staff.occasion(app)).ok_or(NOT_FOUND)?;
        let mut commit = Commit::default();
        commit.job(
            &before.location,
            app.now(),
            Task::DropFile { invoice: id.clone(), file: file.clone() },
        );
        stage(app, &mut commit, Some(&before), change).await?;
        app.store.commit(commit).await
    })
    .await
}

/// For whoever holds the invoice's link.
pub async fn download_url(app: &App, invoice: &InvoiceId, file: &FileId) -> Result<String> {
    let found = public_invoice(app, invoice).await?;
    let name = &found.invoice.file(file).ok_or(NOT_FOUND)?.name;
    app.files.download_url(&object::file(invoice, file), name.as_str()).await
}
