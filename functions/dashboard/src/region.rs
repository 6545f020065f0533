//! Spelling, dates and numbers as the merchant's country writes them. The words stay English.

use std::mem::take;

use jiff::Timestamp;
use jiff::civil::{Date, Time};
use render::figures::{Figures, LineRow};
use rust_decimal::Decimal;
use shared::domain::installments::PartName;
use shared::domain::invoice::Invoice;
use shared::domain::items::Items;
use shared::domain::language::Language;
use shared::domain::money::{Amount, Currency};
use shared::domain::quote::Quote;
use shared::reports::Period;

use crate::request::DashboardRequest;

/// Countries that write 1.234,50.
const POINT_AND_COMMA: [&str; 21] = [
    "AR", "AT", "BE", "BR", "CL", "CO", "DE", "DK", "ES", "GR", "HR", "ID", "IS", "IT", "LU", "NL",
    "RO", "RS", "SI", "TR", "VN",
];

/// Countries that write 1 234,50.
const SPACE_AND_COMMA: [&str; 14] =
    ["BG", "CZ", "EE", "FI", "FR", "HU", "LT", "LV", "NO", "PL", "PT", "SE", "SK", "UA"];

impl DashboardRequest {
    /// The American word or the British one.
    pub fn spell<'a>(&self, american: &'a str, british: &'a str) -> &'a str {
        if self.who.location.is_american() { american } else { british }
    }

    /// A way to pay as the core words it, in the merchant's spelling.
    pub fn means<'a>(&self, words: &'a str) -> &'a str {
        match words {
            "Check" => self.spell(words, "Cheque"),
            "Wire transfer" => self.spell(words, "Bank transfer"),
            _ => words,
        }
    }

    pub fn part_name(&self, name: PartName) -> String {
        match name {
            PartName::Installment { number, of } => {
                format!("{} {number} of {of}", self.spell("Installment", "Instalment"))
            }
            other => other.words(Language::English),
        }
    }

    pub fn day(&self, day: Date) -> String {
        day.strftime(self.spell("%b %-d, %Y", "%-d %b %Y")).to_string()
    }

    pub fn period(&self, period: Period) -> String {
        format!("{} to {}", self.day(period.from), self.day(period.to))
    }

    pub fn time(&self, time: Time) -> String {
        time.strftime(self.spell("%-I:%M %p", "%H:%M")).to_string()
    }

    /// An instant on the location's clocks.
    pub fn when(&self, at: Timestamp) -> String {
        let local = self.who.location.zone.local(at);
        format!("{}, {}", self.day(local.date()), self.time(local.time()))
    }

    pub fn money(&self, amount: Amount) -> String {
        self.language_of_numbers().amount(amount)
    }

    /// It may have more decimals than its currency.
    pub fn price(&self, price: Decimal, currency: Currency) -> String {
        self.language_of_numbers().price(price, currency)
    }

    pub fn number(&self, number: impl Into<Decimal>) -> String {
        self.language_of_numbers().number(number.into())
    }

    /// Such as "1 invoice" or "1,200 invoices". The noun's plural must end in a plain s.
    pub fn count(&self, count: usize, noun: &str) -> String {
        format!("{} {noun}{}", self.number(count), if count == 1 { "" } else { "s" })
    }

    /// An invoice's lines and sums, in English words and the merchant's numbers.
    pub fn figures(&self, invoice: &Invoice) -> shared::Result<Figures> {
        let of_invoice = |language| Figures::of_invoice(invoice, language);
        self.mixed_figures(&invoice.items, invoice.currency, of_invoice)
    }

    /// The same for a quote.
    pub fn quote_figures(&self, quote: &Quote) -> shared::Result<Figures> {
        let template = &quote.content.template;
        let of_quote = |language| Figures::of(&template.items, template.currency, language);
        let mut figures = self.mixed_figures(&template.items, template.currency, of_quote)?;
        figures.notes.extend(template.texts.tax_exemption.clone());
        Ok(figures)
    }

    fn mixed_figures(
        &self,
        items: &Items,
        currency: Currency,
        figures_in: impl Fn(Language) -> shared::Result<Figures>,
    ) -> shared::Result<Figures> {
        let worded = figures_in(Language::English)?;
        let mut figures = figures_in(self.language_of_numbers())?;
        for (sum, worded) in figures.sums.iter_mut().zip(worded.sums) {
            sum.label = worded.label;
        }
        for (line, worded) in figures.lines.iter_mut().zip(worded.lines) {
            *line = LineRow {
                quantity: take(&mut line.quantity),
                amount: take(&mut line.amount),
                ..worded
            };
        }
        for (row, line) in figures.lines.iter_mut().zip(&items.lines) {
            if line.base_quantity.is_none_or(|base| base == Decimal::ONE) {
                row.price = self.price(line.unit_price, currency);
            }
        }
        Ok(Figures { notes: worded.notes, ..figures })
    }

    fn language_of_numbers(&self) -> Language {
        match self.who.location.address.country.as_deref() {
            Some(country) if POINT_AND_COMMA.contains(&country) => Language::German,
            Some(country) if SPACE_AND_COMMA.contains(&country) => Language::French,
            _ => Language::English,
        }
    }
}
