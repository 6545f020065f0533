//! What the rows of lines, of adjustments and of a schedule have in common.

use maud::{Markup, html};
use shared::accounts::saved_items::Catalog;
use shared::domain::items::Items;
use shared::domain::money::Currency;
use shared::domain::tax::Tax;
use ui::components::{Control, ControlKind};
use web::input::Mode;
use web::{Errors, Json};

use super::fields::EditorFields;
use super::rates::KnownTaxes;
use super::tax::SharedTax;
use crate::error::{FormErrors, RowKind, Spot};
use crate::form::Form;

/// The hidden column that names what a row was filled from.
pub const ORIGIN: &str = "from";

pub struct RowList {
    pub kind: RowKind,
    pub name: &'static str,
    /// A row is empty unless one of these columns has a value.
    pub filled_by: &'static [&'static str],
}

pub struct Row<'a> {
    list: &'static RowList,
    form: &'a Form<'a>,
    /// Its name in the form. Keys have gaps where rows were removed.
    pub key: String,
    /// Among the filled rows, from 0, as the core counts them.
    pub place: usize,
    values: &'a Json,
}

impl RowList {
    pub fn filled<'a>(&'static self, form: &'a Form<'a>) -> Vec<Row<'a>> {
        let has_value = |value: &Json| !value.means(&Json::Null);
        let is_filled =
            |row: &Json| self.filled_by.iter().any(|column| row.get(column).is_some_and(has_value));
        let mut rows = Vec::new();
        for (key, values) in form.values().get(self.name).map(Json::members).unwrap_or_default() {
            if is_filled(values) {
                rows.push(Row { list: self, form, key: key.clone(), place: rows.len(), values });
            }
        }
        rows
    }

    /// The rows that are shown: the filled ones, and then one empty row, which has no origin.
    pub fn shown<'a>(&'static self, form: &'a Form<'a>) -> Vec<Row<'a>> {
        let mut rows = self.filled(form);
        let key = self.next_key(form);
        rows.push(Row { list: self, form, key, place: rows.len(), values: &Json::Null });
        rows
    }

    pub fn next_key(&'static self, form: &Form<'_>) -> String {
        let last = self.filled(form).iter().filter_map(|row| row.key.parse::<u16>().ok()).max();
        last.map_or(0, |last| u32::from(last) + 1).to_string()
    }
}

pub fn label(column: &str) -> &'static str {
    match column {
        "description" => "Description",
        "quantity" => "Quantity",
        "unit" => "Unit",
        "unit_price" => "Price",
        "discount_rate" => "Discount %",
        "tax_rate" => "Tax",
        "kind" => "Discount or charge",
        "amount" => "Amount",
        "due_date" => "Due on",
        "days_after" => "Days",
        "share" => "Amount or %",
        _ => "This line",
    }
}

/// The values of a list of rows, under keys from 0.
pub fn keyed(rows: impl Iterator<Item = Json>) -> Json {
    Json::object(rows.enumerate().map(|(key, row)| (key.to_string(), row)))
}

impl Row<'_> {
    pub fn name(&self, column: &str) -> String {
        format!("{}[{}][{column}]", self.list.name, self.key)
    }

    pub fn value(&self, column: &str) -> &str {
        self.values.get(column).and_then(Json::as_str).unwrap_or_default().trim()
    }

    pub fn has(&self, column: &str) -> bool {
        self.values.get(column).is_some()
    }

    pub fn is_empty(&self) -> bool {
        self.values.members().is_empty()
    }

    pub fn errors(&self, column: &str) -> String {
        self.form.errors_at(Spot::row(self.list.kind, self.place, column))
    }

    pub fn control(&self, kind: ControlKind, column: &str) -> Control {
        let spot = Spot::row(self.list.kind, self.place, column);
        self.form.control(kind, &self.name(column), label(column), spot)
    }

    pub fn text(&self, column: &str) -> Control {
        self.control(ControlKind::Input("text"), column)
    }

    pub fn origin_input(&self) -> Markup {
        html! { input type="hidden" name=(self.name(ORIGIN)) value=(self.value(ORIGIN)); }
    }

    /// Whether any column shows something else than `saved` has.
    pub fn differs_from(&self, saved: &Json) -> bool {
        let changes = self.values.without_echo(saved);
        changes.members().iter().any(|(column, _)| column != ORIGIN)
    }

    /// Reads the row with a table of fields. A column that still shows what `saved` has is absent.
    pub fn read<T>(
        &self,
        within: fn(&Json, Mode, &mut Errors) -> T,
        saved: Option<Json>,
        errors: &mut Errors,
    ) -> T {
        match saved {
            Some(saved) => within(&self.values.without_echo(&saved), Mode::Update, errors),
            None => within(self.values, Mode::Create, errors),
        }
    }
}

/// What reading a row needs beside the row.
pub struct RowReader<'a> {
    pub form: &'a Form<'a>,
    /// For what a row without a tax is, which is chosen once for all rows.
    pub fields: &'a EditorFields,
    /// As they are stored.
    pub items: &'a Items,
    pub catalog: &'a Catalog,
    pub shared_tax: SharedTax,
    pub known_taxes: &'a KnownTaxes,
    /// The customer's, or else the location's.
    pub usual_tax: Option<&'a Tax>,
    pub currency: Currency,
    pub is_new: bool,
}

impl RowReader<'_> {
    /// `None` if any row is wrong. Each error goes to its row.
    pub fn read_all<T>(
        &self,
        rows: &[Row<'_>],
        errors: &mut FormErrors,
        read_row: fn(&Self, &Row<'_>, &mut Errors) -> T,
    ) -> Option<Vec<T>> {
        let mut read = Vec::new();
        for row in rows {
            let mut row_errors = Errors::default();
            let value = read_row(self, row, &mut row_errors);
            if row_errors.is_empty() {
                read.push(value);
            }
            errors.adopt_row(row.list.kind, row.place, row_errors);
        }
        (read.len() == rows.len()).then_some(read)
    }
}
