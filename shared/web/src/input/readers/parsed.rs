//! Readers that hand a value to its type's own parser: dates, codes and ids.

use std::marker::PhantomData;

use jiff::civil::{Date, Time};
use serde_json::{Value, json};
use shared::domain::brand::Colour;
use shared::domain::calendar::Zone;
use shared::domain::country;
use shared::domain::ids::Id;
use shared::domain::language::Language;
use shared::domain::money::Currency;
use shared::domain::numbering::NumberFormat;
use shared::domain::user::{KEY_RULE, is_acceptable_key};

use super::scalar;
use crate::Json;
use crate::input::Reader;

/// Text that one function turns into a value.
pub struct Parsed<T> {
    parse: fn(&str) -> Option<T>,
    expected: &'static str,
    schema: fn() -> Value,
}

impl<T> Reader for Parsed<T> {
    type Value = T;

    fn read(&self, json: &Json) -> Result<T, String> {
        scalar(json).and_then(self.parse).ok_or_else(|| format!("must be {}", self.expected))
    }

    fn schema(&self) -> Value {
        (self.schema)()
    }
}

pub fn parse_day(text: &str) -> Option<Date> {
    Date::strptime("%Y-%m-%d", text).ok().filter(|day| text.len() == 10 && day.year() >= 1900)
}

pub const DAY: Parsed<Date> = Parsed {
    parse: parse_day,
    expected: "a real date, written YYYY-MM-DD",
    schema: || json!({"type": "string", "format": "date"}),
};

pub const TIME_OF_DAY: Parsed<Time> = Parsed {
    parse: |text| Time::strptime("%H:%M", text).or_else(|_| Time::strptime("%H:%M:00", text)).ok(),
    expected: "a time of day on the 24-hour clock, written HH:MM",
    schema: || json!({"type": "string", "pattern": "^([01][0-9]|2[0-3]):[0-5][0-9]$"}),
};

pub const ZONE: Parsed<Zone> = Parsed {
    parse: Zone::named,
    expected: "the name of a time zone, like America/New_York",
    schema: || json!({"type": "string", "examples": ["America/New_York"]}),
};

pub const CURRENCY: Parsed<Currency> = Parsed {
    parse: Currency::from_code,
    expected: "an ISO 4217 code, like USD",
    schema: || json!({"type": "string", "examples": ["USD"]}),
};

pub const COLOUR: Parsed<Colour> = Parsed {
    parse: Colour::parse,
    expected: "a colour in hex digits, like #1f3a5f",
    schema: || json!({"type": "string", "pattern": "^#[0-9a-f]{6}$"}),
};

pub const API_KEY: Parsed<String> = Parsed {
    parse: |text| is_acceptable_key(text).then(|| text.to_owned()),
    expected: KEY_RULE,
    schema: || json!({"type": "string", "pattern": "^[!-~]{8,64}$"}),
};

/// The id of a record of one kind.
pub struct IdOf<T>(PhantomData<T>);

pub const fn id<T>() -> IdOf<T> {
    IdOf(PhantomData)
}

impl<T: Id> Reader for IdOf<T> {
    type Value = T;

    fn read(&self, json: &Json) -> Result<T, String> {
        scalar(json)
            .and_then(T::parse)
            .ok_or_else(|| "is invalid: an id has 24 to 36 letters, digits and dashes".into())
    }

    fn schema(&self) -> Value {
        json!({"type": "string", "pattern": "^[0-9A-Za-z-]{24,36}$"})
    }
}

pub const COUNTRY: Parsed<String> = Parsed {
    parse: country::code_of,
    expected: "a country's English name or its two letters, like US or DE",
    schema: || json!({"type": "string", "examples": ["US"]}),
};

pub const LANGUAGE: Parsed<Language> = Parsed {
    parse: Language::named,
    expected: "one of en, es, fr, de",
    schema: || json!({"type": "string", "enum": Language::ALL.map(Language::code)}),
};

pub const NUMBER_FORMAT: Parsed<NumberFormat> = Parsed {
    parse: NumberFormat::parse,
    expected: NumberFormat::RULE,
    schema: || json!({"type": "string", "examples": ["INV-{year}-{seq:05}"]}),
};

/// A door's own kind of value, which is in no description.
pub struct Custom<T>(pub fn(&Json) -> Option<T>, pub &'static str);

impl<T> Reader for Custom<T> {
    type Value = T;

    fn read(&self, json: &Json) -> Result<T, String> {
        self.0(json).ok_or_else(|| format!("must be {}", self.1))
    }

    fn schema(&self) -> Value {
        json!({})
    }
}
