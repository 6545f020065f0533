//! Quaderno's kinds of value: dates, decimals and words.

use jiff::civil::Date;
use rust_decimal::Decimal;
use serde_json::Value;
use shared::domain::money::Money;
use shared::{Error, Result};
use web::Json;
use web::input::Reader;
use web::input::readers::{Custom, OneOf, parse_day};

pub const DATE: Custom<Date> =
    Custom(|json| parse_date(json.as_str()?), "a real date, written YYYY-MM-DD");

/// With dashes or slashes.
pub fn parse_date(text: &str) -> Option<Date> {
    parse_day(&text.trim().replace('/', "-"))
}

/// With at least one decimal: `1.0`.
pub fn decimal(value: Decimal) -> String {
    let mut value = value.normalize();
    value.rescale(value.scale().max(1));
    value.to_string()
}

pub fn cents(money: Money) -> String {
    decimal(money.0.into())
}

/// `None` for a record that was not found.
pub fn if_found<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(Error::NotFound(_)) => Ok(None),
        found => found.map(Some),
    }
}

/// Like [`OneOf`], but its error puts "or" between the names.
pub struct Choice<T: 'static>(pub &'static [T], pub fn(T) -> &'static str);

impl<T: Copy> Reader for Choice<T> {
    type Value = T;

    fn read(&self, json: &Json) -> Result<T, String> {
        let Self(values, name_of) = *self;
        OneOf(values, name_of).read(json).map_err(|_| {
            let names: Vec<&str> = values.iter().copied().map(name_of).collect();
            format!("must be {}", names.join(" or "))
        })
    }

    fn schema(&self) -> Value {
        OneOf(self.0, self.1).schema()
    }
}
