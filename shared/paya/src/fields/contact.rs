//! The fields of a contact.

use shared::domain::contact::ContactPatch;
use shared::domain::email::Email;
use shared::domain::ids::LocationId;
use shared::domain::language::Language;
use shared::domain::money::Currency;
use shared::domain::party::AddressPatch;
use web::input::readers::{
    AmountReader, COUNTRY, EmailAddress, Flag, LANGUAGE, Phone, RawAmount, Text, id, money,
};
use web::{Errors, input};

input! {
    pub struct ContactFields in "contact" {
        location_id: LocationId = id::<LocationId>(), Required, CreateOnly;
        last_name: String = Text(1, 64), Required;
        first_name: String = Text(1, 64);
        company_name: String = Text(1, 64);
        email: Email = EmailAddress(64);
        /// Your own key, unique in the location.
        contact_api_id: String = Text(1, 64);
        /// 1 updates the contact that has this contact_api_id, if there is one.
        update_if_exists: bool = Flag, CreateOnly;
        /// Your own customer number.
        account_number: String = Text(1, 32);
        address: String = Text(1, 255);
        city: String = Text(1, 100);
        address2: String = Text(1, 255);
        state: String = Text(2, 100);
        zip: String = Text(3, 12);
        country: String = COUNTRY;
        tax_number: String = Text(1, 64);
        /// Of its invoices. By default the location's.
        language: Language = LANGUAGE;
        home_phone: String = Phone;
        cell_phone: String = Phone;
        office_phone: String = Phone;
        /// A figure that you keep. No invoice moves it.
        contact_balance: RawAmount = AmountReader;
        contact_c1: String = Text(1, 128);
        contact_c2: String = Text(1, 128);
        contact_c3: String = Text(1, 128);
        /// 1 sends a receipt also for a payment that belongs to no invoice.
        email_trx_receipt: bool = Flag;
    }
}

impl ContactFields {
    pub fn patch(&self, currency: Currency, errors: &mut Errors) -> ContactPatch {
        ContactPatch {
            first_name: self.first_name.clone(),
            last_name: self.last_name.clone(),
            company: self.company_name.clone(),
            email: self.email.clone(),
            own_key: self.contact_api_id.clone(),
            account_number: self.account_number.clone(),
            address: AddressPatch {
                line1: self.address.clone(),
                line2: self.address2.clone(),
                city: self.city.clone(),
                region: self.state.clone(),
                postal_code: self.zip.clone(),
                country: self.country.clone(),
            },
            home_phone: self.home_phone.clone(),
            cell_phone: self.cell_phone.clone(),
            office_phone: self.office_phone.clone(),
            noted_balance: money("contact_balance", &self.contact_balance, currency, true, errors),
            custom: [self.contact_c1.clone(), self.contact_c2.clone(), self.contact_c3.clone()],
            wants_receipts: self.email_trx_receipt.clone(),
            tax_number: self.tax_number.clone(),
            language: self.language.clone(),
            ..ContactPatch::default()
        }
    }
}
