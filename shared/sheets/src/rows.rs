//! Turns a table's rows into invoices to import.

use std::collections::HashMap;

use jiff::civil::Date;
use shared::domain::email::Email;
use shared::domain::ids::Id;
use shared::domain::location::Location;
use shared::domain::money::{Currency, Money};
use shared::imports::ImportRow;

use crate::cell::{Cell, normalized};
use crate::dates::{DateOrder, ParsedDate};
use crate::headers::Column;
use crate::table::{Row, Table};
use crate::{Fault, SHOWN, Sheet, amounts};

const TEXT_CHARS: usize = 64;
const OVERFLOW: &str = "The row has more cells than the header. A value that holds the delimiter \
    needs quotation marks around it.";
const ORDER_UNKNOWN: &str =
    "leaves open whether this file has the day or the month first: set date_order to dmy or mdy";
// States, normalized as headers are.
const NOT_OPEN: &str = "paid paidinfull settled closed void voided draft cancelled canceled \
    archived deleted refunded writtenoff uncollectible bezahlt beglichen storniert entwurf \
    abgeschrieben pagada pagado cobrada anulada cancelada borrador payee paye reglee annulee \
    brouillon";
const PART_PAID: &str = "partial partiallypaid partlypaid partpaid teilbezahlt teilweisebezahlt \
    parcial pagoparcial partielle partiellementpayee";
const OPEN: &str = "open unpaid sent issued viewed due overdue pastdue late outstanding pending \
    approved authorised awaitingpayment offen unbezahlt fallig uberfallig versendet gemahnt \
    pendiente abierta enviada vencida impagada ouverte envoyee impayee enretard enattente";
const YES: &str = "yes y true x ja si oui";
const NO: &str = "no n false nein non";
const TOTAL: &str = "total totals grandtotal sum summe gesamt";

fn is_among(words: &str, word: &str) -> bool {
    words.split(' ').any(|known| known == word)
}

/// What the whole file says about how to read one cell.
struct FileFormat<'a> {
    table: &'a Table,
    currency: Currency,
    order: Option<DateOrder>,
    decimal_mark: Option<char>,
}

/// The one value that all agree on.
fn agreed<T: PartialEq>(mut values: impl Iterator<Item = T>) -> Option<T> {
    values.next().filter(|first| values.all(|value| value == *first))
}

impl<'a> FileFormat<'a> {
    fn of(table: &'a Table, default_currency: Currency, order: Option<DateOrder>) -> Self {
        let dates = table.rows.iter().flat_map(|row| {
            [Column::Due, Column::Issued].map(|column| ParsedDate::of(row.get(column)))
        });
        let marks =
            table.rows.iter().filter_map(|row| amounts::decimal_mark(row.get(Column::Amount)));
        let header_currency =
            table.header(Column::Amount).and_then(|text| amounts::currency_in(text));
        Self {
            table,
            currency: header_currency.unwrap_or(default_currency),
            order: order.or_else(|| agreed(dates.filter_map(|date| date.proves()))),
            decimal_mark: agreed(marks),
        }
    }
}

pub fn read(table: &Table, location: &Location, order: Option<DateOrder>) -> Sheet {
    let file_format = FileFormat::of(table, location.currency, order);
    let mut sheet = Sheet::default();
    let mut first_row_by_number = HashMap::new();
    let mut repeats = HashMap::<_, usize>::new();
    for row in &table.rows {
        let mut reader = RowReader {
            file_format: &file_format,
            row,
            errors: &mut sheet.errors,
            needs_date_order: &mut sheet.needs_date_order,
        };
        if reader.is_total() {
            continue;
        }
        let Some(mut invoice) = reader.read() else { continue };
        let Some(owed) = reader.owed(&invoice) else { continue };
        if !owed.is_positive() {
            sheet.not_open += 1;
            continue;
        }
        invoice.paid = reader.paid_before(&invoice, owed);
        invoice.amount = owed;
        if let Some(Err(refusal)) = invoice.issued.map(|day| location.check_open(day)) {
            reader.fault::<()>(Column::Issued, refusal.to_string());
        }
        match (&invoice.number, &invoice.source_id) {
            (_, Some(_)) => {}
            (Some(number), None) => {
                let first = *first_row_by_number.entry(number.clone()).or_insert(row.number);
                if first != row.number {
                    reader.fault::<()>(
                        Column::Number,
                        format!("Row {first} has this number too. Give each invoice one row."),
                    );
                }
            }
            (None, None) => {
                let seen = repeats.entry(invoice.identity()).or_default();
                invoice.repeat = *seen;
                *seen += 1;
            }
        }
        sheet.rows.push(invoice);
        if sheet.errors.len() >= SHOWN {
            break;
        }
    }
    if sheet.rows.is_empty() && sheet.errors.is_empty() {
        sheet.errors.push(Fault::of_file("No row is an open invoice."));
    }
    sheet
}

