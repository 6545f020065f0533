//! One step of an import. Each row is claimed in the transaction that creates its invoice, so a
//! step can be done again, and so can the whole file.

use std::collections::HashSet;

use domain::Given;
use domain::contact::{Contact, ContactPatch, ContactRef, same_customer};
use domain::ids::{ImportId, LocationId};
use domain::invoice::patch::Recipient;
use domain::invoice::{Details, Invoice, InvoicePatch};
use domain::items::{Items, ItemsPatch, Line};
use domain::refusal::{Problem, Refusal};

use super::{Import, ImportRow, ImportState, Mailing, PART, find_import};
use crate::access::{Staff, acting_as};
use crate::accounts::contacts::reuse_or_create;
use crate::imported_rows::{IMPORTED_ROWS, ImportedAs};
use crate::invoices::numbers::INVOICE_NUMBERS;
use crate::invoices::{CreateInvoice, create_invoice, invoices_by_id};
use crate::queue::{Ending, OBJECT_GRACE};
use crate::records::objects;
use crate::tasks::Task;
use crate::{App, Error, Result, Tx};

const CLASHES_NAMED: usize = 100;

enum RowOutcome {
    /// With the contact that it made or used, if it was created just now.
    Created(Option<Box<Contact>>),
    HereAlready,
    /// A different invoice has its number.
    NumberClash,
}

/// Each row is a transaction of its own. `tx` is the job's, and stores the progress.
pub(crate) async fn carry_on(tx: &mut Tx, location: &LocationId, id: &ImportId) -> Result<Ending> {
    let mut import = find_import(tx, location, id).await?;
    let part = import.done().div_ceil(PART);
    if part > 0 {
        tx.files.delete(&objects::import(id, part - 1)).await?;
    }
    if import.state() != ImportState::Running {
        return Ok(Ending::Done);
    }
    match import_part(tx.outside(), &mut import, part).await {
        Ok(()) => {}
        Err(why @ (Error::Unauthenticated | Error::Forbidden(_))) => {
            import.stopped =
                Some(format!("The user who started it may no longer create invoices. {why}"));
        }
        Err(why @ Error::Refused(_)) => import.stopped = Some(why.to_string()),
        Err(other) => return Err(other),
    }
    tx.enqueue(location, tx.now(), Task::Import(id.clone()));
    tx.save_row(&import);
    Ok(Ending::Done)
}

/// The invoices that it has made stay, and the same file can be imported again for the rest.
pub(crate) async fn stop(tx: &mut Tx, location: &LocationId, id: &ImportId) -> Result<()> {
    let mut import = find_import(tx, location, id).await?;
    if import.state() == ImportState::Running {
        import.stopped =
            Some("It failed, and was dismissed. Import the file again for the rest.".into());
        tx.save_row(&import);
    }
    Ok(())
}

/// The objects hold customers' names and addresses, so none may outlast its import.
pub(crate) async fn drop_parts(
    app: &App,
    location: &LocationId,
    id: &ImportId,
    parts: usize,
) -> Result<Ending> {
    let import = app.store.row::<Import>(location, id).await?;
    if import.is_some_and(|import| import.state() == ImportState::Running) {
        return Ok(Ending::Later(app.now() + OBJECT_GRACE));
    }
    for part in 0..parts {
        app.files.delete(&objects::import(id, part)).await?;
    }
    Ok(Ending::Done)
}

async fn import_part(app: &App, import: &mut Import, part: usize) -> Result<()> {
    let user = import.started.by.user().ok_or(Error::Unauthenticated)?;
    let staff: Staff = acting_as(app, &import.location, user).await?.permit()?;
    let bytes = app.files.get(&objects::import(&import.id, part)).await?.unwrap_or_default();
    let rows: Vec<ImportRow> =
        serde_json::from_slice(&bytes).map_err(|error| Error::fault("an import's rows", error))?;
    let mut contacts = contacts_named_in(app, &import.location, &rows).await?;
    for row in &rows {
        let imported = app.transact(|tx| Box::pin(import_row(tx, &staff, import, row, &contacts)));
        let outcome = match imported.await {
            Err(Error::Refused(problems)) if is_number_clash(&problems) => RowOutcome::NumberClash,
            other => other?,
        };
        match outcome {
            RowOutcome::Created(contact) => {
                import.created += 1;
                if let Some(contact) = contact {
                    contacts.retain(|known| known.id != contact.id);
                    contacts.push(*contact);
                }
            }
            RowOutcome::HereAlready => import.skipped += 1,
            RowOutcome::NumberClash => {
                import.skipped += 1;
                if import.clashes.len() < CLASHES_NAMED {
                    import.clashes.push(row.row);
                }
            }
        }
    }
    Ok(())
}

