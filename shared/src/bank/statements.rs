//! A statement that has been read and checked, until a job has imported it.

use domain::audit::Audit;
use domain::bank::entry::Entry;
use domain::bank::overlap::identities;
use domain::ids::{BankEntryId, Id, ImportId, LocationId};
use domain::limits;
use domain::refusal::Refusal;
use jiff::civil::Date;
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use crate::access::Staff;
use crate::imports::ImportState;
use crate::queue::OBJECT_GRACE;
use crate::records::objects;
use crate::secrets::derived_id;
use crate::store::listed;
use crate::tasks::Task;
use crate::{App, Error, Missing, Result, Tx};

/// What was read from a file.
pub struct StatementFile<'a> {
    pub format: &'a str,
    /// All of them, in the file's order.
    pub entries: &'a [Entry],
}

impl StatementFile<'_> {
    pub fn days(&self) -> Option<(Date, Date)> {
        let dates = || self.entries.iter().map(|entry| entry.date);
        dates().min().zip(dates().max())
    }
}

#[skip_serializing_none]
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct BankStatement {
    pub id: ImportId,
    pub location: LocationId,
    pub format: String,
    /// Of its first and its last entry.
    pub days: Option<(Date, Date)>,
    pub entries: usize,
    /// Money out, and what is pending. The four counts below add up to the rest once it is done.
    pub left_out: usize,
    /// An earlier statement had them.
    pub known: usize,
    pub booked: usize,
    /// They had been entered by hand.
    pub recorded: usize,
    /// They were left for a person, who may have matched them since.
    pub unmatched: usize,
    /// Why it cannot go on.
    pub stopped: Option<String>,
    pub started: Audit,
}
listed!(BankStatement, "bank_statements");

impl BankStatement {
    pub fn done(&self) -> usize {
        self.left_out + self.known + self.booked + self.recorded + self.unmatched
    }

    pub fn state(&self) -> ImportState {
        match &self.stopped {
            Some(_) => ImportState::Stopped,
            None if self.done() < self.entries => ImportState::Running,
            None => ImportState::Done,
        }
    }

    /// The key of the object with its entries, while it needs that.
    pub(crate) fn object(&self) -> Option<String> {
        (self.state() == ImportState::Running).then(|| entries_object(&self.id))
    }
}

pub(super) fn entries_object(id: &ImportId) -> String {
    objects::import(id, 0)
}

/// The id that each of a file's entries has when it is stored.
pub(super) fn entry_ids(location: &LocationId, entries: &[Entry]) -> Vec<BankEntryId> {
    identities(entries).map(|identity| derived_id(&[location.as_str(), &identity])).collect()
}

pub async fn find_statement(
    app: &App,
    location: &LocationId,
    id: &ImportId,
) -> Result<BankStatement> {
    Ok(app.store.row(location, id).await?.ok_or(Error::NotFound(Missing::BankStatement))?.value)
}

/// Those that are not done, the oldest first.
pub(super) async fn running_statements(
    app: &App,
    location: &LocationId,
) -> Result<Vec<BankStatement>> {
    let rows = app.rows::<BankStatement>(location).await?;
    let running = rows.iter().filter(|statement| statement.state() == ImportState::Running);
    let mut running: Vec<BankStatement> = running.map(|row| BankStatement::clone(row)).collect();
    running.sort_by_cached_key(|statement| (statement.started.at, statement.id.clone()));
    Ok(running)
}

pub async fn start_statement(
    tx: &mut Tx,
    staff: &Staff,
    file: &StatementFile<'_>,
) -> Result<BankStatement> {
    let location = &staff.location.id;
    if running_statements(tx, location).await?.len() >= limits::RUNNING_STATEMENTS {
        return Err(Refusal::TooManyStatements.into());
    }
    let kept: Vec<&Entry> = file.entries.iter().filter(|entry| entry.is_kept()).collect();
    let statement = BankStatement {
        id: tx.new_id(),
        location: location.clone(),
        format: file.format.to_owned(),
        days: file.days(),
        entries: file.entries.len(),
        left_out: file.entries.len() - kept.len(),
        known: 0,
        booked: 0,
        recorded: 0,
        unmatched: 0,
        stopped: None,
        started: staff.audit(tx),
    };
    if let Some(object) = statement.object().filter(|_| !tx.is_dry_run()) {
        // Its cleaning job is stored first.
        let cleanup = Task::DropStatement(statement.id.clone());
        tx.enqueue_apart(location, tx.now() + OBJECT_GRACE, &[cleanup]).await?;
        let json = serde_json::to_vec(&kept)
            .map_err(|error| Error::fault("storing a statement", error))?;
        tx.files.put(&object, json.into()).await?;
        tx.enqueue(location, tx.now(), Task::ImportStatement(statement.id.clone()));
    }
    tx.insert_row(&statement);
    Ok(statement)
}
