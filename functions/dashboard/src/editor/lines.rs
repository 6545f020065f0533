//! The editor's rows for lines. A row shows five of a line's fields and carries the line's id. The
//! other fields stay as they are stored.

use maud::{Markup, html};
use rust_decimal::Decimal;
use shared::Given;
use shared::domain::amount_text::{self, AmountTextError, RawAmount};
use shared::domain::items::{Items, Line, LineEdit, LineId, LinePatch, LinesPatch};
use shared::domain::money::Currency;
use web::input::readers::{AmountReader, PERCENTAGE, QUANTITY, Text, price};
use web::{Errors, Json, input, object};

use super::rows::{ORIGIN, Row, RowList, RowReader, keyed};
use super::tax::SharedTax;
use crate::error::{FormErrors, RowKind};
use crate::form::Form;

pub static LINES: RowList =
    RowList { kind: RowKind::Line, name: "lines", filled_by: &["description", "unit_price"] };

input! {
    struct LineFields in "line" {
        description: String = Text(1, 1_024), Required;
        quantity: Decimal = QUANTITY;
        unit_price: RawAmount = AmountReader, Required;
        discount_rate: Decimal = PERCENTAGE;
        tax_rate: Decimal = PERCENTAGE;
    }
}

pub fn values(items: &Items, currency: Currency) -> Json {
    let shared_tax = SharedTax::of(items);
    keyed(items.lines.iter().map(|line| {
        let mut values = row_values(line, currency, &shared_tax);
        values.set(ORIGIN, Json::text(line.id));
        values
    }))
}

pub fn row_values(line: &Line, currency: Currency, shared_tax: &SharedTax) -> Json {
    let mut unit_price = line.unit_price.normalize();
    unit_price.rescale(unit_price.scale().max(currency.decimals()));
    object! {
        "description": &line.description,
        "quantity": Json::text(line.quantity.normalize()),
        "unit_price": Json::text(unit_price),
        "discount_rate": line.discount_rate.map(Json::text),
        "tax_rate": shared_tax.shown_rate(&line.taxes).map(Json::text),
    }
}

/// `None` for a new row, and for one whose line someone has removed.
pub fn stored_line<'a>(row: &Row<'_>, items: &'a Items) -> Option<&'a Line> {
    items.line(LineId(row.value(ORIGIN).parse().ok()?))
}

impl RowReader<'_> {
    /// `None` if any row is wrong.
    pub fn lines(&self, errors: &mut FormErrors) -> Option<LinesPatch> {
        let rows = LINES.filled(self.form);
        // A door can store an invoice without lines, and its other fields can still be edited.
        let needs_line = self.is_new || !self.items.lines.is_empty();
        if rows.is_empty() && needs_line {
            errors.about("lines", "cannot be blank");
            return None;
        }
        self.read_all(&rows, errors, Self::line).map(LinesPatch::Replace)
    }

    fn line(&self, row: &Row<'_>, errors: &mut Errors) -> LineEdit {
        let stored = stored_line(row, self.items);
        let saved = stored.map(|line| row_values(line, self.currency, &self.shared_tax));
        let typed = row.read(LineFields::within, saved, errors);
        let mut patch = LinePatch {
            description: typed.description,
            quantity: match typed.quantity {
                Given::Null => Given::Is(Decimal::ONE),
                quantity => quantity,
            },
            unit_price: typed.unit_price.and_then(|figure| self.unit_price(figure, errors)),
            discount_rate: typed.discount_rate,
            ..LinePatch::default()
        };

        let stored_taxes = stored.map_or(&[][..], |line| &line.taxes);
        match self.line_taxes(stored_taxes, &typed.tax_rate) {
            Ok(taxes) if taxes == stored_taxes => {}
            Ok(taxes) => {
                patch.taxes = Given::Is(taxes);
                // The tax is no longer a copy of a saved rate.
                patch.tax_rate = Given::Null;
            }
            Err(refusal) => errors.add("tax_rate", refusal.to_string()),
        }
        match stored {
            Some(line) => LineEdit::Change(line.id, patch),
            None => LineEdit::Add(patch),
        }
    }

    fn unit_price(&self, figure: &RawAmount, errors: &mut Errors) -> Given<Decimal> {
        let text = figure.as_str();
        // A price may have three decimals, so `price` takes 1.200 as it stands. A person may mean 1200.
        let is_ambiguous =
            amount_text::typed(text, self.currency) == Err(AmountTextError::Ambiguous);
        match price(figure, self.currency) {
            Ok(_) if is_ambiguous => {
                let thousands = text.replace('.', "");
                let advice = format!("Write {thousands} or {text}0.");
                errors
                    .add("unit_price", format!("The price {text} could mean two things. {advice}"));
            }
            Ok(unit_price) => return Given::Is(unit_price),
            Err(problem) => errors.about("unit_price", problem),
        }
        Given::Absent
    }
}

/// `usual_rate` is the tax that the empty row starts with.
pub fn rows(form: &Form<'_>, usual_rate: &str) -> Markup {
    html! {
        div #lines {
            @for row in LINES.shown(form) {
                @let description = form.area(row.name("description"), "Description", 1);
                @let rate = if row.is_empty() { usual_rate } else { row.value("tax_rate") };
                div.line data-key=(row.key) {
                    (row.origin_input())
                    (description.error(row.errors("id")).error(row.errors("description")))
                    (row.text("quantity", "Quantity"))
                    (row.text("unit_price", "Price"))
                    (row.text("discount_rate", "% off"))
                    (row.text("tax_rate", "Tax %").value(rate.into()))
                    button.link type="button" data-remove-line hidden { "Remove" }
                }
            }
        }
        p { button name="do" value="refresh" formnovalidate data-add-line { "Add a line" } }
    }
}
