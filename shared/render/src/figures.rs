//! Lines and sums as a payer reads them. What is printed always adds up.

use shared::domain::invoice::Invoice;
use shared::domain::items::{AdjustmentKind, Items, Line, Tax};
use shared::domain::language::Language;
use shared::domain::money::{Amount, Currency, Money};
use shared::domain::totals::totals;
use shared::{Error, Result};

pub struct Figures {
    pub lines: Vec<LineRow>,
    pub sums: Vec<SumRow>,
    /// Each tax's name, base and amount.
    pub taxes: Vec<[String; 3]>,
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

pub struct SumRow {
    pub label: String,
    pub amount: String,
    /// It is the sum of the lines and of the rows above it that are not sums themselves.
    pub is_sum: bool,
}

impl Figures {
    /// With what has happened since its total.
    pub fn of_invoice(invoice: &Invoice, language: Language) -> Result<Self> {
        let (mut figures, account) =
            (Self::of(&invoice.items, invoice.currency, language)?, &invoice.account);
        let row = |key, money, is_sum| {
            SumRow::new(language.text(key), invoice.currency.of(money), is_sum, language)
        };
        let since = [
            ("late_fee", account.fees),
            ("credited", -account.credited),
            ("written_off", -account.written_off),
            ("badge.void", -account.voided.unwrap_or_default()),
            ("paid", -account.paid),
            ("overpaid", account.overpaid()),
        ];
        let since: Vec<_> = since.into_iter().filter(|(_, money)| *money != Money::ZERO).collect();
        figures.sums.extend(since.iter().map(|&(key, money)| row(key, money, false)));
        figures
            .sums
            .extend((!since.is_empty()).then(|| row("amount_due", account.remaining(), true)));
        figures.notes.extend(invoice.details.particulars.paper.tax_exemption.clone());
        Ok(figures)
    }

    pub fn of(items: &Items, currency: Currency, language: Language) -> Result<Self> {
        let totals =
            totals(items, currency).map_err(|error| Error::fault("a stored invoice", error))?;
        let sum = |money| language.amount(currency.of(money));
        let part = |label: &str, money| SumRow::new(label, currency.of(money), false, language);
        let whole =
            |key, money| SumRow::new(language.text(key), currency.of(money), true, language);

        let discount = items.discount_rate.filter(|_| totals.discount != Money::ZERO);
        let discount = discount
            .map(|rate| format!("{} {}", language.text("discount"), language.percent(rate)));
        let mut sums = Vec::from_iter(discount.map(|label| part(&label, -totals.discount)));
        sums.extend(items.adjustments.iter().map(|it| {
            let kind = if it.kind == AdjustmentKind::Discount { "discount" } else { "charge" };
            part(it.description.as_deref().unwrap_or(language.text(kind)), it.signed())
        }));
        let mut notes = Vec::new();
        for each in &totals.taxes {
            match (exemption(&each.tax, language), items.tax_included) {
                (Some(why), _) => notes.push(why.to_owned()),
                (None, true) => notes.push(
                    language
                        .say("tax.included", &[&tax_name(&each.tax, language), &sum(each.amount)]),
                ),
                (None, false) => sums.push(part(&tax_name(&each.tax, language), each.amount)),
            }
        }
        if !sums.is_empty() {
            sums.insert(0, whole("subtotal", totals.lines_total));
        }
        sums.push(whole("total", totals.total));

        let lines = items
            .lines
            .iter()
            .zip(&totals.lines)
            .map(|(line, money)| LineRow::new(line, currency.of(*money), language));
        let taxes = totals
            .taxes
            .iter()
            .map(|it| [tax_name(&it.tax, language), sum(it.base), sum(it.amount)]);
        Ok(Self { lines: lines.collect(), sums, taxes: taxes.collect(), notes })
    }
}

impl SumRow {
    fn new(label: &str, amount: Amount, is_sum: bool, language: Language) -> Self {
        Self { label: label.into(), amount: language.amount(amount), is_sum }
    }
}

impl LineRow {
    fn new(line: &Line, amount: Amount, language: Language) -> Self {
        let (currency, quantity) = (amount.currency, language.number(line.quantity.normalize()));
        let mut price = language.price(line.unit_price, currency);
        if let Some(base) = line.base_quantity.filter(|base| *base != 1.into()) {
            price = language.say("line.per", &[&price, &language.number(base.normalize())]);
        }
        let sum =
            |money: Money| (money != Money::ZERO).then(|| language.amount(currency.of(money)));
        let rate =
            line.discount_rate.filter(|rate| !rate.is_zero()).map(|rate| language.percent(rate));
        let terms = [
            ("line.less", rate),
            ("line.less", sum(line.discount)),
            ("line.plus", sum(line.charge)),
        ];
        let terms = joined(
            terms.into_iter().filter_map(|(key, value)| Some(language.say(key, &[&value?]))),
        );
        let times = (!line.is_flat()).then(|| language.say("line.times", &[&quantity, &price]));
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
    let category = tax.category.as_str();
    ["E", "AE", "K", "G", "O"]
        .contains(&category)
        .then(|| language.text(&format!("tax.{category}")))
}
