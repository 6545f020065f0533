//! An invoice as Simplify answers it.

use jiff::{SignedDuration, Timestamp};
use shared::domain::ids::Id;
use shared::domain::invoice::{Invoice, Summary};
use shared::domain::items::AdjustmentKind;
use shared::domain::location::Location;
use shared::domain::money::Money;
use shared::domain::party::{Address, Party};
use shared::payments::Related;
use shared::secrets::hash;
use shared::{Error, Result};
use web::{Json, object};

use crate::item_json::shown_items;
use crate::states::{Channel, Status};
use crate::values::{millis, minor_units};
use crate::{DoorRequest, customers, payments};

pub fn total(invoice: &Summary) -> Money {
    invoice.account.total + invoice.account.fees
}

/// The instant of its creation, unless it bears another day.
pub fn invoice_date(invoice: &Summary, location: &Location) -> Timestamp {
    let created = invoice.stamps.created.at;
    match invoice.issued {
        Some(day) if day != location.zone.day(created) => location.zone.start_of(day),
        _ => created,
    }
}

/// The instant that was given, or else the last millisecond of the due day.
pub fn due_date(invoice: &Summary, location: &Location) -> Option<Timestamp> {
    invoice.due_at.or_else(|| {
        let end_of_day = location.zone.end_of(invoice.due?);
        end_of_day.checked_sub(SignedDuration::from_millis(1)).ok()
    })
}

fn address_json(
    invoice: &Invoice,
    role: &str,
    party: &Party,
    default_name: Option<&String>,
) -> Option<Json> {
    let address = &party.address;
    if party.name.is_none() && *address == Address::default() {
        return None;
    }
    Some(object! {
        "id": format!("{}-{role}", invoice.id),
        "name": party.name.as_ref().or(default_name),
        "line1": &address.line1,
        "line2": &address.line2,
        "city": &address.city,
        "state": &address.region,
        "zip": &address.postal_code,
        "country": &address.country,
    })
}

fn uuid(invoice: &Invoice) -> String {
    let hex = hash(&["uuid", invoice.id.as_str()]);
    format!("{}-{}-8{}-a{}-{}", &hex[..8], &hex[8..12], &hex[13..16], &hex[17..20], &hex[20..32])
}

/// Its customer and its payments are read outside any transaction. An invoice can have more
/// payments than a commit has conditions, and an edit takes only their ids from a request.
pub async fn one(request: &DoorRequest, invoice: &Invoice) -> Result<Json> {
    let invoices = std::slice::from_ref(invoice);
    let related = Related::to(request.app(), request.location(), invoices).await?;
    to_json(request, invoice, &related)
}

pub async fn all(request: &DoorRequest, invoices: &[Invoice]) -> Result<Vec<Json>> {
    let related = Related::to(request.app(), request.location(), invoices).await?;
    invoices.iter().map(|invoice| to_json(request, invoice, &related)).collect()
}

fn to_json(request: &DoorRequest, invoice: &Invoice, related: &Related) -> Result<Json> {
    let location = &request.authed.who.location;
    let details = &invoice.details;
    let parties = &details.parties;
    let summary = invoice.summary();
    let contact = related.contact(invoice);
    let buyer_name = details.buyer(contact).name;

    let totals = invoice.totals().map_err(|error| Error::fault("a stored invoice", error))?;
    let discount = totals.discount + invoice.items.adjusted(AdjustmentKind::Discount);
    let added_tax = if invoice.items.tax_included { Money::ZERO } else { totals.tax };
    let fees = invoice.account.fees + invoice.items.adjusted(AdjustmentKind::Charge);

    let is_past_due = invoice.late_from(location).is_some_and(|from| from <= request.app().now());
    let payment = related.payments(invoice).into_iter().rfind(payments::is_shown);
    Ok(object! {
        "id": invoice.id.as_str(),
        "uuid": uuid(invoice),
        "invoiceId": details.shown_number(),
        "status": Status::of(&summary).name(),
        "type": Channel::of(&summary).name(),
        "currency": invoice.currency.code(),
        "customer": contact.map(customers::to_json),
        "customerName": &buyer_name,
        "customerTaxNo": &parties.bill_to.tax_number,
        "taxNo": &parties.seller.tax_number,
        "billingAddress": address_json(invoice, "billing", &parties.bill_to, buyer_name.as_ref()),
        "businessAddress": address_json(invoice, "business", &parties.seller, None),
        "shippingAddress": address_json(invoice, "shipping", &parties.ship_to, None),
        "items": shown_items(invoice).into_iter().map(|item| item.json).collect::<Json>(),
        "discountRate": invoice.items.discount_rate.map(Json::number),
        "lateFee": details.terms.late_fee.map(minor_units),
        "subTotal": minor_units(totals.lines_total),
        "totalDiscount": minor_units(discount),
        "totalTax": minor_units(added_tax),
        "totalFees": minor_units(fees),
        "total": minor_units(total(&summary)),
        "amountDue": minor_units(invoice.account.remaining()),
        "isLate": invoice.is_owed() && is_past_due,
        "memo": &details.texts.note,
        "note": &details.texts.private_note,
        "reference": &details.extensions.simplify.reference,
        "payment": payment.map(|payment| payments::to_json(&payment, related)),
        "payUrl": request.authed.urls.pay_page(&invoice.id),
        "dateCreated": millis(invoice.stamps.created.at),
        "invoiceDate": millis(invoice_date(&summary, location)),
        "dueDate": due_date(&summary, location).map(millis),
        "suppliedDate": details.dates.supplied_at.map(millis),
        "dateSent": invoice.sent_at.map(millis),
        "datePaid": invoice.paid_at.map(millis),
    })
}
