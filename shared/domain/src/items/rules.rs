//! What makes a set of items valid, whichever door it came through.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use super::{AdjustmentKind, Items, Line};
use crate::limits;
use crate::money::{Currency, Money};
use crate::refusal::{Field, LineField, Problem, Refusal};
use crate::tax::{Tax, TaxCategory};
use crate::totals::totals;

/// Room for one line's id, which does not count towards [`limits::LINES_BYTES`].
const ID_BYTES: usize = 16;

impl Items {
    /// The total, if the items are within the limits and it is not negative.
    pub fn checked_total(&self, currency: Currency) -> Result<Money, Refusal> {
        if self.lines.len() > limits::LINES {
            return Err(Refusal::TooManyLines);
        }
        if self.counted_bytes() > limits::LINES_BYTES {
            return Err(Refusal::LinesTooLarge);
        }
        let total = totals(self, currency).map_err(Refusal::Totals)?.total;
        if total < Money::ZERO {
            return Err(Refusal::NegativeTotal(currency.of(total)));
        }
        Ok(total)
    }

    /// How much of [`limits::LINES_BYTES`] they use.
    pub(crate) fn counted_bytes(&self) -> usize {
        let stored = serde_json::to_vec(self).map_or(usize::MAX, |json| json.len());
        stored.saturating_sub(ID_BYTES * (self.lines.len() + 2))
    }

    /// Whether the two differ at most in what enters no sum, such as descriptions and references.
    pub fn has_amounts_of(&self, other: &Self) -> bool {
        self.amounts_only() == other.amounts_only()
    }

    fn amounts_only(&self) -> Self {
        let amounts_of = |line: &Line| Line {
            quantity: line.quantity,
            base_quantity: line.base_quantity,
            discount_rate: line.discount_rate,
            discount: line.discount,
            charge: line.charge,
            taxes: line.taxes.clone(),
            ..Line::flat(String::new(), line.unit_price)
        };
        let mut items = Self::of(self.lines.iter().map(amounts_of).collect());
        items.adjustments.clone_from(&self.adjustments);
        for adjustment in &mut items.adjustments {
            adjustment.description = None;
        }
        items.discount_rate = self.discount_rate;
        items.tax_included = self.tax_included;
        items
    }

    /// What is wrong with the taxes of items whose amounts are new or have changed.
    pub fn tax_problems(&self, currency: Currency) -> Vec<Problem> {
        let mut problems = Vec::new();
        for (place, line) in self.lines.iter().enumerate() {
            let refusals = line.taxes.iter().filter_map(|tax| tax.check().err());
            let field = Field::Line(place, LineField::Tax);
            problems.extend(refusals.map(|refusal| refusal.at(field)));
        }
        // Items whose totals fail are refused for that.
        let tax_totals = totals(self, currency).map(|totals| totals.taxes).unwrap_or_default();
        let is_overdrawn = |tax: &Tax| {
            tax_totals.iter().any(|total| total.tax == *tax && total.base < Money::ZERO)
        };
        for (place, adjustment) in self.adjustments.iter().enumerate() {
            let field = Field::Adjustment(place, LineField::Tax);
            for tax in &adjustment.taxes {
                let lowers_tax = adjustment.signed() < Money::ZERO && !tax.rate.is_zero();
                if let Err(refusal) = tax.check() {
                    problems.push(refusal.at(field));
                } else if lowers_tax && !self.line_taxes().any(|own| own.has_rate_of(tax)) {
                    problems.push(Refusal::DiscountRateNotOnLines(tax.rate).at(field));
                } else if lowers_tax && !self.line_taxes().any(|own| own == tax) {
                    problems.push(Refusal::DiscountTaxAmbiguous(tax.rate).at(field));
                } else if lowers_tax && is_overdrawn(tax) {
                    problems.push(Refusal::DiscountExceedsRate(tax.rate).at(field));
                }
            }
        }
        problems
    }

    fn line_taxes(&self) -> impl Iterator<Item = &Tax> {
        self.lines.iter().flat_map(|line| &line.taxes)
    }

    fn all_taxes(&self) -> impl Iterator<Item = &Tax> {
        self.line_taxes().chain(self.adjustments.iter().flat_map(|adjustment| &adjustment.taxes))
    }

    /// Taxes with different names are different taxes, each with its own row and rounding. So a tax
    /// that merely lacks its name, or has it in another case, gets the name that the others have.
    pub fn unify_tax_names(&mut self) {
        let named = TaxIndex::of_named(self.all_taxes());
        self.take_tax_names_from(&named);

        // A discount can only lower a tax that the lines have, whatever it calls that tax.
        let on_lines = TaxIndex::of(self.line_taxes());
        for adjustment in &mut self.adjustments {
            if let (AdjustmentKind::Discount, [tax]) = (adjustment.kind, &mut adjustment.taxes[..])
                && let Some(only) = on_lines.only_one_at_rate_of(tax)
            {
                tax.clone_from(only);
            }
        }
    }

    /// For a credit note, whose taxes must be counted together with its invoice's.
    pub fn name_taxes_as_in(&mut self, invoice: &Self) {
        let charged = TaxIndex::of(invoice.all_taxes());
        for taxes in self.lines.iter_mut().map(|line| &mut line.taxes) {
            rename(taxes, |tax| charged.with_name_of(tax).or(charged.only_one_at_rate_of(tax)));
        }
    }

    fn take_tax_names_from(&mut self, named: &TaxIndex) {
        let of_lines = self.lines.iter_mut().map(|line| &mut line.taxes);
        let of_adjustments = self.adjustments.iter_mut().map(|adjustment| &mut adjustment.taxes);
        for taxes in of_lines.chain(of_adjustments) {
            rename(taxes, |tax| match tax.name {
                Some(_) => named.with_name_of(tax),
                None => named.only_one_at_rate_of(tax),
            });
        }
    }
}

