//! `lines` and `adjustments`.

use rust_decimal::Decimal;
use shared::Given;
use shared::domain::items::{Adjustment, AdjustmentKind, Line, Tax};
use shared::domain::money::Currency;
use web::input::Mode;
use web::input::readers::{
    AmountReader, Factor, Figure, OneOf, PERCENTAGE, QUANTITY, Text, money, price,
};
use web::{Errors, Json, input};

use crate::records::items::kind_name;

/// Wrong lines that one answer names.
const MOST_NAMED: usize = 10;
const CATEGORY: OneOf<&str> = OneOf(Tax::CATEGORIES, |code| code);

input! {
    pub struct LineFields in "line" {
        description: String = Text(1, 1_024), Required;
        /// By default 1.
        quantity: Decimal = QUANTITY;
        /// It may have six decimals.
        unit_price: Figure = AmountReader, Required;
        /// How many units the price is for. By default 1.
        base_quantity: Decimal = Factor(0, 999_999_999);
        /// A percentage, applied before the line's one rounding.
        discount_rate: Decimal = PERCENTAGE;
        discount_amount: Figure = AmountReader;
        charge_amount: Figure = AmountReader;
        /// An EN 16931 code. By default S, or Z at a rate of zero.
        tax_category: &'static str = CATEGORY;
        tax_rate: Decimal = PERCENTAGE;
        /// As it is printed, such as VAT.
        tax_name: String = Text(1, 255);
        tax_2_category: &'static str = CATEGORY;
        /// A second tax on the same amount.
        tax_2_rate: Decimal = PERCENTAGE;
        tax_2_name: String = Text(1, 255);
        /// Your own, such as a product code.
        reference: String = Text(1, 255);
    }
}

input! {
    pub struct AdjustmentFields in "adjustment" {
        kind: AdjustmentKind = OneOf(&[AdjustmentKind::Discount, AdjustmentKind::Charge], kind_name), Required;
        amount: Figure = AmountReader, Required;
        description: String = Text(1, 255);
        tax_category: &'static str = CATEGORY;
        tax_rate: Decimal = PERCENTAGE;
        tax_name: String = Text(1, 255);
    }
}

fn tax(
    field: &str,
    (category, rate, name): (&Given<&str>, &Given<Decimal>, &Given<String>),
    errors: &mut Errors,
) -> Option<Tax> {
    let (category, rate) = (category.value(), rate.value());
    let tax = (category.is_some() || rate.is_some())
        .then(|| Tax::new(category, rate.unwrap_or_default(), name.value()))?;
    if tax.is_free() && !tax.rate.is_zero() {
        errors.about(field, format_args!("must be 0 in the category {}", tax.category));
    } else if !tax.is_free() && rate.is_none() && !errors.has(field) {
        errors.about(field, format_args!("is needed in the category {}", tax.category));
    }
    Some(tax)
}

/// `None`, with errors under `field` that each name their place, if any is wrong.
fn each<T>(
    field: &str,
    noun: &str,
    all: &[Json],
    errors: &mut Errors,
    read: impl Fn(&Json, &mut Errors) -> Option<T>,
) -> Option<Vec<T>> {
    let (mut values, mut wrong) = (Vec::new(), 0);
    for (place, json) in (1..).zip(all) {
        let mut own = Errors::default();
        values.extend(read(json, &mut own));
        wrong += usize::from(!own.is_empty());
        if !own.is_empty() && wrong <= MOST_NAMED {
            own.iter().for_each(|(name, message)| {
                errors.add(field, format!("{noun} {place}, {name}: {message}"))
            });
        }
    }
    (wrong == 0).then_some(values)
}

/// A line that says what the old one in its place says stays that line, with all that other doors know of it.
pub fn lines(
    all: &[Json],
    old: &[Line],
    currency: Currency,
    errors: &mut Errors,
) -> Option<Vec<Line>> {
    let mut lines = each("lines", "Line", all, errors, |json, errors| {
        let it = LineFields::within(json, Mode::Create, errors);
        let unit_price = it.unit_price.get().and_then(|figure| {
            price(figure, currency).map_err(|problem| errors.about("unit_price", problem)).ok()
        });
        let taxes = [
            tax("tax_rate", (&it.tax_category, &it.tax_rate, &it.tax_name), errors),
            tax("tax_2_rate", (&it.tax_2_category, &it.tax_2_rate, &it.tax_2_name), errors),
        ];
        let mut line = Line {
            quantity: it.quantity.value().unwrap_or(Decimal::ONE),
            base_quantity: it.base_quantity.value().filter(|base| *base != Decimal::ONE),
            discount_rate: it.discount_rate.value().filter(|rate| !rate.is_zero()),
            discount: money("discount_amount", &it.discount_amount, currency, true, errors)
                .value()
                .unwrap_or_default(),
            charge: money("charge_amount", &it.charge_amount, currency, true, errors)
                .value()
                .unwrap_or_default(),
            taxes: taxes.into_iter().flatten().collect(),
            ..Line::flat(it.description.value()?, unit_price?)
        };
        line.marks.reference = it.reference.value();
        Some(line)
    })?;
    for (line, old) in lines.iter_mut().zip(old) {
        let unmarked = Line { price_spelling: None, marks: line.marks.clone(), ..old.clone() };
        if *line == unmarked && line.marks.reference == old.marks.reference {
            line.clone_from(old);
        }
    }
    Some(lines)
}

pub fn adjustments(
    all: &[Json],
    currency: Currency,
    errors: &mut Errors,
) -> Option<Vec<Adjustment>> {
    each("adjustments", "Adjustment", all, errors, |json, errors| {
        let it = AdjustmentFields::within(json, Mode::Create, errors);
        let taxes =
            Vec::from_iter(tax("tax_rate", (&it.tax_category, &it.tax_rate, &it.tax_name), errors));
        let amount = money("amount", &it.amount, currency, true, errors).value()?;
        Some(Adjustment {
            kind: it.kind.value()?,
            amount,
            description: it.description.value(),
            taxes,
        })
    })
}
