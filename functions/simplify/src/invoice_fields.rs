//! The fields of an invoice.

use jiff::Timestamp;
use rust_decimal::Decimal;
use shared::Given;
use shared::domain::email::Email;
use shared::domain::invoice::Details;
use shared::domain::limits;
use shared::domain::location::Location;
use shared::domain::money::{Currency, Money};
use shared::domain::party::Party;
use web::input::Mode;
use web::input::readers::{
    COUNTRY, CURRENCY, EmailAddress, List, Object, OneOf, PERCENTAGE, Text, Whole,
};
use web::{Errors, Json, input};

use crate::customers::NAME;
use crate::invoice_json::{STATUSES, TYPES};
use crate::items::ItemFields;
use crate::values::{INSTANT, REFERENCE};

const ADDRESS: Object = Object(AddressFields::TABLE);

input! {
    pub struct InvoiceFields in "invoice" {
        billingAddress: Json = ADDRESS;
        businessAddress: Json = ADDRESS;
        shippingAddress: Json = ADDRESS;
        currency: Currency = CURRENCY;
        customer: String = REFERENCE;
        name: String = NAME;
        email: Email = EmailAddress(128);
        invoiceToCopy: String = REFERENCE, CreateOnly;
        customerTaxNo: String = Text(1, 255);
        taxNo: String = Text(1, 255);
        discountRate: Decimal = PERCENTAGE;
        dueDate: Timestamp = INSTANT;
        suppliedDate: Timestamp = INSTANT;
        invoiceId: String = Text(1, 255);
        items: Vec<Json> = List(Object(ItemFields::TABLE), limits::LINES);
        lateFee: i64 = Whole(0, 9_999_999_999_i64);
        memo: String = Text(1, 4_000);
        note: String = Text(1, 4_000);
        reference: String = Text(1, 255);
        r#type: &'static str = OneOf(TYPES, |word| word), CreateOnly;
        status: &'static str = OneOf(STATUSES, |word| word), UpdateOnly;
        datePaid: Timestamp = INSTANT, UpdateOnly;
        payment: String = REFERENCE, UpdateOnly;
    }
}

input! {
    struct AddressFields in "address" {
        name: String = Text(1, 255);
        line1: String = Text(1, 255);
        line2: String = Text(1, 255);
        city: String = Text(2, 255);
        state: String = Text(1, 255);
        zip: String = Text(1, 32);
        country: String = COUNTRY;
    }
}

fn write_address(given: &Given<AddressFields>, party: &mut Party) {
    let address = &mut party.address;
    match given {
        Given::Absent => {}
        Given::Null => (party.name, *address) = Default::default(),
        Given::Is(it) => {
            for (given, field) in [
                (&it.name, &mut party.name),
                (&it.line1, &mut address.line1),
                (&it.line2, &mut address.line2),
                (&it.city, &mut address.city),
                (&it.state, &mut address.region),
                (&it.zip, &mut address.postal_code),
                (&it.country, &mut address.country),
            ] {
                given.set(field);
            }
        }
    }
}

impl InvoiceFields {
    pub fn writer<'a>(
        &'a self,
        location: &'a Location,
        errors: &mut Errors,
    ) -> impl Fn(&mut Details) + Sync + use<'a> {
        let addresses = [
            ("billingAddress", &self.billingAddress),
            ("businessAddress", &self.businessAddress),
            ("shippingAddress", &self.shippingAddress),
        ];
        let [billing, business, shipping] = addresses.map(|(name, given)| {
            let mut own = Errors::default();
            let fields = given.map(|json| AddressFields::within(json, Mode::Update, &mut own));
            errors.adopt(own, |field| format!("{name}.{field}"));
            fields
        });
        move |details| {
            self.invoiceId.set(&mut details.number);
            self.memo.set(&mut details.note);
            self.lateFee.map(|fee| Money(*fee)).set(&mut details.terms.late_fee);
            if !self.dueDate.is_absent() {
                details.set_due_at(self.dueDate.value(), location);
            }
            let particulars = &mut *details.particulars;
            self.reference.set(&mut particulars.reference);
            self.r#type.map(|word| word.to_string()).set(&mut particulars.channel);
            let paper = &mut *particulars.paper;
            self.note.set(&mut paper.private_note);
            self.suppliedDate.set(&mut paper.supplied_at);
            self.customerTaxNo.set(&mut paper.bill_to.tax_number);
            self.taxNo.set(&mut paper.seller.tax_number);
            write_address(&billing, &mut paper.bill_to);
            write_address(&business, &mut paper.seller);
            write_address(&shipping, &mut paper.ship_to);
        }
    }
}
