//! One step of an archive. It stores its object first, under a key that follows from the stored
//! progress. So a step that is done again overwrites what the earlier try left.

use std::sync::Arc;
use std::time::Duration;

use domain::ids::{ArchiveId, LocationId};
use domain::limits;
use domain::location::Location;
use domain::refusal::Refusal;
use jiff::SignedDuration;
use tokio::time::Instant;

use super::join::join_pieces;
use super::piece::{Entry, pack, read_object};
use super::readme::readme;
use super::{Archive, ArchiveState, Stage, stored_archive};
use crate::accounts::closings::ClosingEvent;
use crate::accounts::locations::find_location;
use crate::documents::{fixed_document, typeset};
use crate::exports::{ExportFormat, journal_files};
use crate::queue::Ending;
use crate::records::objects;
use crate::reports::{DocumentRef, documents_of};
use crate::tasks::Task;
use crate::worker::Worker;
use crate::{App, Error, Result, Tx};

/// A step makes no further PDF once it has reached any of these.
const STEP_DOCUMENTS: usize = 100;
const STEP_BYTES: usize = 4_000_000;
const STEP_TIME: Duration = Duration::from_secs(10);

const UPGRADE_PAUSE: SignedDuration = SignedDuration::from_secs(30);

/// The books are read outside `tx`, which stores only the progress.
pub(crate) async fn carry_on(
    tx: &mut Tx,
    worker: &Worker,
    location: &LocationId,
    id: &ArchiveId,
) -> Result<Ending> {
    let Some(mut archive) = stored_archive(tx, location, id).await? else {
        return Ok(Ending::Done);
    };
    if archive.state() == ArchiveState::Failed {
        // The merchant has retried its parked job, and its pieces are gone.
        archive = Archive::new(archive.id, archive.location, archive.period, archive.started);
    }
    if archive.is_running() {
        match take_step(worker, &mut archive).await {
            Ok(()) => {}
            Err(Error::NotReady) => return Ok(Ending::Later(tx.now() + UPGRADE_PAUSE)),
            Err(why @ Error::Refused(_)) => archive.fail(why.to_string()),
            Err(other) => return Err(other),
        }
        tx.save_row(&archive);
    }
    let next = if archive.is_running() { Task::Archive } else { Task::StopArchive };
    tx.enqueue(location, tx.now(), next(id.clone()));
    Ok(Ending::Done)
}

async fn take_step(worker: &Worker, archive: &mut Archive) -> Result<()> {
    let app = &worker.app;
    // Not from the cache, since the books may have been closed a moment ago.
    let location = Arc::new(find_location(app, &archive.location).await?);
    archive.stage = match archive.stage {
        Stage::Listing => list_documents(app, &location, archive).await?,
        Stage::Reports => add_reports(worker, &location, archive).await?,
        Stage::Journal(place) => add_journal(app, &location, archive, place).await?,
        Stage::Documents => add_documents(worker, &location, archive).await?,
        Stage::Joining => finish(app, &location, archive).await?,
        ended @ (Stage::Done | Stage::Failed | Stage::Expired) => ended,
    };
    Ok(())
}

/// The list is stored, so that later steps agree on it whatever is issued meanwhile.
async fn list_documents(app: &App, location: &Location, archive: &mut Archive) -> Result<Stage> {
    let documents = documents_of(app, location, archive.period).await?;
    if documents.len() > limits::ARCHIVE_DOCUMENTS {
        return Err(Refusal::TooManyDocuments(documents.len()).into());
    }
    let json = serde_json::to_vec(&documents)
        .map_err(|error| Error::fault("storing an archive's list", error))?;
    app.files.put(&objects::archive_list(&archive.id), json.into()).await?;
    archive.documents = documents.len();
    archive.is_closed = location.closing.through.is_some_and(|day| archive.period.to <= day);
    Ok(Stage::Reports)
}

