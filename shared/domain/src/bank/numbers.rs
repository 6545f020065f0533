//! The numbers that name an account and its bank, read as people type or paste them.

use iban::{Iban, ParseBaseIbanError, ParseIbanError};

use super::reference::{body_and_check, digits, is_digits, mod_11_digit};
use crate::limits;
use crate::money::Currency;

/// No message repeats the number, since messages may be logged.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum BankAccountError {
    #[error("Give the name that the bank has for the account's holder.")]
    NoHolder,
    #[error("Give the account's currency.")]
    NoCurrency,
    #[error("Give an IBAN or an account number.")]
    NoNumber,
    #[error("There is an account for {0} already. Change that one instead.")]
    CurrencyTaken(Currency),
    #[error("At most {max} bank accounts can be kept. Delete one first.", max = limits::BANK_ACCOUNTS)]
    TooMany,
    #[error("An IBAN is two letters and two digits, followed by up to 30 letters and digits.")]
    IbanShape,
    #[error("The IBAN's check digits do not fit. Look for a mistyped or missing character.")]
    IbanCheck,
    #[error("The IBAN does not have the length and form that its country uses.")]
    IbanForm,
    #[error("The IBAN's first two letters are not those of a country that has IBANs.")]
    IbanCountry,
    #[error(
        "This is a QR-IBAN, which only takes Swiss QR-bills. Give the account's ordinary IBAN."
    )]
    QrIban,
    #[error("A BIC has 8 or 11 letters and digits, and the fifth and sixth name its country.")]
    Bic,
    #[error("An account number has 4 to 34 letters and digits.")]
    AccountShape,
    #[error("A British account number has 8 digits. Put zeros in front of a shorter one.")]
    BritishAccount,
    #[error("A Norwegian account number has 11 digits.")]
    NorwegianShape,
    #[error("The account number's check digit does not fit. Look for a mistyped digit.")]
    NorwegianCheck,
    #[error("This belongs to another account than the IBAN does. Change or remove one of them.")]
    NotInIban,
    #[error("A routing number has 9 digits.")]
    RoutingShape,
    #[error("The routing number's check digit does not fit. Look for a mistyped digit.")]
    RoutingCheck,
    #[error("A sort code has 6 digits.")]
    SortCode,
    #[error("Give a routing number or a sort code, not both.")]
    TwoBankCodes,
    #[error("A KID needs a Norwegian account in NOK.")]
    KidOutsideNorway,
    #[error(
        "A KID can have {min} to {max} digits.",
        min = limits::KID_DIGITS.start(),
        max = limits::KID_DIGITS.end()
    )]
    KidLength,
}

type Checked = Result<String, BankAccountError>;

/// In capitals, and without the spaces, dots, dashes and invisible marks that copying brings along.
pub(super) fn tidy(typed: &str) -> String {
    let is_filler = |letter: char| {
        letter.is_whitespace()
            || matches!(letter, '.' | '-' | '\u{ad}' | '\u{2212}' | '\u{2060}' | '\u{feff}')
            || matches!(letter, '\u{200b}'..='\u{2015}' | '\u{202a}'..='\u{202e}')
    };
    typed.chars().filter(|letter| !is_filler(*letter)).collect::<String>().to_ascii_uppercase()
}

fn without_label(typed: &str) -> String {
    let text = tidy(typed);
    text.strip_prefix("IBAN").map_or(&*text, |rest| rest.trim_start_matches(':')).to_owned()
}

fn is_letters_and_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_alphanumeric())
}

/// Whether it is meant as one, even if it is mistyped.
pub fn looks_like_iban(typed: &str) -> bool {
    let text = without_label(typed);
    let bytes = text.as_bytes();
    bytes.len() >= 15
        && bytes[..2].iter().all(u8::is_ascii_uppercase)
        && bytes[2..4].iter().all(u8::is_ascii_digit)
}

pub(super) fn iban(typed: &str) -> Checked {
    let text = without_label(typed);
    text.parse::<Iban>().map_err(|error| match error {
        ParseIbanError::InvalidBaseIban { source: ParseBaseIbanError::InvalidFormat } => {
            BankAccountError::IbanShape
        }
        ParseIbanError::InvalidBaseIban { .. } => BankAccountError::IbanCheck,
        ParseIbanError::InvalidBban(_) => BankAccountError::IbanForm,
        ParseIbanError::UnknownCountry(_) => BankAccountError::IbanCountry,
    })?;
    let is_qr_iban = matches!(&text[..2], "CH" | "LI") && matches!(&text[4..6], "30" | "31");
    if is_qr_iban { Err(BankAccountError::QrIban) } else { Ok(text) }
}

pub(super) fn bic(typed: &str) -> Checked {
    let text = tidy(typed.rsplit(':').next().unwrap_or(typed));
    // Kosovo has banks, but no code in ISO 3166.
    let is_country = |code: &str| code == "XK" || code.parse::<iso_country::Country>().is_ok();
    let is_bic =
        matches!(text.len(), 8 | 11) && is_letters_and_digits(&text) && is_country(&text[4..6]);
    is_bic.then_some(text).ok_or(BankAccountError::Bic)
}

pub(super) fn account_number(typed: &str) -> Checked {
    let text = tidy(typed);
    let is_number =
        (4..=34).contains(&text.len()) && is_letters_and_digits(&text) && digits(&text).count() > 0;
    is_number.then_some(text).ok_or(BankAccountError::AccountShape)
}

pub(super) fn check_norwegian(number: &str) -> Result<(), BankAccountError> {
    match body_and_check(number).filter(|_| number.len() == 11) {
        None => Err(BankAccountError::NorwegianShape),
        Some((body, check)) if mod_11_digit(body) != check => Err(BankAccountError::NorwegianCheck),
        Some(_) => Ok(()),
    }
}

/// Canada's have no check digit, and are also written without their leading 0.
pub(super) fn routing_number(typed: &str, currency: Currency) -> Checked {
    let text = tidy(typed);
    let is_canadian = currency.code() == "CAD";
    let has_length = text.len() == 9 || (is_canadian && text.len() == 8);
    if !has_length || !is_digits(&text) {
        return Err(BankAccountError::RoutingShape);
    }
    let weights = [3, 7, 1].into_iter().cycle();
    let sum: u32 = digits(&text).zip(weights).map(|(digit, weight)| digit * weight).sum();
    let is_right = is_canadian || (sum > 0 && sum.is_multiple_of(10));
    is_right.then_some(text).ok_or(BankAccountError::RoutingCheck)
}

pub(super) fn sort_code(typed: &str) -> Checked {
    let text = tidy(typed);
    (text.len() == 6 && is_digits(&text)).then_some(text).ok_or(BankAccountError::SortCode)
}
