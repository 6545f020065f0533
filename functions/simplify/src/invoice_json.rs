//! An invoice as Simplify answers it.

use jiff::Timestamp;
use shared::domain::ids::Id;
use shared::domain::invoice::{Invoice, Lifecycle, Summary};
use shared::domain::items::AdjustmentKind;
use shared::domain::location::Location;
use shared::domain::money::Money;
use shared::domain::party::Party;
use shared::invoices::Related;
use shared::secrets::hash;
use shared::{Error, Result};
use web::{Json, object};

use crate::values::millis;
use crate::{DoorRequest, customers, items, payments};

/// `UNPAID` means that a stored card failed, so it is never answered.
pub const STATUSES: &[&str] = &["DRAFT", "OPEN", "PAID", "UNPAID", "CANCELLED"];
pub const TYPES: &[&str] = &["WEB", "MOBILE"];

pub fn status(invoice: &Summary) -> &'static str {
    match invoice.lifecycle {
        Lifecycle::Draft => "DRAFT",
        _ if invoice.paid_at.is_some() => "PAID",
        Lifecycle::Open => "OPEN",
        Lifecycle::Closed | Lifecycle::Void => "CANCELLED",
    }
}

pub fn kind(invoice: &Summary) -> &str {
    invoice.details.particulars.channel.as_deref().unwrap_or(TYPES[0])
}

pub fn total(invoice: &Summary) -> Money {
    invoice.account.total + invoice.account.fees
}

pub fn invoice_date(invoice: &Summary, location: &Location) -> Timestamp {
    let created = invoice.stamps.created.at;
    invoice
        .details
        .issued
        .filter(|day| *day != location.zone.day(created))
        .map_or(created, |day| location.zone.start_of(day))
}

/// The instant that was given, or else the last millisecond of the due day.
pub fn due_date(invoice: &Summary, location: &Location) -> Option<Timestamp> {
    invoice.details.due_at.or(invoice
        .details
        .late_from(location)
        .and_then(|at| at.checked_sub(jiff::SignedDuration::from_millis(1)).ok()))
}

fn address(invoice: &Invoice, role: &str, party: &Party, name: Option<String>) -> Option<Json> {
    let address = &party.address;
    (party.name.is_some() || *address != Default::default()).then(|| {
        object! {
            "id": format!("{}-{role}", invoice.id),
            "name": party.name.clone().or(name),
            "line1": &address.line1,
            "line2": &address.line2,
            "city": &address.city,
            "state": &address.region,
            "zip": &address.postal_code,
            "country": &address.country,
        }
    })
}

fn uuid(invoice: &Invoice) -> String {
    let hex = hash(&["uuid", invoice.id.as_str()]);
    format!("{}-{}-8{}-a{}-{}", &hex[..8], &hex[8..12], &hex[13..16], &hex[17..20], &hex[20..32])
}

pub async fn one(request: &DoorRequest, invoice: &Invoice) -> Result<Json> {
    Ok(all(request, std::slice::from_ref(invoice)).await?.pop().into())
}

pub async fn all(request: &DoorRequest, invoices: &[Invoice]) -> Result<Vec<Json>> {
    let (app, location) = (&request.authed.app, &request.authed.who.location);
    let related = Related::to(app, &location.id, invoices).await?;
    let to_json = |invoice: &Invoice| {
        let (details, summary, contact) =
            (&invoice.details, invoice.summary(), related.contact(invoice));
        let (totals, paper) = (
            invoice.totals().map_err(|error| Error::fault("a stored invoice", error))?,
            &details.particulars.paper,
        );
        let (units, name) = (|money: Money| Json::number(money.0), details.buyer(contact).name);
        let is_late =
            invoice.is_owed() && details.late_from(location).is_some_and(|from| from <= app.now());
        let payment = related.payments(invoice).filter(|it| payments::is_shown(it)).last();
        Ok(object! {
            "id": invoice.id.as_str(),
            "uuid": uuid(invoice),
            "invoiceId": details.shown_number(),
            "status": status(&summary),
            "type": kind(&summary),
            "currency": invoice.currency.code(),
            "customer": contact.map(customers::to_json),
            "customerName": name.clone(),
            "customerTaxNo": &paper.bill_to.tax_number,
            "taxNo": &paper.seller.tax_number,
            "billingAddress": address(invoice, "billing", &paper.bill_to, name),
            "businessAddress": address(invoice, "business", &paper.seller, None),
            "shippingAddress": address(invoice, "shipping", &paper.ship_to, None),
            "items": items::to_json(invoice).into_iter().map(|it| it.3).collect::<Json>(),
            "discountRate": invoice.items.discount_rate.map(Json::number),
            "lateFee": details.terms.late_fee.map(units),
            "subTotal": units(totals.lines_total),
            "totalDiscount": units(totals.discount + invoice.items.adjusted(AdjustmentKind::Discount)),
            "totalTax": units(if invoice.items.tax_included { Money::ZERO } else { totals.tax }),
            "totalFees": units(invoice.account.fees + invoice.items.adjusted(AdjustmentKind::Charge)),
            "total": units(total(&summary)),
            "amountDue": units(invoice.account.remaining()),
            "isLate": is_late,
            "memo": &details.note,
            "note": &paper.private_note,
            "reference": &details.particulars.reference,
            "payment": payment.map(|it| payments::to_json(it, &related)),
            "payUrl": request.authed.urls.pay_page(&invoice.id),
            "dateCreated": millis(invoice.stamps.created.at),
            "invoiceDate": millis(invoice_date(&summary, location)),
            "dueDate": due_date(&summary, location).map(millis),
            "suppliedDate": paper.supplied_at.map(millis),
            "dateSent": invoice.sent_at.map(millis),
            "datePaid": invoice.paid_at.map(millis),
        })
    };
    invoices.iter().map(to_json).collect()
}
