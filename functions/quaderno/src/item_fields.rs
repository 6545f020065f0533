//! The fields of an item, and the edits of an invoice's lines that they make.

use rust_decimal::Decimal;
use shared::Given;
use shared::domain::items::{Items, ItemsPatch, Line, LineEdit, LineId, LinePatch, LinesPatch};
use shared::domain::limits::FACTOR_DECIMALS;
use shared::domain::money::{Amount, Currency};
use shared::domain::tax::Tax;
use web::input::readers::{
    AmountReader, Flag, PERCENTAGE, QUANTITY, RawAmount, Text, Whole, money, price,
};
use web::input::{Mode, read_field};
use web::{Errors, Json, input};

input! {
    pub struct ItemFields in "item" {
        description: String = Text(1, 1_024), Required;
        quantity: Decimal = QUANTITY;
        unit_price: RawAmount = AmountReader;
        total_amount: RawAmount = AmountReader;
        discount_rate: Decimal = PERCENTAGE;
        reference: String = Text(1, 255);
        tax_1_name: String = Text(1, 255);
        tax_1_rate: Decimal = PERCENTAGE;
        tax_2_name: String = Text(1, 255);
        tax_2_rate: Decimal = PERCENTAGE;
        _destroy: bool = Flag;
    }
}

/// Turns a request's items into edits. An item with an id is changed or removed, one without is
/// appended, and the others stay.
pub struct ItemEditor<'a> {
    currency: Currency,
    /// While an invoice has no items, the ids in a request are another invoice's, and are ignored.
    had_items: bool,
    /// What the old items are answered as.
    shown: Vec<&'a Json>,
    /// The old items that are not removed, after the edits so far.
    kept: Vec<Item>,
    added: Vec<Item>,
    edits: Vec<LineEdit>,
}

struct Item {
    line: Line,
    /// A price that is given as `total_amount` does.
    includes_tax: bool,
}

impl<'a> ItemEditor<'a> {
    pub fn new(old: &Items, currency: Currency) -> Self {
        let item = |line: &Line| Item { line: line.clone(), includes_tax: old.tax_included };
        Self {
            currency,
            had_items: !old.lines.is_empty(),
            shown: Vec::new(),
            kept: old.lines.iter().map(item).collect(),
            added: Vec::new(),
            edits: Vec::new(),
        }
    }

    pub fn ignoring_echoes_of(self, shown: Vec<&'a Json>) -> Self {
        Self { shown, ..self }
    }

    pub fn read(&mut self, given: &[Json], errors: &mut Errors) {
        for (place, json) in given.iter().enumerate() {
            let mut own_errors = Errors::default();
            let id =
                read_field(json, "id", &Whole(1, u32::MAX), &[], Mode::Create, &mut own_errors);
            match id.value() {
                Some(id) if self.had_items => self.change(LineId(id), json, &mut own_errors),
                _ => self.add(json, &mut own_errors),
            }
            errors.adopt(own_errors, |field| format!("items_attributes.{place}.{field}"));
        }

        // Working a price back from a total that includes tax could miss that total by a cent.
        let has_gross_price = self.taxed_items().any(|item| item.includes_tax);
        let has_net_price = self.taxed_items().any(|item| !item.includes_tax);
        if has_gross_price && has_net_price {
            let message = "Give every taxed item a unit_price, or every one a total_amount.";
            errors.add("items_attributes", message);
        }
    }

    pub fn leaves_no_items(&self) -> bool {
        self.kept.is_empty() && self.added.is_empty()
    }

    pub fn into_patch(self) -> ItemsPatch {
        let first_taxed = self.taxed_items().next();
        let tax_included = first_taxed.map_or(Given::Absent, |item| Given::Is(item.includes_tax));
        ItemsPatch { lines: LinesPatch::Edit(self.edits), tax_included, ..ItemsPatch::default() }
    }

    fn taxed_items(&self) -> impl Iterator<Item = &Item> {
        self.kept.iter().chain(&self.added).filter(|item| !item.line.taxes.is_empty())
    }

