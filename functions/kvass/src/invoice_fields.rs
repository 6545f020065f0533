//! The fields of an invoice, and the patch that they make.

use jiff::Timestamp;
use rust_decimal::Decimal;
use shared::Given;
use shared::domain::contact::ContactRef;
use shared::domain::ids::Id;
use shared::domain::invoice::extensions::{InformativeLine, KvassPatch};
use shared::domain::invoice::{Invoice, InvoicePatch};
use shared::domain::items::ItemsPatch;
use shared::domain::limits;
use shared::domain::location::Location;
use shared::domain::money::{Currency, Money};
use web::input::Mode;
use web::input::readers::{
    AmountReader, CURRENCY, Factor, List, Object, QUANTITY, RawAmount, Text, money, price,
};
use web::{Errors, Json, input};

use crate::lines;
use crate::states::{STATUS, Status};
use crate::values::{INSTANT, REFERENCE};

input! {
    pub struct InvoiceFields in "invoice" {
        user: String = REFERENCE, Required;
        amount: RawAmount = AmountReader, Required;
        currency: Currency = CURRENCY, Required;
        account_number: String = Text(1, 64), Required;
        fee: RawAmount = AmountReader;
        due_date: Timestamp = INSTANT;
        issued_date: Timestamp = INSTANT;
        message: String = Text(1, 255);
        issuer: String = REFERENCE;
        issuer_alias: String = Text(1, 255);
        image_url: String = Text(1, 2_048);
        kind: String = Text(1, 255);
        accounting_reference: String = Text(1, 255);
        external_reference: String = Text(1, 255);
        invoice_lines: Vec<Json> = List(Object(LineFields::TABLE), limits::LINES);
        status: Status = STATUS;
    }
}

input! {
    struct LineFields in "line" {
        description: String = Text(1, 1_024), Required;
        quantity: Decimal = QUANTITY;
        amount: RawAmount = AmountReader, Required;
        currency: Currency = CURRENCY, Required;
        vat: Decimal = Factor(0, 1);
        discount: Decimal = Factor(0, 1);
        product: String = REFERENCE;
        resource: String = REFERENCE;
    }
}

impl InvoiceFields {
    /// All but the issuer, which may have to be created. `old` is `None` for a new invoice.
    pub fn patch(
        &self,
        old: Option<&Invoice>,
        location: &Location,
        errors: &mut Errors,
    ) -> InvoicePatch {
        let given_lines = match self.invoice_lines.or_empty() {
            Some(list) => Some(read_lines(&list, errors)),
            // Otherwise the one line that is made from `amount` would be answered.
            None if old.is_none() => Some(Vec::new()),
            None => None,
        };
        let items = self.items_patch(old, given_lines.as_deref(), location, errors);
        let kvass = KvassPatch {
            kind: self.kind.clone(),
            issuer: Given::Absent,
            issuer_alias: self.issuer_alias.clone(),
            image_url: self.image_url.clone(),
            accounting_reference: self.accounting_reference.clone(),
            external_reference: self.external_reference.clone(),
            lines: given_lines.map_or(Given::Absent, Given::Is),
        };
        let currency = self.currency.value();
        let mut patch = InvoicePatch { currency, items, kvass, ..InvoicePatch::default() };
        patch.parties.contact = self.contact(errors);
        patch.dates.due_at = self.due_date.clone();
        patch.dates.issued_at = self.issued_date.clone();
        patch.remittance.account_number = self.account_number.clone();
        patch.remittance.payment_reference = self.message.clone();
        patch.remittance.is_message = true;
        patch
    }

    fn contact(&self, errors: &mut Errors) -> Given<ContactRef> {
        self.user.and_then(|text| match Id::parse(text) {
            Some(id) => Given::Is(ContactRef::Id(id)),
            None => {
                errors.about("user", "names no user");
                Given::Absent
            }
        })
    }

    fn items_patch(
        &self,
        old: Option<&Invoice>,
        given_lines: Option<&[InformativeLine]>,
        location: &Location,
        errors: &mut Errors,
    ) -> ItemsPatch {
        let old_currency = old.map_or(location.currency, |old| old.currency);
        let currency = self.currency.value().unwrap_or(old_currency);
        let given_amount = money("amount", &self.amount, currency, false, errors).value();
        // A late fee is answered as part of the fee, and is no part of the items.
        let late_fee = old.map_or(Money::ZERO, |old| old.account.fees);
        let given_fee = money("fee", &self.fee, currency, false, errors).or_empty();
        let given_fee = given_fee.map(|fee| fee - late_fee);

        let keeps_lines = given_amount.is_none() && given_lines.is_none();
        if keeps_lines && let Some(old) = old {
            let adjustments = given_fee.map(|fee| lines::with_fee(&old.items.adjustments, fee));
            return ItemsPatch { adjustments, ..ItemsPatch::default() };
        }
        let amount = given_amount.or(old.map(lines::amount)).unwrap_or_default();
        let fee = given_fee.or(old.map(lines::fee)).unwrap_or_default();
        let informative = match given_lines {
            Some(given) => given.to_vec(),
            None => old.map(lines::informative_lines).unwrap_or_default(),
        };
        let charged = lines::charged_lines(currency.of(amount), &informative, location);
        let old_lines = old.map(|old| old.items.lines.as_slice()).unwrap_or_default();
        lines::replacement(old_lines, charged, fee)
    }
}

fn read_lines(list: &[Json], errors: &mut Errors) -> Vec<InformativeLine> {
    let mut lines = Vec::new();
    for (place, json) in list.iter().enumerate() {
        let mut own_errors = Errors::default();
        lines.extend(read_line(json, &mut own_errors));
        errors.adopt(own_errors, |field| format!("invoice_lines.{place}.{field}"));
    }
    lines
}

/// `None` only with an error.
fn read_line(json: &Json, errors: &mut Errors) -> Option<InformativeLine> {
    let fields = LineFields::within(json, Mode::Create, errors);
    let currency = fields.currency.value()?;
    let unit_price = price(fields.amount.get()?, currency);
    let unit_price = unit_price.map_err(|problem| errors.about("amount", problem)).ok()?;
    Some(InformativeLine {
        description: fields.description.value()?,
        quantity: fields.quantity.value(),
        unit_price,
        currency: currency.to_string(),
        tax: fields.vat.value(),
        discount: fields.discount.value(),
        product: fields.product.value(),
        resource: fields.resource.value(),
    })
}
