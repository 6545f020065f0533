//! Keeps a PDF within its limits of pages and memory. Typst holds all of a document's layout at once,
//! so the size is estimated beforehand, and a document that is too large is condensed.

use render::paper::{Paper, Table};
use shared::domain::language::Language;
use shared::domain::limits;

use crate::breaks::count_break_points;

// Bytes that Typst takes for each of these, as measured.
const CELL_COST: usize = 14_000;
const LINE_COST: usize = 3_600;
const TEXT_BYTE_COST: usize = 300;

/// Characters across a page, less the gaps between columns.
const PAGE_CHARS: usize = 82;
/// Characters across the label of a sum.
const LABEL_CHARS: usize = 26;
/// Characters that a text may keep, tried in this order. No figure is as long as the last.
const TEXT_LIMITS: [usize; 6] = [usize::MAX, 512, 256, 128, 64, 32];

/// What typesetting will take.
#[derive(Default)]
pub struct Size {
    lines: usize,
    pub memory: usize,
}

impl Size {
    pub fn of(paper: &Paper) -> Self {
        let mut size = Self::default();
        for text in paper.introduction.iter().chain(&paper.notes) {
            size.add_row([(text.as_str(), PAGE_CHARS)]);
        }
        for table in &paper.tables {
            let widths = column_widths(table);
            for row in &table.rows {
                size.add_row(row.iter().map(String::as_str).zip(widths.iter().copied()));
            }
            for sum in &table.sums {
                size.add_row([
                    (sum.label.as_str(), LABEL_CHARS),
                    (sum.amount.as_str(), PAGE_CHARS),
                ]);
            }
        }
        size
    }

    /// Each text comes with the width of its column.
    fn add_row<'a>(&mut self, cells: impl IntoIterator<Item = (&'a str, usize)>) {
        let mut height = 1;
        for (text, width) in cells {
            let lines = count_lines(text, width);
            let bytes = text.len() + count_break_points(text);
            self.memory += CELL_COST + (lines - 1) * LINE_COST + bytes * TEXT_BYTE_COST;
            height = height.max(lines);
        }
        // The space between two rows is as high as a line.
        self.lines += height + 1;
    }

    fn fits(&self) -> bool {
        self.lines <= limits::PDF_LINES && self.memory <= limits::PDF_MEMORY_BYTES
    }
}

