//! The kinds of value that a field can hold. Each takes the forms that clients really send.

use std::marker::PhantomData;

use jiff::civil::{Date, Time};
use rust_decimal::Decimal;
use serde_json::{Value, json};
use shared::Given;
pub use shared::domain::amount_text::Figure;
use shared::domain::brand::Colour;
use shared::domain::calendar::Zone;
use shared::domain::email::Email;
use shared::domain::ids::Id;
use shared::domain::language::Language;
use shared::domain::money::{Currency, Money};
use shared::domain::numbering::NumberFormat;
use shared::domain::party::country_code;
use shared::domain::user::{KEY_RULE, is_acceptable_key};
use shared::domain::{amount_text, limits};

use super::{Described, Mode, Reader};
use crate::{Errors, Json};

/// Text or a number's digits, trimmed.
fn scalar(json: &Json) -> Option<&str> {
    json.as_str().map(str::trim)
}

/// With the least and the most characters.
pub struct Text(pub usize, pub usize);

impl Reader for Text {
    type Value = String;

    fn read(&self, json: &Json) -> Result<String, String> {
        let text = scalar(json).ok_or("must be a string")?;
        match (text.chars().count(), self) {
            (count, &Self(least, most)) if least == most && count != most => {
                Err(format!("should contain exactly {most} characters"))
            }
            (count, &Self(least, _)) if count < least => {
                Err(format!("should contain at least {least} characters"))
            }
            (count, &Self(_, most)) if count > most => {
                Err(format!("should contain at most {most} characters"))
            }
            _ if has_control(text) => Err("must not contain control characters".into()),
            _ => Ok(text.to_owned()),
        }
    }

    fn schema(&self) -> Value {
        json!({"type": "string", "minLength": self.0, "maxLength": self.1})
    }
}

pub fn has_control(text: &str) -> bool {
    text.contains(|c: char| c.is_control() && !matches!(c, '\n' | '\r' | '\t'))
}

/// Exactly this many digits. A phone number's +1, spaces, dashes, dots and parentheses are dropped.
pub struct Digits(pub usize);

impl Reader for Digits {
    type Value = String;

    fn read(&self, json: &Json) -> Result<String, String> {
        let digits = scalar(json)
            .map(|text| text.trim_start_matches("+1").replace([' ', '-', '.', '(', ')'], ""));
        digits
            .filter(|digits| {
                digits.len() == self.0 && digits.bytes().all(|byte| byte.is_ascii_digit())
            })
            .ok_or_else(|| format!("should contain exactly {} digits", self.0))
    }

    fn schema(&self) -> Value {
        json!({"type": "string", "pattern": format!("^[0-9]{{{}}}$", self.0)})
    }
}

pub struct Flag;

impl Reader for Flag {
    type Value = bool;

    fn read(&self, json: &Json) -> Result<bool, String> {
        match (json, scalar(json).map(str::to_ascii_lowercase).as_deref()) {
            (Json::Bool(true), _) | (_, Some("1" | "1.0" | "true")) => Ok(true),
            (Json::Bool(false), _) | (_, Some("0" | "0.0" | "false")) => Ok(false),
            _ => Err("must be either 1 or 0".into()),
        }
    }

    fn schema(&self) -> Value {
        json!({"type": "integer", "enum": [0, 1]})
    }
}

/// A whole number with its least and greatest value.
pub struct Whole<T>(pub T, pub T);

impl<T: TryFrom<i128> + PartialOrd + Copy + std::fmt::Display + serde::Serialize> Reader
    for Whole<T>
{
    type Value = T;

    fn read(&self, json: &Json) -> Result<T, String> {
        let number = scalar(json)
            .and_then(amount_text::plain)
            .map(|it| it.normalize())
            .filter(|it| it.scale() == 0);
        number
            .and_then(|number| T::try_from(number.mantissa()).ok())
            .filter(|number| (self.0..=self.1).contains(number))
            .ok_or_else(|| format!("must be a whole number from {} to {}", self.0, self.1))
    }

    fn schema(&self) -> Value {
        json!({"type": "integer", "minimum": self.0, "maximum": self.1})
    }
}

pub fn exact(figure: &Figure, currency: Currency) -> Result<Money, String> {
    let value = figure.read(currency).map_err(|error| error.to_string())?;
    currency.money(value).map_err(|error| format!("is refused: {error}"))
}

/// The money in a field, or an error under the field's name.
pub fn money(
    field: &str,
    given: &Given<Figure>,
    currency: Currency,
    signed: bool,
    errors: &mut Errors,
) -> Given<Money> {
    given.and_then(|figure| {
        match exact(figure, currency) {
            Ok(money) if signed || money >= Money::ZERO => return Given::Is(money),
            Ok(_) => errors.about(field, "cannot be negative"),
            Err(problem) => errors.about(field, problem),
        }
        Given::Absent
    })
}

