//! Gives the invoices of format 1 their books.
//!
//! That needs an invoice's history, so no upgrade of its record alone can do it. Whoever reads such an
//! invoice builds its book in memory, and its next change stores it. A job does that for them all.

use std::iter::repeat;

use domain::audit::Actor;
use domain::contact::Contact;
use domain::ids::{InvoiceId, LocationId};
use domain::invoice::{Change, Invoice, Past, PastChange, Summary, Upgrade};
use domain::location::Location;
use domain::refusal::{Problem, Refusal};
use futures_util::future::try_join_all;
use jiff::SignedDuration;
use serde_json::{Value, json};

use super::credit_notes::credit_notes_of;
use super::{journals, load_invoice, save_change};
use crate::accounts::closings::location_for_entries;
use crate::accounts::contacts_at_upgrade::{contact_at_upgrade, drop_some_copies};
use crate::accounts::locations::find_location;
use crate::imported_rows::{IMPORTED_ROWS, RowIdentity};
use crate::snapshots::requests::is_time_to_ask;
use crate::tasks::Task;
use crate::{App, Error, Result, Tx, TxFuture};

/// Each step of the job reads the whole list, so a step is as long as it safely can be.
const STEP: SignedDuration = SignedDuration::from_secs(40);
const AT_ONCE: usize = 8;

/// Does nothing to an invoice that has its book.
pub(crate) async fn with_book(app: &App, invoice: Invoice) -> Result<Invoice> {
    if invoice.upgrade != Upgrade::Needed {
        return Ok(invoice);
    }
    // Boxed, so that each reader of an invoice does not carry this rare work's state.
    let building: TxFuture<'_, Invoice> = Box::pin(build_book(app, invoice));
    building.await
}

async fn build_book(app: &App, mut invoice: Invoice) -> Result<Invoice> {
    // None of this ever changes, so no commit need depend on it.
    let app = &app.committed();
    let location = app.location(&invoice.location).await?;
    let mut journals = journals(app, &invoice.id).await?;
    // Someone else may have stored the book since the invoice was read.
    if let Some(later) = journals.iter().position(|journal| !journal.restated.is_empty()) {
        journals.truncate(later);
    }
    let changes: Vec<PastChange<'_>> = journals
        .iter()
        .map(|journal| PastChange {
            audit: &journal.audit,
            entries: &journal.entries,
            events: &journal.events,
        })
        .collect();
    let contact_id = invoice.details.parties.contact.as_ref();
    let contact = contact_at_upgrade(app, &location.id, contact_id).await?;
    let past = Past {
        was_imported: was_imported(app, &invoice, &changes, contact.as_ref()).await?,
        credit_notes: &credit_notes_of(app, &invoice).await?,
        contact: contact.as_ref(),
        changes,
    };
    invoice.restate(&past, &location);
    Ok(invoice)
}

