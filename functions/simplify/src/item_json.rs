//! An item as Simplify answers it.

use rust_decimal::Decimal;
use shared::domain::invoice::Invoice;
use shared::domain::items::Line;
use shared::domain::money::{Currency, Money};
use web::{Json, object};

use crate::values::{millis, minor_units};

/// A line with its answer, which a request's echoes are compared with.
pub struct ShownItem<'a> {
    pub line: &'a Line,
    pub total: Money,
    pub json: Json,
}

/// Simplify knows only a whole quantity at whole minor units.
pub struct Pricing {
    pub amount: Money,
    pub quantity: u32,
}

impl Pricing {
    /// A line that cannot be written that way is shown as one unit of its total.
    pub fn of(line: &Line, total: Money, currency: Currency) -> Self {
        Self::exact(line, total, currency).unwrap_or(Self { amount: total, quantity: 1 })
    }

    fn exact(line: &Line, total: Money, currency: Currency) -> Option<Self> {
        let amount = currency.money(line.unit_price).ok()?;
        let quantity = u32::try_from(line.quantity).ok().filter(|quantity| *quantity > 0)?;
        let is_whole = Decimal::from(quantity) == line.quantity;
        let makes_total = amount.0.checked_mul(quantity.into()) == Some(total.0);
        (is_whole && makes_total).then_some(Self { amount, quantity })
    }
}

pub fn shown_items(invoice: &Invoice) -> Vec<ShownItem<'_>> {
    let line_totals = invoice.totals().map(|totals| totals.lines).unwrap_or_default();
    let lines = invoice.items.lines.iter().zip(line_totals);
    lines
        .map(|(line, total)| ShownItem { line, total, json: to_json(invoice, line, total) })
        .collect()
}

fn to_json(invoice: &Invoice, line: &Line, total: Money) -> Json {
    let pricing = Pricing::of(line, total, invoice.currency);
    object! {
        "id": format!("{}-{}", invoice.id, line.id),
        "amount": minor_units(pricing.amount),
        "quantity": Json::number(pricing.quantity),
        "totalAmount": minor_units(total),
        "description": Some(&line.description).filter(|text| !text.is_empty()),
        "reference": &line.refs.reference,
        "product": &line.refs.product,
        "tax": tax_json(line),
        "dateCreated": millis(line.refs.added.unwrap_or(invoice.stamps.created.at)),
    }
}

/// An item has one tax, so a line's several taxes are shown as their sum.
fn tax_json(line: &Line) -> Option<Json> {
    if line.taxes.is_empty() {
        return None;
    }
    let names: Vec<&str> =
        line.taxes.iter().map(|tax| tax.name.as_deref().unwrap_or("Tax")).collect();
    let rate: Decimal = line.taxes.iter().map(|tax| tax.rate).sum();
    Some(object! {
        "id": line.refs.tax_rate.as_ref().map(Json::text),
        "label": names.join(" + "),
        "rate": Json::number(rate),
    })
}