pub struct Amount;

impl Reader for Amount {
    type Value = Figure;

    fn read(&self, json: &Json) -> Result<Figure, String> {
        let text = scalar(json).filter(|text| text.len() <= 64);
        let figure = if matches!(json, Json::Number(_)) { Figure::Number } else { Figure::Text };
        text.map(|text| figure(text.into()))
            .ok_or_else(|| amount_text::AmountTextError::Unreadable.to_string())
    }

    fn schema(&self) -> Value {
        json!({"type": "string", "pattern": "^[0-9]{1,8}(\\.[0-9]{2})?$", "examples": ["19.99"]})
    }
}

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

/// One of these words, with what to say after listing them.
pub struct Word(pub &'static [&'static str], pub &'static str);

impl Reader for Word {
    type Value = String;

    fn read(&self, json: &Json) -> Result<String, String> {
        let word = scalar(json)
            .map(str::to_ascii_lowercase)
            .filter(|word| self.0.contains(&word.as_str()));
        word.ok_or_else(|| format!("must be {}{}", self.0.join(" or "), self.1))
    }

    fn schema(&self) -> Value {
        json!({"type": "string", "enum": self.0})
    }
}

/// A field that is refused whatever it holds. Its value is never kept or repeated.
pub struct Refused(pub &'static str);

impl Reader for Refused {
    type Value = ();

    fn read(&self, _: &Json) -> Result<(), String> {
        Err(self.0.into())
    }

    fn schema(&self) -> Value {
        json!({"type": "null"})
    }
}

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

/// One address, with the most characters.
pub struct Address(pub usize);

impl Reader for Address {
    type Value = Email;

    fn read(&self, json: &Json) -> Result<Email, String> {
        let address =
            Email::parse(&Text(5, self.0).read(json)?).map_err(|error| error.to_string())?;
        // Punycode can make it longer, and what is answered must be accepted when it is sent back.
        Text(5, self.0).read(&Json::text(&address)).map(|_| address)
    }

    fn schema(&self) -> Value {
        json!({"type": "string", "format": "email", "maxLength": self.0})
    }
}

/// Addresses with commas or semicolons between them, with the most characters in all.
pub struct Addresses(pub usize);

impl Reader for Addresses {
    type Value = Vec<Email>;

    fn read(&self, json: &Json) -> Result<Vec<Email>, String> {
        let mut addresses: Vec<Email> = Vec::new();
        for part in
            Text(5, self.0).read(json)?.split([',', ';']).filter(|part| !part.trim().is_empty())
        {
            let address = Email::parse(part)
                .map_err(|_| "must be valid email addresses, with commas between them")?;
            if !addresses.iter().any(|earlier| earlier.folded() == address.folded()) {
                addresses.push(address);
            }
        }
        if addresses.len() > limits::NOTICE_ADDRESSES {
            return Err(format!("may hold at most {} addresses", limits::NOTICE_ADDRESSES));
        }
        Ok(addresses)
    }

    fn schema(&self) -> Value {
        Address(self.0).schema()
    }
}

/// One of these values, each known by the name that the function gives it.
pub struct OneOf<T: 'static>(pub &'static [T], pub fn(T) -> &'static str);

impl<T: Copy> OneOf<T> {
    fn names(&self) -> Vec<&'static str> {
        self.0.iter().copied().map(self.1).collect()
    }
}

impl<T: Copy> Reader for OneOf<T> {
    type Value = T;

    fn read(&self, json: &Json) -> Result<T, String> {
        let named =
            |value: &T| scalar(json).is_some_and(|text| text.eq_ignore_ascii_case(self.1(*value)));
        self.0
            .iter()
            .copied()
            .find(named)
            .ok_or_else(|| format!("must be one of {}", self.names().join(", ")))
    }

    fn schema(&self) -> Value {
        json!({"type": "string", "enum": self.names()})
    }
}

/// An array, or PHP's `{"0": …, "1": …}`, or one value alone. With the most items.
pub struct List<R>(pub R, pub usize);

impl<R: Reader> Reader for List<R> {
    type Value = Vec<R::Value>;

    fn read(&self, json: &Json) -> Result<Self::Value, String> {
        let items = match (json.items(), json) {
            (Some(items), _) => items,
            (None, Json::Object(_)) => return Err("must be an array".into()),
            (None, alone) => vec![alone],
        };
        if items.len() > self.1 {
            return Err(format!("may hold at most {} items", self.1));
        }
        let read = |(index, item)| {
            self.0
                .read(item)
                .map_err(|problem| format!("has a wrong item: number {} {problem}", index + 1))
        };
        items.into_iter().enumerate().map(read).collect()
    }