struct RowReader<'a> {
    file_format: &'a FileFormat<'a>,
    row: &'a Row,
    errors: &'a mut Vec<Fault>,
    needs_date_order: &'a mut bool,
}

impl RowReader<'_> {
    fn fault<T>(&mut self, column: Column, message: String) -> Option<T> {
        if self.errors.len() < SHOWN {
            self.errors.push(Fault {
                row: Some(self.row.number),
                column: self.file_format.table.header(column).cloned(),
                message,
            });
        }
        None
    }

    /// What is left of the row's amount, by its state and by what is paid.
    fn owed(&mut self, invoice: &ImportRow) -> Option<Money> {
        let table = self.file_format.table;
        let state = self.row.get(Column::State).shown();
        let paid = self.row.get(Column::Paid);
        let state_word = normalized(&state);
        let paid_word = normalized(&paid.shown());
        if is_among(NOT_OPEN, &state_word) || is_among(YES, &paid_word) {
            return Some(Money::ZERO);
        }
        let is_part_paid = is_among(PART_PAID, &state_word);
        let is_known_state = state_word.is_empty() || is_among(OPEN, &state_word) || is_part_paid;
        // A column with the header "State" may be a part of the address.
        let may_be_a_place =
            table.header(Column::State).is_some_and(|header| normalized(header) == "state");
        if !is_known_state && !may_be_a_place {
            return self.fault(
                Column::State,
                format!("{state:.40} leaves open whether it is still owed: write open or paid."),
            );
        }
        let is_unpaid = paid_word.is_empty() || is_among(NO, &paid_word);
        match amounts::read(paid, invoice.currency, self.file_format.decimal_mark) {
            _ if table.has_balances() => Some(invoice.amount),
            _ if is_unpaid && is_part_paid => self.fault(
                Column::State,
                "It is paid in part. Add a column for the balance, or for the amount paid.".into(),
            ),
            _ if is_unpaid => Some(invoice.amount),
            Ok(paid) => Some(invoice.amount - paid),
            Err(problem) => self.fault(Column::Paid, format!("The amount paid {problem}.")),
        }
    }

    /// Beside a balance it only informs, so a cell that cannot be read is no error.
    fn paid_before(&self, invoice: &ImportRow, owed: Money) -> Money {
        let format = self.file_format;
        let read = |column| {
            amounts::read(self.row.get(column), invoice.currency, format.decimal_mark).ok()
        };
        let paid = match format.table.has_balances() {
            true => read(Column::Total).map(|total| total - owed).or_else(|| read(Column::Paid)),
            false => Some(invoice.amount - owed),
        };
        let fits = |paid: &Money| paid.is_positive() && owed + *paid <= invoice.currency.largest();
        paid.filter(fits).unwrap_or_default()
    }

    /// A line of sums, which has that word and no due date.
    fn is_total(&self) -> bool {
        let word = |column| normalized(&self.row.get(column).shown());
        let says_total = |column| is_among(TOTAL, &word(column));
        if !word(Column::Due).is_empty() {
            return says_total(Column::Due);
        }
        [Column::Number, Column::Title, Column::Customer, Column::Email].into_iter().any(says_total)
    }

    /// Records every error of the row, and returns `None` if there is any. The readers of single
    /// cells do the same, and return `Some(None)` for an empty cell.
    fn read(&mut self) -> Option<ImportRow> {
        if self.row.overflows {
            return self.fault(Column::Amount, OVERFLOW.into());
        }
        let number = self.text(Column::Number);
        let title = self.text(Column::Title);
        let customer = self.text(Column::Customer);
        let email = self.email();
        let issued = self.date(Column::Issued);
        let due = self.date(Column::Due);
        let due = due.and_then(|due| {
            due.or_else(|| self.fault(Column::Due, "The due date is missing.".into()))
        });
        let currency = self.currency()?;
        let amount_cell = self.row.get(Column::Amount);
        let amount = match amounts::read(amount_cell, currency, self.file_format.decimal_mark) {
            Ok(amount) => amount,
            Err(problem) => self.fault(Column::Amount, format!("The amount {problem}."))?,
        };
        let source_id = Some(self.row.get(Column::Id).shown())
            .filter(|id| id.len() == 24)
            .and_then(|id| Id::parse(&id));
        Some(ImportRow {
            row: self.row.number,
            source_id,
            number: number?,
            title: title?,
            customer: customer?,
            email: email?,
            issued: issued?,
            due: due?,
            currency,
            amount,
            paid: Money::ZERO,
            repeat: 0,
        })
    }

    fn text(&mut self, column: Column) -> Option<Option<String>> {
        let text = self.row.get(column).shown();
        // An export puts this before what a spreadsheet would run as a formula.
        let text = text
            .strip_prefix('\'')
            .filter(|rest| rest.trim_start().starts_with(['=', '+', '-', '@']))
            .unwrap_or(&text);
        if text.chars().count() > TEXT_CHARS {
            return self.fault(column, format!("This may have at most {TEXT_CHARS} characters."));
        }
        if text.contains(|c: char| c.is_control() && !"\r\n\t".contains(c)) {
            return self.fault(column, "This holds a control character.".into());
        }
        Some(Some(text.to_owned()).filter(|text| !text.is_empty()))
    }

    fn email(&mut self) -> Option<Option<Email>> {
        match self.row.get(Column::Email) {
            Cell::Empty => Some(None),
            cell => match Email::parse(cell.shown().trim_start_matches('\'')) {
                Ok(email) if email.as_str().len() <= 128 => Some(Some(email)),
                Ok(_) => {
                    self.fault(Column::Email, "An address may have at most 128 characters.".into())
                }
                Err(problem) => self.fault(Column::Email, format!("This {problem}.")),
            },
        }
    }

    fn date(&mut self, column: Column) -> Option<Option<Date>> {
        let cell = self.row.get(column);
        let problem = match (ParsedDate::of(cell), self.file_format.order) {
            _ if *cell == Cell::Empty => return Some(None),
            (ParsedDate::Certain(day), _)
            | (ParsedDate::Ambiguous { day_first: Some(day), .. }, Some(DateOrder::DayFirst))
            | (ParsedDate::Ambiguous { month_first: Some(day), .. }, Some(DateOrder::MonthFirst)) =>
            {
                return Some(Some(day));
            }
            (ParsedDate::Ambiguous { .. }, Some(order)) => {
                format!("is no date in the order {}", order.name())
            }
            (ParsedDate::Ambiguous { .. }, None) => {
                *self.needs_date_order = true;
                ORDER_UNKNOWN.into()
            }
            (ParsedDate::Unreadable, _) => "is not a date: write it like 2031-05-20".into(),
        };
        self.fault(column, format!("{:.40} {problem}.", cell.shown()))
    }

    fn currency(&mut self) -> Option<Currency> {
        let named = self.row.get(Column::Currency).shown();
        let in_amount = amounts::currency_in(&self.row.get(Column::Amount).shown());
        match Currency::from_code(&named).or_else(|| amounts::currency_in(&named)) {
            Some(currency) if in_amount.is_some_and(|in_amount| in_amount != currency) => self
                .fault(
                    Column::Amount,
                    format!("The amount is not in the row's currency, {currency}."),
                ),
            Some(currency) => Some(currency),
            None if named.is_empty()
                || Some(named.as_str()) == self.file_format.currency.sign() =>
            {
                in_amount.or(Some(self.file_format.currency))
            }
            None => self.fault(
                Column::Currency,
                format!("{named:.40} is not a currency's code, like USD."),
            ),
        }
    }
}
