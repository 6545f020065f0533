//! The fields of a bank account.

use shared::domain::bank::account::BankAccountPatch;
use shared::domain::bank::reference::ReferenceKind;
use shared::domain::ids::LocationId;
use shared::domain::limits;
use shared::domain::money::Currency;
use web::input::readers::{CURRENCY, OneOf, Text, Whole, id};
use web::{Errors, input};

use crate::records::check_location;

input! {
    pub struct BankAccountFields in "bankaccount" {
        location_id: LocationId = id::<LocationId>(), CreateOnly;
        /// Invoices in this currency print the account. A location has one for each currency.
        currency: Currency = CURRENCY, Required;
        /// As the bank knows it. The payer's bank may compare the two.
        holder: String = Text(1, limits::BANK_NAME_CHARS), Required;
        /// Send this, account_number, or both. Spaces, dots and dashes are dropped from every number.
        iban: String = Text(0, limits::BANK_NUMBER_CHARS);
        /// A domestic number. An IBAN that is sent here is answered as iban.
        account_number: String = Text(0, limits::BANK_NUMBER_CHARS);
        /// In the United States and Canada.
        routing_number: String = Text(0, limits::BANK_NUMBER_CHARS);
        /// In the United Kingdom, or an Australian BSB.
        sort_code: String = Text(0, limits::BANK_NUMBER_CHARS);
        bic: String = Text(0, limits::BANK_NUMBER_CHARS);
        bank_name: String = Text(0, limits::BANK_NAME_CHARS);
        /// By default kid_mod10 for a Norwegian account in NOK, and iso11649 for any other.
        reference_kind: ReferenceKind = OneOf(&ReferenceKind::ALL, ReferenceKind::name);
        /// The digits of a KID with its check digit, as agreed with the bank. By default 12.
        kid_length: u8 = Whole(*limits::KID_DIGITS.start(), *limits::KID_DIGITS.end());
    }
}

impl BankAccountFields {
    pub fn patch(self, location: &LocationId, errors: &mut Errors) -> BankAccountPatch {
        check_location(&self.location_id, location, errors);
        BankAccountPatch {
            currency: self.currency.value(),
            holder: self.holder,
            iban: self.iban,
            account_number: self.account_number,
            routing_number: self.routing_number,
            sort_code: self.sort_code,
            bic: self.bic,
            bank_name: self.bank_name,
            reference_kind: self.reference_kind,
            kid_length: self.kid_length,
        }
    }
}
