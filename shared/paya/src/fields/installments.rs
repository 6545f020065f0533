//! `installments`.

use jiff::civil::Date;
use rust_decimal::Decimal;
use shared::domain::installments::{PartDue, Plan, PlannedPart, Share};
use shared::domain::limits;
use shared::domain::money::Currency;
use web::input::readers::{AmountReader, DAY, Flag, PERCENTAGE, RawAmount, Whole, money};
use web::input::{Mode, Reader, is_blank};
use web::{Errors, Json, input};

use super::lines::read_rows;
use crate::FieldErrors;
use crate::field_errors::RowList;

input! {
    pub struct InstallmentFields in "installment" {
        /// Send either this or days_after.
        due_date: Date = DAY;
        /// Days from the issue date, or on a quote from its acceptance.
        days_after: u16 = Whole(0, limits::SCHEDULE_DAYS);
        /// Send this or percent. The parts that have neither share the rest equally.
        amount: RawAmount = AmountReader;
        /// Of the total, or of what is still owed. The last part gets the odd cent.
        percent: Decimal = PERCENTAGE;
        /// 1 calls the first part a deposit.
        deposit: bool = Flag;
    }
}

/// `answered` is the record as it is now. `None`, with errors, if any row is wrong.
pub fn plan(
    rows: &[Json],
    answered: &Json,
    currency: Currency,
    errors: &mut FieldErrors,
) -> Option<Plan> {
    let answered = answered.get("installments").and_then(Json::items).unwrap_or_default();
    let as_meant =
        |(place, row): (usize, &Json)| without_derived(row, answered.get(place).copied());
    let rows: Vec<Json> = rows.iter().enumerate().map(as_meant).collect();
    read_rows(RowList::Installments, &rows, errors, |row, errors| part(row, currency, errors))
        .map(Plan)
}

/// A row is answered with what it was given and with what that came to. If it is sent back with
/// both, it means the one that has been changed, or else the one that was given.
fn without_derived(row: &Json, answered: Option<&Json>) -> Json {
    let mut meant = row.clone();
    let Some(answered) = answered else { return meant };
    let is_sent = |name| row.get(name).is_some_and(|sent| !is_blank(sent));
    let is_echo =
        |name| row.get(name).zip(answered.get(name)).is_some_and(|(sent, own)| sent.means(own));
    let is_equal_share =
        row.get("equal_share").is_some_and(|flag| Flag.read(flag).unwrap_or(false));
    if is_equal_share && is_echo("amount") {
        meant.remove("amount");
    }
    for (given, derived) in [("percent", "amount"), ("days_after", "due_date")] {
        if is_sent(given) && is_echo(derived) {
            meant.remove(derived);
        } else if is_sent(derived) && is_echo(given) {
            meant.remove(given);
        }
    }
    meant
}

fn part(row: &Json, currency: Currency, errors: &mut Errors) -> Option<PlannedPart> {
    let fields = InstallmentFields::within(row, Mode::Create, errors);
    let amount = money("amount", &fields.amount, currency, false, errors);
    let share = match (amount.value(), fields.percent.value()) {
        (Some(_), Some(_)) => {
            errors.about("percent", "cannot be sent together with amount");
            return None;
        }
        (Some(amount), None) => Share::Amount(amount),
        (None, Some(percent)) => Share::Percent(percent),
        (None, None) => Share::Rest,
    };
    let due = match (fields.due_date.value(), fields.days_after.value()) {
        (Some(day), None) => PartDue::On(day),
        (None, Some(days)) => PartDue::DaysAfter(days),
        (Some(_), Some(_)) => {
            errors.about("days_after", "cannot be sent together with due_date");
            return None;
        }
        (None, None) => {
            if !errors.has("due_date") && !errors.has("days_after") {
                errors.about("due_date", "cannot be blank");
            }
            return None;
        }
    };
    Some(PlannedPart { due, share, is_deposit: fields.deposit.value().unwrap_or(false) })
}
