//! An invoice's amounts as EN 16931 wants them: without tax, and each under exactly one category.

use std::collections::BTreeMap;

use rust_decimal::Decimal;
use shared::domain::items::{AdjustmentKind, Items, Line, Tax};
use shared::domain::money::{Currency, Money};
use shared::domain::totals::{Totals, TotalsError, apportion, totals};

pub struct Amounts {
    /// Each with its net amount.
    pub lines: Vec<(Line, Tax, Money)>,
    pub adjustments: Vec<Adjustment>,
    /// Each category and rate, with its base and its tax.
    pub taxes: BTreeMap<Tax, (Money, Money)>,
    pub totals: Totals,
}

pub struct Adjustment {
    pub is_charge: bool,
    pub reason: Option<String>,
    pub tax: Tax,
    /// What it adds to the invoice.
    pub signed: Money,
}

/// What carries no tax at all is outside the scope of tax.
fn category(taxes: &[Tax]) -> Tax {
    let outside = || Tax::new(Some("O"), Decimal::ZERO, None);
    taxes.first().map_or_else(outside, |tax| Tax::new(Some(&tax.category), tax.rate, None))
}

impl Amounts {
    /// No line may have two taxes.
    pub fn of(items: &Items, currency: Currency) -> Result<Self, TotalsError> {
        let totals = totals(items, currency)?;
        let (mut lines, mut adjustments, mut taxes) =
            (BTreeMap::new(), Vec::new(), BTreeMap::<_, (Money, Money)>::new());
        for group in &totals.groups {
            let tax = category(&group.taxes);
            let own: Vec<_> = items
                .lines
                .iter()
                .enumerate()
                .filter(|(_, line)| line.taxes == group.taxes)
                .collect();
            let given = items.adjustments.iter().filter(|it| it.taxes == group.taxes);
            let given = given
                .map(|it| (it.kind == AdjustmentKind::Charge, it.description.clone(), it.signed()));
            let rated = (group.discount != Money::ZERO).then_some((false, None, -group.discount));
            let others: Vec<_> = given.chain(rated).collect();

            // Without tax in the prices, the net is their sum and each keeps its own amount.
            let priced = own
                .iter()
                .map(|(place, _)| totals.lines[*place])
                .chain(others.iter().map(|it| it.2));
            let mut nets = apportion(group.net, &priced.collect::<Vec<_>>()).into_iter();
            for ((place, line), net) in own.into_iter().zip(&mut nets) {
                let line = if items.tax_included {
                    priced_at(line, currency.of(net).decimal())
                } else {
                    line.clone()
                };
                lines.insert(place, (line, tax.clone(), net));
            }
            adjustments.extend(others.into_iter().zip(nets).map(
                |((is_charge, reason, _), signed)| Adjustment {
                    is_charge,
                    reason,
                    tax: tax.clone(),
                    signed,
                },
            ));
            taxes.entry(tax).or_default().0 += group.net;
        }
        for each in &totals.taxes {
            taxes.entry(category(std::slice::from_ref(&each.tax))).or_default().1 += each.amount;
        }
        Ok(Self { lines: lines.into_values().collect(), adjustments, taxes, totals })
    }
}

/// The same quantity for exactly that amount.
fn priced_at(line: &Line, amount: Decimal) -> Line {
    let quantity = if line.quantity.is_zero() { Decimal::ONE } else { line.quantity.abs() };
    Line { quantity, base_quantity: Some(quantity), ..Line::flat(line.description.clone(), amount) }
}