/// Format 1 marked no imported invoice, but claimed a hash of its row. So the rows that could have
/// made this invoice are tried. One that a hash does not confirm stays a sale.
async fn was_imported(
    app: &App,
    invoice: &Invoice,
    changes: &[PastChange<'_>],
    contact: Option<&Contact>,
) -> Result<bool> {
    let details = &invoice.details;
    let at_first =
        |field: &str, now: Value| Invoice::first_value(changes, field).cloned().unwrap_or(now);
    let title = at_first("title", json!(details.title));
    let lines = at_first("items", json!(invoice.items))["lines"].clone();
    let has_the_look = lines.as_array().is_some_and(|lines| {
        matches!(&lines[..], [only] if only["description"] == title && only["taxes"].is_null())
    });
    let first_entry = changes.first().and_then(|change| change.entries.first());
    let Some(first_entry) = first_entry.filter(|_| has_the_look) else { return Ok(false) };

    let name = at_first("customer_name", json!(details.customer_name()));
    let mut customers = vec![Value::Null, name];
    customers.extend(contact.map(|contact| contact.name().into()));
    let or_none = |value: Value| [value, Value::Null];
    let emails = or_none(at_first("email", json!(details.delivery.email)));
    let titles = or_none(title);
    let mut rows = Vec::new();
    for number in or_none(at_first("number", json!(details.number))) {
        for (title, email) in titles.iter().flat_map(|title| repeat(title).zip(&emails)) {
            rows.extend(customers.iter().map(|customer| RowIdentity {
                number: number.clone(),
                title: title.clone(),
                customer: customer.clone(),
                email: email.clone(),
                due: at_first("due", json!(details.dates.due)),
                currency: invoice.currency,
                amount: first_entry.amount,
            }));
        }
    }
    // Rows that say exactly the same are told apart by their count.
    for count in 0.. {
        let hashes: Vec<String> = rows.iter().map(|row| row.hash(count)).collect();
        let claims = IMPORTED_ROWS.claims_on(app, &invoice.location, &hashes).await?;
        if claims.is_empty() {
            break;
        }
        let mut holders = claims.iter().map(|claim| claim.holder.invoice.as_ref());
        if holders.any(|holder| holder.is_none_or(|id| *id == invoice.id)) {
            return Ok(true);
        }
    }
    Ok(false)
}

/// For a reader that has met an invoice without its book.
async fn ask_for_books(app: &App, location: &LocationId) {
    if !is_time_to_ask(app, "books", location) {
        return;
    }
    let task = Task::BuildBooks { after: None };
    if let Err(error) = app.enqueue_apart(location, app.now(), &[task]).await {
        tracing::warn!(%error, "building the books is left to the next reader");
    }
}

/// One step of the job. Each invoice is a transaction of its own, and `tx` is the job's.
pub(crate) async fn build_books(
    tx: &mut Tx,
    location: &LocationId,
    after: Option<&InvoiceId>,
) -> Result<()> {
    let app = &tx.outside().clone();
    let mut ids = Vec::new();
    app.each_row(location, |invoice: &Summary| {
        if invoice.needs_book && Some(&invoice.id) > after {
            ids.push(invoice.id.clone());
        }
    })
    .await?;
    ids.sort();
    let end = app.clock.real_now() + STEP;
    let mut done = after;
    for batch in ids.chunks(AT_ONCE) {
        try_join_all(batch.iter().map(|id| store_book(app, id))).await?;
        done = batch.last();
        if app.clock.real_now() > end {
            break;
        }
    }
    let goes_on = !ids.is_empty() || drop_some_copies(tx, location).await?;
    if goes_on {
        tx.enqueue(location, tx.now(), Task::BuildBooks { after: done.cloned() });
        return Ok(());
    }
    mark_complete(tx, find_location(tx, location).await?);
    Ok(())
}

fn mark_complete(tx: &mut Tx, mut location: Location) {
    if let Some(upgrade) = location.at_upgrade.as_mut().filter(|upgrade| !upgrade.is_complete) {
        upgrade.is_complete = true;
        tx.save(&location);
    }
}

async fn store_book(app: &App, id: &InvoiceId) -> Result<()> {
    let stored = app.transact(|tx| {
        Box::pin(async {
            let invoice = load_invoice(tx, id).await?;
            if invoice.upgrade != Upgrade::Done {
                let location = location_for_entries(tx, &invoice.location).await?;
                let change = Change::of_nothing(&invoice, &location, &tx.audit(Actor::System));
                save_change(tx, Some(&invoice), change).await?;
            }
            Ok(())
        })
    });
    match stored.await {
        // The reports go on building this one's book each time, and it must not hold up the others.
        Err(Error::Refused(problems)) if problems == [Problem::from(Refusal::RecordTooLarge)] => {
            tracing::warn!("an invoice has no room for its book");
            Ok(())
        }
        other => other,
    }
}

/// The summaries of invoices of format 1, for a report. It builds only so many books by itself, and
/// with more waits for the job.
pub(crate) async fn summaries_with_books(
    app: &App,
    location: &LocationId,
    ids: &[InvoiceId],
) -> Result<Vec<Summary>> {
    const MOST_BUILT: usize = 500;
    const AT_ONCE: usize = 50;
    if !ids.is_empty() {
        ask_for_books(app, location).await;
    }
    if ids.len() > MOST_BUILT {
        return Err(Error::NotReady);
    }
    let mut summaries = Vec::new();
    for ids in ids.chunks(AT_ONCE) {
        let invoices = super::invoices_by_id(app, location, ids).await?;
        let invoices = try_join_all(invoices.into_iter().map(|each| with_book(app, each))).await?;
        summaries.extend(invoices.iter().map(Invoice::summary));
    }
    Ok(summaries)
}
