//! The `lines` of a credit note.

use rust_decimal::Decimal;
use shared::accounts::saved_items::Catalog;
use shared::domain::credit_note::{Credited, LineCredit};
use shared::domain::invoice::Invoice;
use shared::domain::items::{Items, Line, LineId};
use web::input::Mode;
use web::input::readers::QUANTITY;
use web::{Errors, Json, input};

use super::item_codes::Sources;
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

/// A row names a line of the invoice if it has an id and no price, or is that line sent back.
/// `None`, with errors, if any is wrong.
pub fn credited(rows: &[Json], invoice: &Invoice, errors: &mut FieldErrors) -> Option<Credited> {
    let is_only_named = |row: &Json| row.get("id").is_some() && row.get("unit_price").is_none();
    if !rows.is_empty() && rows.iter().all(is_only_named) {
        let read = |row: &Json, errors: &mut Errors| named(row, &invoice.items, errors);
        return read_rows(RowList::Lines, rows, errors, read).map(Credited::Lines);
    }
    // An item is credited at the price that the invoice has for it.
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
    let Some(line) = fields.id.value().flatten().filter(|id| items.line(*id).is_some()) else {
        errors.about("id", "is not that of a line of the invoice");
        return None;
    };
    Some(LineCredit { line, quantity: fields.quantity.value() })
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
