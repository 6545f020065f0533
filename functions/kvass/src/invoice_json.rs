//! An invoice as KVASS answers it.

use jiff::Timestamp;
use rust_decimal::Decimal;
use shared::Result;
use shared::accounts::issuers::issuers_by_id;
use shared::domain::invoice::{Invoice, Lifecycle, Summary};
use shared::domain::items::{Adjustment, AdjustmentKind};
use shared::domain::location::Location;
use shared::domain::money::Money;
use shared::domain::particulars::Remark;
use shared::invoices::Related;
use web::{Json, object};

use crate::values::{date, money, oid, present, record, times};
use crate::{DoorRequest, neighbours, users};

pub const STATUSES: &[&str] = &["CREATED", "SCHEDULED", "DONE", "FAILED", "CANCELLED"];

pub fn status(invoice: &Summary) -> &'static str {
    match invoice.lifecycle {
        _ if invoice.paid_at.is_some() => "DONE",
        Lifecycle::Closed | Lifecycle::Void => "CANCELLED",
        Lifecycle::Open if invoice.pending >= invoice.account.balance() => "SCHEDULED",
        Lifecycle::Open if invoice.payment_failed => "FAILED",
        Lifecycle::Open | Lifecycle::Draft => "CREATED",
    }
}

/// The instant that was given, or else noon of the due day, which is that day in most zones.
pub fn due_date(invoice: &Summary, location: &Location) -> Option<Timestamp> {
    invoice
        .details
        .due_at
        .or(invoice.details.due.map(|day| location.zone.moment(day.at(12, 0, 0, 0))))
}

pub fn issued_date(invoice: &Summary, location: &Location) -> Option<Timestamp> {
    let exact = invoice
        .details
        .particulars
        .issued_at
        .filter(|at| Some(location.zone.day(*at)) == invoice.details.issued);
    exact.or(invoice.details.issued.map(|day| location.zone.moment(day.at(12, 0, 0, 0))))
}

pub fn fee_of(amount: Money) -> Adjustment {
    Adjustment {
        kind: AdjustmentKind::Charge,
        amount,
        description: Some("Fee".into()),
        taxes: Vec::new(),
    }
}

pub fn is_fee(adjustment: &Adjustment) -> bool {
    *adjustment == fee_of(adjustment.amount)
}

pub fn fee(invoice: &Invoice) -> Money {
    invoice.items.adjustments.iter().filter(|it| is_fee(it)).map(|it| it.amount).sum()
}

/// Those that were given here, or else the invoice's own lines.
pub fn remarks(invoice: &Invoice) -> Vec<Remark> {
    let fraction = |percent: Decimal| (percent / Decimal::ONE_HUNDRED).normalize();
    let own = invoice.items.lines.iter().map(|line| Remark {
        description: line.description.clone(),
        quantity: Some(line.quantity),
        unit_price: (line.unit_price / line.base_quantity.unwrap_or(Decimal::ONE)).round_dp(6),
        currency: invoice.currency.to_string(),
        tax: line.taxes.iter().map(|tax| fraction(tax.rate)).reduce(|a, b| a + b),
        discount: line.discount_rate.map(fraction),
        product: line.marks.product.clone(),
        resource: None,
    });
    invoice.details.particulars.paper.remarks.clone().unwrap_or_else(|| own.collect())
}

fn line(it: &Remark) -> Json {
    present(object! {
        "description": &it.description,
        "quantity": Json::number(it.quantity.unwrap_or(Decimal::ONE)),
        "amount": Json::number(it.unit_price),
        "currency": &it.currency,
        "vat": it.tax.map(Json::number),
        "discount": it.discount.map(Json::number),
        "product": it.product.as_ref().map(oid),
        "resource": it.resource.as_ref().map(oid),
    })
}

pub async fn one(request: &DoorRequest, invoice: &Invoice) -> Result<Json> {
    Ok(all(request, std::slice::from_ref(invoice)).await?.pop().into())
}

pub async fn all(request: &DoorRequest, invoices: &[Invoice]) -> Result<Vec<Json>> {
    let (app, location, expand) =
        (&request.authed.app, &request.authed.who.location, request.authed.query.all("expand"));
    let wants = |name| expand.iter().any(|it| it.split('.').next() == Some(name));
    let related = Related::to(app, &location.id, invoices).await?;
    let wanted: Vec<_> = invoices
        .iter()
        .filter(|_| wants("issuer"))
        .filter_map(|it| it.details.particulars.issuer.clone())
        .collect();
    let issuers = issuers_by_id(app, &location.id, &wanted).await?;
    let to_json = |invoice: &Invoice| {
        let (details, it, summary) =
            (&invoice.details, &invoice.details.particulars, invoice.summary());
        let issuer = issuers
            .iter()
            .find(|issuer| Some(&issuer.id) == it.issuer.as_ref())
            .map(neighbours::issuer);
        let payments = related
            .payments(invoice)
            .map(|it| if wants("payments") { neighbours::payment(it) } else { oid(&it.id) });
        let fields = object! {
            "user": related.contact(invoice).filter(|_| wants("user")).map(users::to_json).or(details.contact.as_ref().map(oid)),
            "amount": money(invoice.currency.of(invoice.account.total - fee(invoice))),
            "fee": Some(fee(invoice) + invoice.account.fees).filter(|it| *it != Money::ZERO).map(|it| money(invoice.currency.of(it))),
            "remaining_amount": money(invoice.remaining()),
            "currency": invoice.currency.code(),
            "account_number": it.account_number.clone().unwrap_or_default(),
            "status": status(&summary),
            "due_date": due_date(&summary, location).map(date),
            "issued_date": issued_date(&summary, location).map(date),
            "message": &it.payment_reference,
            "issuer": issuer.or(it.issuer.as_ref().map(oid)),
            "issuer_alias": &it.paper.issuer_alias,
            "image_url": &it.paper.image_url,
            "kind": &it.kind,
            "accounting_reference": &it.accounting_reference,
            "external_reference": &it.external_reference,
            "invoice_lines": remarks(invoice).iter().map(line).collect::<Json>(),
            "payments": payments.collect::<Json>(),
            "pay_url": request.authed.urls.pay_page(&invoice.id),
        };
        record(&invoice.id, &location.id, times(&invoice.stamps), invoice.deleted, &fields)
    };
    Ok(invoices.iter().map(to_json).collect())
}
