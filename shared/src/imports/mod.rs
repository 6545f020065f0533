//! Importing open invoices whose rows have been read and checked.

mod job;

use domain::audit::Audit;
use domain::email::Email;
use domain::ids::{ImportId, InvoiceId, LocationId};
use domain::money::{Currency, Money};
use futures_util::future::try_join_all;
use jiff::civil::Date;
use serde::{Deserialize, Serialize};
use serde_json::json;
use serde_with::skip_serializing_none;

pub(crate) use self::job::{carry_on, drop_parts, stop};
use crate::access::Staff;
use crate::imported_rows::RowIdentity;
use crate::queue::OBJECT_GRACE;
use crate::records::objects;
use crate::store::{Upgrade, listed, same_shape};
use crate::tasks::Task;
use crate::{App, Error, Missing, Result, Tx};

/// Rows in one object, and in one step of the job.
const PART: usize = 200;
/// Objects written at once.
const PUTS_AT_ONCE: usize = 16;

#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ImportRow {
    /// In the file, from 1.
    pub row: usize,
    /// Its id where it was exported from.
    pub source_id: Option<InvoiceId>,
    pub number: Option<String>,
    pub title: Option<String>,
    pub customer: Option<String>,
    pub email: Option<Email>,
    pub issued: Option<Date>,
    pub due: Date,
    pub currency: Currency,
    /// What is still owed.
    pub amount: Money,
    /// What has been paid of it already.
    #[serde(default, skip_serializing_if = "domain::is_default")]
    pub paid: Money,
    /// How many rows above it say exactly the same.
    pub repeat: usize,
}

impl ImportRow {
    /// The same for the same row of the same file, wherever it stands there.
    pub fn identity(&self) -> String {
        if let Some(id) = &self.source_id {
            return crate::secrets::hash(&[&id.to_string()]);
        }
        let said = RowIdentity {
            number: json!(self.number),
            title: json!(self.title),
            customer: json!(self.customer),
            email: json!(self.email),
            due: json!(self.due),
            currency: self.currency,
            amount: self.amount,
        };
        said.hash(self.repeat)
    }

    pub fn total(&self) -> Money {
        self.amount + self.paid
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Mailing {
    /// Not even a reminder, until the merchant sends that invoice.
    #[default]
    Nothing,
    Reminders,
    InvoicesAndReminders,
}

#[skip_serializing_none]
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Import {
    pub id: ImportId,
    pub location: LocationId,
    pub mailing: Mailing,
    pub rows: usize,
    pub created: usize,
    /// They were here already.
    pub skipped: usize,
    /// The first rows that were skipped because a different invoice has their number.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub clashes: Vec<usize>,
    /// Why it cannot go on.
    pub stopped: Option<String>,
    pub started: Audit,
}
listed!(Import, "imports", const ROW_UPGRADES: &'static [Upgrade] = &[same_shape];);

impl Import {
    pub fn warning(&self) -> Option<String> {
        let rows = Vec::from_iter(self.clashes.iter().map(usize::to_string)).join(", ");
        (!rows.is_empty()).then(|| {
            format!(
                "Not imported, because a different invoice has the number: row {rows}. \
                Give each another number, and import the file again."
            )
        })
    }

    pub fn done(&self) -> usize {
        self.created + self.skipped
    }

    /// The keys of the objects that it has still to read.
    pub(crate) fn objects(&self) -> impl Iterator<Item = String> {
        let parts = if self.stopped.is_some() { 0 } else { self.rows.div_ceil(PART) };
        (self.done().div_ceil(PART)..parts).map(|part| objects::import(&self.id, part))
    }

    pub fn state(&self) -> ImportState {
        match &self.stopped {
            Some(_) => ImportState::Stopped,
            None if self.done() < self.rows => ImportState::Running,
            None => ImportState::Done,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ImportState {
    Running,
    Done,
    Stopped,
}

impl ImportState {
    pub fn name(self) -> &'static str {
        match self {
            Self::Running => "running",
            Self::Done => "done",
            Self::Stopped => "stopped",
        }
    }
}

pub async fn find_import(app: &App, location: &LocationId, id: &ImportId) -> Result<Import> {
    Ok(app.store.row(location, id).await?.ok_or(Error::NotFound(Missing::Import))?.value)
}

pub async fn start_import(
    tx: &mut Tx,
    staff: &Staff,
    rows: &[ImportRow],
    mailing: Mailing,
) -> Result<Import> {
    let import = Import {
        id: tx.new_id(),
        location: staff.location.id.clone(),
        mailing,
        rows: rows.len(),
        created: 0,
        skipped: 0,
        clashes: Vec::new(),
        stopped: None,
        started: staff.audit(tx),
    };
    if !tx.is_dry_run() {
        store_rows(tx, &import, rows).await?;
    }
    tx.insert_row(&import);
    tx.enqueue(&import.location, tx.now(), Task::Import(import.id.clone()));
    Ok(import)
}

/// Their cleaning job is stored first.
async fn store_rows(app: &App, import: &Import, rows: &[ImportRow]) -> Result<()> {
    let cleanup = Task::DropImport { id: import.id.clone(), parts: rows.len().div_ceil(PART) };
    app.enqueue_apart(&import.location, app.now() + OBJECT_GRACE, &[cleanup]).await?;
    let parts: Vec<(usize, &[ImportRow])> = rows.chunks(PART).enumerate().collect();
    for batch in parts.chunks(PUTS_AT_ONCE) {
        let mut puts = Vec::new();
        for (part, rows) in batch {
            puts.push(store_part(app, objects::import(&import.id, *part), rows));
        }
        try_join_all(puts).await?;
    }
    Ok(())
}

async fn store_part(app: &App, key: String, rows: &[ImportRow]) -> Result<()> {
    let json =
        serde_json::to_vec(rows).map_err(|error| Error::fault("storing an import", error))?;
    app.files.put(&key, json.into()).await
}
