//! Stripe's minor units, which are not all ISO's.

use shared::domain::money::{Amount, Currency, Money};

const WHOLE_UNITS: [&str; 15] = [
    "BIF", "CLP", "DJF", "GNF", "JPY", "KMF", "KRW", "MGA", "PYG", "RWF", "VND", "VUV", "XAF",
    "XOF", "XPF",
];
/// Eight digits.
const LARGEST: i64 = 99_999_999;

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
    let (scaled, ours) = (
        amount.money.0 * 10_i64.pow(decimals(amount.currency)?),
        10_i64.pow(amount.currency.decimals()),
    );
    (scaled % ours == 0).then_some(scaled / ours)
}

pub fn from_stripe(units: i64, currency: Currency) -> Option<Money> {
    Some(Money(
        units.checked_mul(10_i64.pow(currency.decimals()))? / 10_i64.pow(decimals(currency)?),
    ))
}

/// Stripe applies its minimum in the account's own currency, so it may still refuse a small amount.
pub fn range(currency: Currency) -> Option<(Money, Money)> {
    let least = match currency.code() {
        "USD" | "EUR" | "CAD" | "AUD" | "CHF" | "JPY" => 50,
        "GBP" => 30,
        "NOK" | "SEK" => 300,
        "DKK" => 250,
        "MXN" => 1_000,
        _ => 1,
    };
    Some((from_stripe(least, currency)?.max(Money(1)), from_stripe(LARGEST, currency)?))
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
}
