//! One step of an import. Each row is claimed in the transaction that creates its invoice, so a
//! step can be done again, and so can the whole file.

use std::collections::HashMap;

use domain::contact::{Contact, ContactDetails};
use domain::ids::{ContactId, Id, ImportId, LocationId};
use domain::invoice::{Details, Invoice};
use domain::items::{Items, Line};
use domain::refusal::Refusal;

use super::{Import, ImportRow, Mailing, PART, find_import};
use crate::access::{Staff, acting_as};
use crate::accounts::contacts::{ContactRef, create_contact};
use crate::files::object;
use crate::invoices::{CreateInvoice, InvoiceForm, create_invoice, invoices_by_id, numbers};
use crate::jobs::{Step, Task};
use crate::store::{Claim, Commit, Record, Row};
use crate::{App, Error, Given, Result};

const CLASHES_NAMED: usize = 100;

pub(crate) async fn carry_on(app: &App, location: &LocationId, id: &ImportId) -> Result<Step> {
    let before = find_import(app, location, id).await?;
    let (mut import, part) = (before.0.clone(), before.done().div_ceil(PART));
    if part > 0 {
        app.files.delete(&object::import(id, part - 1)).await?;
    }
    if import.state() != "running" {
        return Ok(Step::nothing());
    }
    match import_part(app, &mut import, part).await {
        Err(why @ (Error::Unauthenticated | Error::Forbidden(_))) => {
            import.stopped =
                Some(format!("The user who started it may no longer create invoices. {why}"));
        }
        Err(why @ Error::Refused(_)) => import.stopped = Some(why.to_string()),
        other => other?,
    }
    let mut commit = Commit::default();
    commit.job(location, app.now(), Task::Import(id.clone()));
    commit.save(Some(&before), &Row(import));
    Ok(Step::Done(commit))
}

async fn import_part(app: &App, import: &mut Import, part: usize) -> Result<()> {
    let user = import.started.by.user().ok_or(Error::Unauthenticated)?;
    let staff: Staff = acting_as(app, &import.location, user).await?.permit()?;
    let bytes = app.files.get(&object::import(&import.id, part)).await?.unwrap_or_default();
    let rows: Vec<ImportRow> =
        serde_json::from_slice(&bytes).map_err(|error| Error::fault("an import's rows", error))?;
    let mut contacts = known_contacts(app, &import.location, &rows).await?;
    for row in &rows {
        let known = contact_key(row).and_then(|key| contacts.get(&key)).cloned();
        let (created, contact) = match app
            .store
            .atomically(|| import_row(app, &staff, import, row, known.clone()))
            .await
        {
            Err(Error::Refused(refusals)) if matches!(refusals[..], [Refusal::NumberTaken(_)]) => {
                import.clashes.extend((import.clashes.len() < CLASHES_NAMED).then_some(row.row));
                (false, None)
            }
            imported => imported?,
        };
        contacts.extend(contact_key(row).zip(contact));
        *(if created { &mut import.created } else { &mut import.skipped }) += 1;
    }
    Ok(())
}

/// A customer is the contact with that name and address, or with that name if the row has no address.
fn contact_key(row: &ImportRow) -> Option<(String, Option<String>)> {
    Some((row.customer.as_ref()?.to_lowercase(), row.email.as_ref().map(|it| it.folded())))
}

async fn known_contacts(
    app: &App,
    location: &LocationId,
    rows: &[ImportRow],
) -> Result<HashMap<(String, Option<String>), ContactId>> {
    let mut wanted = HashMap::<String, Vec<Option<String>>>::new();
    rows.iter()
        .filter_map(contact_key)
        .for_each(|(name, email)| wanted.entry(name).or_default().push(email));
    let mut found = HashMap::new();
    if wanted.is_empty() {
        return Ok(found);
    }
    for contact in app.rows::<Contact>(location).await?.iter().filter(|it| !it.deleted) {
        let name = contact.details.company.clone().unwrap_or_else(|| contact.name()).to_lowercase();
        for email in wanted.get(&name).into_iter().flatten() {
            if email.is_none()
                || contact.details.email.as_ref().is_none_or(|own| Some(own.folded()) == *email)
            {
                found.insert((name.clone(), email.clone()), contact.id.clone());
            }
        }
    }
    Ok(found)
}

/// Says whether this import created it, and names the contact that it made or used.
async fn import_row(
    app: &App,
    staff: &Staff,
    import: &Import,
    row: &ImportRow,
    mut contact: Option<ContactId>,
) -> Result<(bool, Option<ContactId>)> {
    let location = &import.location;
    // Its holder is the import and the invoice, with a space between them.
    let claim = |holder: String| Claim::new(location, Claim::IMPORTED_ROW, &row.identity(), holder);
    let claimed = app.store.get::<Claim>(claim(String::new()).key()).await?;
    if let Some(claimed) = &claimed {
        let (importer, invoice) = claimed.holder.split_once(' ').unwrap_or((&claimed.holder, ""));
        let made = invoices_by_id(app, location, &Vec::from_iter(Id::parse(invoice))).await?;
        if importer == import.id.as_str() || made.iter().all(|it| !it.deleted) {
            return Ok((importer == import.id.as_str(), None));
        }
    }
    let twins = match (&row.source_id, &row.number) {
        (Some(id), _) => vec![id.clone()],
        (None, Some(number)) => numbers::holders(app, location, Claim::INVOICE_NUMBER, number)
            .await?
            .iter()
            .filter_map(|id| Id::parse(id))
            .collect(),
        (None, None) => Vec::new(),
    };
    let mut twins = invoices_by_id(app, location, &twins).await?;
    twins.retain(|twin| !twin.deleted);
    // Since the last export it may have been paid in part, or given more time.
    let is_the_same = |twin: &Invoice| {
        twin.currency == row.currency
            && (twin.details.due == Some(row.due) || twin.account.total == row.amount)
    };
    match twins.first() {
        Some(_) if row.source_id.is_some() || twins.iter().any(is_the_same) => {
            return Ok((false, None));
        }
        Some(other) => return Err(Refusal::NumberTaken(other.id.to_string()).into()),
        None => {}
    }

    if let (None, Some(name)) = (&contact, &row.customer) {
        let write = |contact: &mut ContactDetails| {
            contact.set_name(name);
            contact.email.clone_from(&row.email);
        };
        contact = Some(create_contact(app, staff, &write, false).await?.id);
    }
    let title = row.title.clone().unwrap_or_else(|| {
        Details { number: row.number.clone(), ..Details::default() }
            .name(staff.location.documents.language)
    });
    let write = |details: &mut Details| {
        (details.title, details.number) = (Some(title.clone()), row.number.clone());
        (details.issued, details.due) = (row.issued, Some(row.due));
    };
    let form = InvoiceForm {
        items: Some(Items::of(vec![Line::flat(
            title.clone(),
            row.currency.of(row.amount).decimal(),
        )])),
        email: row.email.clone().map_or(Given::Absent, Given::Is),
        contact: contact.clone().map_or(Given::Absent, |id| Given::Is(ContactRef::Id(id))),
        currency: Some(row.currency),
        ..InvoiceForm::new(&write)
    };
    let (send, quiet) =
        (import.mailing == Mailing::InvoicesAndReminders, import.mailing == Mailing::Nothing);
    let invoice =
        create_invoice(app, staff, &CreateInvoice { send, quiet, ..CreateInvoice::new(form) })
            .await?;
    let claim = claim(format!("{} {}", import.id, invoice.id));
    app.store.commit(Commit::of(|commit| _ = commit.save(claimed.as_ref(), &claim))).await?;
    Ok((true, contact))
}
