//! XLSX workbooks, read cell by cell so that one far-off cell costs nothing.

use std::io::{self, Cursor, Read};

use calamine::{DataRef, Reader, SheetVisible, Xlsx};
use jiff::civil::Date;
use shared::domain::limits;

use crate::Fault;
use crate::columns::{Cell, Table};
use crate::text::WIDEST;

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
    let (mut found, mut incomplete) = (None, Table::default());
    for name in visible.map(|sheet| sheet.name.clone()).collect::<Vec<_>>() {
        let table = read_sheet(&mut workbook, &name)?;
        match &found {
            _ if !table.is_complete() => {
                incomplete = if incomplete.has_header() { incomplete } else { table }
            }
            Some((first, _)) => {
                return Err(Fault::of_file(format!(
                    "The sheets {first} and {name} both hold invoices. Keep one in the file."
                )));
            }
            None => found = Some((name, table)),
        }
    }
    Ok(found.map_or(incomplete, |(_, table)| table))
}

/// A part's declared size may lie, so each is also unpacked, to nowhere.
fn check_size(file: &[u8]) -> Result<(), Fault> {
    let mut archive = zip::ZipArchive::new(Cursor::new(file)).map_err(damaged)?;
    let (mut all, mut text) = (limits::WORKBOOK_BYTES, limits::WORKBOOK_TEXT_BYTES);
    for place in 0..archive.len() {
        let part = archive.by_index(place).map_err(damaged)?;
        let is_sheet = part.enclosed_name().is_some_and(|path| path.starts_with("xl/worksheets"));
        let room = if is_sheet { all } else { all.min(text) };
        let size = if part.size() > room {
            part.size()
        } else {
            io::copy(&mut part.take(room + 1), &mut io::sink()).map_err(damaged)?
        };
        if size > room {
            let (all, text) = (limits::WORKBOOK_BYTES, limits::WORKBOOK_TEXT_BYTES);
            return Err(Fault::of_file(format!(
                "A workbook may unpack to at most {all} bytes, {text} of them outside its sheets. Save it as CSV."
            )));
        }
        (all, text) = (all - size, if is_sheet { text } else { text - size });
    }
    Ok(())
}

fn read_sheet(workbook: &mut Xlsx<Cursor<&[u8]>>, name: &str) -> Result<Table, Fault> {
    let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
    let (mut table, mut number, mut row) = (Table::default(), 0, Vec::new());
    while let Some(cell) = cells.next_cell().map_err(damaged)? {
        let (line, column) = cell.get_position();
        if line as usize + 1 != number
            && !table
                .add(std::mem::replace(&mut number, line as usize + 1), std::mem::take(&mut row))?
        {
            return Ok(table);
        }
        let (column, value) = (column as usize, value(cell.get_value()));
        if column < WIDEST && value != Cell::Empty {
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
            Cell::Number(
                digits.map_or_else(|| number.to_string(), |it| it.normalize().to_string()).into(),
            )
        }
        DataRef::String(it) | DataRef::DateTimeIso(it) | DataRef::DurationIso(it) => text(it),
        DataRef::SharedString(it) => text(it),
        DataRef::Bool(flag) => text(&flag.to_string()),
        DataRef::Error(error) => text(&error.to_string()),
        DataRef::DateTime(moment) => {
            let (year, month, day, ..) = moment.to_ymd_hms_milli();
            Date::new(year as i16, month as i8, day as i8)
                .map_or_else(|_| text(&moment.to_string()), Cell::Day)
        }
    }
}
