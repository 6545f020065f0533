//! The books as files that a spreadsheet or an accounting program takes.

mod chart;
mod content;
pub mod csv;
mod file;
mod hledger;
mod publish;
mod quickbooks;
mod rows;
mod text;
mod xero;
mod xero_documents;
mod xero_lines;
mod xero_numbers;

use domain::location::Location;

pub use self::chart::{chart_of_accounts, edit_chart_of_accounts, tax_labels_in_use};
pub use self::content::{Content, Pieces};
use self::csv::{CSV, TSV};
pub use self::file::ExportFile;
pub use self::publish::publish_export;
pub use self::rows::{JournalRow, journal_rows};
use crate::reports::{self, Period};
use crate::{App, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ExportFormat {
    Csv,
    Tsv,
    Hledger,
    QuickBooks,
    Xero,
}

impl ExportFormat {
    /// One for each kind of program. TSV holds nothing that CSV does not.
    pub const ALL: [Self; 4] = [Self::Csv, Self::Hledger, Self::QuickBooks, Self::Xero];
    /// What a request can ask for.
    pub const ON_REQUEST: [Self; 5] =
        [Self::Csv, Self::Tsv, Self::Hledger, Self::QuickBooks, Self::Xero];

    pub const fn name(self) -> &'static str {
        match self {
            Self::Csv => "csv",
            Self::Tsv => "tsv",
            Self::Hledger => "hledger",
            Self::QuickBooks => "quickbooks",
            Self::Xero => "xero",
        }
    }

    /// A file's name, without a part's number or an extension.
    fn file_stem(self, period: Period) -> String {
        let subject = match self {
            Self::Csv | Self::Tsv | Self::Hledger => "journal",
            Self::QuickBooks => "quickbooks-journal",
            Self::Xero => "xero-invoices",
        };
        format!("{subject}-{}-to-{}", period.from, period.to)
    }
}

/// Who waits for an export. A request has 29 seconds, and a job has minutes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum MadeBy {
    Request,
    Job,
}

/// The period's export, for a job. It is several files where the target's limits split it.
pub async fn journal_files(
    app: &App,
    location: &Location,
    period: Period,
    format: ExportFormat,
) -> Result<Vec<ExportFile>> {
    make_files(app, location, period, format, MadeBy::Job).await
}

/// The same as one file, for a request. It refuses what would take a request too long.
pub async fn journal_download(
    app: &App,
    location: &Location,
    period: Period,
    format: ExportFormat,
) -> Result<ExportFile> {
    let files = make_files(app, location, period, format, MadeBy::Request).await?;
    file::one_download(&format.file_stem(period), files)
}

async fn make_files(
    app: &App,
    location: &Location,
    period: Period,
    format: ExportFormat,
    made_by: MadeBy,
) -> Result<Vec<ExportFile>> {
    // A year's entries need the room that an earlier request's lists take.
    app.store.snapshots().forget(&location.id);
    let chart = chart_of_accounts(app, &location.id).await?;
    let entries = reports::journal(app, location, period).await?;
    let parts = match format {
        ExportFormat::Csv => vec![rows::write(CSV, entries, chart, location)?],
        ExportFormat::Tsv => vec![rows::write(TSV, entries, chart, location)?],
        ExportFormat::Hledger => vec![hledger::write(entries, chart, location, period)],
        ExportFormat::QuickBooks => quickbooks::write(entries, chart, location),
        ExportFormat::Xero => {
            let files = xero::write(app, entries, &chart, location, made_by).await?;
            files.into_iter().map(Content::from).collect()
        }
    };
    let file_type = match format {
        ExportFormat::Csv | ExportFormat::QuickBooks | ExportFormat::Xero => CSV.file_type(),
        ExportFormat::Tsv => TSV.file_type(),
        ExportFormat::Hledger => hledger::FILE_TYPE,
    };
    Ok(file::numbered(&format.file_stem(period), file_type, parts))
}
