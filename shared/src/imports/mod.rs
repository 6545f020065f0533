//! Importing open invoices whose rows have been read and checked.

mod job;

use domain::email::Email;
use domain::ids::{Id, ImportId, InvoiceId, LocationId};
use domain::money::{Currency, Money};
use domain::occasion::Occasion;
use futures_util::future::try_join_all;
use jiff::civil::Date;
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

pub(crate) use self::job::carry_on;
use crate::access::Staff;
use crate::files::object;
use crate::jobs::Task;
use crate::secrets::new_id;
use crate::store::{Commit, Row, Stored, keys, listed};
use crate::{App, Error, Result};

/// Rows in one object, and in one step of the job.
const PART: usize = 200;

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
    pub amount: Money,
    /// How many rows above it say exactly the same.
    pub repeat: usize,
}

impl ImportRow {
    /// The same for the same row of the same file, wherever it stands there.
    pub fn identity(&self) -> String {
        let Self { number, title, customer, email, due, currency, amount, repeat, .. } = self;
        let said = || {
            serde_json::json!([number, title, customer, email, due, currency, amount, repeat])
                .to_string()
        };
        crate::secrets::hash(&[&self.source_id.as_ref().map_or_else(said, ToString::to_string)])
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
    pub started: Occasion,
}
listed!(Import, "imports");

impl Import {
    pub fn warning(&self) -> Option<String> {
        let rows = Vec::from_iter(self.clashes.iter().map(usize::to_string)).join(", ");
        (!rows.is_empty()).then(|| format!("Not imported, because a different invoice has the number: row {rows}. Give each another number, and import the file again."))
    }

    pub fn done(&self) -> usize {
        self.created + self.skipped
    }

    /// The keys of the objects that it has still to read.
    pub(crate) fn objects(&self) -> impl Iterator<Item = String> {
        let parts = if self.stopped.is_some() { 0 } else { self.rows.div_ceil(PART) };
        (self.done().div_ceil(PART)..parts).map(|part| object::import(&self.id, part))
    }

    pub fn state(&self) -> &'static str {
        match &self.stopped {
            Some(_) => "stopped",
            None if self.done() < self.rows => "running",
            None => "done",
        }
    }
}

pub async fn find_import(
    app: &App,
    location: &LocationId,
    id: &ImportId,
) -> Result<Stored<Row<Import>>> {
    app.store
        .get(keys::row::<Import>(location, id.as_str()))
        .await?
        .ok_or(Error::NotFound("Import"))
}

pub async fn start_import(
    app: &App,
    staff: &Staff,
    rows: &[ImportRow],
    mailing: Mailing,
) -> Result<Import> {
    let (id, location, started) = (new_id(), staff.location.id.clone(), staff.occasion(app));
    let import = Import {
        clashes: Vec::new(),
        id,
        location,
        mailing,
        rows: rows.len(),
        created: 0,
        skipped: 0,
        stopped: None,
        started,
    };
    let store = async |(part, rows): (usize, &[ImportRow])| {
        let json =
            serde_json::to_vec(rows).map_err(|error| Error::fault("storing an import", error))?;
        app.files.put(&object::import(&import.id, part), json.into()).await
    };
    for parts in Vec::from_iter(rows.chunks(PART).enumerate()).chunks(16) {
        let mut puts = Vec::new();
        for part in parts {
            puts.push(store(*part));
        }
        try_join_all(puts).await?;
    }
    let mut commit = Commit::default();
    commit.insert(&Row(import.clone()));
    commit.job(&import.location, app.now(), Task::Import(import.id.clone()));
    app.store.insist(commit).await.map(|()| import)
}
