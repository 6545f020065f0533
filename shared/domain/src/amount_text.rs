//! Reads an amount from text, digit for digit.

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::money::Currency;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum AmountTextError {
    #[error("could not be read: write it like 1234.50, without another currency's sign")]
    Unreadable,
    #[error(
        "could mean thousands or decimals: use no thousands separator and only the currency's decimals, like 1234.50"
    )]
    Ambiguous,
}

/// A number as a program writes it: `10`, `-0.5`, `1.5e3`.
pub fn plain(text: &str) -> Option<Decimal> {
    let (mantissa, exponent) = match text.split_once(['e', 'E']) {
        Some((mantissa, exponent)) => (mantissa, exponent.parse::<i8>().ok()?),
        None => (text, 0),
    };
    let digits = mantissa.strip_prefix(['-', '+']).unwrap_or(mantissa);
    if digits.len() > 60 {
        return None;
    }
    if !digits.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.') {
        return None;
    }
    let value = Decimal::from_str_exact(mantissa).ok()?;
    let scale = i64::from(value.scale()) - i64::from(exponent);
    let shift = 10_i128.checked_pow(u32::try_from(-scale).unwrap_or(0))?;
    let scale = u32::try_from(scale).unwrap_or(0);
    Decimal::try_from_i128_with_scale(value.mantissa().checked_mul(shift)?, scale).ok()
}

/// An amount as a person types it: `$1,234.50`, `1.234,50`, `40,5`, `1 234`, `USD 40`.
pub fn typed(text: &str, currency: Currency) -> Result<Decimal, AmountTextError> {
    let text = text.trim().to_uppercase();
    let (minus, unsigned) = match text.strip_prefix(['-', '−']) {
        Some(rest) => ("-", rest),
        None => ("", text.as_str()),
    };
    let number = without_currency(unsigned, currency);
    let written_in_english = unsigned.starts_with(['$', '£']);
    let (whole, fraction) = split_at_decimal_mark(number, currency, written_in_english)?;
    let whole = without_grouping(whole).ok_or(AmountTextError::Unreadable)?;
    let digits = format!("{whole}{fraction}");
    if digits.is_empty() || !is_all_digits(&digits) {
        return Err(AmountTextError::Unreadable);
    }
    let point = if fraction.is_empty() { "" } else { "." };
    plain(&format!("{minus}0{whole}{point}{fraction}")).ok_or(AmountTextError::Unreadable)
}

/// An amount as a request wrote it, before its currency is known.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum RawAmount {
    /// The digits of a JSON number.
    Number(String),
    /// A string, which a program or a person may have written.
    Text(String),
}

impl RawAmount {
    pub fn as_str(&self) -> &str {
        let (Self::Number(text) | Self::Text(text)) = self;
        text
    }

    pub fn read(&self, currency: Currency) -> Result<Decimal, AmountTextError> {
        match self {
            Self::Number(digits) => plain(digits).ok_or(AmountTextError::Unreadable),
            Self::Text(text) => match typed(text, currency) {
                Err(AmountTextError::Unreadable) => plain(text).ok_or(AmountTextError::Unreadable),
                read => read,
            },
        }
    }
}

fn is_all_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

fn without_currency(mut text: &str, currency: Currency) -> &str {
    let dollar = currency.sign().filter(|sign| sign.ends_with('$')).map(|_| "$");
    for mark in [Some(currency.code()), currency.sign(), dollar].into_iter().flatten() {
        text = text.strip_prefix(mark).or(text.strip_suffix(mark)).unwrap_or(text).trim();
    }
    text
}

/// Whether a mark between these two parts could be a thousands separator, as in `1,234`.
fn could_be_thousands(before: &str, after: &str) -> bool {
    let is_first_group = (1..=3).contains(&before.len()) && !before.starts_with('0');
    let is_last_group = after.len() == 3;
    is_first_group && is_last_group && is_all_digits(before) && is_all_digits(after)
}

/// Returns the whole part and the fraction. `written_in_english` says that the amount starts with
/// `$` or `£`, which other languages put after the number.
fn split_at_decimal_mark(
    text: &str,
    currency: Currency,
    written_in_english: bool,
) -> Result<(&str, &str), AmountTextError> {
    let Some(at) = text.rfind(['.', ',']) else { return Ok((text, "")) };
    let whole = &text[..at];
    let mark = &text[at..=at];
    let fraction = &text[at + 1..];
    if whole.contains(mark) {
        return Ok((text, ""));
    }
    if !could_be_thousands(whole, fraction) {
        return Ok((whole, fraction));
    }
    // Our pages print a decimal point and group with commas. Where the currency's decimals agree
    // with that reading, the payer has copied what they saw.
    match (mark, currency.decimals()) {
        (".", 3..) => Ok((whole, fraction)),
        (",", 0) => Ok((text, "")),
        (",", 2) if written_in_english => Ok((text, "")),
        _ => Err(AmountTextError::Ambiguous),
    }
}

/// Groups are of three digits; the inner ones may be of two, as in India.
fn without_grouping(whole: &str) -> Option<String> {
    let groups: Vec<&str> = whole.split([',', '.', ' ', '\'', '’', '\u{a0}', '\u{202f}']).collect();
    let well_grouped = match groups.as_slice() {
        [first, inner @ .., last] => {
            (1..=3).contains(&first.len())
                && inner.iter().all(|group| (2..=3).contains(&group.len()))
                && last.len() == 3
        }
        _ => true,
    };
    well_grouped.then(|| groups.concat())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{currency, dec};

    #[test]
    fn plain_numbers_keep_their_digits() {
        for (text, read) in
            [("19.99", "19.99"), ("10.50", "10.50"), ("1.5e3", "1500"), ("435E-2", "4.35")]
        {
            assert_eq!(plain(text).unwrap().to_string(), read);
        }
        for text in ["", "-", ".", "1_000", "NaN", "1e99", "1e-99", "1.2.3", "0x10", "１"] {
            assert_eq!(plain(text), None, "{text}");
        }
    }

    #[test]
    fn typed_amounts_read_as_clean_ones() {
        for (text, read) in [
            (" 40 ", "40"),
            ("$40.00", "40"),
            ("40,5", "40.5"),
            ("40.", "40"),
            (".5", "0.5"),
            ("usd 1,234.50", "1234.5"),
            ("1.234,50 $", "1234.5"),
            ("1\u{202f}234,50", "1234.5"),
            ("1,234,567", "1234567"),
            ("1,23,456.70", "123456.7"),
            ("-$5", "-5"),
            ("$1,200", "1200"),
        ] {
            assert_eq!(typed(text, Currency::USD), Ok(dec(read)), "{text}");
        }
        assert_eq!(typed("¥1,370", currency("JPY")), Ok(dec("1370")));
        assert_eq!(typed("14.963", currency("KWD")), Ok(dec("14.963")));
    }

    #[test]
    fn doubtful_amounts_are_never_guessed() {
        for text in ["1,234", "1.000"] {
            assert_eq!(typed(text, Currency::USD), Err(AmountTextError::Ambiguous), "{text}");
        }
        assert_eq!(
            RawAmount::Text("1.200".into()).read(currency("EUR")),
            Err(AmountTextError::Ambiguous)
        );
        assert_eq!(RawAmount::Number("1.200".into()).read(currency("EUR")), Ok(dec("1.2")));
        for text in
            ["", "(5.00)", "$", "€40", "4 0", "1,2,3", "12,34.50", "1e3", "ten", "--5", "5.0.0"]
        {
            assert_eq!(typed(text, Currency::USD), Err(AmountTextError::Unreadable), "{text}");
        }
    }
}
