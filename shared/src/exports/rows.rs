//! The journal as a table, with a row for each posting.

use std::sync::Arc;

use domain::chart_of_accounts::{ChartOfAccounts, tax_label};
use domain::ids::Id;
use domain::journal::{LedgerAccount, Posting};
use domain::location::Location;
use domain::money::Amount;

use super::content::{Content, Pieces};
use super::csv::{Dialect, Writer};
use super::text::{cell, optional_cell};
use crate::Result;
use crate::query::{Cell, Getter};
use crate::reports::{InvoiceRef, JournalEntry};

pub struct JournalRow {
    pub entry: Arc<JournalEntry>,
    /// Of its posting in the entry.
    place: usize,
    chart: Arc<ChartOfAccounts>,
}

impl JournalRow {
    fn posting(&self) -> &Posting {
        &self.entry.postings[self.place]
    }

    pub fn account(&self) -> LedgerAccount {
        self.posting().account
    }

    pub fn account_name(&self) -> &str {
        self.chart.name(self.account())
    }

    pub fn account_code(&self) -> &str {
        self.chart.code(self.account())
    }

    pub fn debit(&self) -> Amount {
        self.entry.currency.of(self.posting().amount.or_zero_if_negative())
    }

    pub fn credit(&self) -> Amount {
        self.entry.currency.of((-self.posting().amount).or_zero_if_negative())
    }

    pub fn invoice(&self) -> Option<&InvoiceRef> {
        self.entry.invoice.as_deref()
    }

    pub fn invoice_number(&self) -> Option<&str> {
        self.invoice()?.number.as_deref()
    }

    pub fn customer(&self) -> Option<&str> {
        self.entry.customer_name()
    }

    pub fn tax(&self) -> Option<String> {
        let taxes = &self.posting().taxes;
        (!taxes.is_empty()).then(|| tax_label(taxes))
    }
}

/// The rows are made one at a time, and an entry is freed once its last row is.
pub fn journal_rows(
    entries: Vec<JournalEntry>,
    chart: Arc<ChartOfAccounts>,
) -> impl Iterator<Item = JournalRow> {
    entries.into_iter().flat_map(move |entry| {
        let entry = Arc::new(entry);
        let chart = chart.clone();
        let places = 0..entry.postings.len();
        places.map(move |place| JournalRow { entry: entry.clone(), place, chart: chart.clone() })
    })
}

struct Column {
    name: &'static str,
    get: Getter<JournalRow>,
}

const fn column(name: &'static str, get: Getter<JournalRow>) -> Column {
    Column { name, get }
}

/// The same as the members of a row in `/v2`, which a test holds them to.
const COLUMNS: [Column; 16] = [
    column("entry", |row| cell(row.entry.id())),
    column("date", |row| Cell::Day(row.entry.day)),
    column("account", |row| cell(row.account().name())),
    column("debit", |row| Cell::Number(row.debit().decimal())),
    column("credit", |row| Cell::Number(row.credit().decimal())),
    column("currency", |row| cell(row.entry.currency.code())),
    column("account_name", |row| cell(row.account_name())),
    column("account_code", |row| cell(row.account_code())),
    column("kind", |row| cell(row.entry.kind.name())),
    column("description", |row| cell(row.entry.description())),
    column("quick_invoice_id", |row| optional_cell(row.invoice().map(|found| found.id.as_str()))),
    column("invoice_number", |row| optional_cell(row.invoice_number())),
    column("customer", |row| optional_cell(row.customer())),
    column("transaction_id", |row| optional_cell(row.entry.transaction.as_ref().map(Id::as_str))),
    column("reference", |row| optional_cell(row.entry.reference.as_deref())),
    column("tax", |row| optional_cell(row.tax())),
];

pub(super) fn write(
    dialect: Dialect,
    entries: Vec<JournalEntry>,
    chart: ChartOfAccounts,
    location: &Location,
) -> Result<Content> {
    let names = COLUMNS.map(|column| column.name);
    let zone = location.zone.clone();
    let chart = Arc::new(chart);
    let headings = Writer::for_spreadsheet(dialect, names, &zone)?.finish()?;
    let write_rows = move |entries| {
        let mut piece = Writer::without_headings(dialect, &zone);
        for row in journal_rows(entries, chart.clone()) {
            piece.row(COLUMNS.iter().map(|column| (column.get)(&row)))?;
        }
        piece.finish()
    };
    Ok(Content::InPieces(Pieces::of_entries(headings, entries, write_rows)))
}
