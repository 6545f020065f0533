//! The editor's rows for lines. A row shows six of a line's fields, and carries the line's id and its
//! item's code. The other fields stay as they are stored.

use maud::{Markup, html};
use rust_decimal::Decimal;
use shared::Given;
use shared::domain::amount_text::{self, AmountTextError, RawAmount};
use shared::domain::items::{Items, Line, LineEdit, LineId, LinePatch, LinesPatch};
use shared::domain::limits;
use shared::domain::money::{Currency, Money};
use ui::components::{ControlKind, Icon};
use web::input::readers::{AmountReader, PERCENTAGE, QUANTITY, Text, price};
use web::{Errors, Json, input, object};

use super::items::save::ItemNews;
use super::items::{CODE, code_of};
use super::preview::Trial;
use super::rates::TypedTax;
use super::rows::{ORIGIN, Row, RowList, RowReader, keyed};
use super::tax::SharedTax;
use super::{Editor, rates};
use crate::error::{FormErrors, RowKind};
use crate::wording::wording;

pub static LINES: RowList =
    RowList { kind: RowKind::Line, name: "lines", filled_by: &["description", "unit_price"] };

const COLUMNS: [&str; 7] =
    ["id", "description", "quantity", "unit", "unit_price", "discount_rate", "tax_rate"];

