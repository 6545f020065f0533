//! The fields of a contact.

use shared::access::Staff;
use shared::accounts::contacts::contact_with_key;
use shared::domain::contact::ContactDetails;
use shared::domain::email::Email;
use shared::domain::ids::{ContactId, LocationId};
use shared::domain::language::Language;
use shared::domain::refusal::Refusal;
use web::input::readers::{
    AmountReader, COUNTRY, EmailAddress, Figure, Flag, LANGUAGE, Phone, Text, id, money,
};
use web::{AuthedRequest, Errors, input};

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
        contact_balance: Figure = AmountReader;
        contact_c1: String = Text(1, 128);
        contact_c2: String = Text(1, 128);
        contact_c3: String = Text(1, 128);
        /// 1 sends a receipt also for a payment that belongs to no invoice.
        email_trx_receipt: bool = Flag;
    }
}

impl ContactFields {
    pub fn writer(
        &self,
        request: &AuthedRequest<Staff>,
        errors: &mut Errors,
    ) -> impl Fn(&mut ContactDetails) + Sync + use<'_> {
        let balance = money(
            "contact_balance",
            &self.contact_balance,
            request.who.location.currency,
            true,
            errors,
        );
        move |contact| {
            let [c1, c2, c3] = &mut contact.custom;
            for (given, field) in [
                (&self.last_name, &mut contact.last_name),
                (&self.first_name, &mut contact.first_name),
                (&self.company_name, &mut contact.company),
                (&self.contact_api_id, &mut contact.own_key),
                (&self.account_number, &mut contact.account_number),
                (&self.address, &mut contact.address.line1),
                (&self.city, &mut contact.address.city),
                (&self.address2, &mut contact.address.line2),
                (&self.country, &mut contact.address.country),
                (&self.tax_number, &mut contact.tax_number),
                (&self.state, &mut contact.address.region),
                (&self.zip, &mut contact.address.postal_code),
                (&self.home_phone, &mut contact.home_phone),
                (&self.cell_phone, &mut contact.cell_phone),
                (&self.office_phone, &mut contact.office_phone),
                (&self.contact_c1, c1),
                (&self.contact_c2, c2),
                (&self.contact_c3, c3),
            ] {
                given.set(field);
            }
            self.email.set(&mut contact.email);
            self.language.set(&mut contact.language);
            self.email_trx_receipt.set_or_reset(&mut contact.wants_receipts);
            balance.set(&mut contact.noted_balance);
        }
    }

    /// So that a 422 about other fields also says that the key is another contact's.
    pub async fn check_key(
        &self,
        request: &AuthedRequest<Staff>,
        own: Option<&ContactId>,
    ) -> shared::Result<()> {
        let Some(key) =
            self.contact_api_id.get().filter(|_| self.update_if_exists.value() != Some(true))
        else {
            return Ok(());
        };
        match contact_with_key(&request.app, request.location(), key).await? {
            Some(holder) if Some(&holder) != own => {
                Err(Refusal::ContactKeyTaken(holder.to_string()).into())
            }
            _ => Ok(()),
        }
    }
}
