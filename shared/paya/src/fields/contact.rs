//! The fields of a contact.

use jiff::civil::Date;
use rust_decimal::Decimal;
use shared::domain::contact::ContactPatch;
use shared::domain::defaults::DefaultsPatch;
use shared::domain::email::Email;
use shared::domain::ids::LocationId;
use shared::domain::language::Language;
use shared::domain::limits;
use shared::domain::money::Currency;
use shared::domain::party::AddressPatch;
use shared::domain::pause::PausePatch;
use shared::domain::tax::{Tax, TaxCategory};
use web::input::readers::{
    AmountReader, COUNTRY, CURRENCY, CopyAddresses, DAY, EmailAddress, Flag, LANGUAGE, PERCENTAGE,
    Phone, RawAmount, Text, Whole, id, money,
};
use web::{Errors, input};

use super::default_tax::TaxFields;
use super::lines::CATEGORY;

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
        /// They get the customer's mail too.
        cc_emails: Vec<Email> = CopyAddresses;
        /// The payment terms of an invoice that has no due date.
        days_until_due: u16 = Whole(0, limits::DAYS_TO_PAY);
        /// Of its new invoices. By default the location's.
        currency: Currency = CURRENCY;
        /// With the next two, the tax of each new line that names none.
        tax_category: TaxCategory = CATEGORY;
        tax_rate: Decimal = PERCENTAGE;
        tax_name: String = Text(1, 255);
        /// Printed on its new invoices.
        tax_exemption_reason: String = Text(1, 250);
        /// No reminder goes and no late fee is added through that day.
        reminders_paused_until: Date = DAY;
        /// 1 stops reminders and late fees until it is 0 again.
        disputed: bool = Flag;
    }
}

impl ContactFields {
    /// `tax` is the one that the contact has now.
    pub fn patch(
        &self,
        currency: Currency,
        tax: Option<&Tax>,
        errors: &mut Errors,
    ) -> ContactPatch {
        let tax_fields =
            TaxFields { category: &self.tax_category, rate: &self.tax_rate, name: &self.tax_name };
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
            defaults: DefaultsPatch {
                copies: self.cc_emails.clone(),
                days_to_pay: self.days_until_due.clone(),
                currency: self.currency.clone(),
                tax: tax_fields.over(tax, "tax_rate", errors),
                tax_exemption: self.tax_exemption_reason.clone(),
            },
            pause: PausePatch {
                until: self.reminders_paused_until.clone(),
                is_disputed: self.disputed.clone(),
            },
            ..ContactPatch::default()
        }
    }
}
