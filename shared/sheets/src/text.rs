//! Text files: their delimiter and their rows.

use encoding_rs::WINDOWS_1252;
use shared::domain::limits;

use crate::Fault;
use crate::cell::Cell;
use crate::encoding::decode;
use crate::headers::count_headings;
use crate::ration::Ration;
use crate::table::{HEADER_WITHIN, Table};

const DELIMITERS: [u8; 4] = *b",;\t|";
/// Cells of a row that are looked at.
pub const MAX_COLUMNS: usize = 512;
/// What the reader may take for one row. It reads ahead by up to its buffer.
const ROW_RATION: usize = limits::SHEET_ROW_BYTES + BUFFER_BYTES;
const BUFFER_BYTES: usize = 8_192;
const NOT_A_SHEET: &str = "This is neither a CSV file nor an XLSX workbook.";

pub fn read(file: &[u8]) -> Result<Table, Fault> {
    let text = decode(file, WINDOWS_1252, NOT_A_SHEET)?;
    if text.contains('\0') || text.starts_with("%PDF") {
        return Err(Fault::of_file(NOT_A_SHEET));
    }
    let mut table = Table::default();
    read_rows(&text, HEADER_WITHIN, count_headings, |number, cells| table.add(number, cells))?;
    Ok(table)
}

/// Gives each row and its number to `add`, until that returns false. The delimiter is the one with
/// which some row gets the best `score`, of those that have at most `header_within` rows above them.
pub fn read_rows(
    text: &str,
    header_within: usize,
    score: fn(&[Cell]) -> usize,
    mut add: impl FnMut(usize, Vec<Cell>) -> Result<bool, Fault>,
) -> Result<(), Fault> {
    // Excel takes a first line `sep=;` as an instruction, and does not count it as a row.
    let (declared, text) = match text.strip_prefix("sep=").and_then(|rest| rest.split_once('\n')) {
        Some((delimiter, rest)) => (delimiter.bytes().next(), rest),
        None => (None, text),
    };
    let delimiter = declared.unwrap_or_else(|| guess_delimiter(text, header_within, score));
    let mut last = 0;
    let ration = Ration::of(ROW_RATION);
    for (number, cells) in records(text, delimiter, &ration) {
        last = number;
        if !add(number, cells)? {
            return Ok(());
        }
    }
    if ration.was_exceeded() {
        return Err(Fault {
            row: Some(last + 1),
            column: None,
            message: format!(
                "A row may have at most {} bytes, with any blank lines before it. \
                Look for a quotation mark that is never closed.",
                limits::SHEET_ROW_BYTES
            ),
        });
    }
    if ends_in_quotes(text, delimiter) {
        return Err(Fault {
            row: Some(last),
            column: None,
            message: "A quotation mark is opened in this row and never closed.".into(),
        });
    }
    Ok(())
}

/// The earlier one wins a tie.
fn guess_delimiter(text: &str, header_within: usize, score: fn(&[Cell]) -> usize) -> u8 {
    let start = &text[..text.floor_char_boundary(1 << 16)];
    let best_score = |delimiter: &u8| {
        let ration = Ration::of(ROW_RATION);
        let rows = records(start, *delimiter, &ration).take(header_within + 1);
        rows.map(|(_, cells)| score(&cells)).max()
    };
    DELIMITERS.into_iter().rev().max_by_key(best_score).unwrap_or(b',')
}

/// Each with its number as a spreadsheet shows it: a blank line counts, and a line break in a cell does not.
/// They end early at a row that is too long, which `ration` then tells.
fn records(text: &str, delimiter: u8, ration: &Ration) -> impl Iterator<Item = (usize, Vec<Cell>)> {
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .buffer_capacity(BUFFER_BYTES)
        .from_reader(ration.limit(text.as_bytes()));
    let mut record = csv::StringRecord::new();
    let mut number = 0;
    std::iter::from_fn(move || {
        let start = usize::try_from(reader.position().byte()).ok()?;
        ration.renew(ROW_RATION);
        reader.read_record(&mut record).ok().filter(|more| *more)?;
        let (before, after) = text.as_bytes().split_at_checked(start)?;
        let breaks = after
            .iter()
            .take_while(|byte| b"\r\n".contains(byte))
            .filter(|byte| **byte == b'\n')
            .count();
        // The reader stops between the two bytes of a CRLF.
        let splits_crlf = before.ends_with(b"\r") && after.starts_with(b"\n");
        number += 1 + breaks - usize::from(splits_crlf);
        Some((number, record.iter().take(MAX_COLUMNS).map(Cell::text).collect()))
    })
}

/// The library reads such a cell to the end of the file, which would swallow every later row.
fn ends_in_quotes(text: &str, delimiter: u8) -> bool {
    let mut inside = false;
    let mut may_open = true;
    for byte in text.bytes() {
        if byte == b'"' && (inside || may_open) {
            inside = !inside;
            // A doubled quotation mark closes the quotes and opens them again.
            may_open = true;
        } else {
            let ends_cell = byte == delimiter || byte == b'\n';
            may_open = !inside && ends_cell;
        }
    }
    inside
}
