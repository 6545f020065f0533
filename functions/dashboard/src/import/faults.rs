//! What is wrong with a spreadsheet, in an office's words. The reader's own are for programmers.

use maud::{Markup, html};
use shared::domain::limits;
use sheets::Fault;
use ui::components::{Column, table};

/// A part of a message, and what is said in its place.
const PHRASES: [(&str, &str); 4] = [
    ("set date_order to dmy or mdy", "choose the date format above"),
    (
        "is no date in the order dmy",
        "is not a date with the day first: check the date format above",
    ),
    (
        "is no date in the order mdy",
        "is not a date with the month first: check the date format above",
    ),
    ("holds the delimiter", "holds a comma or a semicolon"),
];

/// The start of a message, and what is said in place of all of it.
const SENTENCES: [(&str, &str); 6] = [
    (
        "A row may have at most",
        "This row is too long. Look for a quotation mark that is never closed.",
    ),
    ("The cells to import may hold", "The file has too much text. Split it into smaller files."),
    ("A workbook may unpack", "The workbook is too large. Save it as CSV."),
    (
        "A workbook's cell may have",
        "A cell has too much text. Shorten it, or save the file as CSV.",
    ),
    (
        "This is not an XLSX workbook",
        "This is not an Excel workbook, or it is damaged. Save it again as .xlsx or CSV.",
    ),
    ("This holds a control character", "This has a hidden character in it. Type it again."),
];

fn reworded(message: &str) -> String {
    if message.starts_with("A file may have at most") && message.ends_with("bytes.") {
        let most = limits::IMPORT_BYTES >> 20;
        return format!("A file can have up to {most} MB. Split it into smaller files.");
    }
    if let Some((_, sentence)) = SENTENCES.iter().find(|(start, _)| message.starts_with(start)) {
        return (*sentence).into();
    }
    PHRASES.iter().fold(message.into(), |text: String, (theirs, ours)| text.replace(theirs, ours))
}

pub fn faults_table(faults: &[Fault]) -> Markup {
    if let [Fault { row: None, message, .. }] = faults {
        return html! { p.wrong { (reworded(message)) } };
    }
    let columns = ["Row", "Column", "What is wrong"].map(Column::text);
    let rows = html! {
        @for fault in faults {
            tr {
                td { @if let Some(row) = fault.row { (row) } }
                td { bdi { (fault.column.as_deref().unwrap_or_default()) } }
                td { (reworded(&fault.message)) }
            }
        }
    };
    table("Errors", &columns, rows)
}
