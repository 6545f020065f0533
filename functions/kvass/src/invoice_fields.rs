//! The fields of an invoice. `amount` is what is owed, and lines only inform.

use jiff::Timestamp;
use rust_decimal::Decimal;
use shared::domain::invoice::{Details, Invoice};
use shared::domain::items::{Items, Line, Tax};
use shared::domain::limits;
use shared::domain::location::Location;
use shared::domain::money::{Currency, Money};
use shared::domain::particulars::Remark;
use shared::domain::totals::totals;
use web::input::Mode;
use web::input::readers::{
    AmountReader, CURRENCY, Factor, Figure, List, Object, OneOf, QUANTITY, Text, money, price,
};
use web::{Errors, Json, input};

use crate::invoice_json::{self, STATUSES, fee_of, is_fee};
use crate::values::{INSTANT, REFERENCE};

input! {
    pub struct InvoiceFields in "invoice" {
        user: String = REFERENCE, Required;
        amount: Figure = AmountReader, Required;
        currency: Currency = CURRENCY, Required;
        account_number: String = Text(1, 64), Required;
        fee: Figure = AmountReader;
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
        status: &'static str = OneOf(STATUSES, |word| word);
    }
}

input! {
    struct LineFields in "line" {
        description: String = Text(1, 1_024), Required;
        quantity: Decimal = QUANTITY;
        amount: Figure = AmountReader, Required;
        currency: Currency = CURRENCY, Required;
        vat: Decimal = Factor(0, 1);
        discount: Decimal = Factor(0, 1);
        product: String = REFERENCE;
        resource: String = REFERENCE;
    }
}

fn remark(place: usize, json: &Json, errors: &mut Errors) -> Option<Remark> {
    let mut own = Errors::default();
    let it = LineFields::within(json, Mode::Create, &mut own);
    let unit_price = it.amount.get().zip(it.currency.value()).and_then(|(figure, currency)| {
        price(figure, currency).map_err(|problem| own.about("amount", problem)).ok()
    });
    errors.adopt(own, |field| format!("invoice_lines.{place}.{field}"));
    Some(Remark {
        description: it.description.value()?,
        quantity: it.quantity.value(),
        unit_price: unit_price?,
        currency: it.currency.value()?.to_string(),
        tax: it.vat.value(),
        discount: it.discount.value(),
        product: it.product.value(),
        resource: it.resource.value(),
    })
}

/// The lines themselves if they add up to the amount, and otherwise one line of that amount.
fn lines_for(amount: Money, remarks: &[Remark], currency: Currency, location: &Location) -> Items {
    let percent = |fraction: &Option<Decimal>| {
        fraction.filter(|it| !it.is_zero()).map(|it| (it * Decimal::ONE_HUNDRED).normalize())
    };
    let lines = remarks.iter().map(|it| Line {
        quantity: it.quantity.unwrap_or(Decimal::ONE),
        discount_rate: percent(&it.discount),
        taxes: Vec::from_iter(percent(&it.tax).map(|rate| Tax::new(None, rate, None))),
        ..Line::flat(it.description.clone(), it.unit_price)
    });
    let items = Items::of(lines.collect());
    let add_up = !remarks.is_empty()
        && remarks.iter().all(|it| it.currency == currency.code())
        && totals(&items, currency).is_ok_and(|it| it.total == amount);
    if add_up {
        items
    } else {
        Items::of(vec![Line::flat(
            location.documents.language.text("invoice").into(),
            currency.of(amount).decimal(),
        )])
    }
}

impl InvoiceFields {
    /// The items after this request, and the lines to keep as given if it sets any.
    pub fn priced(
        &self,
        old: Option<&Invoice>,
        currency: Currency,
        location: &Location,
        errors: &mut Errors,
    ) -> (Items, Option<Vec<Remark>>) {
        let given = self.invoice_lines.or_empty().or(old.is_none().then(Vec::new));
        let remarks = given.map(|all| {
            all.iter()
                .enumerate()
                .filter_map(|(place, json)| remark(place, json, errors))
                .collect::<Vec<_>>()
        });
        let (amount, fee) = (
            money("amount", &self.amount, currency, false, errors).value(),
            money("fee", &self.fee, currency, false, errors),
        );
        let (old_fee, late_fee) = old
            .map_or((Money::ZERO, Money::ZERO), |old| (invoice_json::fee(old), old.account.fees));
        let mut items = match old {
            Some(old) if amount.is_none() && remarks.is_none() && fee.is_absent() => {
                return (old.items.clone(), None);
            }
            Some(old) if amount.is_none() && remarks.is_none() => old.items.clone(),
            _ => {
                let amount =
                    amount.or(old.map(|old| old.account.total - old_fee)).unwrap_or_default();
                lines_for(
                    amount,
                    &remarks.clone().or(old.map(invoice_json::remarks)).unwrap_or_default(),
                    currency,
                    location,
                )
            }
        };
        // A late fee is answered as part of the fee, and is no part of the items.
        let fee = fee.or_empty().map_or(old_fee, |fee| fee - late_fee);
        items.adjustments.retain(|it| !is_fee(it));
        items.adjustments.extend(fee.is_positive().then(|| fee_of(fee)));
        (items, remarks)
    }

    pub fn write(&self, details: &mut Details, location: &Location) {
        if !self.due_date.is_absent() {
            details.set_due_at(self.due_date.value(), location);
        }
        self.issued_date.map(|at| location.zone.day(*at)).set(&mut details.issued);
        let it = &mut *details.particulars;
        self.issued_date.set(&mut it.issued_at);
        let paper = &mut *it.paper;
        for (given, field) in [
            (&self.account_number, &mut it.account_number),
            (&self.message, &mut it.payment_reference),
            (&self.kind, &mut it.kind),
            (&self.accounting_reference, &mut it.accounting_reference),
            (&self.external_reference, &mut it.external_reference),
            (&self.issuer_alias, &mut paper.issuer_alias),
            (&self.image_url, &mut paper.image_url),
        ] {
            given.set(field);
        }
    }
}
