//! An invoice's amounts as EN 16931 wants them: without tax, and each under exactly one category.

use std::collections::BTreeMap;

use rust_decimal::Decimal;
use shared::domain::items::{AdjustmentKind, Items, Line};
use shared::domain::money::{Currency, Money};
use shared::domain::tax::{Tax, TaxCategory};
use shared::domain::totals::{Totals, TotalsError, apportion, totals};

pub struct Amounts {
    pub lines: Vec<NetLine>,
    pub adjustments: Vec<Adjustment>,
    /// By category and rate.
    pub taxes: BTreeMap<Tax, TaxSubtotal>,
    pub totals: Totals,
}

pub struct NetLine {
    pub line: Line,
    pub tax: Tax,
    pub net: Money,
}

#[derive(Default)]
pub struct TaxSubtotal {
    pub base: Money,
    pub tax: Money,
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
    match taxes.first() {
        Some(tax) => Tax { category: tax.category, rate: tax.rate.normalize(), name: None },
        None => Tax { category: TaxCategory::OutOfScope, rate: Decimal::ZERO, name: None },
    }
}

impl Amounts {
    pub fn has_category(&self, category: TaxCategory) -> bool {
        self.taxes.keys().any(|tax| tax.category == category)
    }

    /// No line may have two taxes.
    pub fn of(items: &Items, currency: Currency) -> Result<Self, TotalsError> {
        let totals = totals(items, currency)?;
        let mut lines = BTreeMap::new();
        let mut adjustments = Vec::new();
        let mut taxes = BTreeMap::<Tax, TaxSubtotal>::new();
        for group in &totals.groups {
            let tax = category(&group.taxes);
            let group_lines: Vec<usize> = (0..items.lines.len())
                .filter(|&index| items.lines[index].taxes == group.taxes)
                .collect();
            let mut group_adjustments: Vec<Adjustment> = items
                .adjustments
                .iter()
                .filter(|adjustment| adjustment.taxes == group.taxes)
                .map(|adjustment| Adjustment {
                    is_charge: adjustment.kind == AdjustmentKind::Charge,
                    reason: adjustment.description.clone(),
                    tax: tax.clone(),
                    signed: adjustment.signed(),
                })
                .collect();
            if group.discount != Money::ZERO {
                group_adjustments.push(Adjustment {
                    is_charge: false,
                    reason: None,
                    tax: tax.clone(),
                    signed: -group.discount,
                });
            }

            // Without tax in the prices, the net is their sum and each keeps its own amount.
            let mut priced: Vec<Money> =
                group_lines.iter().map(|&index| totals.lines[index]).collect();
            priced.extend(group_adjustments.iter().map(|adjustment| adjustment.signed));
            let mut nets = apportion(group.net, &priced).into_iter();
            for (index, net) in group_lines.into_iter().zip(&mut nets) {
                let line = &items.lines[index];
                let line = if items.tax_included {
                    priced_at(line, currency.of(net).decimal())
                } else {
                    line.clone()
                };
                lines.insert(index, NetLine { line, tax: tax.clone(), net });
            }
            for (adjustment, net) in group_adjustments.into_iter().zip(nets) {
                adjustments.push(Adjustment { signed: net, ..adjustment });
            }
            taxes.entry(tax).or_default().base += group.net;
        }
        for total in &totals.taxes {
            let tax = category(std::slice::from_ref(&total.tax));
            taxes.entry(tax).or_default().tax += total.amount;
        }
        Ok(Self { lines: lines.into_values().collect(), adjustments, taxes, totals })
    }
}

/// The same quantity for exactly that amount.
fn priced_at(line: &Line, amount: Decimal) -> Line {
    let quantity = if line.quantity.is_zero() { Decimal::ONE } else { line.quantity.abs() };
    Line { quantity, base_quantity: Some(quantity), ..Line::flat(line.description.clone(), amount) }
}