fn is_line_break(letter: char) -> bool {
    matches!(letter, '\n' | '\u{b}' | '\u{c}' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

fn count_lines(text: &str, width: usize) -> usize {
    text.split(is_line_break).map(|line| line.chars().count().div_ceil(width).max(1)).sum()
}

/// In characters. Each column is as wide as its longest text, and the wide one has what is left.
fn column_widths(table: &Table) -> Vec<usize> {
    let longest = |column: usize| {
        let cells = table.rows.iter().filter_map(|row| row.get(column));
        cells.map(|cell| cell.chars().count()).max().unwrap_or(0).max(1)
    };
    let mut widths: Vec<usize> = (0..table.header.len()).map(longest).collect();
    let others = widths.iter().sum::<usize>() - widths[table.wide];
    let page = if table.aside { PAGE_CHARS * 2 / 3 } else { PAGE_CHARS };
    widths[table.wide] = page.saturating_sub(others).max(1);
    widths
}

/// Changes nothing that fits, and never an amount. A note on the paper says what was done.
pub fn fit(paper: &mut Paper, language: Language) {
    if Size::of(paper).fits() {
        return;
    }
    if paper.tables.iter().any(|table| table.has_running_balance) {
        return leave_out_early_rows(paper, language);
    }
    for limit in TEXT_LIMITS {
        condense_texts(paper, limit);
        if Size::of(paper).fits() {
            break;
        }
    }
    if !Size::of(paper).fits() {
        // It has hundreds of different taxes. Each is among the sums as well.
        paper.tables.retain(|table| !table.aside);
    }
    paper.notes.insert(0, language.text("pdf.shortened").into());
}

/// The notes are few, and may say how to pay, so they lose only their line breaks.
fn condense_texts(paper: &mut Paper, limit: usize) {
    for text in paper.introduction.iter_mut().chain(&mut paper.notes) {
        *text = condensed(text, usize::MAX);
    }
    for table in &mut paper.tables {
        let labels = table.sums.iter_mut().map(|sum| &mut sum.label);
        for text in table.rows.iter_mut().flatten().chain(labels) {
            *text = condensed(text, limit);
        }
    }
}

/// On one line, with at most `limit` characters. The end is kept, where a discount or a rate stands.
fn condensed(text: &str, limit: usize) -> String {
    let lines = text.split(is_line_break).map(str::trim).filter(|line| !line.is_empty());
    let letters: Vec<char> = lines.collect::<Vec<_>>().join(" ").chars().collect();
    if letters.len() <= limit {
        return letters.into_iter().collect();
    }
    let end = &letters[letters.len() - limit / 4..];
    let start = &letters[..limit - end.len() - 1];
    start.iter().chain(&['…']).chain(end).collect()
}

/// The rows that stay show the balance, which has the others in it.
fn leave_out_early_rows(paper: &mut Paper, language: Language) {
    let mut left_out = vec![0; paper.tables.len()];
    while !Size::of(paper).fits() {
        let tables = paper
            .tables
            .iter_mut()
            .zip(&mut left_out)
            .filter(|(table, _)| table.has_running_balance);
        let Some((table, left_out)) = tables.max_by_key(|(table, _)| table.rows.len()) else {
            break;
        };
        let count = table.rows.len() / 10;
        if count == 0 {
            break;
        }
        table.rows.drain(1..=count);
        *left_out += count;
    }
    for (table, count) in paper.tables.iter_mut().zip(left_out).filter(|(_, count)| *count > 0) {
        let mut row = vec![String::new(); table.header.len()];
        row[table.wide] = language.say("pdf.left_out", &[&count]);
        table.rows.insert(1, row);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fitted(rows: Vec<Vec<String>>, has_running_balance: bool) -> Paper {
        let header = vec![""; rows[0].len()];
        let table = Table { header, rows, has_running_balance, ..Table::default() };
        let mut paper = Paper { tables: vec![table], ..Paper::default() };
        fit(&mut paper, Language::English);
        paper
    }

    fn line(description: &str, tax: &str) -> Vec<String> {
        [description, "2", "$1.50", tax, "$3.00"].map(String::from).into()
    }

    #[test]
    fn the_most_lines_of_ordinary_text_are_printed_as_written() {
        let rows = vec![line(&"word ".repeat(100), "19%"); limits::LINES];
        let paper = fitted(rows.clone(), false);
        assert_eq!(paper.tables[0].rows, rows);
        assert!(paper.notes.is_empty());
    }

    #[test]
    fn line_breaks_go_before_any_word_does() {
        for line_break in ["\n", "\r\n", "\u{2028}"] {
            let paper = fitted(vec![line(&["a"; 512].join(line_break), ""); 180], false);
            assert_eq!(paper.tables[0].rows, vec![line(&["a"; 512].join(" "), ""); 180]);
            assert!(paper.notes[0].contains("too long to print as written"));
        }
    }

    #[test]
    fn a_shortened_text_keeps_both_ends_and_the_figures_beside_it() {
        let description = format!("Work {} less 10%", "x".repeat(1_000));
        let paper = fitted(vec![line(&description, "19%"); limits::LINES], false);
        let row = &paper.tables[0].rows[limits::LINES - 1];
        assert!(row[0].starts_with("Work x") && row[0].ends_with("x less 10%"), "{}", row[0]);
        assert!(row[0].contains("x…x"), "{}", row[0]);
        assert_eq!(*row, line(&row[0], "19%"));
    }

    #[test]
    fn a_long_statement_keeps_its_opening_and_its_latest_rows_and_counts_the_others() {
        let row = |number: usize| vec!["Invoice".to_owned(), "$1.00".into(), number.to_string()];
        let paper = fitted((0..=20_000).map(row).collect(), true);
        let rows = &paper.tables[0].rows;
        let left_out = 20_000 - (rows.len() - 2);
        assert!(rows.len() > 2_000 && left_out > 10_000, "{} rows", rows.len());
        assert_eq!(rows[0], row(0));
        assert!(rows[1][0].starts_with(&format!("{left_out} earlier entries are left out")));
        assert_eq!(rows[2..], Vec::from_iter((left_out + 1..=20_000).map(row)));
    }
}
