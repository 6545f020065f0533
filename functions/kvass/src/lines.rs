//! Between KVASS's `amount`, `fee` and `invoice_lines`, and an invoice's items. `amount` is what is
//! owed, and the lines only inform.

use rust_decimal::Decimal;
use shared::Given;
use shared::domain::invoice::Invoice;
use shared::domain::invoice::extensions::InformativeLine;
use shared::domain::items::{
    Adjustment, AdjustmentKind, Items, ItemsPatch, Line, LineEdit, LinePatch, LinesPatch,
};
use shared::domain::limits::FACTOR_DECIMALS;
use shared::domain::location::Location;
use shared::domain::money::{Amount, Money};
use shared::domain::tax::Tax;
use shared::domain::totals::totals;

fn fee_adjustment(amount: Money) -> Adjustment {
    Adjustment {
        kind: AdjustmentKind::Charge,
        amount,
        description: Some("Fee".into()),
        taxes: Vec::new(),
    }
}

fn is_fee(adjustment: &Adjustment) -> bool {
    *adjustment == fee_adjustment(adjustment.amount)
}

/// Without a late fee, which is no part of the items.
pub fn fee(invoice: &Invoice) -> Money {
    let fees = invoice.items.adjustments.iter().filter(|adjustment| is_fee(adjustment));
    fees.map(|adjustment| adjustment.amount).sum()
}

pub fn amount(invoice: &Invoice) -> Money {
    invoice.account.total - fee(invoice)
}

/// The adjustments with this fee in place of the one that they have.
pub fn with_fee(adjustments: &[Adjustment], fee: Money) -> Vec<Adjustment> {
    let others = adjustments.iter().filter(|adjustment| !is_fee(adjustment)).cloned();
    others.chain(fee.is_positive().then(|| fee_adjustment(fee))).collect()
}

/// Those that were given here, or else the invoice's own lines.
pub fn informative_lines(invoice: &Invoice) -> Vec<InformativeLine> {
    if let Some(given) = &invoice.details.extensions.kvass.lines {
        return given.clone();
    }
    let fraction = |percent: Decimal| (percent / Decimal::ONE_HUNDRED).normalize();
    let describe = |line: &Line| {
        let unit_price = line.unit_price / line.base_quantity.unwrap_or(Decimal::ONE);
        InformativeLine {
            description: line.description.clone(),
            quantity: Some(line.quantity),
            unit_price: unit_price.round_dp(FACTOR_DECIMALS),
            currency: invoice.currency.to_string(),
            tax: line.taxes.iter().map(|tax| fraction(tax.rate)).reduce(|sum, rate| sum + rate),
            discount: line.discount_rate.map(fraction),
            product: line.refs.product.clone(),
            resource: None,
        }
    };
    invoice.items.lines.iter().map(describe).collect()
}

/// The given lines themselves if they add up to the amount, and otherwise one line of that amount.
pub fn charged_lines(amount: Amount, given: &[InformativeLine], location: &Location) -> Vec<Line> {
    let items = Items::of(given.iter().map(charged_line).collect());
    let is_one_currency = given.iter().all(|line| line.currency == amount.currency.code());
    let adds_up = totals(&items, amount.currency).is_ok_and(|totals| totals.total == amount.money);
    if !given.is_empty() && is_one_currency && adds_up {
        return items.lines;
    }
    let description = location.documents.language.text("invoice");
    vec![Line::flat(description.into(), amount.decimal())]
}

fn charged_line(given: &InformativeLine) -> Line {
    Line {
        quantity: given.quantity.unwrap_or(Decimal::ONE),
        discount_rate: percent(given.discount),
        taxes: Vec::from_iter(percent(given.tax).map(|rate| Tax::at_rate(rate, None))),
        ..Line::flat(given.description.clone(), given.unit_price)
    }
}

/// `None` for zero.
fn percent(fraction: Option<Decimal>) -> Option<Decimal> {
    let fraction = fraction.filter(|fraction| !fraction.is_zero())?;
    Some((fraction * Decimal::ONE_HUNDRED).normalize())
}

/// Replaces all items with these lines and this fee. KVASS's lines have no ids, so a line keeps its
/// id only if it stays as it is, in its place.
pub fn replacement(old_lines: &[Line], lines: Vec<Line>, fee: Money) -> ItemsPatch {
    let edits = lines.into_iter().enumerate().map(|(place, line)| match old_lines.get(place) {
        Some(old) if *old == (Line { id: old.id, ..line.clone() }) => {
            LineEdit::Change(old.id, LinePatch::default())
        }
        _ => LineEdit::Add(line.into()),
    });
    ItemsPatch {
        lines: LinesPatch::Replace(edits.collect()),
        adjustments: Some(with_fee(&[], fee)),
        discount_rate: Given::Null,
        tax_included: Given::Null,
    }
}
