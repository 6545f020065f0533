//! Stripe's minor units, which are not all ISO's.

use shared::domain::money::{Amount, Currency, Money};
use shared::ports::ChargeLimits;
use shared::{Error, Result};

const WHOLE_UNITS: [&str; 15] = [
    "BIF", "CLP", "DJF", "GNF", "JPY", "KMF", "KRW", "MGA", "PYG", "RWF", "VND", "VUV", "XAF",
    "XOF", "XPF",
];
/// Twelve digits. A card's network may allow less, and Stripe's page then declines the card.
const LARGEST_BY_CARD: i64 = 999_999_999_999;
/// Eight digits.
const LARGEST_BY_BANK: i64 = 99_999_999;
const LARGEST_BY_SEPA: i64 = 1_000_000;
const LARGEST_BY_BACS: i64 = 10_000_000;

/// `None` where Stripe documents a currency two ways, and for three decimals.
fn decimals(currency: Currency) -> Option<u32> {
    match (currency.code(), currency.decimals()) {
        (code, _) if WHOLE_UNITS.contains(&code) => Some(0),
        ("ISK", _) | (_, 2) => Some(2),
        _ => None,
    }
}

/// `None` if Stripe cannot express it exactly.
pub fn to_stripe(amount: Amount) -> Option<i64> {
    let stripe_scale = 10_i64.pow(decimals(amount.currency)?);
    let iso_scale = 10_i64.pow(amount.currency.decimals());
    let scaled = amount.money.0.checked_mul(stripe_scale)?;
    (scaled % iso_scale == 0).then_some(scaled / iso_scale)
}

pub fn from_stripe(units: i64, currency: Currency) -> Option<Money> {
    let stripe_scale = 10_i64.pow(decimals(currency)?);
    let iso_scale = 10_i64.pow(currency.decimals());
    Some(Money(units.checked_mul(iso_scale)? / stripe_scale))
}

pub fn money(units: Option<i64>, currency: Currency) -> Result<Money> {
    let money = units.and_then(|units| from_stripe(units, currency));
    money.ok_or_else(|| Error::fault("Stripe", "an amount is not a whole number"))
}

/// A fee can be in a currency that no invoice is paid in, and can hold a part of an Icelandic króna.
/// Such a part is rounded half away from zero, so that a fee and its return cancel.
pub fn fee_from_stripe(units: i64, currency: Currency) -> Option<Amount> {
    let stripe_decimals = if currency.decimals() == 3 { 3 } else { decimals(currency)? };
    let stripe_scale = 10_i64.pow(stripe_decimals);
    let scaled = units.checked_mul(10_i64.pow(currency.decimals()))?;
    let half = scaled.signum() * (stripe_scale / 2);
    Some(currency.of(Money(scaled.checked_add(half)? / stripe_scale)))
}

/// Stripe applies its minimum in the account's own currency, so it may still refuse a small amount.
pub fn limits(currency: Currency) -> Option<ChargeLimits> {
    let least = match currency.code() {
        "GBP" => 30,
        "ARS" | "AUD" | "BRL" | "CAD" | "CHF" | "COP" | "EUR" | "IDR" | "ILS" | "INR" | "JPY"
        | "KRW" | "NZD" | "PHP" | "RUB" | "SGD" | "USD" | "ZAR" => 50,
        "AED" | "MYR" | "PLN" | "RON" => 200,
        "DKK" => 250,
        "NOK" | "SEK" => 300,
        "HKD" => 400,
        "MXN" | "THB" => 1_000,
        "CZK" => 1_500,
        "HUF" => 17_500,
        _ => 1,
    };
    let largest_debit = match currency.code() {
        "EUR" => LARGEST_BY_SEPA,
        "GBP" => LARGEST_BY_BACS,
        _ => LARGEST_BY_BANK,
    };
    Some(ChargeLimits {
        least: from_stripe(least, currency)?.max(Money(1)),
        most_by_card: from_stripe(LARGEST_BY_CARD, currency)?,
        most_by_bank: from_stripe(largest_debit, currency)?,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_currency_is_charged_in_stripes_own_unit() {
        let units = |code, minor| to_stripe(Currency::from_code(code).unwrap().of(Money(minor)));
        let charged = [("USD", 435), ("JPY", 1_370), ("ISK", 500), ("MGA", 1_200), ("HUF", 1_050)];
        assert_eq!(
            charged.map(|(code, minor)| units(code, minor).unwrap()),
            [435, 1_370, 50_000, 12, 1_050]
        );
        assert_eq!([units("MGA", 1_250), units("KWD", 1_000), units("UGX", 100)], [None; 3]);
        assert_eq!(from_stripe(50_000, Currency::from_code("ISK").unwrap()), Some(Money(500)));
    }

    #[test]
    fn a_fee_and_its_return_are_rounded_alike() {
        let fee = |units, code| fee_from_stripe(units, Currency::from_code(code).unwrap());
        let kronur = [149, 150, -149, -150].map(|units| fee(units, "ISK").unwrap().money);
        assert_eq!(kronur, [1, 2, -1, -2].map(Money));
        assert!(fee(100, "UGX").is_none());
    }
}
