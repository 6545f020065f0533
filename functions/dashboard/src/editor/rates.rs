//! A line's tax as one field: a saved rate's name, a rate with or without a name, or why there is none.

use maud::{Markup, html};
use rust_decimal::Decimal;
use shared::accounts::tax_rates::saved_tax_rates;
use shared::domain::ids::LocationId;
use shared::domain::items::Items;
use shared::domain::tax::Tax;
use shared::query::folded;
use shared::{App, Result};
use web::Json;
use web::input::Reader;
use web::input::readers::PERCENTAGE;

use super::tax::{UNTAXED, has_rate, words};

/// The id of the list that the fields offer.
pub const LIST: &str = "tax-rates";

const NAME_CHARS: usize = 255;

/// Such as `VAT 20%`, `8.25%` or `Exempt`.
pub fn text(tax: &Tax) -> String {
    let rate = format!("{}%", tax.rate.normalize());
    match &tax.name {
        _ if !has_rate(tax) => words(tax.category).into(),
        Some(name) if name.split_whitespace().any(|word| word == rate) => name.clone(),
        Some(name) => format!("{name} {rate}"),
        None => rate,
    }
}

pub enum TypedTax {
    Whole(Tax),
    /// Its name is left to the line that it replaces, or to the other lines.
    Rate(Decimal),
}

/// The taxes that a name can stand for: the invoice's own first, then the usual one and the saved ones.
pub struct KnownTaxes(Vec<Tax>);

impl KnownTaxes {
    pub async fn of(
        app: &App,
        location: &LocationId,
        items: &Items,
        usual: Option<&Tax>,
    ) -> Result<Self> {
        let saved: Vec<Tax> =
            saved_tax_rates(app, location).await?.iter().map(|saved| saved.tax()).collect();
        let on_lines = items.lines.iter().filter_map(|line| line.taxes.first());
        let untaxed = UNTAXED.map(|category| Tax { category, rate: Decimal::ZERO, name: None });

        let mut all: Vec<Tax> = Vec::new();
        for tax in on_lines.chain(usual).chain(&saved).chain(&untaxed) {
            if all.iter().all(|earlier| text(earlier) != text(tax)) {
                all.push(tax.clone());
            }
        }
        Ok(Self(all))
    }

    /// The one tax that has this rate, if just one has.
    pub fn only_one_at(&self, rate: Decimal) -> Option<&Tax> {
        only(self.0.iter().filter(|tax| has_rate(tax) && tax.rate == rate))
    }

    /// The error is a sentence.
    pub fn read(&self, typed: &str) -> Result<TypedTax, String> {
        if let Some(rate) = percentage(typed) {
            return Ok(TypedTax::Rate(rate));
        }
        let wanted = folded(typed);
        let has_name = |tax: &&Tax| tax.name.as_deref().map(folded).as_ref() == Some(&wanted);
        let known = self.0.iter().find(|tax| folded(&text(tax)) == wanted);
        if let Some(tax) = known.or_else(|| only(self.0.iter().filter(has_name))) {
            return Ok(TypedTax::Whole(tax.clone()));
        }
        // Without a percent sign, a number may be a part of a name, as in "Zone 2".
        let is_known = |name: &str| {
            self.0.iter().any(|tax| tax.name.as_deref().map(folded) == Some(folded(name)))
        };
        let is_name = |name: &str| !name.contains('%') && name.chars().count() <= NAME_CHARS;
        match name_and_rate(typed)
            .filter(|(name, _)| is_name(name) && (typed.contains('%') || is_known(name)))
        {
            Some((name, rate)) => Ok(TypedTax::Whole(Tax::at_rate(rate, Some(name.into())))),
            None => Err(
                "Choose a tax from the list, or write a rate from 0 to 100, like 8.25 or VAT 20%."
                    .into(),
            ),
        }
    }

    pub fn list(&self) -> Markup {
        html! { datalist id=(LIST) { @for tax in &self.0 { option value=(text(tax)) {} } } }
    }
}

fn only<'a>(mut taxes: impl Iterator<Item = &'a Tax>) -> Option<&'a Tax> {
    taxes.next().filter(|_| taxes.next().is_none())
}

fn percentage(text: &str) -> Option<Decimal> {
    PERCENTAGE.read(&Json::text(text)).ok()
}

/// `VAT 20`, `VAT 20 %` or `20% VAT`.
fn name_and_rate(typed: &str) -> Option<(&str, Decimal)> {
    let name_first = typed.trim_end_matches(['%', ' ']).rsplit_once(' ');
    let rate_first = typed.split_once('%').map(|(rate, name)| (name, rate));
    let read = |(name, rate): (&'_ str, &str)| {
        percentage(rate).filter(|_| name.contains(char::is_alphabetic))
    };
    [name_first, rate_first]
        .into_iter()
        .flatten()
        .find_map(|parts| Some((parts.0.trim(), read(parts)?)))
}
