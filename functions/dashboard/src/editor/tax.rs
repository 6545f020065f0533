//! A tax as forms show it: a rate with a name, or else the reason why a line has no rate.

use rust_decimal::Decimal;
use shared::Given;
use shared::domain::items::Items;
use shared::domain::refusal::Refusal;
use shared::domain::tax::{Tax, TaxCategory};

use super::rates::TypedTax;
use super::rows::RowReader;

pub const UNTAXED: [TaxCategory; 5] = [
    TaxCategory::Exempt,
    TaxCategory::ReverseCharge,
    TaxCategory::IntraCommunity,
    TaxCategory::Export,
    TaxCategory::OutOfScope,
];

/// What every form calls it. Only a customer's offers those that have a rate.
pub fn words(category: TaxCategory) -> &'static str {
    match category {
        TaxCategory::Standard => "A rate of their own",
        TaxCategory::ZeroRated => "Zero-rated",
        TaxCategory::Exempt => "Exempt",
        TaxCategory::ReverseCharge => "Reverse charge",
        TaxCategory::IntraCommunity => "Supply within the EU",
        TaxCategory::Export => "Export",
        TaxCategory::OutOfScope => "Outside the scope of tax",
        TaxCategory::CanaryIslands => "Canary Islands tax (IGIC)",
        TaxCategory::CeutaAndMelilla => "Ceuta and Melilla tax (IPSI)",
        TaxCategory::SplitPayment => "Italian split payment",
    }
}

/// For a select of what a line without a rate is.
pub fn untaxed_options() -> impl Iterator<Item = (&'static str, &'static str)> {
    let categories = UNTAXED.map(|category| (category.code(), words(category)));
    [("", "No tax")].into_iter().chain(categories)
}

pub fn has_rate(tax: &Tax) -> bool {
    !UNTAXED.contains(&tax.category)
}

/// What the controls for the rate, the name and the untaxed category show.
pub fn parts(tax: Option<&Tax>) -> (String, String, &'static str) {
    match tax {
        Some(tax) if has_rate(tax) => {
            (tax.rate.to_string(), tax.name.clone().unwrap_or_default(), "")
        }
        Some(tax) => (String::new(), String::new(), tax.category.code()),
        None => Default::default(),
    }
}

/// What the lines have in common, which the editor shows once for all.
#[derive(Default)]
pub struct SharedTax {
    /// Of all lines without a rate. Where they differ, those that have a category show it.
    pub untaxed: Option<TaxCategory>,
    /// Of all lines with a rate.
    pub name: Option<String>,
}

impl SharedTax {
    pub fn of(items: &Items) -> Self {
        let taxes = items.lines.iter().map(|line| line.taxes.first());
        let (rated, untaxed): (Vec<_>, Vec<_>) = taxes.partition(|tax| tax.is_some_and(has_rate));
        Self {
            untaxed: the_one(untaxed.into_iter().map(|tax| Some(tax?.category))),
            name: the_one(rated.into_iter().map(|tax| tax?.name.clone())),
        }
    }

    /// The tax that the row of a line with these taxes shows.
    pub fn shown<'a>(&self, taxes: &'a [Tax]) -> Option<&'a Tax> {
        taxes.first().filter(|tax| Some(tax.category) != self.untaxed)
    }
}

fn the_one<T: PartialEq>(mut values: impl Iterator<Item = Option<T>>) -> Option<T> {
    let first = values.next()?;
    values.all(|value| value == first).then_some(first)?
}

impl RowReader<'_> {
    pub fn line_taxes(&self, stored: &[Tax], typed: Given<TypedTax>) -> Result<Vec<Tax>, Refusal> {
        let mut untaxed = self.shared_tax.untaxed;
        self.fields.untaxed_category.set(&mut untaxed);
        match typed {
            Given::Absent if self.shared_tax.shown(stored).is_some() => Ok(stored.to_vec()),
            Given::Absent | Given::Null => self.taxes(stored, None, untaxed),
            Given::Is(TypedTax::Rate(rate)) => {
                let old = stored.first().filter(|old| has_rate(old));
                let kept = old.filter(|old| old.rate == rate).cloned();
                Ok(with_first(stored, kept.or_else(|| Some(self.tax_at(rate, old)))))
            }
            Given::Is(TypedTax::Whole(tax)) => Ok(with_first(stored, Some(tax))),
        }
    }

    /// For a row that shows only a rate. A tax keeps its category and its name while its rate stays.
    /// `untaxed` is the category for a row without a rate.
    pub fn taxes(
        &self,
        stored: &[Tax],
        rate: Option<Decimal>,
        untaxed: Option<TaxCategory>,
    ) -> Result<Vec<Tax>, Refusal> {
        let old = stored.first();
        let first = match (rate, old) {
            (None, Some(old)) if Some(old.category) == untaxed => Some(old.clone()),
            (None, _) => Tax::from_parts(untaxed, None, None)?,
            (Some(rate), Some(old)) if rate == old.rate => Some(old.clone()),
            (Some(rate), _) => Some(self.tax_at(rate, old)),
        };
        Ok(with_first(stored, first))
    }

    /// The known tax with that rate. Another rate is named like the tax that it replaces.
    fn tax_at(&self, rate: Decimal, old: Option<&Tax>) -> Tax {
        let usual = self.usual_tax.filter(|usual| has_rate(usual));
        let known = self.known_taxes.only_one_at(rate).or(usual.filter(|usual| usual.rate == rate));
        if let Some(known) = known {
            return known.clone();
        }
        let name_of = |tax: Option<&Tax>| tax.filter(|tax| has_rate(tax))?.name.clone();
        let name = name_of(old).or(self.shared_tax.name.clone()).or(name_of(usual));
        // A name such as "VAT 20%" would be wrong for another rate.
        Tax::at_rate(rate, name.filter(|name| !name.contains('%')))
    }
}

/// A row shows a line's first tax, and a second one stays as it is.
fn with_first(stored: &[Tax], first: Option<Tax>) -> Vec<Tax> {
    first.into_iter().chain(stored.iter().skip(1).cloned()).collect()
}
