//! One step of importing a statement. An entry is stored in the transaction that books it, under an id
//! that follows from it. So a step can be done again, and so can the whole file.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use domain::allocation::AllocationRow;
use domain::audit::Stamps;
use domain::bank::entry::Entry;
use domain::bank::imported::{BankEntry, EntryStatus};
use domain::bank::matching::{Matcher, Verdict};
use domain::bank::overlap::Overlap;
use domain::ids::{BankEntryId, ImportId, LocationId};
use domain::invoice::Summary;
use tokio::time::Instant;

use super::booking::Booking;
use super::statements::{entries_object, entry_ids, running_statements};
use super::{BankStatement, find_statement, matcher};
use crate::access::{Staff, acting_as};
use crate::imports::ImportState;
use crate::invoices::{load_invoice, location_for_entries};
use crate::queue::{Ending, OBJECT_GRACE};
use crate::records::keys;
use crate::tasks::Task;
use crate::{App, Error, Result, Tx};

/// A step reads the file and the lists once, and then works for so long.
const STEP_TIME: Duration = Duration::from_secs(45);
/// Entries that wait for a person and are stored in one commit. Each is a record and a row.
const IN_ONE_COMMIT: usize = 40;
const STEPS_WITHOUT_PROGRESS: usize = 5;

/// A location's statements are imported one after another, so that each sees all of the one before.
pub(crate) async fn carry_on(tx: &mut Tx, location: &LocationId, id: &ImportId) -> Result<Ending> {
    let app = &tx.outside().clone();
    let running = running_statements(app, location).await?;
    let is_running = running.iter().any(|statement| statement.id == *id);
    let Some(oldest) = running.first().filter(|_| is_running) else {
        app.files.delete(&entries_object(id)).await?;
        return Ok(Ending::Done);
    };
    let mut statement = find_statement(tx, location, &oldest.id).await?;
    if statement.state() == ImportState::Running {
        match make_progress(app, &mut statement).await {
            Ok(()) => {}
            Err(why @ (Error::Unauthenticated | Error::Forbidden(_))) => {
                let why = format!("The user who started it may no longer record payments. {why}");
                statement.stopped = Some(why);
            }
            Err(other) => return Err(other),
        }
        tx.save_row(&statement);
    }
    tx.enqueue(location, tx.now(), Task::ImportStatement(id.clone()));
    Ok(Ending::Done)
}

/// What it has stored stays, and the same file can be imported again for the rest.
pub(crate) async fn stop(tx: &mut Tx, location: &LocationId, id: &ImportId) -> Result<()> {
    let mut statement = find_statement(tx, location, id).await?;
    if statement.state() == ImportState::Running {
        let why = "It failed, and was dismissed. Import the file again for the rest.";
        statement.stopped = Some(why.into());
        tx.save_row(&statement);
    }
    Ok(())
}

/// The object holds payers' names and accounts, so it may not outlast its import.
pub(crate) async fn drop_entries(
    app: &App,
    location: &LocationId,
    id: &ImportId,
) -> Result<Ending> {
    let statement = app.store.row::<BankStatement>(location, id).await?;
    if statement.is_some_and(|statement| statement.state() == ImportState::Running) {
        return Ok(Ending::Later(app.now() + OBJECT_GRACE));
    }
    app.files.delete(&entries_object(id)).await.map(|()| Ending::Done)
}

/// A step ends early if an invoice has just changed. One whose row is wrong for good must not keep
/// the job running for ever.
async fn make_progress(app: &App, statement: &mut BankStatement) -> Result<()> {
    let done_before = statement.done();
    for _ in 0..STEPS_WITHOUT_PROGRESS {
        take_step(app, statement).await?;
        if statement.done() > done_before {
            return Ok(());
        }
    }
    Err(Error::fault(
        "importing a statement",
        "an invoice keeps differing from its row in the list",
    ))
}

/// It counts anew from what is stored, so a step that died has lost no count.
async fn take_step(app: &App, statement: &mut BankStatement) -> Result<()> {
    let location = statement.location.clone();
    let user = statement.started.by.user().ok_or(Error::Unauthenticated)?;
    let staff: Staff = acting_as(app, &location, user).await?.permit()?;
    let entries = read_entries(app, &statement.id).await?;
    let ids = entry_ids(&location, &entries);
    let stored = app.rows::<BankEntry>(&location).await?;
    let overlap = Overlap::of(&entries, &ids, &statement.format, statement.days, stored.iter());
    let mut matcher = matcher(app, &staff.location, &stored).await?;
    matcher.look_ahead(&entries, &overlap);
    let own = stored.iter().filter(|entry| entry.import == statement.id);
    let own: HashMap<&BankEntryId, &Arc<BankEntry>> = own.map(|entry| (&entry.id, entry)).collect();

    (statement.known, statement.booked, statement.recorded, statement.unmatched) = (0, 0, 0, 0);
    let mut step = Step { app, staff: &staff, statement, overlap, matcher, waiting: Vec::new() };
    let deadline = Instant::now() + STEP_TIME;
    let mut goes_on = true;
    for (place, (entry, id)) in entries.into_iter().zip(ids).enumerate() {
        match step.overlap.known(place).map(|known| own.get(known)) {
            Some(Some(own)) => count(step.statement, own),
            Some(None) => step.statement.known += 1,
            None if goes_on => goes_on = step.import(entry, id).await? && Instant::now() < deadline,
            None => {}
        }
    }
    step.store_waiting().await
}

