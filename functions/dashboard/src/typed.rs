//! What people type into a search box.

use rust_decimal::Decimal;
use shared::domain::amount_text;
use shared::domain::money::Amount;

/// Whether the text is that amount, such as `1200`, `1,200` or `$1,200.00`. A minus sign is ignored,
/// and a whole number stands for any cents.
pub fn is_amount(typed: &str, amount: Amount) -> bool {
    let wanted = amount.decimal().abs();
    let is_wanted = |value: Decimal| {
        value.abs() == wanted
            || (value.scale() == 0 && !value.is_zero() && value.abs() == wanted.trunc())
    };
    let is_meant = |text: &str| amount_text::typed(text, amount.currency).is_ok_and(is_wanted);
    match amount_text::typed(typed, amount.currency) {
        // A form must not guess what `1,200` means. A search can try both readings.
        Err(amount_text::AmountTextError::Ambiguous) => {
            is_meant(&typed.replace([',', '.'], ""))
                || (amount.currency.decimals() == 3 && is_meant(&typed.replace(',', ".")))
        }
        read => read.is_ok_and(is_wanted),
    }
}

#[cfg(test)]
mod tests {
    use shared::domain::money::{Currency, Money};

    use super::is_amount;

    #[test]
    fn an_amount_is_found_as_people_write_it() {
        let amount = Currency::USD.of(Money(120_000));
        for typed in ["1200", "1,200", "1.200", "$1,200.00", "1.200,00", " usd 1200 ", "-1200"] {
            assert!(is_amount(typed, amount), "{typed}");
        }
        for typed in ["", "120", "12.00", "120000", "€1,200.00", "#1200", "INV-1200"] {
            assert!(!is_amount(typed, amount), "{typed}");
        }
    }
}
