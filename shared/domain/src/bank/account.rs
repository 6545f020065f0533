//! The merchant's bank accounts, one for each currency.

use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;
use sha2::{Digest, Sha256};

use super::numbers::{self, BankAccountError};
use super::reference::{self, ReferenceKind, compact, is_digits};
use crate::audit::{Audit, Stamps};
use crate::ids::BankAccountId;
use crate::location::Location;
use crate::money::Currency;
use crate::refusal::{Problem, Refusal};
use crate::{Given, limits};

const DEFAULT_KID_LENGTH: u8 = 12;

#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct BankAccount {
    pub id: BankAccountId,
    pub currency: Currency,
    pub details: BankDetails,
    /// In place of the kind that is usual for such an account.
    pub chosen_reference: Option<ReferenceKind>,
    /// As agreed with the bank, with the check digit.
    pub chosen_kid_length: Option<u8>,
    pub stamps: Stamps,
}

/// What an invoice prints of an account. The numbers are in capitals, without spaces.
#[skip_serializing_none]
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct BankDetails {
    /// As the bank knows it: the payer's bank may compare the two.
    pub holder: String,
    /// It has this, a domestic number, or both.
    pub iban: Option<String>,
    pub account_number: Option<String>,
    pub routing_number: Option<String>,
    pub sort_code: Option<String>,
    pub bic: Option<String>,
    pub bank_name: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BankAccountField {
    Currency,
    Holder,
    Iban,
    AccountNumber,
    RoutingNumber,
    SortCode,
    Bic,
    ReferenceKind,
    KidLength,
}

impl BankAccountField {
    pub fn name(self) -> &'static str {
        match self {
            Self::Currency => "currency",
            Self::Holder => "holder",
            Self::Iban => "iban",
            Self::AccountNumber => "account_number",
            Self::RoutingNumber => "routing_number",
            Self::SortCode => "sort_code",
            Self::Bic => "bic",
            Self::ReferenceKind => "reference_kind",
            Self::KidLength => "kid_length",
        }
    }
}

/// The texts are as they were typed.
#[derive(Clone, Debug, Default)]
pub struct BankAccountPatch {
    pub currency: Option<Currency>,
    pub holder: Given<String>,
    pub iban: Given<String>,
    pub account_number: Given<String>,
    pub routing_number: Given<String>,
    pub sort_code: Given<String>,
    pub bic: Given<String>,
    pub bank_name: Given<String>,
    pub reference_kind: Given<ReferenceKind>,
    pub kid_length: Given<u8>,
}

impl BankDetails {
    /// Whether that text is its IBAN or its domestic number.
    pub fn has_number(&self, text: &str) -> bool {
        let text = compact(text);
        let is_in_iban = |iban: &String| *iban == text || iban.get(4..) == Some(&text);
        self.account_number.as_ref() == Some(&text) || self.iban.as_ref().is_some_and(is_in_iban)
    }

    /// The number that payers in Norway use, if it is an account there in that country's currency.
    pub fn norwegian_number(&self, currency: Currency) -> Option<&str> {
        if currency.code() != "NOK" {
            return None;
        }
        if let Some(iban) = &self.iban {
            return iban.strip_prefix("NO").and_then(|rest| rest.get(2..));
        }
        let is_abroad = self.bic.as_ref().is_some_and(|bic| bic.get(4..6) != Some("NO"));
        self.account_number.as_deref().filter(|_| !is_abroad)
    }

    pub fn printed_iban(&self) -> Option<String> {
        self.iban.as_deref().map(reference::in_fours)
    }

    /// Lets a list tell whether an invoice prints these details, without holding them.
    pub fn fingerprint(&self) -> u32 {
        let digest = Sha256::digest(serde_json::to_vec(self).unwrap_or_default());
        u32::from_be_bytes([digest[0], digest[1], digest[2], digest[3]])
    }
}

