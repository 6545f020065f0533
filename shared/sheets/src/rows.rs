//! Turns a table's rows into invoices to import.

use std::collections::HashMap;

use jiff::civil::Date;
use shared::domain::email::Email;
use shared::domain::ids::Id;
use shared::domain::money::{Currency, Money};
use shared::imports::ImportRow;

use crate::columns::{Cell, Column, Row, Table, folded};
use crate::dates::{DateOrder, Reading};
use crate::{Fault, SHOWN, Sheet, amounts};

const TEXT_CHARS: usize = 64;
const OVERFLOW: &str = "The row has more cells than the header. A value that holds the delimiter \
    needs quotation marks around it.";
const ORDER_UNKNOWN: &str =
    "leaves open whether this file has the day or the month first: set date_order to dmy or mdy";
// States, folded as headers are.
const NOT_OPEN: &str = "paid paidinfull settled closed void voided draft cancelled canceled \
    archived deleted refunded writtenoff uncollectible bezahlt beglichen storniert entwurf \
    abgeschrieben pagada pagado cobrada anulada cancelada borrador payee paye reglee annulee \
    brouillon";
const PART_PAID: &str = "partial partiallypaid partlypaid partpaid teilbezahlt teilweisebezahlt \
    parcial pagoparcial partielle partiellementpayee";
const OPEN: &str = "open unpaid sent issued viewed due overdue pastdue late outstanding pending \
    approved authorised awaitingpayment offen unbezahlt fallig uberfallig versendet gemahnt \
    pendiente abierta enviada vencida impagada ouverte envoyee impayee enretard enattente";

fn is_among(words: &str, word: &str) -> bool {
    words.split(' ').any(|it| it == word)
}

/// What the whole file says about how to read one cell.
struct Habits<'a> {
    table: &'a Table,
    currency: Currency,
    order: Option<DateOrder>,
    mark: Option<char>,
}

/// The one value that all agree on.
fn agreed<T: PartialEq>(mut values: impl Iterator<Item = T>) -> Option<T> {
    values.next().filter(|first| values.all(|value| value == *first))
}

