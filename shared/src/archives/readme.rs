//! The note that tells a bookkeeper what an archive holds.

use domain::location::Location;

use super::Archive;

const CLOSED: &str = "The period was closed when this was made.
Its figures stay as they are, unless an owner reopens it.";

const OPEN: &str = "The period was NOT closed when this was made.
Its figures can still change, and the files may differ by what was entered meanwhile.";

const CONTENTS: &str = "\
reports/
  receivables.csv                  What was owed at the start, what changed it, and what was owed at the end
  aging.csv                        What was owed at the end of the last day, by days past due
  aging-by-customer.csv            The same for each customer
  tax-accrual.csv                  Tax by rate, on what was invoiced
  tax-accrual-by-invoice.csv       The lines behind it
  tax-cash.csv                     Tax by rate, on what was paid
  tax-cash-by-invoice.csv          The lines behind it
  payments.csv                     Each payment and refund
  payments-by-day.csv              Their sums by day and method

journal/                           For an accounting program, with a folder for each format. Import only one.

invoices/                          Each invoice as it was issued, and each later revision
credit-notes/                      Each credit note
receipts/                          A receipt for each payment of an invoice

A folder with nothing in it is left out. Where two documents would have the same name,
the second ends in (2). The reports are in UTF-8, and never add up different currencies.
";

/// With the line ends that every editor on Windows knows.
pub(super) fn readme(location: &Location, archive: &Archive) -> String {
    let name = &location.name;
    let from = archive.period.from;
    let to = archive.period.to;
    let zone = location.zone.name();
    let made = location.zone.local(archive.started.at).strftime("%Y-%m-%d %H:%M");
    let closing = if archive.is_closed { CLOSED } else { OPEN };
    let documents = archive.documents;
    let text = format!(
        "{name}\nThe books from {from} to {to}\nMade on {made}. Days and times are those of {zone}.\n\
        PDFs: {documents}\n\n{closing}\n\n{CONTENTS}"
    );
    text.replace('\n', "\r\n")
}
