//! The fields of a location.

use shared::domain::calendar::Zone;
use shared::domain::email::Email;
use shared::domain::language::Language;
use shared::domain::location::{Location, PaperSize};
use shared::domain::numbering::NumberFormat;
use web::input;
use web::input::readers::{
    COUNTRY, EmailAddress, Flag, LANGUAGE, NUMBER_FORMAT, OneOf, Phone, Text, ZONE,
};

input! {
    pub struct LocationFields in "location" {
        /// Shown on the pay page, and as the sender of mail.
        name: String = Text(1, 64), Required;
        tz: Zone = ZONE, Required;
        /// Where the merchant's own notices go.
        email: Email = EmailAddress(128), Required;
        /// Where payers' replies go. By default the location's email.
        email_reply_to: Email = EmailAddress(60);
        location_api_id: String = Text(1, 64);
        account_number: String = Text(1, 32);
        address1: String = Text(1, 100);
        address2: String = Text(1, 100);
        city: String = Text(1, 100);
        state: String = Text(1, 100);
        zip_code: String = Text(3, 10);
        country: String = COUNTRY;
        office_phone: String = Phone;
        /// Printed on every invoice. An e-invoice takes one that starts with its country for a VAT id.
        tax_number: String = Text(1, 64);
        /// Of invoices that name none, and whose contact names none.
        language: Language = LANGUAGE;
        paper_size: PaperSize = OneOf(&PaperSize::ALL, PaperSize::name);
        /// 1 attaches the PDF to invoices, reminders and receipts.
        attach_pdf: bool = Flag;
        /// Turns gapless numbering on. Null turns it off.
        invoice_number_format: NumberFormat = NUMBER_FORMAT;
        credit_note_number_format: NumberFormat = NUMBER_FORMAT;
        /// 1 lets only a credit note or a void change an issued invoice's amounts.
        lock_issued: bool = Flag;
    }
}

impl LocationFields {
    pub fn write(&self, location: &mut Location) {
        self.name.overwrite(&mut location.name);
        self.tz.overwrite(&mut location.zone);
        self.email.overwrite(&mut location.email);
        self.email_reply_to.set(&mut location.reply_to);
        let (address, documents, numbering) =
            (&mut location.address, &mut location.documents, &mut location.numbering);
        for (given, field) in [
            (&self.location_api_id, &mut location.own_key),
            (&self.account_number, &mut location.account_number),
            (&self.address1, &mut address.line1),
            (&self.address2, &mut address.line2),
            (&self.city, &mut address.city),
            (&self.state, &mut address.region),
            (&self.zip_code, &mut address.postal_code),
            (&self.country, &mut address.country),
            (&self.office_phone, &mut location.phone),
            (&self.tax_number, &mut documents.tax_number),
        ] {
            given.set(field);
        }
        self.language.set_or_reset(&mut documents.language);
        self.paper_size.set(&mut documents.paper);
        self.attach_pdf.set_or_reset(&mut documents.attach_pdf);
        self.invoice_number_format.set(&mut numbering.invoices);
        self.credit_note_number_format.set(&mut numbering.credit_notes);
        self.lock_issued.set_or_reset(&mut numbering.lock_issued);
    }
}