async fn add_reports(worker: &Worker, location: &Location, archive: &mut Archive) -> Result<Stage> {
    let period = archive.period;
    let mut entries = Vec::new();
    for report in worker.payloads.reports(location, period.from, period.to).await? {
        entries.push(Entry { path: format!("reports/{}", report.name), bytes: report.bytes });
    }
    store_piece(&worker.app, location, archive, entries).await?;
    Ok(Stage::Journal(0))
}

async fn add_journal(
    app: &App,
    location: &Location,
    archive: &mut Archive,
    place: usize,
) -> Result<Stage> {
    let format = ExportFormat::ALL[place];
    let mut entries = Vec::new();
    for file in journal_files(app, location, archive.period, format).await? {
        let path = format!("journal/{}/{}", format.name(), file.name);
        entries.push(Entry { path, bytes: file.content.into_bytes()? });
    }
    store_piece(app, location, archive, entries).await?;
    let has_more = place + 1 < ExportFormat::ALL.len();
    Ok(if has_more { Stage::Journal(place + 1) } else { Stage::Documents })
}

/// It asks the typesetter for one PDF at a time, so a mail waits there for one of these at most.
async fn add_documents(
    worker: &Worker,
    location: &Arc<Location>,
    archive: &mut Archive,
) -> Result<Stage> {
    let app = &worker.app;
    let deadline = Instant::now() + STEP_TIME;
    let list = read_object(app, &objects::archive_list(&archive.id)).await?;
    let documents: Vec<DocumentRef> = serde_json::from_slice(&list)
        .map_err(|error| Error::fault("reading an archive's list", error))?;

    let mut entries = Vec::new();
    let mut bytes = 0;
    for wanted in documents.iter().skip(archive.done).take(STEP_DOCUMENTS) {
        let document = fixed_document(app, &worker.urls, location.clone(), wanted).await?;
        let path = format!("{}/{}", folder_of(wanted), document.file_name("pdf"));
        let pdf = typeset(app, worker.typesetter.clone(), document).await?;
        bytes += pdf.len();
        entries.push(Entry { path, bytes: pdf });
        if bytes >= STEP_BYTES || Instant::now() >= deadline {
            break;
        }
    }
    let made = entries.len();
    store_piece(app, location, archive, entries).await?;
    archive.done += made;
    Ok(if archive.done < documents.len() { Stage::Documents } else { Stage::Joining })
}

fn folder_of(document: &DocumentRef) -> &'static str {
    match document {
        DocumentRef::Revision(..) => "invoices",
        DocumentRef::CreditNote(..) => "credit-notes",
        DocumentRef::Receipt(..) | DocumentRef::AccountReceipt(_) => "receipts",
    }
}

async fn store_piece(
    app: &App,
    location: &Location,
    archive: &mut Archive,
    entries: Vec<Entry>,
) -> Result<()> {
    if entries.is_empty() {
        return Ok(());
    }
    let piece = pack(entries, location.zone.local(archive.started.at)).await?;
    let bytes = archive.bytes + piece.len();
    if bytes > limits::ARCHIVE_BYTES {
        return Err(Refusal::ArchiveTooLarge.into());
    }
    app.files.put(&objects::archive_piece(&archive.id, archive.pieces), piece).await?;
    archive.pieces += 1;
    archive.bytes = bytes;
    Ok(())
}

async fn finish(app: &App, location: &Location, archive: &mut Archive) -> Result<Stage> {
    if was_reopened(app, archive).await? {
        archive.is_closed = false;
    }
    let entry = Entry { path: "README.txt".into(), bytes: readme(location, archive).into() };
    let first_piece = pack(vec![entry], location.zone.local(archive.started.at)).await?;
    archive.bytes = join_pieces(app, archive, first_piece).await?;
    Ok(Stage::Done)
}

/// Whether any day of its period has been reopened since it began.
async fn was_reopened(app: &App, archive: &Archive) -> Result<bool> {
    let events = app.rows::<ClosingEvent>(&archive.location).await?;
    let mut later_events = events.iter().filter(|event| event.audit.at >= archive.started.at);
    Ok(later_events.any(|event| event.after.is_none_or(|day| day < archive.period.to)))
}
