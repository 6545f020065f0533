//! The editor's rows for discounts and charges on the whole invoice. An adjustment has no id, so a
//! row carries the place of the one that it was filled from.

use std::collections::BTreeSet;

use maud::{Markup, html};
use rust_decimal::Decimal;
use shared::domain::amount_text::RawAmount;
use shared::domain::items::{Adjustment, AdjustmentKind, Items};
use shared::domain::limits;
use shared::domain::money::{Currency, Money};
use ui::components::ControlKind;
use web::input::readers::{AmountReader, OneOf, PERCENTAGE, Text, money};
use web::{Errors, Json, input, object};

use super::lines::LINES;
use super::rates::TypedTax;
use super::rows::{ORIGIN, Row, RowList, RowReader, keyed};
use super::tax::has_rate;
use crate::error::{FormErrors, RowKind};
use crate::form::Form;
use crate::frame::words;
use crate::wording::wording;

pub static ADJUSTMENTS: RowList =
    RowList { kind: RowKind::Adjustment, name: "adjustments", filled_by: &["amount"] };

const KINDS: [AdjustmentKind; 2] = [AdjustmentKind::Discount, AdjustmentKind::Charge];

pub fn kind_name(kind: AdjustmentKind) -> &'static str {
    match kind {
        AdjustmentKind::Discount => "discount",
        AdjustmentKind::Charge => "charge",
    }
}

input! {
    struct AdjustmentFields in "adjustment" {
        kind: AdjustmentKind = OneOf(&KINDS, kind_name), Required;
        description: String = Text(1, 255);
        amount: RawAmount = AmountReader, Required;
        tax_rate: Decimal = PERCENTAGE;
    }
}

pub fn values(items: &Items, currency: Currency) -> Json {
    keyed(items.adjustments.iter().enumerate().map(|(place, adjustment)| {
        let mut values = row_values(adjustment, currency);
        values.set(ORIGIN, Json::text(place));
        values
    }))
}

pub fn row_values(adjustment: &Adjustment, currency: Currency) -> Json {
    object! {
        "kind": kind_name(adjustment.kind),
        "description": &adjustment.description,
        "amount": Json::text(currency.of(adjustment.amount).decimal()),
        "tax_rate": adjustment.taxes.first().map(|tax| Json::text(tax.rate)),
    }
}

impl RowReader<'_> {
    /// `None` if any row is wrong. A form without these rows leaves the adjustments as they are.
    pub fn adjustments(&self, errors: &mut FormErrors) -> Option<Vec<Adjustment>> {
        if self.form.values().get(ADJUSTMENTS.name).is_none() {
            return Some(self.items.adjustments.clone());
        }
        let rows = ADJUSTMENTS.filled(self.form);
        if rows.len() > limits::ADJUSTMENTS {
            let most = limits::ADJUSTMENTS;
            errors.add(
                "adjustments",
                format!("An invoice takes up to {most} discounts and charges."),
            );
            return None;
        }
        self.read_all(&rows, errors, Self::adjustment)
    }

    fn adjustment(&self, row: &Row<'_>, errors: &mut Errors) -> Adjustment {
        let stored_place = row.value(ORIGIN).parse::<usize>().ok();
        let stored = stored_place.and_then(|place| self.items.adjustments.get(place));
        let saved = stored.map(|adjustment| row_values(adjustment, self.currency));
        let typed = row.read(AdjustmentFields::within, saved, errors);

        let mut adjustment = stored.cloned().unwrap_or(Adjustment {
            kind: AdjustmentKind::Discount,
            amount: Money::ZERO,
            description: None,
            taxes: Vec::new(),
        });
        typed.kind.overwrite(&mut adjustment.kind);
        typed.description.set(&mut adjustment.description);
        money("amount", &typed.amount, self.currency, true, errors)
            .overwrite(&mut adjustment.amount);
        let mut rate = adjustment.taxes.first().map(|tax| tax.rate);
        typed.tax_rate.set(&mut rate);
        if stored.is_none() && rate.is_none() && adjustment.kind == AdjustmentKind::Discount {
            rate = self.rate_to_discount(errors);
        }
        match self.taxes(&adjustment.taxes, rate, None) {
            Ok(taxes) => adjustment.taxes = taxes,
            Err(refusal) => errors.add("tax_rate", wording(&refusal)),
        }
        adjustment
    }

    /// For a new discount without a rate. If every line has a tax, it must lower that too.
    fn rate_to_discount(&self, errors: &mut Errors) -> Option<Decimal> {
        let rate_of = |row: &Row<'_>| match self.known_taxes.read(row.value("tax_rate")).ok()? {
            TypedTax::Rate(rate) => Some(rate.normalize()),
            TypedTax::Whole(tax) => has_rate(&tax).then_some(tax.rate.normalize()),
        };
        let rates: BTreeSet<Decimal> =
            LINES.filled(self.form).iter().map(rate_of).collect::<Option<_>>()?;
        if rates.len() > 1 && !errors.has("tax_rate") {
            errors.add("tax_rate", "The lines have different tax rates. Write the rate of those that this discount lowers.");
        }
        rates.first().copied()
    }
}

pub fn rows(form: &Form<'_>) -> Markup {
    let kinds = || KINDS.map(|kind| (kind_name(kind).to_owned(), words(kind_name(kind)))).to_vec();
    html! {
        @for row in ADJUSTMENTS.shown(form) {
            (row.origin_input())
            div.row role="group" aria-label={ "Discount or charge " (row.place + 1) } {
                (row.control(ControlKind::Select(kinds()), "kind"))
                (row.text("description").placeholder("Such as Shipping"))
                (row.text("amount").figure())
                (row.text("tax_rate").placeholder("Rate in %").figure())
            }
        }
        button name="do" value="refresh" formnovalidate { "Add another" }
    }
}
