//! Saves a line as an item, and leaves the rest of the form as it was typed.

use axum::http::StatusCode;
use axum::response::Response;
use maud::{Markup, html};
use rust_decimal::Decimal;
use shared::access::Staff;
use shared::accounts::saved_items::create_item;
use shared::domain::items::{Line, LineEdit};
use shared::domain::saved_item::{ItemPatch, SavedItem};
use shared::query::folded;
use shared::{Error, Given, Tx};
use ui::components::Icon;
use web::output::json_response;
use web::{Errors, Json, object};

use super::CODE;
use super::search::price_words;
use crate::editor::Editor;
use crate::editor::fields::EditorFields;
use crate::editor::lines::{LINES, stored_line};
use crate::editor::rows::Row;
use crate::error::{DashboardError, Result};

/// The parameter that names the row by its key.
const ROW: &str = "save_item";

/// What has come of the button.
pub struct ItemNews {
    pub row: String,
    /// `None` if it was refused.
    code: Option<String>,
    pub message: String,
}

impl ItemNews {
    pub fn for_script(&self) -> Response {
        let answer = object! { "code": &self.code, "message": &self.message };
        json_response(StatusCode::OK, answer.to_string())
    }
}

impl Editor<'_> {
    pub(in crate::editor) fn save_item_button(&self, row: &Row<'_>) -> Markup {
        let request = self.request;
        let action = request.url(format_args!("{}?{ROW}={}", request.screen_path(), row.key));
        let code = self.item_code(row);
        html! {
            button.quiet.square.saved[code.is_some()] name="do" value="refresh" formaction=(action) formnovalidate
                aria-label="Save as item" title=(button_title(code.as_deref())) data-save-item {
                (Icon::Tag)
            }
        }
    }

    /// If that button has sent the form. The row then has the item's code.
    pub(in crate::editor) async fn save_item_if_asked(&mut self) -> Result<Option<ItemNews>> {
        let request = self.request;
        let Some(key) = request.query.get(ROW).filter(|_| request.changes_nothing()) else {
            return Ok(None);
        };
        let (code, message) =
            match self.save_item(key).await.map_err(|error| error.worded_for(request)) {
                Ok((code, message)) => (Some(code), message),
                Err(error @ DashboardError::SignedOut) => return Err(error),
                Err(refused) => (None, refused.message()),
            };
        if let Some(code) = &code {
            let mut rows = self.form.values().get(LINES.name).cloned().unwrap_or(Json::Null);
            let mut row = rows.get(key).cloned().unwrap_or(Json::Null);
            row.set(CODE, code);
            rows.set(key, row);
            self.form.amend(object! { "lines": rows });
            self.catalog = super::catalog(&request.app, request.location(), &self.form).await?;
        }
        Ok(Some(ItemNews { row: key.into(), code, message }))
    }

    /// The item's code, and what to tell the user.
    async fn save_item(&self, key: &str) -> Result<(String, String)> {
        let request = self.request;
        let staff = request.staff()?;
        if !request.has_own_token() {
            return Err(DashboardError::about_form(
                "You have signed in again. Press it once more.",
            ));
        }
        let patch = self.item_of_row(key)?;
        let saving = request.app.transact(|tx| Box::pin(find_or_create(tx, &staff, &patch)));
        let (item, is_new) = saving.await?;
        let code = &item.code;
        let message = match is_new {
            true if item.tax.is_none() && self.defaults.tax.is_some() => {
                format!("Saved as the item {code}. It will take each customer's usual tax.")
            }
            true => format!("Saved as the item {code}."),
            false => format!(
                "It is saved already as the item {code}, at {}.",
                price_words(request, &item)
            ),
        };
        Ok((item.code, message))
    }

    /// The usual tax is not saved, so that the next customer gets their own.
    fn item_of_row(&self, key: &str) -> Result<ItemPatch> {
        let incomplete = || {
            DashboardError::about_form(
                "To save it as an item, give it a description and a price, and correct any mistake.",
            )
        };
        let rows = LINES.filled(&self.form);
        let row = rows.iter().find(|row| row.key == key).ok_or_else(incomplete)?;
        let fields = self.read_table(EditorFields::within, &mut Errors::default());
        let mut errors = Errors::default();
        let edit = self.row_reader(&fields).line(row, &mut errors);
        let (true, LineEdit::Add(typed) | LineEdit::Change(_, typed)) = (errors.is_empty(), edit)
        else {
            return Err(incomplete());
        };
        let blank = Line::flat(String::new(), Decimal::ZERO);
        let mut line = stored_line(row, &self.content.items).cloned().unwrap_or(blank);
        typed.apply(&mut line);
        let tax = line.taxes.into_iter().next().filter(|_| !row.value("tax_rate").is_empty());
        let price_of_one = line.base_quantity.and_then(|base| line.unit_price.checked_div(base));
        Ok(ItemPatch {
            code: Given::Absent,
            description: Given::Is(line.description),
            unit: line.unit.into(),
            unit_price: Given::Is(price_of_one.unwrap_or(line.unit_price).round_dp(6)),
            currency: Given::Is(self.currency()),
            tax: tax.filter(|tax| Some(tax) != self.defaults.tax.as_ref()).into(),
        })
    }
}

pub fn button_title(code: Option<&str>) -> String {
    code.map_or("Save as item".into(), |code| format!("Saved item {code}"))
}

/// With whether it is new. One with that description and currency is left as it is.
async fn find_or_create(
    tx: &mut Tx,
    staff: &Staff,
    patch: &ItemPatch,
) -> Result<(SavedItem, bool), Error> {
    let description = patch.description.get().map(|text| folded(text));
    let items = tx.rows::<SavedItem>(&staff.location.id).await?;
    let twin = items.iter().find(|item| {
        patch.currency.get() == Some(&item.currency)
            && Some(folded(&item.description)) == description
    });
    match twin {
        Some(twin) => Ok((SavedItem::clone(twin), false)),
        None => Ok((create_item(tx, staff, patch).await?, true)),
    }
}
