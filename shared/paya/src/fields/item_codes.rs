//! A line's `item_code`, which stands for whatever the line does not say itself.

use shared::accounts::saved_items::Catalog;
use shared::domain::items::{Items, Line};
use shared::domain::money::Currency;
use shared::domain::saved_item::folded_code;
use web::input::{Reader, is_blank};
use web::{Errors, Json};

use super::lines::AnyLineId;

/// What the lines of a request can be copied from.
pub struct Sources<'a> {
    pub catalog: &'a Catalog,
    /// Those that the request replaces or credits.
    pub present: &'a Items,
}

pub fn code_of(row: &Json) -> Option<&str> {
    row.get("item_code").filter(|code| !is_blank(code))?.as_str()
}

pub fn has_code(line: &Line, code: &str) -> bool {
    line.refs.item.as_deref().map(folded_code) == Some(folded_code(code))
}

impl Sources<'_> {
    /// The row with its item's fields. A line that is there already keeps its own, so that a new price
    /// or a deleted item changes nothing. `None`, with an error, if there is nothing to take.
    pub fn complete(&self, row: &Json, currency: Currency, errors: &mut Errors) -> Option<Json> {
        let Some(code) = code_of(row) else { return Some(row.clone()) };
        let has_code = |line: &&Line| has_code(line, code);
        let id = row.get("id").and_then(|id| AnyLineId.read(id).ok().flatten());
        let same_line = id.and_then(|id| self.present.line(id)).filter(has_code);
        let any_line = self.present.lines.iter().find(has_code);
        let item = self.catalog.get(code).filter(|_| same_line.is_none());
        let Some(source) = item.map(|item| item.line()).or(same_line.or(any_line).cloned()) else {
            errors.about("item_code", "is not the code of a saved item");
            return None;
        };

        let lacks = |name| row.get(name).is_none_or(is_blank);
        if let Some(item) = item.filter(|item| item.currency != currency && lacks("unit_price")) {
            let own = item.currency;
            errors.about(
                "unit_price",
                format_args!("is needed: the item's is in {own}, and not in {currency}"),
            );
            return None;
        }
        // In a record that is sent back, null says that the line has none.
        let leaves_open =
            |name| if any_line.is_some() { row.get(name).is_none() } else { lacks(name) };
        let mut whole = row.clone();
        whole.set("item_code", &source.refs.item);
        if lacks("description") {
            whole.set("description", &source.description);
        }
        if lacks("unit_price") {
            whole.set("unit_price", Json::number(source.unit_price));
        }
        if leaves_open("unit") {
            whole.set("unit", &source.unit);
        }
        if let Some(tax) = source.taxes.first() {
            if leaves_open("tax_rate") && leaves_open("tax_category") {
                whole.set("tax_category", tax.category.code());
                whole.set("tax_rate", Json::number(tax.rate));
            }
            if leaves_open("tax_name") {
                whole.set("tax_name", &tax.name);
            }
        }
        Some(whole)
    }
}
