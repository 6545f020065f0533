//! Credits lines of an invoice for what was really charged: each with its share of the discounts on
//! the whole invoice. A charge on the whole, such as shipping, belongs to no line.

use std::collections::HashSet;

use rust_decimal::Decimal;

use super::bounds::priced;
use crate::invoice::Invoice;
use crate::items::{Adjustment, AdjustmentKind, Items, Line, LineId};
use crate::money::Money;
use crate::refusal::Refusal;
use crate::tax::Tax;
use crate::totals::{Totals, apportion, for_quantity, totals};

#[derive(Clone, Debug)]
pub struct LineCredit {
    pub line: LineId,
    /// By default the line's whole quantity.
    pub quantity: Option<Decimal>,
}

/// A line of the invoice, and how much of it is credited.
struct Chosen<'a> {
    place: usize,
    line: &'a Line,
    quantity: Decimal,
}

impl Chosen<'_> {
    /// Its part of an amount that belongs to the whole line.
    fn share_of(&self, amount: Money) -> Result<Money, Refusal> {
        for_quantity(amount, self.quantity, self.line.quantity).map_err(Refusal::Totals)
    }
}

pub(super) fn items_for(credits: &[LineCredit], invoice: &Invoice) -> Result<Items, Refusal> {
    let chosen = choose(credits, &invoice.items)?;
    let mut lines = Vec::new();
    for each in &chosen {
        lines.push(Line {
            quantity: each.quantity,
            discount: each.share_of(each.line.discount)?,
            charge: each.share_of(each.line.charge)?,
            ..each.line.clone()
        });
    }
    let mut items = Items::of(lines);
    items.tax_included = invoice.items.tax_included;

    let totals = invoice.totals().map_err(Refusal::Totals)?;
    for discount in discounts(&invoice.items, &totals) {
        let shares = shares_by_line(&discount, &invoice.items, &totals);
        let mut amount = Money::ZERO;
        for each in &chosen {
            amount += each.share_of(shares[each.place])?;
        }
        items.adjustments.extend(adjustment(-amount, discount.description, discount.taxes));
    }
    absorb_rounding(&mut items, invoice, &totals)?;
    Ok(items)
}

fn choose<'a>(credits: &[LineCredit], items: &'a Items) -> Result<Vec<Chosen<'a>>, Refusal> {
    let mut seen = HashSet::new();
    let mut chosen = Vec::new();
    for credit in credits {
        let place = items.lines.iter().position(|line| line.id == credit.line);
        let place = place.ok_or(Refusal::UnknownLine)?;
        if !seen.insert(credit.line) {
            return Err(Refusal::LineCreditedTwice);
        }
        let line = &items.lines[place];
        let quantity = credit.quantity.unwrap_or(line.quantity);
        let whole = line.quantity;
        if !(whole.min(Decimal::ZERO)..=whole.max(Decimal::ZERO)).contains(&quantity) {
            return Err(Refusal::CreditQuantity(whole.normalize()));
        }
        chosen.push(Chosen { place, line, quantity });
    }
    Ok(chosen)
}

/// The discount rate, as an amount at each tax rate, and the discounts among the adjustments.
fn discounts(items: &Items, totals: &Totals) -> Vec<Adjustment> {
    let by_rate = totals.groups.iter().map(|group| Adjustment {
        kind: AdjustmentKind::Discount,
        amount: group.discount,
        description: None,
        taxes: group.taxes.clone(),
    });
    let is_discount = |adjustment: &&Adjustment| adjustment.kind == AdjustmentKind::Discount;
    by_rate.chain(items.adjustments.iter().filter(is_discount).cloned()).collect()
}

/// A discount lowers the lines that have its taxes, or all of them if none has.
fn shares_by_line(discount: &Adjustment, items: &Items, totals: &Totals) -> Vec<Money> {
    let weight = |(line, amount): (&Line, &Money)| {
        if are_the_same(&line.taxes, &discount.taxes) { *amount } else { Money::ZERO }
    };
    let at_its_rate: Vec<Money> = items.lines.iter().zip(&totals.lines).map(weight).collect();
    let has_weight = |weights: &&Vec<Money>| weights.iter().copied().sum::<Money>() != Money::ZERO;
    match [&at_its_rate, &totals.lines].into_iter().find(has_weight) {
        Some(weights) => apportion(discount.amount, weights),
        None => vec![Money::ZERO; items.lines.len()],
    }
}

fn are_the_same(taxes: &[Tax], others: &[Tax]) -> bool {
    taxes.len() == others.len() && taxes.iter().all(|tax| others.contains(tax))
}

/// `None` if it would add nothing.
fn adjustment(signed: Money, description: Option<String>, taxes: Vec<Tax>) -> Option<Adjustment> {
    let kind = if signed.is_positive() { AdjustmentKind::Charge } else { AdjustmentKind::Discount };
    let amount = signed.max(-signed);
    amount.is_positive().then_some(Adjustment { kind, amount, description, taxes })
}

/// Each part of a quantity is rounded by itself. So the last note can miss what is left of its rate, by
/// up to a minor unit for each earlier one. It then takes exactly what is left.
fn absorb_rounding(items: &mut Items, invoice: &Invoice, charged: &Totals) -> Result<(), Refusal> {
    let left = invoice.account.book.left_to_credit();
    let asked = totals(items, invoice.currency).map_err(Refusal::Totals)?.breakdown();
    for part in asked.parts() {
        let Some(left) = left.part_like(part) else { continue };
        let missed = priced(left, items.tax_included) - priced(part, items.tax_included);
        let is_small = missed.0.unsigned_abs() <= invoice.credit_notes.len() as u64;
        let may_be_a_line = charged.lines.iter().any(|line| line.is_positive() && *line <= missed);
        if is_small && !may_be_a_line {
            items.adjustments.extend(adjustment(missed, None, part.rates().cloned().collect()));
        }
    }
    Ok(())
}