    fn schema(&self) -> Value {
        json!({"type": "array", "items": self.0.schema(), "maxItems": self.1})
    }
}

/// An object with these fields, which its own table reads afterwards.
pub struct Object(pub &'static Described);

impl Reader for Object {
    type Value = Json;

    fn read(&self, json: &Json) -> Result<Json, String> {
        matches!(json, Json::Object(_))
            .then(|| json.clone())
            .ok_or_else(|| "must be an object".into())
    }

    fn schema(&self) -> Value {
        crate::openapi::fields(self.0, Mode::Create)
    }
}

/// The items of an array, or those of text with commas between them.
pub struct Separated<R>(pub R, pub usize);

impl<R: Reader> Reader for Separated<R> {
    type Value = Vec<R::Value>;

    fn read(&self, json: &Json) -> Result<Self::Value, String> {
        let list = List(&self.0, self.1);
        match json {
            Json::Text(text) => list.read(
                &text.split(',').filter(|it| !it.trim().is_empty()).map(Json::text).collect(),
            ),
            other => list.read(other),
        }
    }

    fn schema(&self) -> Value {
        List(&self.0, self.1).schema()
    }
}

impl<R: Reader> Reader for &R {
    type Value = R::Value;

    fn read(&self, json: &Json) -> Result<R::Value, String> {
        R::read(self, json)
    }

    fn schema(&self) -> Value {
        R::schema(self)
    }
}

/// A quantity or a rate, with its least and its greatest value.
pub struct Factor(pub i64, pub i64);

pub const QUANTITY: Factor = Factor(-999_999_999, 999_999_999);
pub const PERCENTAGE: Factor = Factor(0, 100);

impl Reader for Factor {
    type Value = Decimal;

    fn read(&self, json: &Json) -> Result<Decimal, String> {
        let text = scalar(json).unwrap_or_default().trim_end_matches('%').trim_end();
        let with_point = text
            .split_once(',')
            .filter(|(_, fraction)| fraction.len() != 3)
            .map(|_| text.replacen(',', ".", 1));
        match amount_text::plain(with_point.as_deref().unwrap_or(text)).map(|it| it.normalize()) {
            Some(value) if value.scale() > limits::FACTOR_DECIMALS => {
                Err(format!("may have at most {} decimals", limits::FACTOR_DECIMALS))
            }
            Some(value) if (self.0.into()..=self.1.into()).contains(&value) => Ok(value),
            _ => Err(format!("must be a number from {} to {}, written like 12.5", self.0, self.1)),
        }
    }

    fn schema(&self) -> Value {
        json!({"type": "string", "pattern": "^[0-9]{1,2}(\\.[0-9]{1,6})?$"})
    }
}

/// A unit price, which may have more decimals than its currency.
pub fn price(figure: &Figure, currency: Currency) -> Result<Decimal, String> {
    let plain = amount_text::plain(figure.as_str());
    let value =
        plain.map_or_else(|| figure.read(currency), Ok).map_err(|error| error.to_string())?;
    Factor(-99_999_999_999, 99_999_999_999).read(&Json::number(value))
}

/// Ten digits, as Paya takes it, or any number written with its country's code.
pub struct Phone;

impl Reader for Phone {
    type Value = String;

    fn read(&self, json: &Json) -> Result<String, String> {
        let is_abroad = |text: &&str| {
            text.starts_with('+')
                && (7..=24).contains(&text.len())
                && text[1..].chars().all(|c| c.is_ascii_digit() || " -.()".contains(c))
        };
        Digits(10).read(json).or_else(|problem| {
            scalar(json)
                .filter(is_abroad)
                .map(String::from)
                .ok_or(problem + ", or start with + and the country's code")
        })
    }

    fn schema(&self) -> Value {
        Digits(10).schema()
    }
}

pub const COUNTRY: Parsed<String> = Parsed {
    parse: country_code,
    expected: "a country's two letters, like US or DE",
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

/// A tag's title, or the tag itself as an expanded record has it.
pub struct TagTitle;

impl Reader for TagTitle {
    type Value = String;

    fn read(&self, json: &Json) -> Result<String, String> {
        Text(1, 64).read(json.get("title").unwrap_or(json))
    }

    fn schema(&self) -> Value {
        Text(1, 64).schema()
    }
}

pub const TAGS: List<TagTitle> = List(TagTitle, limits::TAGS_PER_RECORD);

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
