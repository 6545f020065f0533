//! Amounts as a spreadsheet shows them.

use shared::domain::amount_text::{self, AmountTextError};
use shared::domain::money::{Currency, Money};

use crate::cell::Cell;

/// The currency that a sign or a code in the text names. A bare `$` names none: many have it.
pub fn currency_in(text: &str) -> Option<Currency> {
    let signs = [
        ("€", "EUR"),
        ("£", "GBP"),
        ("₹", "INR"),
        ("CA$", "CAD"),
        ("NZ$", "NZD"),
        ("MX$", "MXN"),
        ("A$", "AUD"),
        ("US$", "USD"),
    ];
    let by_sign = signs.into_iter().find(|(sign, _)| text.contains(sign)).map(|(_, code)| code);
    let is_code =
        |word: &&str| word.len() == 3 && word.bytes().all(|byte| byte.is_ascii_uppercase());
    let mut codes = text.split(|c: char| !c.is_ascii_alphabetic()).filter(is_code);
    by_sign.and_then(Currency::from_code).or_else(|| codes.find_map(Currency::from_code))
}

/// The decimal mark that the cell proves: one that is followed by one or two digits.
pub fn decimal_mark(cell: &Cell) -> Option<char> {
    let Cell::Text(text) = cell else { return None };
    let at = text.rfind(['.', ','])?;
    let decimals = text[at + 1..].bytes().take_while(u8::is_ascii_digit).count();
    text[at..].chars().next().filter(|_| (1..=2).contains(&decimals))
}

/// `mark` is the column's decimal mark, which settles `1.234`. The error completes "The amount …".
pub fn read(cell: &Cell, currency: Currency, mark: Option<char>) -> Result<Money, String> {
    let value = match cell {
        Cell::Empty => return Err("is missing".into()),
        Cell::Day(_) => return Err("is formatted as a date".into()),
        Cell::Number(digits) => amount_text::plain(digits).ok_or(AmountTextError::Unreadable),
        Cell::Text(text) if text.starts_with('(') && text.ends_with(')') => {
            return Err("is negative".into());
        }
        Cell::Text(text) => {
            let text = text.trim_start_matches('\'').replace("US$", "$");
            match (amount_text::typed(&text, currency), mark) {
                (Err(AmountTextError::Ambiguous), Some(mark)) if !text.contains(mark) => {
                    amount_text::typed(&text.replace(['.', ','], ""), currency)
                }
                (Err(AmountTextError::Ambiguous), Some(',')) if currency.decimals() == 3 => {
                    amount_text::typed(&text.replace(',', "."), currency)
                }
                (read, _) => read,
            }
        }
    };
    match currency.money(value.map_err(|error| error.to_string())?) {
        Ok(money) if money < Money::ZERO => Err("is negative".into()),
        other => other.map_err(|error| format!("is refused: {error}")),
    }
}