fn is_number_clash(problems: &[Problem]) -> bool {
    matches!(problems, [Problem { refusal: Refusal::NumberTaken(_), .. }])
}

/// The contacts that these rows could mean. The list is read once, and not for each row.
async fn contacts_named_in(
    app: &App,
    location: &LocationId,
    rows: &[ImportRow],
) -> Result<Vec<Contact>> {
    let names: HashSet<String> =
        rows.iter().filter_map(|row| Some(row.customer.as_ref()?.to_lowercase())).collect();
    if names.is_empty() {
        return Ok(Vec::new());
    }
    let is_named =
        |contact: &Contact| contact.details.folded_names().iter().any(|name| names.contains(name));
    let contacts = app.rows::<Contact>(location).await?;
    Ok(contacts.iter().filter(|contact| is_named(contact)).map(|row| Contact::clone(row)).collect())
}

async fn import_row(
    tx: &mut Tx,
    staff: &Staff,
    import: &Import,
    row: &ImportRow,
    contacts: &[Contact],
) -> Result<RowOutcome> {
    let location = &import.location;
    let identity = row.identity();
    if let Some(earlier) = IMPORTED_ROWS.holder(tx, location, &identity).await? {
        if earlier.import == import.id {
            return Ok(RowOutcome::Created(None));
        }
        let made = invoices_by_id(tx, location, earlier.invoice.as_slice()).await?;
        if made.iter().all(|invoice| !invoice.deleted) {
            return Ok(RowOutcome::HereAlready);
        }
    }
    if let Some(outcome) = compare_with_twins(tx, location, row).await? {
        return Ok(outcome);
    }

    let mut contact = None;
    if let Some(name) = &row.customer {
        let described = ContactPatch::named(name.clone(), row.email.clone());
        let known = same_customer(&described.on_blank(), contacts).map(|known| &known.id);
        contact = Some(reuse_or_create(tx, staff, known, &described).await?);
    }
    let command = CreateInvoice {
        patch: invoice_of(row, contact.as_ref(), staff),
        send: import.mailing == Mailing::InvoicesAndReminders,
        dunning_paused: import.mailing == Mailing::Nothing,
        paid_before: Some(row.paid),
        ..CreateInvoice::default()
    };
    tx.mark_as_bulk();
    let invoice = create_invoice(tx, staff, &command).await?;
    let holder = ImportedAs { import: import.id.clone(), invoice: Some(invoice.id) };
    tx.save(&IMPORTED_ROWS.claim(location, &identity, &holder));
    Ok(RowOutcome::Created(contact.map(Box::new)))
}

/// `None` if no invoice here has the row's id or number.
async fn compare_with_twins(
    app: &App,
    location: &LocationId,
    row: &ImportRow,
) -> Result<Option<RowOutcome>> {
    let ids = match (&row.source_id, &row.number) {
        (Some(id), _) => vec![id.clone()],
        (None, Some(number)) => INVOICE_NUMBERS.holders(app, location, number).await?,
        (None, None) => Vec::new(),
    };
    let mut twins = invoices_by_id(app, location, &ids).await?;
    twins.retain(|twin| !twin.deleted);
    // Since the last export it may have been paid in part, or given more time.
    let is_the_same = |twin: &Invoice| {
        let has_due_date = twin.details.dates.due == Some(row.due);
        let has_amount = [row.amount, row.total()].contains(&twin.account.total);
        twin.currency == row.currency && (has_due_date || has_amount)
    };
    Ok(if twins.is_empty() {
        None
    } else if row.source_id.is_some() || twins.iter().any(is_the_same) {
        Some(RowOutcome::HereAlready)
    } else {
        Some(RowOutcome::NumberClash)
    })
}

fn invoice_of(row: &ImportRow, contact: Option<&Contact>, staff: &Staff) -> InvoicePatch {
    let title = row.title.clone().unwrap_or_else(|| {
        let untitled = Details { number: row.number.clone(), ..Details::default() };
        untitled.name(staff.location.documents.language)
    });
    let line = Line::flat(title.clone(), row.currency.of(row.total()).decimal());
    let mut patch = InvoicePatch {
        title: Given::Is(title),
        number: row.number.clone().into(),
        currency: Some(row.currency),
        items: ItemsPatch::replace_with(Items::of(vec![line])),
        ..InvoicePatch::default()
    };
    patch.dates.issued = row.issued.into();
    patch.dates.due = Given::Is(row.due);
    patch.parties.contact = contact.map(|contact| ContactRef::Id(contact.id.clone())).into();
    patch.delivery.recipient = row.email.clone().map_or(Recipient::Keep, Recipient::Own);
    patch
}
