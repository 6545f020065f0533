//! What an invoice or a credit note charges for.

use std::collections::HashSet;

use rust_decimal::Decimal;
use serde_json::{Value, json};
use shared::domain::amount_text::RawAmount;
use shared::domain::items::{Adjustment, AdjustmentKind, Items, Line};
use shared::domain::language::Language;
use shared::domain::money::{Currency, Money};
use shared::domain::tax::Tax;
use shared::domain::totals::{Totals, totals};
use web::{Json, object};

use crate::output::Extra;

pub const LINES: Extra = Extra::Sometimes("lines", || {
    let description = "As they are sent, each with its id and amount. In a list only on expand.";
    let id = json!({
        "type": "integer",
        "description": "Stays with its line, and is never used again within the record.",
    });
    let line = json!({"type": "object", "properties": {"id": id}});
    json!({"type": "array", "items": line, "description": description})
});
pub const ADJUSTMENTS: Extra = Extra::Always("adjustments", || objects("As they are sent."));
pub const TOTALS: Extra = Extra::Always("totals", || {
    let money = json!({"type": "string", "format": "decimal"});
    let taxes = objects("For each tax: tax_category, tax_rate, tax_name, base and amount.");
    let properties = json!({
        "lines_total": money,
        "discount": money,
        "net": money,
        "tax": money,
        "total": money,
        "taxes": taxes,
    });
    let required = ["lines_total", "net", "tax", "total", "taxes"];
    json!({"type": "object", "required": required, "properties": properties})
});

fn objects(description: &str) -> Value {
    json!({"type": "array", "items": {"type": "object"}, "description": description})
}

pub fn kind_name(kind: AdjustmentKind) -> &'static str {
    if kind == AdjustmentKind::Discount { "discount" } else { "charge" }
}

/// With the currency's decimals, or with more if it has them.
pub(super) fn written_price(price: Decimal, currency: Currency) -> Decimal {
    let mut written = price.normalize();
    written.rescale(written.scale().max(currency.decimals()));
    written
}

/// The JSON of one record's items.
pub struct Priced<'a> {
    items: &'a Items,
    currency: Currency,
    totals: Option<Totals>,
}

impl<'a> Priced<'a> {
    pub fn new(items: &'a Items, currency: Currency) -> Self {
        Self { items, currency, totals: totals(items, currency).ok() }
    }

    pub fn add_to(&self, json: &mut Json) {
        json.set(
            "lines",
            self.amounts().map(|(line, amount)| self.line(line, amount)).collect::<Json>(),
        );
        json.set(
            "adjustments",
            self.items
                .adjustments
                .iter()
                .map(|adjustment| self.adjustment(adjustment))
                .collect::<Json>(),
        );
        json.set("discount_rate", self.items.discount_rate.map(Json::text));
        json.set("tax_included", Json::number(u8::from(self.items.tax_included)));
        json.set("totals", self.totals.as_ref().map(|totals| self.totals(totals)));
    }

    fn sum(&self, money: Money) -> Json {
        Json::text(self.currency.of(money).decimal())
    }

    fn amounts(&self) -> impl Iterator<Item = (&Line, Money)> {
        self.items
            .lines
            .iter()
            .zip(self.totals.iter().flat_map(|totals| totals.lines.iter().copied()))
    }

    fn line(&self, line: &Line, amount: Money) -> Json {
        let mut json = object! {
            "id": Json::number(line.id),
            "description": &line.description,
            "quantity": Json::text(line.quantity.normalize()),
            "unit": &line.unit,
            "unit_price": Json::text(written_price(line.unit_price, self.currency)),
            "base_quantity": Json::text(line.base_quantity.unwrap_or(1.into())),
            "discount_rate": line.discount_rate.map(Json::text),
            "discount_amount": self.sum(line.discount),
            "charge_amount": self.sum(line.charge),
            "item_code": &line.refs.item,
            "reference": &line.refs.reference,
            "amount": self.sum(amount),
        };
        add_tax(&mut json, "tax", line.taxes.first());
        add_tax(&mut json, "tax_2", line.taxes.get(1));
        json
    }

    fn adjustment(&self, adjustment: &Adjustment) -> Json {
        let mut json = object! {
            "kind": kind_name(adjustment.kind),
            "amount": self.sum(adjustment.amount),
            "description": &adjustment.description,
        };
        add_tax(&mut json, "tax", adjustment.taxes.first());
        json
    }

    fn totals(&self, totals: &Totals) -> Json {
        let taxes = totals.taxes.iter().map(|total| {
            let mut json = object! {"base": self.sum(total.base), "amount": self.sum(total.amount)};
            add_tax(&mut json, "tax", Some(&total.tax));
            json
        });
        object! {
            "lines_total": self.sum(totals.lines_total),
            "discount": self.sum(totals.discount),
            "net": self.sum(totals.net),
            "tax": self.sum(totals.tax),
            "total": self.sum(totals.total),
            "taxes": taxes.collect::<Json>(),
        }
    }

    /// Paya's names and amounts, which add up to the total: discounts, charges and taxes are items
    /// too. An amount that came in an `item_list` keeps its JSON type and its digits.
    pub fn item_list(&self) -> Json {
        let language = Language::English;
        let mut list = ItemList::default();
        for (line, amount) in self.amounts() {
            let name = if line.description.is_empty() { "Item" } else { &line.description };
            let amount = match &line.price_spelling {
                Some(RawAmount::Number(digits)) => Json::number(digits),
                Some(RawAmount::Text(text)) => Json::text(text),
                None => self.sum(amount),
            };
            list.add(name, amount);
        }
        let discount = self.totals.as_ref().map_or(Money::ZERO, |totals| totals.discount);
        if discount != Money::ZERO {
            list.add("Discount", self.sum(-discount));
        }
        for adjustment in &self.items.adjustments {
            let kind = language.text(kind_name(adjustment.kind));
            list.add(
                adjustment.description.as_deref().unwrap_or(kind),
                self.sum(adjustment.signed()),
            );
        }
        for total in self.totals.iter().flat_map(|totals| &totals.taxes) {
            if !self.items.tax_included && total.amount != Money::ZERO {
                list.add(&render::figures::tax_name(&total.tax, language), self.sum(total.amount));
            }
        }
        Json::Object(list.members)
    }
}

#[derive(Default)]
struct ItemList {
    members: Vec<(String, Json)>,
    names: HashSet<String>,
}

impl ItemList {
    /// A name that is taken gets a count: "Design (2)".
    fn add(&mut self, name: &str, amount: Json) {
        let mut unique = name.to_owned();
        let mut count = 1;
        while !self.names.insert(unique.clone()) {
            count += 1;
            unique = format!("{name} ({count})");
        }
        self.members.push((unique, amount));
    }
}

fn add_tax(json: &mut Json, stem: &str, tax: Option<&Tax>) {
    json.set(&format!("{stem}_category"), tax.map(|tax| tax.category.code()));
    json.set(&format!("{stem}_rate"), tax.map(|tax| Json::text(tax.rate)));
    json.set(&format!("{stem}_name"), tax.and_then(|tax| tax.name.as_ref()));
}
