//! XLSX workbooks, read cell by cell so that one far-off cell costs nothing.

use std::io::{Cursor, Read, Seek};

use calamine::{DataRef, Reader, SheetVisible, Xlsx};
use jiff::civil::Date;

use crate::Fault;
use crate::cell::Cell;
use crate::ration::{Ration, Rationed};
use crate::table::Table;
use crate::text::MAX_COLUMNS;
use crate::workbook_size::check_size;

pub fn damaged(cause: impl std::fmt::Display) -> Fault {
    Fault::of_file(format!(
        "This is not an XLSX workbook, or it is damaged ({cause}). Save it again as .xlsx or CSV."
    ))
}

/// The one visible sheet that has a header.
pub fn read(file: &[u8]) -> Result<Table, Fault> {
    let ration = Ration::of(usize::MAX);
    let mut workbook = open(file, &ration)?;
    let mut found = None;
    let mut incomplete = Table::default();
    for name in visible_sheets(&workbook) {
        let mut table = Table::default();
        read_rows(&mut workbook, &name, |number, cells| table.add(number, cells))?;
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

pub fn open<'a>(
    file: &'a [u8],
    ration: &'a Ration,
) -> Result<Xlsx<Rationed<'a, Cursor<&'a [u8]>>>, Fault> {
    check_size(file)?;
    let workbook = Xlsx::new(ration.limit(Cursor::new(file))).map_err(damaged)?;
    // A workbook can list one large sheet under any number of names.
    ration.renew(2 * file.len());
    Ok(workbook)
}

pub fn visible_sheets(workbook: &Xlsx<impl Read + Seek>) -> Vec<String> {
    let visible = workbook.sheets_metadata().iter().filter(|sheet| {
        sheet.visible == SheetVisible::Visible && sheet.typ == calamine::SheetType::WorkSheet
    });
    visible.map(|sheet| sheet.name.clone()).collect()
}

/// Gives each row of the sheet and its number to `add`, until that returns false.
pub fn read_rows(
    workbook: &mut Xlsx<impl Read + Seek>,
    name: &str,
    mut add: impl FnMut(usize, Vec<Cell>) -> Result<bool, Fault>,
) -> Result<(), Fault> {
    let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
    let mut number = 0;
    let mut row = Vec::new();
    while let Some(cell) = cells.next_cell().map_err(damaged)? {
        let (line, column) = cell.get_position();
        let cell_row = line as usize + 1;
        if cell_row != number {
            let may_have_header = add(number, std::mem::take(&mut row))?;
            if !may_have_header {
                return Ok(());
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
    add(number, row).map(drop)
}

fn value(data: &DataRef<'_>) -> Cell {
    // Any number of cells can share one long text, and trimming it for each would take long.
    let text = |text: &str| Cell::text(&text[..text.floor_char_boundary(1_024)]);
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
