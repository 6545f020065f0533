//! Readers of whole numbers, amounts, quantities and rates.

use std::fmt::Display;

use rust_decimal::Decimal;
use serde::Serialize;
use serde_json::{Value, json};
use shared::Given;
use shared::domain::amount_text::{self, RawAmount};
use shared::domain::limits;
use shared::domain::money::{Currency, Money};

use super::scalar;
use crate::input::Reader;
use crate::{Errors, Json};

/// A whole number with its least and greatest value.
pub struct Whole<T>(pub T, pub T);

impl<T: TryFrom<i128> + PartialOrd + Copy + Display + Serialize> Reader for Whole<T> {
    type Value = T;

    fn read(&self, json: &Json) -> Result<T, String> {
        let Self(least, most) = *self;
        scalar(json)
            .and_then(amount_text::plain)
            .map(|number| number.normalize())
            .filter(|number| number.scale() == 0)
            .and_then(|number| T::try_from(number.mantissa()).ok())
            .filter(|number| (least..=most).contains(number))
            .ok_or_else(|| format!("must be a whole number from {least} to {most}"))
    }

    fn schema(&self) -> Value {
        json!({"type": "integer", "minimum": self.0, "maximum": self.1})
    }
}

/// An amount with more decimals than its currency has is refused, not rounded.
pub fn exact(figure: &RawAmount, currency: Currency) -> Result<Money, String> {
    let value = figure.read(currency).map_err(|error| error.to_string())?;
    currency.money(value).map_err(|error| format!("is refused: {error}"))
}

/// The money in a field, or an error under the field's name.
pub fn money(
    field: &str,
    given: &Given<RawAmount>,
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

const MOST_AMOUNT_BYTES: usize = 64;

/// An amount as it was written. [`money`] reads it once the currency is known.
pub struct AmountReader;

impl Reader for AmountReader {
    type Value = RawAmount;

    fn read(&self, json: &Json) -> Result<RawAmount, String> {
        match (json, scalar(json).filter(|text| text.len() <= MOST_AMOUNT_BYTES)) {
            (_, None) => Err(amount_text::AmountTextError::Unreadable.to_string()),
            (Json::Number(_), Some(digits)) => Ok(RawAmount::Number(digits.into())),
            (_, Some(text)) => Ok(RawAmount::Text(text.into())),
        }
    }

    fn schema(&self) -> Value {
        json!({"type": "string", "pattern": "^[0-9]{1,8}(\\.[0-9]{2})?$", "examples": ["19.99"]})
    }
}

/// A quantity or a rate, with its least and its greatest value.
pub struct Factor(pub i64, pub i64);

pub const QUANTITY: Factor = Factor(-999_999_999, 999_999_999);
pub const PERCENTAGE: Factor = Factor(0, 100);

impl Reader for Factor {
    type Value = Decimal;

    fn read(&self, json: &Json) -> Result<Decimal, String> {
        let Self(least, most) = *self;
        let text = scalar(json).unwrap_or_default().trim_end_matches('%').trim_end();
        // A comma before three digits could also be one between thousands.
        let has_decimal_comma =
            text.split_once(',').is_some_and(|(_, fraction)| fraction.len() != 3);
        let text = if has_decimal_comma { text.replacen(',', ".", 1) } else { text.to_owned() };
        match amount_text::plain(&text).map(|value| value.normalize()) {
            Some(value) if value.scale() > limits::FACTOR_DECIMALS => {
                Err(format!("may have at most {} decimals", limits::FACTOR_DECIMALS))
            }
            Some(value) if (least.into()..=most.into()).contains(&value) => Ok(value),
            _ => Err(format!("must be a number from {least} to {most}, written like 12.5")),
        }
    }

    fn schema(&self) -> Value {
        json!({"type": "string", "pattern": "^[0-9]{1,2}(\\.[0-9]{1,6})?$"})
    }
}

/// A unit price, which may have more decimals than its currency.
pub fn price(figure: &RawAmount, currency: Currency) -> Result<Decimal, String> {
    let value = match amount_text::plain(figure.as_str()) {
        Some(value) => value,
        None => figure.read(currency).map_err(|error| error.to_string())?,
    };
    Factor(-99_999_999_999, 99_999_999_999).read(&Json::number(value))
}
