//! Choosing a saved item without the script: a search, a list of what that found, and a button.

use maud::{Markup, html};
use web::object;

use super::search::{find, price_words};
use crate::editor::lines::{LINES, price_text};
use crate::editor::{Editor, rates};
use crate::error::Result;

pub const CHOSEN: &str = "add_item";
const SEARCH: &str = "item_search";

const LISTED: usize = 50;
/// Of a description in the list.
const LISTED_CHARS: usize = 60;

impl Editor<'_> {
    /// `None` if there are no saved items.
    pub(in crate::editor) async fn item_fields(&self) -> Result<Option<Markup>> {
        let request = self.request;
        let form = &self.form;
        let searched = form.value(SEARCH);
        let found = find(request, &searched).await?;
        if found.is_empty() && searched.is_empty() {
            return Ok(None);
        }
        let options = found.iter().take(LISTED).map(|item| {
            let name: String = item.description.chars().take(LISTED_CHARS).collect();
            (item.code.clone(), format!("{name} ({})", price_words(request, item)))
        });
        let options = [(String::new(), "None".to_owned())].into_iter().chain(options);
        Ok(Some(html! {
            div data-without-script {
                div.filters {
                    (form.select(CHOSEN, "Saved item", options))
                    button name="do" value="refresh" formnovalidate { "Add this item" }
                    @if found.len() > LISTED || !searched.is_empty() {
                        (form.input("search", SEARCH, "Search all items"))
                        button name="do" value="refresh" formnovalidate { "Find items" }
                    }
                }
            }
        }))
    }

    /// Gives the item that was chosen from the list a row.
    pub(in crate::editor) fn add_chosen_item(&mut self) {
        let Some(item) = self.catalog.get(&self.form.value(CHOSEN)) else { return };
        let has_price = item.currency == self.currency();
        let row = object! {
            "item": &item.code,
            "description": &item.description,
            "unit": &item.unit,
            "unit_price": has_price.then(|| price_text(item.unit_price, item.currency)),
            "tax_rate": item.tax.as_ref().map_or(self.suggestions.rate(), rates::text),
        };
        let key = LINES.next_key(&self.form);
        let mut rows = self.form.values().get(LINES.name).cloned().unwrap_or(object! {});
        rows.remove(&key);
        rows.set(&key, row);
        self.form.amend(object! { "lines": rows, "add_item": "" });
    }
}
