//! The fields of an invoice, and the patch that they make.

use jiff::Timestamp;
use rust_decimal::Decimal;
use shared::domain::contact::{ContactPatch, ContactRef};
use shared::domain::email::Email;
use shared::domain::ids::Id;
use shared::domain::invoice::{Invoice, InvoicePatch};
use shared::domain::limits;
use shared::domain::location::Location;
use shared::domain::money::{Currency, Money};
use shared::domain::party::{Address, AddressPatch, PartyPatch};
use shared::{Given, Tx};
use web::input::Mode;
use web::input::readers::{COUNTRY, CURRENCY, EmailAddress, List, Object, PERCENTAGE, Text, Whole};
use web::{Errors, InputError, Json, input};

use crate::customers::NAME;
use crate::item_fields::{ItemFields, ItemReader};
use crate::item_json::shown_items;
use crate::states::{CHANNEL, Channel, STATUS, Status};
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
        r#type: Channel = CHANNEL, CreateOnly;
        status: Status = STATUS, UpdateOnly;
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

impl InvoiceFields {
    /// Whether the object has any of these fields, also one that an update ignores.
    pub fn are_in(json: &Json) -> bool {
        let mut names = Self::TABLE.fields.iter().map(|field| field.name.trim_start_matches("r#"));
        names.any(|name| json.get(name).is_some())
    }

    /// A new invoice that is no copy needs `customer`, or a name and an email address.
    pub fn require_customer(&self, errors: &mut Errors) {
        const BLANK: &str = "cannot be blank, unless customer or invoiceToCopy is given";
        if !self.customer.is_absent() {
            return;
        }
        if self.name.is_absent() && !errors.has("name") {
            errors.about("name", BLANK);
        }
        if self.email.is_absent() && !errors.has("email") {
            errors.about("email", BLANK);
        }
    }

    /// The customer by its id, or by a name and an email address.
    pub fn contact(&self) -> Result<Given<ContactRef>, InputError> {
        if let Some(text) = self.customer.get() {
            let id = Id::parse(text).ok_or(InputError::invalid("customer", "names no customer"))?;
            return Ok(Given::Is(ContactRef::Id(id)));
        }
        let Some(name) = self.name.value() else { return Ok(Given::Absent) };
        let Some(email) = self.email.value() else { return Ok(Given::Absent) };
        let described = ContactPatch::named(name, Some(email));
        Ok(Given::Is(ContactRef::Described(Box::new(described))))
    }

    /// All but the [contact](Self::contact). `old` is the invoice that is updated or copied.
    pub async fn patch(
        &self,
        tx: &Tx,
        location: &Location,
        old: Option<&Invoice>,
        errors: &mut Errors,
    ) -> shared::Result<InvoicePatch> {
        let mut patch = InvoicePatch { currency: self.currency.value(), ..InvoicePatch::default() };
        if let Some(items) = self.items.or_empty() {
            let old_currency = old.map_or(location.currency, |old| old.currency);
            let currency = patch.currency.unwrap_or(old_currency);
            let old_items = old.map(shown_items).unwrap_or_default();
            let reader = ItemReader { tx, location: &location.id, currency };
            patch.items.lines = reader.replacement(&items, old_items, errors).await?;
        }
        patch.items.discount_rate = self.discountRate.clone();

        let parties = &mut patch.parties;
        parties.bill_to = party_patch("billingAddress", &self.billingAddress, errors);
        parties.bill_to.tax_number = self.customerTaxNo.clone();
        parties.seller = party_patch("businessAddress", &self.businessAddress, errors);
        parties.seller.tax_number = self.taxNo.clone();
        parties.ship_to = party_patch("shippingAddress", &self.shippingAddress, errors);

        patch.number = self.invoiceId.clone();
        patch.dates.due_at = self.dueDate.clone();
        patch.dates.supplied_at = self.suppliedDate.clone();
        patch.terms.late_fee = self.lateFee.map(|fee| Money(*fee));
        patch.delivery.recipient = self.email.clone().into();
        patch.texts.note = self.memo.clone();
        patch.texts.private_note = self.note.clone();
        patch.simplify.reference = self.reference.clone();
        patch.simplify.channel = self.r#type.map(|channel| channel.name().to_owned());
        Ok(patch)
    }
}

/// An address holds a name too, and null clears both.
fn party_patch(field: &str, given: &Given<Json>, errors: &mut Errors) -> PartyPatch {
    let json = match given {
        Given::Absent => return PartyPatch::default(),
        Given::Null => {
            let address = Address::default().into();
            return PartyPatch { name: Given::Null, address, ..PartyPatch::default() };
        }
        Given::Is(json) => json,
    };
    let mut own_errors = Errors::default();
    let fields = AddressFields::within(json, Mode::Update, &mut own_errors);
    errors.adopt(own_errors, |inner| format!("{field}.{inner}"));
    let address = AddressPatch {
        line1: fields.line1,
        line2: fields.line2,
        city: fields.city,
        region: fields.state,
        postal_code: fields.zip,
        country: fields.country,
    };
    PartyPatch { name: fields.name, address, ..PartyPatch::default() }
}
