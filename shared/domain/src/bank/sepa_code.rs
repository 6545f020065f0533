//! The text of the QR code that fills in a SEPA transfer, by version 002 of EPC069-12.

use super::account::BankDetails;
use super::reference::{compact, is_iso_11649};
use crate::money::Amount;

const MOST_BYTES: usize = 331;
const TEXT_CHARS: usize = 140;

/// `None` unless it is in euros, to an IBAN, and fits. A `reference` that is not of ISO 11649 goes
/// as the transfer's text.
pub fn sepa_code(account: &BankDetails, amount: Amount, reference: Option<&str>) -> Option<String> {
    let iban = account.iban.as_deref()?;
    if amount.currency.code() != "EUR" || !amount.money.is_positive() {
        return None;
    }
    let reference = reference.unwrap_or_default();
    let (structured, text) = match compact(reference) {
        checked if is_iso_11649(&checked) => (checked, String::new()),
        _ => {
            let on_one_line = reference.replace(char::is_control, " ");
            (String::new(), on_one_line.chars().take(TEXT_CHARS).collect())
        }
    };
    let bic = account.bic.as_deref().unwrap_or_default();
    let sum = format!("EUR{}", amount.decimal());
    let purpose = "";
    let lines =
        ["BCD", "002", "1", "SCT", bic, &account.holder, iban, &sum, purpose, &structured, &text];
    let code = lines.join("\n").trim_end().to_owned();
    (code.len() <= MOST_BYTES).then_some(code)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::money::Money;
    use crate::testing::currency;

    #[test]
    fn it_has_a_reference_or_a_text_and_is_only_for_euros() {
        let account = BankDetails {
            holder: "Müller GmbH".into(),
            iban: Some("DE89370400440532013000".into()),
            ..BankDetails::default()
        };
        let code = |code: &str, cents, reference: Option<&str>| {
            let text = sepa_code(&account, currency(code).of(Money(cents)), reference);
            text.map(|text| text.replace('\n', "|"))
        };
        let start = "BCD|002|1|SCT||Müller GmbH|DE89370400440532013000|EUR1200.50";
        let checked = code("EUR", 120_050, Some("rf18 5390 0754 7034"));
        assert_eq!(checked, Some(format!("{start}||RF18539007547034")));
        assert_eq!(code("EUR", 120_050, Some("Order\n7")), Some(format!("{start}|||Order 7")));
        assert_eq!(code("EUR", 120_050, None), Some(start.into()));
        assert_eq!(code("EUR", 120_050, Some(&"修".repeat(140))), None);
        assert_eq!(code("EUR", 0, None), None);
        assert_eq!(code("CHF", 100, None), None);
    }
}
