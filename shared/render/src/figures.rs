//! Lines and sums as a payer reads them. What is printed always adds up.

use serde::Serialize;
use shared::domain::invoice::Invoice;
use shared::domain::items::{AdjustmentKind, Items, Line};
use shared::domain::language::Language;
use shared::domain::money::{Amount, Currency, Money};
use shared::domain::tax::{Tax, TaxCategory};
use shared::domain::totals::totals;
use shared::{Error, Result};

pub struct Figures {
    pub lines: Vec<LineRow>,
    pub sums: Vec<SumRow>,
    pub taxes: Vec<TaxRow>,
    /// The tax that prices include, and why none is charged.
    pub notes: Vec<String>,
}

pub struct LineRow {
    pub description: String,
    pub quantity: String,
    pub price: String,
    /// Its discounts and charges.
    pub terms: Option<String>,
    pub tax: Option<String>,
    pub amount: String,
    /// Quantity, price and terms in one, unless its amount is simply its price.
    pub detail: Option<String>,
}

pub struct TaxRow {
    pub name: String,
    pub base: String,
    pub amount: String,
}

#[derive(Serialize)]
pub struct SumRow {
    pub label: String,
    pub amount: String,
    /// It is the sum of the lines and of the rows above it that are not sums themselves.
    pub is_sum: bool,
}

impl Figures {
    /// The invoice's figures, followed by the fees, credits and payments since its total.
    pub fn of_invoice(invoice: &Invoice, language: Language) -> Result<Self> {
        let mut figures = Self::of(&invoice.items, invoice.currency, language)?;
        let account = &invoice.account;
        let amount = |money| invoice.currency.of(money);
        let mut movements = vec![
            ("late_fee", account.fees),
            ("credited", -account.credited),
            ("written_off", -account.written_off),
            ("badge.void", -account.voided.unwrap_or_default()),
            ("paid", -account.paid),
            ("overpaid", account.overpaid()),
        ];
        movements.retain(|(_, money)| *money != Money::ZERO);
        for &(key, money) in &movements {
            figures.sums.push(SumRow::part(language.text(key), amount(money), language));
        }
        if !movements.is_empty() {
            let remaining = amount(account.remaining());
            figures.sums.push(SumRow::sum(language.text("amount_due"), remaining, language));
        }
        figures.notes.extend(invoice.details.texts.tax_exemption.clone());
        Ok(figures)
    }

    pub fn of(items: &Items, currency: Currency, language: Language) -> Result<Self> {
        let totals =
            totals(items, currency).map_err(|error| Error::fault("a stored invoice", error))?;
        let formatted = |money| language.amount(currency.of(money));
        let part = |label: &str, money| SumRow::part(label, currency.of(money), language);
        let sum = |key, money| SumRow::sum(language.text(key), currency.of(money), language);

        let mut sums = Vec::new();
        if let Some(rate) = items.discount_rate
            && totals.discount != Money::ZERO
        {
            let label = format!("{} {}", language.text("discount"), language.percent(rate));
            sums.push(part(&label, -totals.discount));
        }
        for adjustment in &items.adjustments {
            let default_label = language.text(match adjustment.kind {
                AdjustmentKind::Discount => "discount",
                AdjustmentKind::Charge => "charge",
            });
            let label = adjustment.description.as_deref().unwrap_or(default_label);
            sums.push(part(label, adjustment.signed()));
        }
        let mut notes = Vec::new();
        let mut taxes = Vec::new();
        for total in &totals.taxes {
            let name = tax_name(&total.tax, language);
            let amount = formatted(total.amount);
            if let Some(reason) = exemption(&total.tax, language) {
                notes.push(reason.to_owned());
            } else if items.tax_included {
                notes.push(language.say("tax.included", &[&name, &amount]));
            } else {
                sums.push(part(&name, total.amount));
            }
            taxes.push(TaxRow { name, base: formatted(total.base), amount });
        }
        if !sums.is_empty() {
            sums.insert(0, sum("subtotal", totals.lines_total));
        }
        sums.push(sum("total", totals.total));

        let lines = items
            .lines
            .iter()
            .zip(&totals.lines)
            .map(|(line, money)| LineRow::new(line, currency.of(*money), language));
        Ok(Self { lines: lines.collect(), sums, taxes, notes })
    }
}

impl SumRow {
    pub(crate) fn part(label: &str, amount: Amount, language: Language) -> Self {
        Self { label: label.into(), amount: language.amount(amount), is_sum: false }
    }

    pub(crate) fn sum(label: &str, amount: Amount, language: Language) -> Self {
        Self { is_sum: true, ..Self::part(label, amount, language) }
    }
}

impl LineRow {
    fn new(line: &Line, amount: Amount, language: Language) -> Self {
        let currency = amount.currency;
        let mut quantity = language.number(line.quantity.normalize());
        if let Some(unit) = &line.unit {
            quantity = format!("{quantity} {unit}");
        }
        let mut price = language.price(line.unit_price, currency);
        if let Some(base) = line.base_quantity.filter(|base| *base != 1.into()) {
            price = language.say("line.per", &[&price, &language.number(base.normalize())]);
        }
        let unless_zero =
            |money: Money| (money != Money::ZERO).then(|| language.amount(currency.of(money)));
        let rate =
            line.discount_rate.filter(|rate| !rate.is_zero()).map(|rate| language.percent(rate));
        let terms = [
            ("line.less", rate),
            ("line.less", unless_zero(line.discount)),
            ("line.plus", unless_zero(line.charge)),
        ];
        let terms = joined(
            terms.into_iter().filter_map(|(key, value)| Some(language.say(key, &[&value?]))),
        );
        let times = (!line.is_flat() || line.unit.is_some())
            .then(|| language.say("line.times", &[&quantity, &price]));
        Self {
            description: match line.description.as_str() {
                "" => language.text("item").into(),
                text => text.into(),
            },
            detail: joined(times.into_iter().chain(terms.clone())),
            tax: joined(line.taxes.iter().map(|tax| language.percent(tax.rate))),
            amount: language.amount(amount),
            quantity,
            price,
            terms,
        }
    }
}

fn joined(parts: impl Iterator<Item = String>) -> Option<String> {
    parts.reduce(|all, part| all + ", " + &part)
}

/// Such as `VAT 19%`.
pub fn tax_name(tax: &Tax, language: Language) -> String {
    let name = tax.name.as_deref().or(exemption(tax, language)).unwrap_or(language.text("tax"));
    format!("{name} {}", language.percent(tax.rate))
}

/// The words that a category without tax must be printed with.
pub fn exemption(tax: &Tax, language: Language) -> Option<&'static str> {
    let needs_reason = tax.category.is_tax_free() && tax.category != TaxCategory::ZeroRated;
    needs_reason.then(|| language.text(&format!("tax.{}", tax.category.code())))
}
