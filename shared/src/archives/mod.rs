//! One ZIP with a period's reports, journal and PDFs.
//!
//! A job makes it in steps. Each step stores a small ZIP, called a piece, and the last one joins the
//! pieces. All of it can be made again from the books, so none of it is in a backup.

mod ending;
mod job;
mod join;
mod piece;
mod readme;

use domain::audit::Audit;
use domain::ids::{ArchiveId, LocationId};
use domain::limits;
use domain::refusal::Refusal;
use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

pub(crate) use self::ending::{expire, stop};
pub(crate) use self::job::carry_on;
use crate::access::Caller;
use crate::records::objects;
use crate::reports::Period;
use crate::store::{ClaimSpace, listed};
use crate::tasks::Task;
use crate::{App, Error, Missing, Result, Tx};

const DAY: SignedDuration = SignedDuration::from_hours(24);
/// The bucket's rule for `archives/` in `template.yaml` must outlast it.
const LIFETIME: SignedDuration = SignedDuration::from_hours(24 * limits::ARCHIVE_DAYS);

/// A running archive holds one of a location's few numbered slots. Nothing releases a slot: it is
/// free when its holder no longer runs.
const SLOTS: ClaimSpace<ArchiveId> = ClaimSpace::new("archive");

#[skip_serializing_none]
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Archive {
    pub id: ArchiveId,
    pub location: LocationId,
    pub period: Period,
    stage: Stage,
    /// The PDFs that it is to hold. The first step counts them.
    pub documents: usize,
    /// The PDFs that are made.
    pub done: usize,
    pieces: usize,
    /// Of the pieces so far, and in the end of the ZIP.
    pub bytes: usize,
    /// Whether the whole period was closed from the first step on.
    pub is_closed: bool,
    /// Why it failed, in the merchant's words.
    pub error: Option<String>,
    pub started: Audit,
}
listed!(Archive, "archives");

/// What the next step does, or how the archive has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Stage {
    Listing,
    Reports,
    /// In the export format at that place among them all.
    Journal(usize),
    Documents,
    Joining,
    Done,
    Failed,
    Expired,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ArchiveState {
    Running,
    Done,
    Failed,
    Expired,
}

impl ArchiveState {
    pub fn name(self) -> &'static str {
        match self {
            Self::Running => "running",
            Self::Done => "done",
            Self::Failed => "failed",
            Self::Expired => "expired",
        }
    }
}

impl Archive {
    fn new(id: ArchiveId, location: LocationId, period: Period, started: Audit) -> Self {
        Self {
            id,
            location,
            period,
            stage: Stage::Listing,
            documents: 0,
            done: 0,
            pieces: 0,
            bytes: 0,
            is_closed: false,
            error: None,
            started,
        }
    }

    pub fn state(&self) -> ArchiveState {
        match self.stage {
            Stage::Listing
            | Stage::Reports
            | Stage::Journal(_)
            | Stage::Documents
            | Stage::Joining => ArchiveState::Running,
            Stage::Done => ArchiveState::Done,
            Stage::Failed => ArchiveState::Failed,
            Stage::Expired => ArchiveState::Expired,
        }
    }

    pub fn is_running(&self) -> bool {
        self.state() == ArchiveState::Running
    }

    /// False until the first step has counted the documents.
    pub fn is_counted(&self) -> bool {
        self.stage != Stage::Listing
    }

    /// When its ZIP is deleted.
    pub fn expires_at(&self) -> Timestamp {
        self.started.at + LIFETIME
    }

    pub fn file_name(&self) -> String {
        format!("books-{}-to-{}.zip", self.period.from, self.period.to)
    }

    fn fail(&mut self, why: String) {
        self.stage = Stage::Failed;
        self.error = Some(why);
    }
}

pub async fn find_archive(app: &App, location: &LocationId, id: &ArchiveId) -> Result<Archive> {
    stored_archive(app, location, id).await?.ok_or(Error::NotFound(Missing::Archive))
}

/// A job finds none after a restore.
async fn stored_archive(
    app: &App,
    location: &LocationId,
    id: &ArchiveId,
) -> Result<Option<Archive>> {
    Ok(app.store.row::<Archive>(location, id).await?.map(|stored| stored.value))
}

/// A short-lived address of the ZIP. Only an archive that is done has one.
pub async fn archive_url(app: &App, archive: &Archive) -> Result<String> {
    if archive.state() != ArchiveState::Done {
        return Err(Error::NotFound(Missing::File));
    }
    app.files.download_url(&objects::archive(&archive.id), &archive.file_name()).await
}

/// Any role may, since it holds nothing that the role cannot read. While an archive of the same
/// period is running, that one is the answer.
pub async fn start_archive(tx: &mut Tx, caller: &Caller, period: Period) -> Result<Archive> {
    period.check()?;
    let location = &caller.location.id;
    let mut free_slot = None;
    for number in 1..=limits::RUNNING_ARCHIVES {
        let slot = number.to_string();
        match running_in_slot(tx, location, &slot).await? {
            Some(running) if running.period == period => return Ok(running),
            Some(_) => {}
            None => free_slot = free_slot.or(Some(slot)),
        }
    }
    let slot = free_slot.ok_or(Refusal::TooManyRunningArchives)?;
    check_daily_limit(tx, location).await?;

    let archive = Archive::new(tx.new_id(), location.clone(), period, caller.audit(tx));
    tx.save(&SLOTS.claim(location, &slot, &archive.id));
    tx.insert_row(&archive);
    tx.enqueue(location, tx.now(), Task::Archive(archive.id.clone()));
    tx.enqueue(location, archive.expires_at(), Task::ExpireArchive(archive.id.clone()));
    Ok(archive)
}

async fn running_in_slot(app: &App, location: &LocationId, slot: &str) -> Result<Option<Archive>> {
    let Some(holder) = SLOTS.holder(app, location, slot).await? else { return Ok(None) };
    Ok(stored_archive(app, location, &holder).await?.filter(Archive::is_running))
}

/// The list can be trusted here, because two starts at once conflict on the slots.
async fn check_daily_limit(app: &App, location: &LocationId) -> Result<()> {
    let since = app.now() - DAY;
    let archives = app.rows::<Archive>(location).await?;
    let recent = archives.iter().filter(|archive| archive.started.at > since).count();
    if recent >= limits::ARCHIVES_PER_DAY {
        return Err(Refusal::TooManyArchives.into());
    }
    Ok(())
}