impl BankAccount {
    /// Refuses with every reason at once.
    pub fn create(
        id: BankAccountId,
        patch: &BankAccountPatch,
        location: &Location,
        audit: &Audit,
    ) -> Result<Self, Vec<Problem>> {
        let refusal = |error| Refusal::BankAccount(BankAccountField::Currency, error);
        if location.bank_accounts.len() >= limits::BANK_ACCOUNTS {
            return Err(refusal(BankAccountError::TooMany).into());
        }
        let empty = Self {
            id,
            currency: patch.currency.ok_or(refusal(BankAccountError::NoCurrency))?,
            details: BankDetails::default(),
            chosen_reference: None,
            chosen_kid_length: None,
            stamps: Stamps::new(audit),
        };
        empty.edited(patch, location, audit)
    }

    /// Refuses with every reason at once.
    pub fn edited(
        &self,
        patch: &BankAccountPatch,
        location: &Location,
        audit: &Audit,
    ) -> Result<Self, Vec<Problem>> {
        let mut account = self.clone();
        account.apply(patch);
        let mut faults = account.read_numbers();
        if faults.is_empty() {
            faults = account.contradictions();
        }
        if account.details.holder.is_empty() {
            faults.push((BankAccountField::Holder, BankAccountError::NoHolder));
        }
        if location.bank_account(account.currency).is_some_and(|other| other.id != self.id) {
            let taken = BankAccountError::CurrencyTaken(account.currency);
            faults.push((BankAccountField::Currency, taken));
        }
        if !faults.is_empty() {
            let problem = |(field, error)| Problem::from(Refusal::BankAccount(field, error));
            return Err(faults.into_iter().map(problem).collect());
        }
        if account != *self {
            account.stamps.touch(audit);
        }
        Ok(account)
    }

    fn apply(&mut self, patch: &BankAccountPatch) {
        let details = &mut self.details;
        self.currency = patch.currency.unwrap_or(self.currency);
        patch.holder.and_then(|name| one_line(name)).set_or_reset(&mut details.holder);
        let is_new_iban =
            patch.account_number.get().is_some_and(|text| numbers::looks_like_iban(text));
        let given_iban = if is_new_iban { patch.account_number.get() } else { patch.iban.get() };
        let is_other = |(given, old): (&String, &String)| numbers::iban(given).as_ref() != Ok(old);
        // What is not given anew belongs to the old account.
        if given_iban.zip(details.iban.as_ref()).is_some_and(is_other) {
            details.account_number = None;
            details.sort_code = None;
            details.bic = None;
            details.bank_name = None;
        }
        if is_new_iban {
            details.iban = None;
        }
        let texts = [
            (&patch.iban, &mut details.iban),
            (&patch.account_number, &mut details.account_number),
            (&patch.routing_number, &mut details.routing_number),
            (&patch.sort_code, &mut details.sort_code),
            (&patch.bic, &mut details.bic),
            (&patch.bank_name, &mut details.bank_name),
        ];
        for (given, field) in texts {
            given.and_then(|text| one_line(text)).set(field);
        }
        patch.reference_kind.set(&mut self.chosen_reference);
        patch.kid_length.set(&mut self.chosen_kid_length);
    }

    /// Brings each number into its stored form, or says what is wrong with it.
    fn read_numbers(&mut self) -> Vec<Fault> {
        use BankAccountField as Of;
        let currency = self.currency;
        let details = &mut self.details;
        let mut faults = Vec::new();
        let mut read =
            |field, text: &mut Option<String>, reader: &dyn Fn(&str) -> Checked| match text
                .as_deref()
                .map(reader)
            {
                Some(Ok(stored)) => *text = Some(stored),
                Some(Err(error)) => faults.push((field, error)),
                None => {}
            };
        read(Of::Iban, &mut details.iban, &numbers::iban);
        // To many people, their IBAN is their account number.
        if details.account_number.as_deref().is_some_and(numbers::looks_like_iban) {
            read(Of::AccountNumber, &mut details.account_number, &numbers::iban);
            if details.iban.is_none() || details.iban == details.account_number {
                details.iban = details.account_number.take();
            }
        } else {
            read(Of::AccountNumber, &mut details.account_number, &numbers::account_number);
        }
        let routing_number = |text: &str| numbers::routing_number(text, currency);
        read(Of::RoutingNumber, &mut details.routing_number, &routing_number);
        read(Of::SortCode, &mut details.sort_code, &numbers::sort_code);
        read(Of::Bic, &mut details.bic, &numbers::bic);
        faults
    }

