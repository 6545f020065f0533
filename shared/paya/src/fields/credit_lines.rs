//! The `lines` of a credit note.

use rust_decimal::Decimal;
use shared::accounts::saved_items::Catalog;
use shared::domain::credit_note::{Credited, LineCredit};
use shared::domain::invoice::Invoice;
use shared::domain::items::{Items, Line, LineId};
use web::input::readers::QUANTITY;
use web::input::{Mode, is_blank};
use web::{Errors, Json, input};

use super::item_codes::{Sources, code_of, has_code};
use super::line_edits::without_refs;
use super::lines::{AnyLineId, SentLine, lines, read_rows};
use crate::FieldErrors;
use crate::field_errors::RowList;

input! {
    struct NamedLine in "line" {
        id: Option<LineId> = AnyLineId;
        quantity: Decimal = QUANTITY;
    }
}

/// A row names a line of the invoice if it has an id or an item's code and no price, or is that line
/// sent back.
/// `None`, with errors, if any is wrong.
pub fn credited(rows: &[Json], invoice: &Invoice, errors: &mut FieldErrors) -> Option<Credited> {
    let lacks_price = |row: &Json| row.get("unit_price").is_none_or(is_blank);
    let is_only_named =
        |row: &Json| (row.get("id").is_some() || code_of(row).is_some()) && lacks_price(row);
    if !rows.is_empty() && rows.iter().all(is_only_named) {
        let read = |row: &Json, errors: &mut Errors| named(row, &invoice.items, errors);
        return read_rows(RowList::Lines, rows, errors, read).map(Credited::Lines);
    }
    // A line's price alone would leave out its discounts.
    let has_price = |row: &Json, errors: &mut Errors| {
        if code_of(row).is_some() && lacks_price(row) {
            errors.about("unit_price", "is needed, since another line of this credit note has one");
            return None;
        }
        Some(())
    };
    read_rows(RowList::Lines, rows, errors, has_price)?;
    let sources = Sources { catalog: &Catalog::default(), present: &invoice.items };
    let sent = lines(rows, &sources, invoice.currency, errors)?;
    let sent_back: Option<Vec<LineCredit>> =
        sent.iter().map(|sent| as_sent_back(sent, &invoice.items)).collect();
    Some(sent_back.map(Credited::Lines).unwrap_or_else(|| {
        let mut items = Items::of(sent.into_iter().map(|sent| sent.line).collect());
        items.tax_included = invoice.items.tax_included;
        Credited::Items(items)
    }))
}

fn named(row: &Json, items: &Items, errors: &mut Errors) -> Option<LineCredit> {
    let fields = NamedLine::within(row, Mode::Create, errors);
    if let Some(code) = code_of(row).filter(|_| row.get("id").is_none_or(is_blank)) {
        let line = only_line_of(code, items, errors)?;
        return Some(LineCredit { line, quantity: fields.quantity.value() });
    }
    let Some(line) = fields.id.value().flatten().filter(|id| items.line(*id).is_some()) else {
        errors.about("id", "is not that of a line of the invoice");
        return None;
    };
    Some(LineCredit { line, quantity: fields.quantity.value() })
}

fn only_line_of(code: &str, items: &Items, errors: &mut Errors) -> Option<LineId> {
    let lines: Vec<&Line> = items.lines.iter().filter(|line| has_code(line, code)).collect();
    match lines[..] {
        [line] => return Some(line.id),
        [] => errors.about("item_code", "is not that of a line of the invoice"),
        _ => errors.about("item_code", "is on several lines of the invoice: send the line's id"),
    }
    None
}

/// Only its quantity may differ, unless the line has a discount or a charge of a fixed amount.
fn as_sent_back(sent: &SentLine, items: &Items) -> Option<LineCredit> {
    let own = items.line(sent.id?)?;
    let quantity = sent.line.quantity;
    let has_fixed_amounts = own.discount.is_positive() || own.charge.is_positive();
    let is_the_same = without_refs(&Line { quantity, ..own.clone() }) == without_refs(&sent.line)
        && (quantity == own.quantity || !has_fixed_amounts);
    is_the_same.then_some(LineCredit { line: own.id, quantity: Some(quantity) })
}
