//! A tax as forms show it: a rate with a name, or else the reason why a line has no rate.

use rust_decimal::Decimal;
use shared::Given;
use shared::domain::items::Items;
use shared::domain::refusal::Refusal;
use shared::domain::tax::{Tax, TaxCategory};

use super::rows::RowReader;

const UNTAXED: [TaxCategory; 5] = [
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
    /// Of all lines without a rate. Where they differ, those that have a category show a rate of 0.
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

    /// What the row of a line with these taxes shows.
    pub fn shown_rate(&self, taxes: &[Tax]) -> Option<Decimal> {
        taxes.first().filter(|tax| Some(tax.category) != self.untaxed).map(|tax| tax.rate)
    }
}

fn the_one<T: PartialEq>(mut values: impl Iterator<Item = Option<T>>) -> Option<T> {
    let first = values.next()?;
    values.all(|value| value == first).then_some(first)?
}

impl RowReader<'_> {
    pub fn line_taxes(
        &self,
        stored: &[Tax],
        typed_rate: &Given<Decimal>,
    ) -> Result<Vec<Tax>, Refusal> {
        let mut untaxed = self.shared_tax.untaxed;
        self.fields.untaxed_category.set(&mut untaxed);
        let mut rate = self.shared_tax.shown_rate(stored);
        typed_rate.set(&mut rate);
        self.taxes(stored, rate, untaxed)
    }

    /// A row shows the rate of its first tax. A second tax stays as it is, and so does the category
    /// of the first while its rate does. `untaxed` is the category for a row without a rate.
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
            (Some(rate), Some(old)) if rate == old.rate => {
                let mut kept = old.clone();
                self.fields.tax_name.set(&mut kept.name);
                Some(kept)
            }
            (Some(rate), _) => {
                let old_name = old.and_then(|tax| tax.name.clone());
                let mut name = old_name.or_else(|| self.shared_tax.name.clone());
                self.fields.tax_name.set(&mut name);
                let usual = self.usual_tax.filter(|usual| usual.rate == rate && has_rate(usual));
                Tax::from_parts(usual.map(|usual| usual.category), Some(rate), name)?
            }
        };
        Ok(first.into_iter().chain(stored.iter().skip(1).cloned()).collect())
    }
}
