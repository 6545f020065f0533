//! What an invoice or a credit note charges for.

use std::collections::HashSet;

use serde_json::{Value, json};
use shared::domain::amount_text::Figure;
use shared::domain::items::{Adjustment, AdjustmentKind, Items, Line, Tax};
use shared::domain::language::Language;
use shared::domain::money::{Currency, Money};
use shared::domain::totals::{Totals, totals};
use web::{Json, object};

use crate::output::Extra;

pub const LINES: Extra = Extra::Sometimes("lines", || {
    objects("As they are sent, each with its amount. In a list only on expand.")
});
pub const ADJUSTMENTS: Extra = Extra::Always("adjustments", || objects("As they are sent."));
pub const TOTALS: Extra = Extra::Always("totals", || {
    let money = json!({"type": "string", "format": "decimal"});
    let taxes = objects("For each tax: tax_category, tax_rate, tax_name, base and amount.");
    let properties = json!({"lines_total": money, "discount": money, "net": money, "tax": money, "total": money, "taxes": taxes});
    json!({"type": "object", "required": ["lines_total", "net", "tax", "total", "taxes"], "properties": properties})
});

fn objects(description: &str) -> Value {
    json!({"type": "array", "items": {"type": "object"}, "description": description})
}

pub fn kind_name(kind: AdjustmentKind) -> &'static str {
    if kind == AdjustmentKind::Discount { "discount" } else { "charge" }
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
            self.items.adjustments.iter().map(|it| self.adjustment(it)).collect::<Json>(),
        );
        json.set("discount_rate", self.items.discount_rate.map(Json::text));
        json.set("tax_included", Json::number(u8::from(self.items.tax_included)));
        json.set("totals", self.totals.as_ref().map(|totals| self.totals(totals)));
    }

    fn sum(&self, money: Money) -> Json {
        Json::text(self.currency.of(money).decimal())
    }

    fn amounts(&self) -> impl Iterator<Item = (&Line, Money)> {
        self.items.lines.iter().zip(self.totals.iter().flat_map(|it| it.lines.iter().copied()))
    }

    fn line(&self, line: &Line, amount: Money) -> Json {
        let mut price = line.unit_price.normalize();
        price.rescale(price.scale().max(self.currency.decimals()));
        let mut json = object! {
            "description": &line.description,
            "quantity": Json::text(line.quantity.normalize()),
            "unit_price": Json::text(price),
            "base_quantity": Json::text(line.base_quantity.unwrap_or(1.into())),
            "discount_rate": line.discount_rate.map(Json::text),
            "discount_amount": self.sum(line.discount),
            "charge_amount": self.sum(line.charge),
            "reference": &line.marks.reference,
            "amount": self.sum(amount),
        };
        add_tax(&mut json, "tax", line.taxes.first());
        add_tax(&mut json, "tax_2", line.taxes.get(1));
        json
    }

    fn adjustment(&self, it: &Adjustment) -> Json {
        let mut json = object! {"kind": kind_name(it.kind), "amount": self.sum(it.amount), "description": &it.description};
        add_tax(&mut json, "tax", it.taxes.first());
        json
    }

    fn totals(&self, totals: &Totals) -> Json {
        let taxes = totals.taxes.iter().map(|it| {
            let mut json = object! {"base": self.sum(it.base), "amount": self.sum(it.amount)};
            add_tax(&mut json, "tax", Some(&it.tax));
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
        let lines = self.amounts().map(|(line, amount)| {
            let amount = match &line.price_spelling {
                Some(Figure::Number(digits)) => Json::number(digits),
                Some(Figure::Text(text)) => Json::text(text),
                None => self.sum(amount),
            };
            (
                if line.description.is_empty() { "Item".into() } else { line.description.clone() },
                amount,
            )
        });
        let discount = self
            .totals
            .iter()
            .filter(|it| it.discount != Money::ZERO)
            .map(|it| ("Discount".into(), self.sum(-it.discount)));
        let adjustments = self.items.adjustments.iter().map(|it| {
            (
                it.description.clone().unwrap_or_else(|| language.text(kind_name(it.kind)).into()),
                self.sum(it.signed()),
            )
        });
        let taxes = self
            .totals
            .iter()
            .flat_map(|it| &it.taxes)
            .filter(|it| !self.items.tax_included && it.amount != Money::ZERO);
        let taxes =
            taxes.map(|it| (render::figures::tax_name(&it.tax, language), self.sum(it.amount)));
        let mut used = HashSet::new();
        Json::object(lines.chain(discount).chain(adjustments).chain(taxes).map(|(name, amount)| {
            let mut names =
                std::iter::once(name.clone()).chain((2..).map(|count| format!("{name} ({count})")));
            (names.find(|name| used.insert(name.clone())).unwrap_or_default(), amount)
        }))
    }
}

fn add_tax(json: &mut Json, stem: &str, tax: Option<&Tax>) {
    json.set(&format!("{stem}_category"), tax.map(|it| &it.category));
    json.set(&format!("{stem}_rate"), tax.map(|it| Json::text(it.rate)));
    json.set(&format!("{stem}_name"), tax.and_then(|it| it.name.as_ref()));
}