/// Replaces each tax of one line or adjustment by the one that is meant, if there is one.
fn rename<'a>(taxes: &mut [Tax], meant_by: impl Fn(&Tax) -> Option<&'a Tax>) {
    // Two taxes on one line are two taxes, even at the same rate.
    if matches!(&*taxes, [first, second] if first.has_rate_of(second)) {
        return;
    }
    for tax in taxes {
        if let Some(meant) = meant_by(tax) {
            tax.clone_from(meant);
        }
    }
}

/// Each tax once, in its first spelling: by category and rate, and then by its name in lower case.
struct TaxIndex(BTreeMap<(TaxCategory, Decimal), BTreeMap<Option<String>, Tax>>);

impl TaxIndex {
    fn of<'a>(taxes: impl Iterator<Item = &'a Tax>) -> Self {
        let mut index = Self(BTreeMap::new());
        for tax in taxes {
            let at_rate = index.0.entry((tax.category, tax.rate)).or_default();
            at_rate.entry(folded_name(tax)).or_insert_with(|| tax.clone());
        }
        index
    }

    fn of_named<'a>(taxes: impl Iterator<Item = &'a Tax>) -> Self {
        Self::of(taxes.filter(|tax| tax.name.is_some()))
    }

    fn with_name_of(&self, tax: &Tax) -> Option<&Tax> {
        self.0.get(&(tax.category, tax.rate))?.get(&folded_name(tax))
    }

    /// `None` if there are several.
    fn only_one_at_rate_of(&self, tax: &Tax) -> Option<&Tax> {
        let at_rate = self.0.get(&(tax.category, tax.rate))?;
        at_rate.values().next().filter(|_| at_rate.len() == 1)
    }
}

fn folded_name(tax: &Tax) -> Option<String> {
    tax.name.as_deref().map(str::to_lowercase)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Given;
    use crate::items::{Adjustment, ItemsPatch, LineEdit, LineId, LinePatch};
    use crate::testing::dec;

    fn tax(rate: &str, name: Option<&str>) -> Tax {
        Tax::at_rate(dec(rate), name.map(String::from))
    }

    fn line(price: &str, taxes: Vec<Tax>) -> Line {
        Line { taxes, ..Line::flat("Work".into(), dec(price)) }
    }

    fn discounted(lines: Vec<Line>, cents: i64, tax: Tax) -> Items {
        let mut items = Items::of(lines);
        items.adjustments.push(Adjustment {
            kind: AdjustmentKind::Discount,
            amount: Money(cents),
            description: None,
            taxes: vec![tax],
        });
        items.unify_tax_names();
        items
    }

    fn refusals(items: &Items) -> Vec<Refusal> {
        items.tax_problems(Currency::USD).into_iter().map(|problem| problem.refusal).collect()
    }

    #[test]
    fn a_discount_never_makes_a_tax_negative() {
        let untaxed = || line("100", vec![]);
        let on_no_line = discounted(vec![untaxed()], 5_000, tax("19", None));
        assert_eq!(refusals(&on_no_line), [Refusal::DiscountRateNotOnLines(dec("19"))]);

        let small = line("10", vec![tax("19", None)]);
        let too_large = discounted(vec![untaxed(), small], 5_000, tax("19", None));
        assert_eq!(refusals(&too_large), [Refusal::DiscountExceedsRate(dec("19"))]);

        assert_eq!(refusals(&discounted(vec![untaxed()], 5_000, tax("0", None))), []);
    }

    #[test]
    fn one_tax_has_one_row_however_its_discount_names_it() {
        for name in [None, Some("vat"), Some("MwSt")] {
            let lines = vec![line("100.02", vec![tax("19", Some("VAT"))])];
            let totals = totals(&discounted(lines, 1_050, tax("19", name)), Currency::USD).unwrap();
            assert_eq!(totals.taxes.len(), 1, "{name:?}");
            assert_eq!(totals.tax, Money(1_701));
            assert_eq!(totals.total, Money(10_653));
        }
    }

    #[test]
    fn mending_a_description_leaves_an_old_total_alone() {
        let lines = vec![line("100.02", vec![tax("19", Some("VAT"))])];
        let mut stored = discounted(lines, 1_050, tax("19", None));
        stored.adjustments[0].taxes[0].name = None;
        let typo = LinePatch { description: Given::Is("Works".into()), ..LinePatch::default() };
        let mended =
            ItemsPatch::one_line(LineEdit::Change(LineId(1), typo)).apply(&stored).unwrap();
        assert_eq!(mended.checked_total(Currency::USD), Ok(Money(10_652)));
    }

    #[test]
    fn a_discount_must_say_which_of_two_taxes_at_its_rate_it_lowers() {
        let lines = ["VAT", "MwSt"].map(|name| line("100", vec![tax("19", Some(name))]));
        let unnamed = discounted(lines.to_vec(), 1_000, tax("19", None));
        assert_eq!(refusals(&unnamed), [Refusal::DiscountTaxAmbiguous(dec("19"))]);
        assert_eq!(refusals(&discounted(lines.to_vec(), 1_000, tax("19", Some("mwst")))), []);
    }

    #[test]
    fn two_taxes_at_one_rate_stay_two() {
        let both = vec![tax("9", Some("CGST")), tax("9", None)];
        let mut items = Items::of(vec![line("100", both.clone())]);
        items.unify_tax_names();
        assert_eq!(items.lines[0].taxes, both);
    }
}
