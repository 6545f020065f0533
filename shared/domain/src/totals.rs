//! The one place that computes totals, by EN 16931: each line is rounded to the minor unit, tax is
//! rounded once per category and rate, and halves go away from zero.
//!
//! Every step is an exact fraction of integers, so nothing is rounded on the way.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use crate::breakdown::{Breakdown, Part};
use crate::items::{Items, Line};
use crate::limits;
use crate::money::{Currency, Money, MoneyError};
use crate::tax::Tax;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Totals {
    /// Each line's amount, in the order of the lines.
    pub lines: Vec<Money>,
    pub lines_total: Money,
    /// What the invoice's own discount rate took off.
    pub discount: Money,
    pub net: Money,
    pub groups: Vec<Group>,
    pub taxes: Vec<TaxTotal>,
    pub tax: Money,
    pub total: Money,
}

/// What falls under one combination of taxes, or under none.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Group {
    /// In order.
    pub taxes: Vec<Tax>,
    /// Its share of [`Totals::discount`].
    pub discount: Money,
    pub net: Money,
    /// Its share of each of its taxes.
    pub tax_amounts: Vec<Money>,
}

impl Totals {
    pub fn breakdown(&self) -> Breakdown {
        let part = |group: &Group| Part {
            net: group.net,
            taxes: group.taxes.iter().cloned().zip(group.tax_amounts.iter().copied()).collect(),
        };
        self.groups.iter().map(part).collect()
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TaxTotal {
    pub tax: Tax,
    pub base: Money,
    pub amount: Money,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum TotalsError {
    #[error(transparent)]
    Amount(#[from] MoneyError),
    #[error("{0} has more than {max} decimals", max = limits::FACTOR_DECIMALS)]
    TooPrecise(Decimal),
    #[error("{0} is not a percentage from 0 to 100")]
    Rate(Decimal),
    #[error("a base quantity must be above zero")]
    BaseQuantity,
    #[error("a line takes at most {max} taxes", max = limits::TAXES_PER_LINE)]
    TooManyTaxes,
    #[error("a line has the same tax twice: give each a name of its own")]
    SameTaxTwice,
}

const ONE: i128 = 10_i128.pow(limits::FACTOR_DECIMALS);
const HUNDRED: i128 = 100 * ONE;

/// What falls under each combination of taxes.
type Groups = BTreeMap<Vec<Tax>, Money>;

pub fn totals(items: &Items, currency: Currency) -> Result<Totals, TotalsError> {
    let mut groups = Groups::new();
    let mut lines = Vec::with_capacity(items.lines.len());
    for line in &items.lines {
        let amount = line_amount(line, currency)?;
        *groups.entry(tax_set(&line.taxes)?).or_default() += amount;
        lines.push(amount);
    }
    let undiscounted = groups.clone();
    let discount = take_discount(&mut groups, items.discount_rate, currency)?;
    let discounted = groups.clone();
    for adjustment in &items.adjustments {
        *groups.entry(tax_set(&adjustment.taxes)?).or_default() += adjustment.signed();
    }

    let mut taxed = taxed_groups(&groups, items, currency)?;
    let taxes = tax_totals(&taxed);
    let tax: Money = taxes.iter().map(|each| each.amount).sum();
    let priced: Money = groups.values().copied().sum();
    let net = if items.tax_included { priced - tax } else { priced };
    let total = currency.within_limit(Some((net + tax).0.into()))?;
    for group in &mut taxed {
        let of = |sums: &Groups| sums.get(&group.taxes).copied().unwrap_or_default();
        group.discount = of(&undiscounted) - of(&discounted);
    }
    let lines_total = lines.iter().copied().sum();
    Ok(Totals { lines_total, lines, discount, net, groups: taxed, taxes, tax, total })
}

/// Splits an amount in proportion to the weights, so that the shares add up to it exactly.
pub fn apportion(amount: Money, weights: &[Money]) -> Vec<Money> {
    let whole = i128::from(weights.iter().copied().sum::<Money>().0);
    let mut seen = 0_i128;
    let mut given = Money::ZERO;
    let shares = (1..).zip(weights).map(|(place, weight)| {
        seen += i128::from(weight.0);
        let due = match whole {
            _ if place == weights.len() => amount,
            0 => Money(seen as i64),
            _ => times_fraction(amount, seen, whole),
        };
        let share = due - given;
        given = due;
        share
    });
    shares.collect()
}

/// `amount` times `part`, divided by `whole`. Nothing, if the whole is nothing.
pub fn in_proportion(amount: Money, part: Money, whole: Money) -> Money {
    times_fraction(amount, part.0.into(), whole.0.into())
}

/// What falls on `part` of a line's quantity, of an amount that belongs to the whole line.
pub fn for_quantity(amount: Money, part: Decimal, whole: Decimal) -> Result<Money, TotalsError> {
    if part == whole {
        return Ok(amount);
    }
    Ok(times_fraction(amount, millionths(part)?, millionths(whole)?))
}

fn times_fraction(amount: Money, part: i128, whole: i128) -> Money {
    match whole {
        0 => Money::ZERO,
        _ => Money(divide(i128::from(amount.0) * part * whole.signum(), whole.abs()) as i64),
    }
}

impl Line {
    /// Its amount before its own discounts.
    pub fn undiscounted(&self, currency: Currency) -> Result<Money, TotalsError> {
        line_amount(&Self { discount_rate: None, discount: Money::ZERO, ..self.clone() }, currency)
    }
}

fn line_amount(line: &Line, currency: Currency) -> Result<Money, TotalsError> {
    let quantity = millionths(line.quantity)?;
    let price = millionths(line.unit_price)?;
    let kept = HUNDRED - rate(line.discount_rate.unwrap_or_default())?;
    let base = millionths(line.base_quantity.unwrap_or(Decimal::ONE))?;
    if base <= 0 {
        return Err(TotalsError::BaseQuantity);
    }
    let exact = || {
        let divisor = base.checked_mul(HUNDRED * ONE / 10_i128.pow(currency.decimals()))?;
        let extra = i128::from((line.charge - line.discount).0).checked_mul(divisor)?;
        let dividend = quantity.checked_mul(price)?.checked_mul(kept)?.checked_add(extra)?;
        Some(divide(dividend, divisor))
    };
    Ok(currency.within_limit(exact())?)
}

/// Rounds the running sum and not each share, so that the shares add up to the whole discount.
fn take_discount(
    groups: &mut Groups,
    percent: Option<Decimal>,
    currency: Currency,
) -> Result<Money, TotalsError> {
    let Some(percent) = percent else { return Ok(Money::ZERO) };
    let mut seen = Money::ZERO;
    let mut taken = Money::ZERO;
    for amount in groups.values_mut() {
        seen += *amount;
        let due = share(seen, rate(percent)?, HUNDRED, currency)?;
        *amount = *amount - (due - taken);
        taken = due;
    }
    Ok(taken)
}

/// Each group with its net and its taxes. A tax that is added to the prices is rounded on its running
/// base, so that the groups' shares add up to the tax on the whole.
fn taxed_groups(
    groups: &Groups,
    items: &Items,
    currency: Currency,
) -> Result<Vec<Group>, TotalsError> {
    let mut bases = BTreeMap::<&Tax, Money>::new();
    let mut taxed = Vec::new();
    for (taxes, &priced) in groups {
        let rates = taxes.iter().map(|tax| rate(tax.rate)).collect::<Result<Vec<_>, _>>()?;
        let gross = HUNDRED + rates.iter().sum::<i128>();
        let mut tax_amounts = Vec::new();
        for (tax, rate) in taxes.iter().zip(rates) {
            tax_amounts.push(if items.tax_included {
                share(priced, rate, gross, currency)?
            } else {
                let base = bases.entry(tax).or_default();
                let given = share(*base, rate, HUNDRED, currency)?;
                *base += priced;
                share(*base, rate, HUNDRED, currency)? - given
            });
        }
        let is_for_group = |exact: &&Vec<(Tax, Money)>| exact.iter().map(|(tax, _)| tax).eq(taxes);
        if let Some(exact) = items.exact_taxes.iter().find(is_for_group) {
            tax_amounts = exact.iter().map(|(_, amount)| *amount).collect();
        }
        let inside =
            if items.tax_included { tax_amounts.iter().copied().sum() } else { Money::ZERO };
        let net = priced - inside;
        taxed.push(Group { taxes: taxes.clone(), discount: Money::ZERO, net, tax_amounts });
    }
    Ok(taxed)
}

fn tax_totals(groups: &[Group]) -> Vec<TaxTotal> {
    let mut by_tax = BTreeMap::<&Tax, TaxTotal>::new();
    for group in groups {
        for (tax, amount) in group.taxes.iter().zip(&group.tax_amounts) {
            let nothing = || TaxTotal { tax: tax.clone(), base: Money::ZERO, amount: Money::ZERO };
            let total = by_tax.entry(tax).or_insert_with(nothing);
            total.base += group.net;
            total.amount += *amount;
        }
    }
    by_tax.into_values().collect()
}

fn tax_set(taxes: &[Tax]) -> Result<Vec<Tax>, TotalsError> {
    if taxes.len() > limits::TAXES_PER_LINE {
        return Err(TotalsError::TooManyTaxes);
    }
    let mut set = taxes.to_vec();
    set.sort();
    if set.windows(2).any(|pair| pair[0] == pair[1]) {
        return Err(TotalsError::SameTaxTwice);
    }
    Ok(set)
}

fn share(amount: Money, part: i128, whole: i128, currency: Currency) -> Result<Money, MoneyError> {
    currency.within_limit(i128::from(amount.0).checked_mul(part).map(|all| divide(all, whole)))
}

/// To the nearest integer, with halves away from zero. The divisor is positive.
fn divide(dividend: i128, divisor: i128) -> i128 {
    let rest = (dividend % divisor).abs();
    dividend / divisor + if rest >= divisor - rest { dividend.signum() } else { 0 }
}

fn millionths(value: Decimal) -> Result<i128, TotalsError> {
    let exact = value.normalize();
    let shift = limits::FACTOR_DECIMALS.checked_sub(exact.scale());
    // A mantissa has 96 bits, so a million times it still fits.
    Ok(exact.mantissa() * 10_i128.pow(shift.ok_or(TotalsError::TooPrecise(value))?))
}

fn rate(percent: Decimal) -> Result<i128, TotalsError> {
    Some(millionths(percent)?)
        .filter(|rate| (0..=HUNDRED).contains(rate))
        .ok_or(TotalsError::Rate(percent))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{currency, dec, seeded};

    fn line(quantity: &str, price: &str, rates: &[&str]) -> Line {
        let tax = |rate: &&str| Tax::at_rate(dec(rate), None);
        let taxes = rates.iter().map(tax).collect();
        Line { quantity: dec(quantity), taxes, ..Line::flat("Work".into(), dec(price)) }
    }

    fn figures(code: &str, items: &Items) -> [i64; 3] {
        let totals = totals(items, currency(code)).unwrap();
        [totals.net.0, totals.tax.0, totals.total.0]
    }

    fn of(lines: Vec<Line>) -> Items {
        Items::of(lines)
    }

    #[test]
    fn tax_is_rounded_once_per_rate_with_halves_away_from_zero() {
        assert_eq!(figures("USD", &of(vec![line("1", "10.03", &["19"]); 3])), [3009, 572, 3581]);
        assert_eq!(figures("USD", &of(vec![line("1", "12.50", &["21"])])), [1250, 263, 1513]);
        assert_eq!(figures("USD", &of(vec![line("-1", "12.50", &["21"])])), [-1250, -263, -1513]);
    }

    #[test]
    fn only_the_line_is_rounded_and_to_the_currencys_own_unit() {
        assert_eq!(figures("USD", &of(vec![line("1250", "0.0347", &[])])), [4338, 0, 4338]);
        assert_eq!(figures("JPY", &of(vec![line("3", "415", &["10"])])), [1245, 125, 1370]);
        assert_eq!(figures("KWD", &of(vec![line("2", "7.125", &["5"])])), [14250, 713, 14963]);
    }

    #[test]
    fn two_taxes_a_discount_and_included_tax() {
        let two = of(vec![line("1", "100", &["5", "9.975"]), line("1", "50", &["5"])]);
        assert_eq!(figures("USD", &two), [15000, 750 + 998, 16748]);
        let mut discounted = two;
        discounted.discount_rate = Some(dec("10"));
        assert_eq!(figures("USD", &discounted), [13500, 675 + 898, 15073]);
        let mut included = of(vec![line("3", "9.99", &["19"])]);
        included.tax_included = true;
        assert_eq!(figures("USD", &included), [2518, 479, 2997]);
    }

    #[test]
    fn absurd_figures_are_refused_without_overflow() {
        let huge = "79228162514264337593543950335";
        for line in [line(huge, huge, &[]), line("1", "0.0000001", &[]), line("1", "1", &["101"])] {
            assert!(totals(&of(vec![line]), Currency::USD).is_err());
        }
    }

    proptest! {
        #![proptest_config(seeded())]
        #[test]
        fn what_is_printed_adds_up(
            lines in prop::collection::vec((-50..900_i64, 0..9_000_000_i64, 0..4_usize), 1..12),
            off in 0..100_i64,
            tax_included: bool,
        ) {
            let sets: [&[&str]; 4] = [&[], &["7"], &["19"], &["7", "2.5"]];
            let lines = lines.into_iter().map(|(quantity, price, set)| Line {
                quantity: Decimal::new(quantity, 1),
                unit_price: Decimal::new(price, 4),
                ..line("1", "1", sets[set])
            });
            let mut items = of(lines.collect());
            items.discount_rate = Some(off.into());
            items.tax_included = tax_included;
            let sum = totals(&items, Currency::USD).unwrap();
            let priced = if tax_included { sum.total } else { sum.net };
            prop_assert_eq!(priced, sum.lines.iter().copied().sum::<Money>() - sum.discount);
            for total in &sum.taxes {
                // Worked out again with decimals, which share no code with the integer arithmetic.
                let taxed = sum.groups.iter().filter(|group| group.taxes.contains(&total.tax));
                let base = Decimal::from(taxed.map(|group| group.net.0).sum::<i64>());
                let exact = base * total.tax.rate / Decimal::ONE_HUNDRED;
                let away_from_zero = rust_decimal::RoundingStrategy::MidpointAwayFromZero;
                let rounded = exact.round_dp_with_strategy(0, away_from_zero);
                // Included tax is rounded once for each of the two groups that can have it.
                let slack = Decimal::from(if tax_included { 2 } else { 0 });
                prop_assert_eq!(Decimal::from(total.base.0), base);
                prop_assert!((Decimal::from(total.amount.0) - rounded).abs() <= slack);
            }
            prop_assert!((sum.discount.0 * 100 - sum.lines_total.0 * off).abs() <= 50);
        }
    }
}
