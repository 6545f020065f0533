//! The payer's language: its words, from the files in `messages/`, and its dates and numbers.
//!
//! A file has one `key = text` on each line, and `{0}`, `{1}` stand for a message's values.

use std::collections::HashMap;
use std::fmt::Display;
use std::sync::OnceLock;

use jiff::civil::Date;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::money::{Amount, Currency};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Language {
    #[default]
    #[serde(rename = "en")]
    English,
    #[serde(rename = "es")]
    Spanish,
    #[serde(rename = "fr")]
    French,
    #[serde(rename = "de")]
    German,
}

type Messages = HashMap<&'static str, &'static str>;

impl Language {
    pub const ALL: [Self; 4] = [Self::English, Self::Spanish, Self::French, Self::German];

    pub fn code(self) -> &'static str {
        match self {
            Self::English => "en",
            Self::Spanish => "es",
            Self::French => "fr",
            Self::German => "de",
        }
    }

    /// Also with a region, as in `de-AT` or `fr_CA`.
    pub fn named(tag: &str) -> Option<Self> {
        let code = tag.split(['-', '_']).next()?;
        Self::ALL.into_iter().find(|language| language.code().eq_ignore_ascii_case(code))
    }

    fn messages(self) -> &'static Messages {
        const FILES: [&str; 4] = [
            include_str!("messages/en.txt"),
            include_str!("messages/es.txt"),
            include_str!("messages/fr.txt"),
            include_str!("messages/de.txt"),
        ];
        static READ: [OnceLock<Messages>; 4] = [const { OnceLock::new() }; 4];
        READ[self as usize].get_or_init(|| {
            FILES[self as usize].lines().filter_map(|line| line.split_once(" = ")).collect()
        })
    }

    /// Messages for merchants exist only in English. An unknown key gives empty text.
    pub fn text(self, key: &str) -> &'static str {
        let found = self.messages().get(key).or_else(|| Self::English.messages().get(key));
        debug_assert!(found.is_some(), "no message has the key {key}");
        found.copied().unwrap_or_default()
    }

    /// The message with its `{0}`, `{1}` filled in. Braces inside a value stay as they are.
    pub fn say(self, key: &str, values: &[&dyn Display]) -> String {
        let mut parts = self.text(key).split('{');
        let mut message = parts.next().unwrap_or_default().to_owned();
        for (place, rest) in parts.filter_map(|part| part.split_once('}')) {
            let value = place.parse().ok().and_then(|place: usize| values.get(place));
            message.extend(value.map(ToString::to_string));
            message.push_str(rest);
        }
        message
    }

    pub fn month(self, day: Date) -> &'static str {
        self.text("months").split(' ').nth(day.month() as usize - 1).unwrap_or_default()
    }

    pub fn date(self, day: Date) -> String {
        let month = self.month(day);
        let number =
            if day.day() == 1 { self.text("first_day").into() } else { day.day().to_string() };
        self.say("date", &[&number, &month, &day.year()])
    }

    /// With exactly the decimals that the value has.
    pub fn number(self, value: Decimal) -> String {
        let plain = value.abs().to_string();
        let (whole, fraction) = plain.split_once('.').unwrap_or((&plain, ""));
        let mut written = String::from(if value < Decimal::ZERO { "-" } else { "" });
        for (index, digit) in whole.chars().enumerate() {
            if index > 0 && (whole.len() - index) % 3 == 0 {
                written.push_str(self.text("thousands_mark").trim_matches('"'));
            }
            written.push(digit);
        }
        if !fraction.is_empty() {
            written.push_str(self.text("decimal_mark"));
            written.push_str(fraction);
        }
        written
    }

    pub fn percent(self, rate: Decimal) -> String {
        self.say("percent", &[&self.number(rate.normalize())])
    }

    pub fn amount(self, amount: Amount) -> String {
        self.price(amount.decimal(), amount.currency)
    }

    /// With the currency's decimals, or with more if the price has them.
    pub fn price(self, value: Decimal, currency: Currency) -> String {
        let mut magnitude = value.abs().normalize();
        magnitude.rescale(magnitude.scale().max(currency.decimals()));
        let minus = if value < Decimal::ZERO { "-" } else { "" };
        let digits = self.number(magnitude);
        match currency.sign() {
            Some(sign) => self.say("amount_with_sign", &[&minus, &digits, &sign]),
            None => self.say("amount_with_code", &[&minus, &digits, &currency]),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use jiff::civil::date;

    use super::Language::{self, *};
    use crate::money::Money;
    use crate::testing::{currency, dec};

    #[test]
    fn every_language_has_every_payers_message_with_the_same_places() {
        let places = |language: Language| -> BTreeMap<_, _> {
            let for_payers =
                language.messages().iter().filter(|(key, _)| !key.starts_with("merchant."));
            let places_in = |text: &'static str| {
                let parts = text.split('{').filter_map(|part| part.split_once('}'));
                let mut found: Vec<_> = parts.map(|(place, _)| place).collect();
                found.sort_unstable();
                found
            };
            for_payers.map(|(key, text)| (*key, places_in(text))).collect()
        };
        for language in Language::ALL {
            assert_eq!(places(language), places(English), "{language:?}");
        }
    }

    #[test]
    fn dates_and_amounts_take_each_languages_form() {
        let sum = currency("EUR").of(Money(-123_456_750));
        let written = Language::ALL.map(|language| {
            format!("{}|{}", language.date(date(2031, 3, 1)), language.amount(sum))
        });
        let expected = [
            "March 1, 2031|-€1,234,567.50",
            "1 de marzo de 2031|-1.234.567,50\u{a0}€",
            "1er mars 2031|-1\u{a0}234\u{a0}567,50\u{a0}€",
            "1. März 2031|-1.234.567,50\u{a0}€",
        ];
        assert_eq!(written, expected);
        assert_eq!(German.price(dec("0.03470"), currency("USD")), "0,0347\u{a0}$");
        assert_eq!(English.price(dec("7"), currency("KWD")), "KWD 7.000");
    }
}
