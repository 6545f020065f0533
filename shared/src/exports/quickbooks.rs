//! The journal in the columns of QuickBooks Online's import of journal entries.

use std::ops::Range;
use std::sync::Arc;

use domain::calendar::Zone;
use domain::chart_of_accounts::{ChartOfAccounts, DateOrder, tax_label};
use domain::journal::{LedgerAccount, Posting};
use domain::limits;
use domain::location::Location;
use domain::money::{Currency, Money};

use super::content::{Content, Pieces};
use super::csv::Writer;
use super::text::{UNNAMED_CUSTOMER, cell, fitted, one_line, optional_cell};
use crate::Result;
use crate::query::Cell;
use crate::reports::JournalEntry;

const HEADINGS: [&str; 10] = [
    "*JournalNo",
    "*JournalDate",
    "*AccountName",
    "*Debits",
    "*Credits",
    "Description",
    "Name",
    "Currency",
    "Location",
    "Class",
];

/// The headings take one row.
const POSTINGS_PER_FILE: usize = limits::QUICKBOOKS_ROWS - 1;
const NAME_CHARS: usize = 100;

pub(super) fn write(
    entries: Vec<JournalEntry>,
    chart: ChartOfAccounts,
    location: &Location,
) -> Vec<Content> {
    let date_order = chart.date_order(location);
    let places = places_by_file(&entries);
    let export = Arc::new(Export { entries, chart, date_order, zone: location.zone.clone() });
    let file = |places| {
        let export = export.clone();
        Content::InPieces(Pieces::one(move || export.write_file(places)))
    };
    places.into_iter().map(file).collect()
}

/// Which entries each file has. None is split between two, and there is always a file.
fn places_by_file(entries: &[JournalEntry]) -> Vec<Range<usize>> {
    let mut files = Vec::new();
    let mut first = 0;
    let mut rows_in_file = 0;
    for (place, entry) in entries.iter().enumerate() {
        let rows = postings_that_fit(entry).len();
        if rows_in_file + rows > POSTINGS_PER_FILE {
            files.push(first..place);
            first = place;
            rows_in_file = 0;
        }
        rows_in_file += rows;
    }
    files.push(first..entries.len());
    files
}

struct Export {
    entries: Vec<JournalEntry>,
    chart: ChartOfAccounts,
    date_order: DateOrder,
    zone: Zone,
}

impl Export {
    fn write_file(&self, places: Range<usize>) -> Result<Vec<u8>> {
        let mut file = Writer::for_import(&HEADINGS, &self.zone)?;
        for entry in &self.entries[places] {
            for posting in &postings_that_fit(entry) {
                let is_receivable = posting.account == LedgerAccount::Receivable;
                file.row([
                    cell(entry.id()),
                    cell(self.date_order.write(entry.day)),
                    cell(self.chart.name(posting.account)),
                    if_positive(entry.currency, posting.amount),
                    if_positive(entry.currency, -posting.amount),
                    cell(description(entry, posting)),
                    optional_cell(is_receivable.then(|| customer(entry))),
                    cell(entry.currency.code()),
                    Cell::Null,
                    Cell::Null,
                ])?;
            }
        }
        file.finish()
    }
}

/// An entry with more tax rates than a file has rows gets one posting for each account.
fn postings_that_fit(entry: &JournalEntry) -> Vec<Posting> {
    if entry.postings.len() <= POSTINGS_PER_FILE {
        return entry.postings.to_vec();
    }
    let sums = LedgerAccount::ALL.into_iter().map(|account| {
        let own = entry.postings.iter().filter(|posting| posting.account == account);
        Posting { account, taxes: [].into(), amount: own.map(|posting| posting.amount).sum() }
    });
    sums.filter(|posting| posting.amount != Money::ZERO).collect()
}

fn if_positive(currency: Currency, amount: Money) -> Cell<'static> {
    if amount.is_positive() { Cell::Number(currency.of(amount).decimal()) } else { Cell::Null }
}

fn description(entry: &JournalEntry, posting: &Posting) -> String {
    let description = one_line(&entry.description());
    if posting.taxes.is_empty() {
        return description;
    }
    format!("{description} ({})", tax_label(&posting.taxes))
}

/// A colon would make the name that of a sub-customer.
fn customer(entry: &JournalEntry) -> String {
    let name = entry.customer_name();
    let name = fitted(&name.unwrap_or_default().replace(':', " "), NAME_CHARS);
    if name.is_empty() { UNNAMED_CUSTOMER.into() } else { name }
}
