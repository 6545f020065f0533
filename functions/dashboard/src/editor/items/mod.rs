//! Saved items in the editor. A row copies its item, and carries the item's code in a hidden column.

mod plain;
pub mod save;
pub mod search;

use std::collections::BTreeSet;

use shared::App;
use shared::accounts::saved_items::Catalog;
use shared::domain::ids::LocationId;
use shared::domain::items::{Items, Line};
use shared::domain::limits;
use shared::domain::saved_item::{SavedItem, folded_code};
use shared::query::folded;

use super::Editor;
use super::lines::{LINES, price_text, stored_line};
use super::rows::Row;
use crate::error::Result;
use crate::form::Form;

pub const CODE: &str = "item";

/// The items that a posted form names.
pub async fn catalog(app: &App, location: &LocationId, form: &Form<'_>) -> Result<Catalog> {
    let rows = LINES.filled(form);
    let chosen = form.value(plain::CHOSEN);
    let codes: BTreeSet<String> = (rows.iter().take(limits::LINES).map(|row| row.value(CODE)))
        .chain([chosen.as_str()])
        .filter(|code| (1..=limits::ITEM_CODE_CHARS).contains(&code.chars().count()))
        .map(folded_code)
        .collect();
    if codes.is_empty() || !form.was_posted() {
        return Ok(Catalog::default());
    }
    Ok(Catalog::of(app, location, &Vec::from_iter(codes.iter().map(String::as_str))).await?)
}

/// The code that the row's line gets. It has none once its description is of something else.
pub fn code_of(row: &Row<'_>, items: &Items, catalog: &Catalog) -> Option<String> {
    let stored = stored_line(row, items);
    let stored_code = stored.and_then(|line| line.refs.item.as_deref());
    let code = if row.has(CODE) { row.value(CODE) } else { stored_code? };
    let same_line = stored.filter(|_| stored_code.map(str::trim) == Some(code.trim())).cloned();
    let sources = same_line.into_iter().chain(catalog.get(code).map(SavedItem::line));
    let is_meant = |source: &Line| is_variant(row.value("description"), &source.description);
    sources.filter(is_meant).find_map(|source| source.refs.item)
}

/// Whether it still has all of the original's words. Other goods often differ in only one.
fn is_variant(description: &str, original: &str) -> bool {
    let description = folded(description);
    let original = folded(original);
    let own = words(&description);
    words(&original).iter().all(|word| own.contains(word))
}

fn words(text: &str) -> Vec<&str> {
    text.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty()).collect()
}

impl Editor<'_> {
    pub(super) fn item_code(&self, row: &Row<'_>) -> Option<String> {
        code_of(row, &self.content.items, &self.catalog)
    }

    /// As when a customer with another currency is chosen after the item.
    pub(super) fn price_in_other_currency(&self) -> Option<String> {
        let currency = self.currency();
        LINES.filled(&self.form).iter().find_map(|row| {
            let item = self.catalog.get(row.value(CODE)).filter(|item| item.currency != currency)?;
            let is_unconverted = row.value("unit_price") == price_text(item.unit_price, item.currency);
            let own = item.currency;
            let line = row.place + 1;
            is_unconverted.then(|| format!("The price on line {line} was saved in {own}, and this is in {currency}. Check it."))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::is_variant;

    #[test]
    fn a_description_may_be_added_to_and_not_shortened_or_replaced() {
        for kept in ["design WORK", "Design work, March", "Extra design work"] {
            assert!(is_variant(kept, "Design work"), "{kept}");
        }
        for other in ["Plumbing work", "Design", "Hosting", "Designer chair", ""] {
            assert!(!is_variant(other, "Design work"), "{other}");
        }
        assert!(is_variant("設計作業、三月分", "設計作業"));
    }
}
