//! XLSX workbooks, read cell by cell so that one far-off cell costs nothing.

use std::io::{self, Cursor, Read};

use calamine::{DataRef, Reader, SheetVisible, Xlsx};
use jiff::civil::Date;
use shared::domain::limits;

use crate::Fault;
use crate::cell::Cell;
use crate::table::Table;
use crate::text::MAX_COLUMNS;

fn damaged(cause: impl std::fmt::Display) -> Fault {
    Fault::of_file(format!(
        "This is not an XLSX workbook, or it is damaged ({cause}). Save it again as .xlsx or CSV."
    ))
}

/// The one visible sheet that has a header.
pub fn read(file: &[u8]) -> Result<Table, Fault> {
    check_size(file)?;
    let mut workbook = Xlsx::new(Cursor::new(file)).map_err(damaged)?;
    let visible = workbook.sheets_metadata().iter().filter(|sheet| {
        sheet.visible == SheetVisible::Visible && sheet.typ == calamine::SheetType::WorkSheet
    });
    let mut found = None;
    let mut incomplete = Table::default();
    for name in visible.map(|sheet| sheet.name.clone()).collect::<Vec<_>>() {
        let table = read_sheet(&mut workbook, &name)?;
        if !table.is_complete() {
            if !incomplete.has_header() {
                incomplete = table;
            }
            continue;
        }
        if let Some((first, _)) = &found {
            return Err(Fault::of_file(format!(
                "The sheets {first} and {name} both hold invoices. Keep one in the file."
            )));
        }
        found = Some((name, table));
    }
    Ok(found.map_or(incomplete, |(_, table)| table))
}

/// A part's declared size may be false, so each part is also unpacked and its bytes are counted.
fn check_size(file: &[u8]) -> Result<(), Fault> {
    let mut archive = zip::ZipArchive::new(Cursor::new(file)).map_err(damaged)?;
    let mut bytes_left = limits::WORKBOOK_BYTES;
    let mut text_bytes_left = limits::WORKBOOK_TEXT_BYTES;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let is_sheet = part.enclosed_name().is_some_and(|path| path.starts_with("xl/worksheets"));
        let room = if is_sheet { bytes_left } else { bytes_left.min(text_bytes_left) };
        let size = if part.size() > room {
            part.size()
        } else {
            io::copy(&mut part.take(room + 1), &mut io::sink()).map_err(damaged)?
        };
        if size > room {
            return Err(Fault::of_file(format!(
                "A workbook may unpack to at most {} bytes, {} of them outside its sheets. \
                 Save it as CSV.",
                limits::WORKBOOK_BYTES,
                limits::WORKBOOK_TEXT_BYTES
            )));
        }
        bytes_left -= size;
        if !is_sheet {
            text_bytes_left -= size;
        }
    }
    Ok(())
}

fn read_sheet(workbook: &mut Xlsx<Cursor<&[u8]>>, name: &str) -> Result<Table, Fault> {
    let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
    let mut table = Table::default();
    let mut number = 0;
    let mut row = Vec::new();
    while let Some(cell) = cells.next_cell().map_err(damaged)? {
        let (line, column) = cell.get_position();
        let cell_row = line as usize + 1;
        if cell_row != number {
            let may_have_header = table.add(number, std::mem::take(&mut row))?;
            if !may_have_header {
                return Ok(table);
            }
            number = cell_row;
        }
        let column = column as usize;
        let value = value(cell.get_value());
        if column < MAX_COLUMNS && value != Cell::Empty {
            row.resize(row.len().max(column + 1), Cell::Empty);
            row[column] = value;
        }
    }
    table.add(number, row).map(|_| table)
}

fn value(data: &DataRef<'_>) -> Cell {
    // Longer than any field, so that one text which every cell shares cannot fill the memory.
    let text = |text: &str| Cell::text(&text[..text.floor_char_boundary(600)]);
    match data {
        DataRef::Empty => Cell::Empty,
        DataRef::Int(number) => Cell::Number(number.to_string().into()),
        // The library gives a binary number. Its first 15 digits are what was typed, and what a
        // spreadsheet shows; no arithmetic is done on it.
        DataRef::Float(number) => {
            let digits = shared::domain::amount_text::plain(&format!("{number:.14e}"));
            let digits = digits.map(|digits| digits.normalize().to_string());
            Cell::Number(digits.unwrap_or_else(|| number.to_string()).into())
        }
        DataRef::String(string) | DataRef::DateTimeIso(string) | DataRef::DurationIso(string) => {
            text(string)
        }
        DataRef::SharedString(string) => text(string),
        DataRef::Bool(flag) => text(&flag.to_string()),
        DataRef::Error(error) => text(&error.to_string()),
        DataRef::DateTime(moment) => {
            let (year, month, day, ..) = moment.to_ymd_hms_milli();
            Date::new(year as i16, month as i8, day as i8)
                .map_or_else(|_| text(&moment.to_string()), Cell::Day)
        }
    }
}