    /// What is wrong with well-formed numbers, taken together.
    fn contradictions(&self) -> Vec<Fault> {
        use {BankAccountError as Error, BankAccountField as Of};
        let BankDetails { iban, account_number, routing_number, sort_code, .. } = &self.details;
        let norwegian = self.details.norwegian_number(self.currency);
        let mut faults = Vec::new();
        match (iban, account_number) {
            (None, None) => faults.push((Of::Iban, Error::NoNumber)),
            (Some(iban), Some(number)) if !may_belong_to(iban, number) => {
                faults.push((Of::AccountNumber, Error::NotInIban));
            }
            _ => {}
        }
        if let Some(Err(error)) = norwegian.map(numbers::check_norwegian) {
            faults.push((if iban.is_some() { Of::Iban } else { Of::AccountNumber }, error));
        }
        if let Some(code) = sort_code {
            let is_british = |number: &String| number.len() == 8 && is_digits(number);
            if self.currency.code() == "GBP" && !account_number.iter().all(is_british) {
                faults.push((Of::AccountNumber, Error::BritishAccount));
            }
            if iban.as_ref().is_some_and(|iban| !iban.contains(code.as_str())) {
                faults.push((Of::SortCode, Error::NotInIban));
            }
            if routing_number.is_some() {
                faults.push((Of::SortCode, Error::TwoBankCodes));
            }
        }
        if self.reference_kind().is_kid() && norwegian.is_none() {
            faults.push((Of::ReferenceKind, Error::KidOutsideNorway));
        }
        if self.chosen_kid_length.is_some_and(|length| !limits::KID_DIGITS.contains(&length)) {
            faults.push((Of::KidLength, Error::KidLength));
        }
        faults
    }

    pub fn is_norwegian(&self) -> bool {
        self.details.norwegian_number(self.currency).is_some()
    }

    pub fn reference_kind(&self) -> ReferenceKind {
        let usual =
            if self.is_norwegian() { ReferenceKind::KidMod10 } else { ReferenceKind::Iso11649 };
        self.chosen_reference.unwrap_or(usual)
    }

    /// `None` unless its references are KIDs.
    pub fn kid_length(&self) -> Option<u8> {
        self.reference_kind().is_kid().then(|| self.chosen_kid_length.unwrap_or(DEFAULT_KID_LENGTH))
    }

    /// How many digits of a reference are not check digits.
    pub fn reference_digits(&self) -> usize {
        self.kid_length().map_or(reference::ISO_DIGITS, |length| usize::from(length) - 1)
    }

    pub fn make_reference(&self, seed: u128) -> String {
        self.reference_kind().make(seed, self.reference_digits())
    }
}

type Fault = (BankAccountField, BankAccountError);
type Checked = Result<String, BankAccountError>;

/// The IBANs of these countries end with the domestic number.
fn may_belong_to(iban: &str, number: &str) -> bool {
    let ends_with_number = ["DE", "GB", "IE", "NL", "NO"].iter().any(|code| iban.starts_with(code));
    (!ends_with_number && !numbers::looks_like_iban(number)) || iban.ends_with(number)
}

/// A line break would start another field of the QR code.
fn one_line(text: &str) -> Given<String> {
    let words = text.split(|letter: char| letter.is_whitespace() || letter.is_control());
    let line = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ");
    Given::from((!line.is_empty()).then_some(line))
}

impl Location {
    pub fn bank_account(&self, currency: Currency) -> Option<&BankAccount> {
        self.bank_accounts.iter().find(|account| account.currency.code() == currency.code())
    }

    /// What an invoice that is issued now prints. One that names another account prints only that.
    pub fn bank_details(
        &self,
        currency: Currency,
        own_account: Option<&String>,
    ) -> Option<&BankDetails> {
        let details = &self.bank_account(currency)?.details;
        own_account.is_none_or(|number| details.has_number(number)).then_some(details)
    }
}