    fn add(&mut self, json: &Json, errors: &mut Errors) {
        let fields = ItemFields::within(json, Mode::Create, errors);
        let has_price = !fields.unit_price.is_absent() || !fields.total_amount.is_absent();
        let has_wrong_price = errors.has("unit_price") || errors.has("total_amount");
        if !has_price && !has_wrong_price {
            errors.about("unit_price", "cannot be blank, unless total_amount is given");
        }
        let mut item = Item { line: Line::flat(String::new(), Decimal::ZERO), includes_tax: false };
        let patch = fields.apply(&mut item, self.currency, errors);
        if !fields.is_removal() {
            self.added.push(item);
            self.edits.push(LineEdit::Add(patch));
        }
    }

    fn change(&mut self, id: LineId, json: &Json, errors: &mut Errors) {
        let Some(place) = self.kept.iter().position(|item| item.line.id == id) else {
            errors.about("id", "is not an item of this invoice");
            return;
        };
        let changed = match self.shown.iter().find(|item| item.get("id") == Some(&Json::number(id)))
        {
            Some(shown) => json.without_echo(shown),
            None => json.clone(),
        };
        let fields = ItemFields::within(&changed, Mode::Update, errors);
        let patch = fields.apply(&mut self.kept[place], self.currency, errors);
        if fields.is_removal() {
            self.kept.remove(place);
            self.edits.push(LineEdit::Remove(id));
        } else {
            self.edits.push(LineEdit::Change(id, patch));
        }
    }
}

impl ItemFields {
    fn is_removal(&self) -> bool {
        self._destroy.value() == Some(true)
    }

    /// Changes the item, and returns the patch that does the same to its stored line.
    fn apply(&self, item: &mut Item, currency: Currency, errors: &mut Errors) -> LinePatch {
        let before = item.line.clone();
        let mut patch = LinePatch {
            description: self.description.clone(),
            quantity: self.quantity.clone(),
            discount_rate: self.discount_rate.clone(),
            reference: self.reference.clone(),
            taxes: self.taxes(&before.taxes),
            ..LinePatch::default()
        };
        // A total is divided by the new quantity and discount.
        patch.apply(&mut item.line);

        if let Some(given) = self.unit_price.get() {
            match price(given, currency) {
                Ok(unit_price) => patch.unit_price = Given::Is(unit_price),
                Err(problem) => errors.about("unit_price", problem),
            }
            patch.base_quantity = Given::Null;
        } else if let Given::Is(total) =
            money("total_amount", &self.total_amount, currency, true, errors)
        {
            match price_of_whole_quantity(&item.line, currency.of(total)) {
                Some(whole_price) => {
                    patch.unit_price = Given::Is(whole_price);
                    patch.base_quantity = Given::Is(item.line.quantity);
                    item.includes_tax = true;
                }
                None => errors
                    .about("total_amount", "needs a quantity above zero and a discount below 100"),
            }
        }
        patch.apply(&mut item.line);
        if item.line != before {
            patch.price_spelling = Given::Null;
        }
        patch
    }

    fn taxes(&self, old: &[Tax]) -> Given<Vec<Tax>> {
        let first = changed_tax(old.first(), &self.tax_1_name, &self.tax_1_rate);
        let second = changed_tax(old.get(1), &self.tax_2_name, &self.tax_2_rate);
        let taxes: Vec<Tax> = first.into_iter().chain(second).collect();
        if taxes == old { Given::Absent } else { Given::Is(taxes) }
    }
}

/// The price that leaves this total after the line's discount.
fn price_of_whole_quantity(line: &Line, total: Amount) -> Option<Decimal> {
    if line.quantity <= Decimal::ZERO {
        return None;
    }
    let share = Decimal::ONE - line.discount_rate.unwrap_or_default() / Decimal::ONE_HUNDRED;
    Some(total.decimal().checked_div(share)?.round_dp(FACTOR_DECIMALS))
}

/// A tax keeps its category while it keeps its rate. A new one at 0% without a name is no tax.
fn changed_tax(
    old: Option<&Tax>,
    given_name: &Given<String>,
    given_rate: &Given<Decimal>,
) -> Option<Tax> {
    let mut name = old.and_then(|tax| tax.name.clone());
    given_name.set(&mut name);
    let mut rate = old.map(|tax| tax.rate);
    given_rate.set(&mut rate);
    let rate = rate?;
    match old {
        Some(old) if old.rate == rate => Some(Tax { name, ..old.clone() }),
        None if rate.is_zero() && name.is_none() => None,
        _ => Some(Tax::at_rate(rate, name)),
    }
}