input! {
    struct LineFields in "line" {
        description: String = Text(1, 1_024), Required;
        quantity: Decimal = QUANTITY;
        unit: String = Text(1, limits::UNIT_CHARS);
        unit_price: RawAmount = AmountReader, Required;
        discount_rate: Decimal = PERCENTAGE;
        tax_rate: String = Text(1, 300);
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

/// With at least the currency's decimals.
pub fn price_text(price: Decimal, currency: Currency) -> String {
    let mut price = price.normalize();
    price.rescale(price.scale().max(currency.decimals()));
    // Typed with just three, it would be refused as ambiguous.
    if amount_text::typed(&price.to_string(), currency) == Err(AmountTextError::Ambiguous) {
        price.rescale(price.scale() + 1);
    }
    price.to_string()
}

/// A price may have three decimals, so `price` takes 1.200 as it stands. A person may mean 1200.
pub fn doubt_about_price(figure: &RawAmount, currency: Currency) -> Option<String> {
    let text = figure.as_str();
    let is_ambiguous = amount_text::typed(text, currency) == Err(AmountTextError::Ambiguous);
    let thousands = text.replace('.', "");
    is_ambiguous
        .then(|| format!("The price {text} could mean two things. Write {thousands} or {text}0."))
}

pub fn row_values(line: &Line, currency: Currency, shared_tax: &SharedTax) -> Json {
    object! {
        "description": &line.description,
        "quantity": Json::text(line.quantity.normalize()),
        "unit": &line.unit,
        "unit_price": price_text(line.unit_price, currency),
        "item": &line.refs.item,
        "discount_rate": line.discount_rate.map(Json::text),
        "tax_rate": shared_tax.shown(&line.taxes).map(rates::text),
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
            errors.add("lines", "Add at least one line, with a description and a price.");
            return None;
        }
        self.read_all(&rows, errors, Self::line).map(LinesPatch::Replace)
    }

    pub fn line(&self, row: &Row<'_>, errors: &mut Errors) -> LineEdit {
        let stored = stored_line(row, self.items);
        let saved = stored.map(|line| row_values(line, self.currency, &self.shared_tax));
        let typed = row.read(LineFields::within, saved, errors);
        if errors.has("quantity") {
            errors.remove("quantity");
            errors.about("quantity", "must be a number, like 2 or 1.5");
        }
        let mut patch = LinePatch {
            description: typed.description,
            quantity: match typed.quantity {
                Given::Null => Given::Is(Decimal::ONE),
                quantity => quantity,
            },
            unit_price: typed.unit_price.and_then(|figure| self.unit_price(figure, errors)),
            discount_rate: typed.discount_rate,
            unit: typed.unit,
            item: code_of(row, self.items, self.catalog).map_or(Given::Null, Given::Is),
            ..LinePatch::default()
        };

        let stored_taxes = stored.map_or(&[][..], |line| &line.taxes);
        let typed_tax = typed.tax_rate.and_then(|text| match self.read_tax(row, text) {
            Ok(tax) => Given::Is(tax),
            Err(advice) => {
                errors.add("tax_rate", advice);
                Given::Absent
            }
        });
        match self.line_taxes(stored_taxes, typed_tax) {
            Ok(taxes) if taxes == stored_taxes => {}
            Ok(taxes) => {
                patch.taxes = Given::Is(taxes);
                // The tax is no longer a copy of a saved rate.
                patch.tax_rate = Given::Null;
            }
            Err(refusal) => errors.add("tax_rate", wording(&refusal)),
        }
        match stored {
            Some(line) => LineEdit::Change(line.id, patch),
            None => LineEdit::Add(patch),
        }
    }

    /// An item's tax is taken whole, since its text does not say all of it.
    fn read_tax(&self, row: &Row<'_>, text: &str) -> Result<TypedTax, String> {
        let of_item = self.catalog.get(row.value(CODE)).and_then(|item| item.tax.clone());
        match of_item.filter(|tax| rates::text(tax) == text) {
            Some(tax) => Ok(TypedTax::Whole(tax)),
            None => self.known_taxes.read(text),
        }
    }

    fn unit_price(&self, figure: &RawAmount, errors: &mut Errors) -> Given<Decimal> {
        match price(figure, self.currency) {
            Ok(unit_price) => match doubt_about_price(figure, self.currency) {
                Some(doubt) => errors.add("unit_price", doubt),
                None => return Given::Is(unit_price),
            },
            Err(problem) => errors.about("unit_price", problem),
        }
        Given::Absent
    }
}

impl Editor<'_> {
    /// What an empty tax field stands for.
    pub(super) fn no_tax_words(&self) -> &'static str {
        self.untaxed_words().unwrap_or("No tax")
    }

    pub(super) fn line_rows(
        &self,
        trial: &Trial,
        has_items: bool,
        news: Option<&ItemNews>,
    ) -> Markup {
        let rows = LINES.shown(&self.form);
        let last_filled = rows.iter().rfind(|row| !row.is_empty());
        let next_tax =
            last_filled.map_or(self.suggestions.rate(), |row| row.value("tax_rate").into());
        let prompt = if has_items { "Describe it, or pick an item" } else { "" };
        html! {
            div.line-headings aria-hidden="true" {
                span { "Description" } span.figure { "Qty" } span { "Unit" } span.figure { "Price" } span.figure { "Disc. %" }
                span { "Tax" } span.figure { "Amount" }
            }
            div #lines data-items=(self.request.url("/search/items")) data-currency=(self.currency()) data-has-items[has_items] {
                @for row in &rows {
                    @let tax = if row.is_empty() { &next_tax } else { row.value("tax_rate") };
                    @let news = news.filter(|news| news.row == row.key).map_or("", |news| &news.message);
                    (self.line_row(row, tax, prompt, trial.amount_of(row.place), news))
                }
            }
            (self.taxes.list())
        }
    }

    fn line_row(&self, row: &Row<'_>, tax: &str, prompt: &str, amount: &str, news: &str) -> Markup {
        let tax = row.text("tax_rate").value(tax.into()).placeholder(self.no_tax_words());
        let cells = [
            row.control(ControlKind::Area(1), "description")
                .placeholder(prompt)
                .error(row.errors("id")),
            row.text("quantity").placeholder("1").figure(),
            row.text("unit"),
            row.text("unit_price").figure(),
            row.text("discount_rate").figure(),
            tax.suggesting(rates::LIST),
        ];
        // A cell is too narrow for its error, which stands under the row too.
        let errors = COLUMNS.map(|column| row.errors(column)).join(" ");
        let unseen = stored_line(row, &self.content.items)
            .map(|line| self.what_else(line))
            .unwrap_or_default();
        html! {
            div.line data-key=(row.key) {
                (row.origin_input())
                input type="hidden" name=(row.name(CODE)) value=(row.value(CODE));
                @for cell in cells { (cell.without_label()) }
                output.figure data-amount aria-label="Amount" aria-live="off" { (amount) }
                (self.save_item_button(row))
                button.quiet.square type="button" aria-label="Remove this line" data-remove-line hidden { (Icon::Close) }
                p.small.muted role="status" data-item-news { (news) }
                @if !errors.trim().is_empty() { p.small.wrong aria-hidden="true" { (errors.trim()) } }
                @if !unseen.is_empty() { p.small.muted { "This line also has: " (unseen.join(", ")) "." } }
            }
        }
    }

    /// What another program has given the line, and its row has no field for.
    fn what_else(&self, line: &Line) -> Vec<String> {
        let amount = |name: &str, money: Money| {
            (money != Money::ZERO).then(|| {
                format!("{name} of {}", self.request.money(self.content.currency.of(money)))
            })
        };
        let per = line.base_quantity.filter(|base| *base != Decimal::ONE);
        let others = [
            per.map(|base| format!("a price per {}", base.normalize())),
            amount("a discount", line.discount),
            amount("a charge", line.charge),
        ];
        line.taxes.iter().skip(1).map(rates::text).chain(others.into_iter().flatten()).collect()
    }
}