pub fn read(table: &Table, currency: Currency, order: Option<DateOrder>) -> Sheet {
    let dates = table
        .rows
        .iter()
        .flat_map(|row| [Column::Due, Column::Issued].map(|column| Reading::of(row.get(column))));
    let habits = Habits {
        table,
        currency: table
            .header(Column::Amount)
            .and_then(|text| amounts::currency_in(text))
            .unwrap_or(currency),
        order: order.or_else(|| agreed(dates.filter_map(|reading| reading.proves()))),
        mark: agreed(
            table.rows.iter().filter_map(|row| amounts::decimal_mark(row.get(Column::Amount))),
        ),
    };
    let (mut sheet, mut numbers, mut repeats) =
        (Sheet::default(), HashMap::new(), HashMap::<_, usize>::new());
    for row in &table.rows {
        let mut reader = RowReader { habits: &habits, row, errors: &mut sheet.errors };
        if reader.is_total() {
            continue;
        }
        let Some(mut invoice) = reader.read() else { continue };
        let Some(owed) = reader.owed(&invoice) else { continue };
        if !owed.is_positive() {
            sheet.not_open += 1;
            continue;
        }
        invoice.amount = owed;
        match (&invoice.number, &invoice.source_id) {
            (_, Some(_)) => {}
            (Some(number), None) => {
                let first = *numbers.entry(number.clone()).or_insert(row.number);
                if first != row.number {
                    reader.fault::<()>(
                        Column::Number,
                        format!("Row {first} has this number too. Give each invoice one row."),
                    );
                }
            }
            (None, None) => {
                let seen = repeats.entry(invoice.identity()).or_default();
                invoice.repeat = std::mem::replace(seen, *seen + 1);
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
    habits: &'a Habits<'a>,
    row: &'a Row,
    errors: &'a mut Vec<Fault>,
}

impl RowReader<'_> {
    fn fault<T>(&mut self, column: Column, message: String) -> Option<T> {
        if self.errors.len() < SHOWN {
            self.errors.push(Fault {
                row: Some(self.row.number),
                column: self.habits.table.header(column).cloned(),
                message,
            });
        }
        None
    }

    /// What is left of the row's amount, by its state and by what is paid.
    fn owed(&mut self, invoice: &ImportRow) -> Option<Money> {
        let (table, state, paid) =
            (self.habits.table, self.row.get(Column::State).shown(), self.row.get(Column::Paid));
        let (word, yes_or_no) = (folded(&state), folded(&paid.shown()));
        if is_among(NOT_OPEN, &word) || is_among("yes y true x ja si oui", &yes_or_no) {
            return Some(Money::ZERO);
        }
        // Under the header "State" may stand a part of the address.
        let may_be_a_place = table.header(Column::State).is_some_and(|it| folded(it) == "state");
        if !word.is_empty()
            && !is_among(OPEN, &word)
            && !is_among(PART_PAID, &word)
            && !may_be_a_place
        {
            return self.fault(
                Column::State,
                format!("{state:.40} leaves open whether it is still owed: write open or paid."),
            );
        }
        let is_unpaid = yes_or_no.is_empty() || is_among("no n false nein non", &yes_or_no);
        match amounts::read(paid, invoice.currency, self.habits.mark) {
            _ if table.has_balances() => Some(invoice.amount),
            _ if is_unpaid && is_among(PART_PAID, &word) => self.fault(
                Column::State,
                "It is paid in part. Add a column for the balance, or for the amount paid.".into(),
            ),
            _ if is_unpaid => Some(invoice.amount),
            Ok(paid) => Some(invoice.amount - paid),
            Err(problem) => self.fault(Column::Paid, format!("The amount paid {problem}.")),
        }
    }

    /// A line of sums, which has that word and no due date.
    fn is_total(&self) -> bool {
        let said = |column| folded(&self.row.get(column).shown());
        let is_word = |column| {
            ["total", "totals", "grandtotal", "sum", "summe", "gesamt"]
                .contains(&said(column).as_str())
        };
        is_word(Column::Due)
            || (said(Column::Due).is_empty()
                && [Column::Number, Column::Title, Column::Customer, Column::Email]
                    .into_iter()
                    .any(is_word))
    }

    /// `None`, with every error of the row, if anything is wrong. So is each `None` on the way.
    fn read(&mut self) -> Option<ImportRow> {
        if self.row.overflows {
            return self.fault(Column::Amount, OVERFLOW.into());
        }
        let [number, title, customer] =
            [Column::Number, Column::Title, Column::Customer].map(|column| self.text(column));
        let (email, issued, due) =
            (self.email(), self.date(Column::Issued), self.date(Column::Due));
        let due = due.and_then(|due| {
            due.or_else(|| self.fault(Column::Due, "The due date is missing.".into()))
        });
        let currency = self.currency();
        let amount = match amounts::read(self.row.get(Column::Amount), currency?, self.habits.mark)
        {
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
            currency: currency?,
            amount,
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
        if text.contains(|it: char| it.is_control() && !"\r\n\t".contains(it)) {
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
        let problem = match (Reading::of(cell), self.habits.order) {
            _ if *cell == Cell::Empty => return Some(None),
            (Reading::Sure(day), _)
            | (Reading::Either(Some(day), _), Some(DateOrder::DayFirst))
            | (Reading::Either(_, Some(day)), Some(DateOrder::MonthFirst)) => {
                return Some(Some(day));
            }
            (Reading::Either(..), Some(order)) => {
                format!("is no date in the order {}", order.name())
            }
            (Reading::Either(..), None) => ORDER_UNKNOWN.into(),
            (Reading::Unreadable, _) => "is not a date: write it like 2031-05-20".into(),
        };
        self.fault(column, format!("{:.40} {problem}.", cell.shown()))
    }

    fn currency(&mut self) -> Option<Currency> {
        let (named, signed) = (
            self.row.get(Column::Currency).shown(),
            amounts::currency_in(&self.row.get(Column::Amount).shown()),
        );
        match Currency::from_code(&named).or_else(|| amounts::currency_in(&named)) {
            Some(currency) if signed.is_some_and(|signed| signed != currency) => self.fault(
                Column::Amount,
                format!("The amount is not in the row's currency, {currency}."),
            ),
            Some(currency) => Some(currency),
            None if named.is_empty() || Some(named.as_str()) == self.habits.currency.sign() => {
                signed.or(Some(self.habits.currency))
            }
            None => self.fault(
                Column::Currency,
                format!("{named:.40} is not a currency's code, like USD."),
            ),
        }
    }
}
