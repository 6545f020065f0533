//! The fields of a location.

use jiff::civil::Date;
use shared::domain::calendar::Zone;
use shared::domain::email::Email;
use shared::domain::language::Language;
use shared::domain::location::{LocationPatch, PaperSize};
use shared::domain::numbering::NumberFormat;
use shared::domain::party::AddressPatch;
use web::input;
use web::input::readers::{
    COUNTRY, DAY, EmailAddress, Flag, LANGUAGE, NUMBER_FORMAT, OneOf, Phone, Text, Whole, ZONE,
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
        quote_number_format: NumberFormat = NUMBER_FORMAT;
        /// The {seq} of the next invoice. It can skip ahead, and never go back to a number that was given out.
        next_invoice_number: u32 = Whole(1, 999_999_999);
        /// 1 lets nothing change that an issued invoice prints. A credit note or a void corrects it.
        lock_issued: bool = Flag;
        /// Nothing can be dated on or before this day, which is today at the latest. An earlier day or null reopens the books.
        books_closed_through: Date = DAY;
    }
}

impl LocationFields {
    pub fn patch(&self) -> LocationPatch {
        LocationPatch {
            name: self.name.clone(),
            email: self.email.clone(),
            reply_to: self.email_reply_to.clone(),
            zone: self.tz.clone(),
            address: AddressPatch {
                line1: self.address1.clone(),
                line2: self.address2.clone(),
                city: self.city.clone(),
                region: self.state.clone(),
                postal_code: self.zip_code.clone(),
                country: self.country.clone(),
            },
            phone: self.office_phone.clone(),
            own_key: self.location_api_id.clone(),
            account_number: self.account_number.clone(),
            invoice_number_format: self.invoice_number_format.clone(),
            quote_number_format: self.quote_number_format.clone(),
            credit_note_number_format: self.credit_note_number_format.clone(),
            lock_issued: self.lock_issued.clone(),
            next_invoice_number: self.next_invoice_number.value().map(u64::from),
            tax_number: self.tax_number.clone(),
            language: self.language.clone(),
            paper: self.paper_size.clone(),
            attach_pdf: self.attach_pdf.clone(),
            books_closed_through: self.books_closed_through.clone(),
            ..LocationPatch::default()
        }
    }
}