async fn read_entries(app: &App, id: &ImportId) -> Result<Vec<Entry>> {
    let bytes = app.files.get(&entries_object(id)).await?.unwrap_or_default();
    serde_json::from_slice(&bytes).map_err(|error| Error::fault("a statement's entries", error))
}

fn count(statement: &mut BankStatement, entry: &BankEntry) {
    match &entry.status {
        EntryStatus::Booked(matched) if matched.is_automatic => statement.booked += 1,
        EntryStatus::Recorded(matched) if matched.is_automatic => statement.recorded += 1,
        _ => statement.unmatched += 1,
    }
}

struct Step<'a> {
    app: &'a App,
    staff: &'a Staff,
    statement: &'a mut BankStatement,
    overlap: Overlap,
    matcher: Matcher,
    /// Not stored yet.
    waiting: Vec<BankEntry>,
}

/// What came of booking a certain entry.
enum Outcome {
    /// With its invoice as it is now.
    Done(Box<(BankEntry, Summary)>),
    /// Its invoice has changed since the lists were read, or another worker has stored it.
    Outdated,
}

impl Step<'_> {
    /// False if the lists must be read again before this entry can be decided.
    async fn import(&mut self, entry: Entry, id: BankEntryId) -> Result<bool> {
        let verdict = self.matcher.verdict(&entry, &self.overlap);
        let new = BankEntry {
            id,
            location: self.statement.location.clone(),
            import: self.statement.id.clone(),
            format: self.statement.format.clone(),
            entry,
            doubt: if let Verdict::Ask(doubt) = verdict { doubt } else { None },
            status: EntryStatus::Waiting,
            undone_on: None,
            stamps: Stamps::new(&self.staff.audit(self.app)),
        };
        if let Verdict::Book(invoice) | Verdict::Recorded(_, invoice) = &verdict
            && let Some(listed) = self.matcher.invoice(invoice)
        {
            match self.app.transact(|tx| Box::pin(book(tx, &new, &verdict, listed))).await {
                Ok(Outcome::Outdated) => return Ok(false),
                Ok(Outcome::Done(done)) => {
                    let (stored, invoice) = *done;
                    count(self.statement, &stored);
                    self.matcher.note_changed(invoice);
                    self.matcher.note_matched(&Arc::new(stored));
                    return Ok(true);
                }
                // A person who matches it by hand is told the reason.
                Err(Error::Refused(_)) => {}
                Err(other) => return Err(other),
            }
        }
        self.waiting.push(new);
        if self.waiting.len() == IN_ONE_COMMIT {
            self.store_waiting().await?;
        }
        Ok(true)
    }

    async fn store_waiting(&mut self) -> Result<()> {
        let waiting = std::mem::take(&mut self.waiting);
        self.app.transact(|tx| Box::pin(store_new(tx, &waiting))).await?;
        self.statement.unmatched += waiting.len();
        Ok(())
    }
}

/// The first run reads nothing. After a conflict, another worker has stored some of them.
async fn store_new(tx: &mut Tx, entries: &[BankEntry]) -> Result<()> {
    let mut stored: Vec<BankEntry> = Vec::new();
    if tx.earlier_runs() > 0 {
        let keys = entries.iter().map(|new| keys::bank_entry(&new.location, &new.id)).collect();
        stored = tx.outside().store.get_many(keys).await?;
    }
    for new in entries.iter().filter(|new| stored.iter().all(|known| known.id != new.id)) {
        tx.insert_listed(new);
    }
    Ok(())
}

/// `listed` is the invoice as the verdict saw it.
async fn book(
    tx: &mut Tx,
    new: &BankEntry,
    verdict: &Verdict,
    listed: &Summary,
) -> Result<Outcome> {
    let is_stored =
        tx.store.get::<BankEntry>(keys::bank_entry(&new.location, &new.id)).await?.is_some();
    let invoice = load_invoice(tx, &listed.id).await?;
    let is_as_listed =
        invoice.stamps == listed.stamps && invoice.payable().money == listed.payable();
    if is_stored || !is_as_listed {
        return Ok(Outcome::Outdated);
    }
    tx.mark_as_bulk();
    let location = &*location_for_entries(tx, &new.location).await?;
    let audit = &tx.audit(new.stamps.created.by.clone());
    let booking = Booking { entry: new, location, audit, is_automatic: true };
    let status = match verdict {
        Verdict::Recorded(payment, _) => booking.recognise(tx, payment).await?,
        _ => booking.pay(tx, &[AllocationRow::new(listed.id.clone())], None).await?,
    };
    let stored = BankEntry { status, ..new.clone() };
    tx.insert_listed(&stored);
    Ok(Outcome::Done(Box::new((stored, load_invoice(tx, &listed.id).await?.summary()))))
}
