//! An invoice as KVASS answers it.

use jiff::Timestamp;
use jiff::civil::Date;
use rust_decimal::Decimal;
use shared::Result;
use shared::accounts::issuers::{Issuer, issuers_by_id};
use shared::domain::invoice::extensions::InformativeLine;
use shared::domain::invoice::{Invoice, Summary};
use shared::domain::location::Location;
use shared::domain::money::Money;
use shared::payments::Related;
use web::{Json, object};

use crate::states::Status;
use crate::values::{RecordHeader, date, money, oid, without_nulls};
use crate::{DoorRequest, issuers, lines, payments, users};

/// Stands for a day that has no time, since it is that same day in most zones.
fn noon(day: Date, location: &Location) -> Timestamp {
    location.zone.moment(day.at(12, 0, 0, 0))
}

pub fn due_date(invoice: &Summary, location: &Location) -> Option<Timestamp> {
    invoice.due_at.or_else(|| Some(noon(invoice.due?, location)))
}

/// The instant that was given, unless another door has moved the day since.
pub fn issued_date(invoice: &Summary, location: &Location) -> Option<Timestamp> {
    let day = invoice.issued?;
    let given = invoice.rare().issued_at.filter(|at| location.zone.day(*at) == day);
    Some(given.unwrap_or_else(|| noon(day, location)))
}

/// Its user, issuer and payments are read outside any transaction. An invoice can have more
/// payments than a commit has conditions, and no edit is worked out from them.
pub async fn one(request: &DoorRequest, invoice: &Invoice) -> Result<Json> {
    Ok(Context::load(request, std::slice::from_ref(invoice)).await?.invoice_json(invoice))
}

pub async fn all(request: &DoorRequest, invoices: &[Invoice]) -> Result<Vec<Json>> {
    let context = Context::load(request, invoices).await?;
    Ok(invoices.iter().map(|invoice| context.invoice_json(invoice)).collect())
}

/// Whether the request wants that field as a whole record, and not as its id.
fn expands(request: &DoorRequest, field: &str) -> bool {
    let paths = request.authed.query.all("expand");
    paths.iter().any(|path| path.split('.').next() == Some(field))
}

/// What the answers of some invoices show of other records.
struct Context<'a> {
    request: &'a DoorRequest,
    related: Related,
    /// Empty unless they are expanded.
    issuers: Vec<Issuer>,
    expands_user: bool,
    expands_payments: bool,
}

impl<'a> Context<'a> {
    async fn load(request: &'a DoorRequest, invoices: &[Invoice]) -> Result<Self> {
        let mut issuer_ids = Vec::new();
        if expands(request, "issuer") {
            let ids =
                invoices.iter().map(|invoice| invoice.details.extensions.kvass.issuer.clone());
            issuer_ids.extend(ids.flatten());
        }
        Ok(Self {
            request,
            related: Related::to(request.app(), request.location(), invoices).await?,
            issuers: issuers_by_id(request.app(), request.location(), &issuer_ids).await?,
            expands_user: expands(request, "user"),
            expands_payments: expands(request, "payments"),
        })
    }

    fn invoice_json(&self, invoice: &Invoice) -> Json {
        let location = &self.request.authed.who.location;
        let remittance = &invoice.details.remittance;
        let kvass = &invoice.details.extensions.kvass;
        let currency = invoice.currency;
        let summary = invoice.summary();
        let fees = lines::fee(invoice) + invoice.account.fees;
        let header = RecordHeader::new(&invoice.id, &invoice.location, &invoice.stamps);
        header.deleted(invoice.deleted).with(&object! {
            "user": self.user_json(invoice),
            "amount": money(currency.of(lines::amount(invoice))),
            "fee": (fees != Money::ZERO).then(|| money(currency.of(fees))),
            "remaining_amount": money(invoice.remaining()),
            "currency": currency.code(),
            "account_number": remittance.account_number.as_deref().unwrap_or_default(),
            "status": Status::of(&summary).name(),
            "due_date": due_date(&summary, location).map(date),
            "issued_date": issued_date(&summary, location).map(date),
            "message": &remittance.payment_reference,
            "issuer": self.issuer_json(invoice),
            "issuer_alias": &kvass.issuer_alias,
            "image_url": &kvass.image_url,
            "kind": &kvass.kind,
            "accounting_reference": &kvass.accounting_reference,
            "external_reference": &kvass.external_reference,
            "invoice_lines": lines::informative_lines(invoice).iter().map(line_json).collect::<Json>(),
            "payments": self.payments_json(invoice),
            "pay_url": self.request.authed.urls.pay_page(&invoice.id),
        })
    }

    fn user_json(&self, invoice: &Invoice) -> Option<Json> {
        match self.related.contact(invoice) {
            Some(contact) if self.expands_user => Some(users::to_json(contact)),
            _ => invoice.details.parties.contact.as_ref().map(oid),
        }
    }

    fn issuer_json(&self, invoice: &Invoice) -> Option<Json> {
        let id = invoice.details.extensions.kvass.issuer.as_ref()?;
        let expanded = self.issuers.iter().find(|issuer| issuer.id == *id);
        Some(expanded.map_or_else(|| oid(id), issuers::to_json))
    }

    fn payments_json(&self, invoice: &Invoice) -> Json {
        let of_invoice = self.related.payments(invoice);
        if self.expands_payments {
            of_invoice.iter().map(payments::to_json).collect()
        } else {
            of_invoice.iter().map(|payment| oid(&payment.id)).collect()
        }
    }
}

fn line_json(line: &InformativeLine) -> Json {
    without_nulls(&object! {
        "description": &line.description,
        "quantity": Json::number(line.quantity.unwrap_or(Decimal::ONE)),
        "amount": Json::number(line.unit_price),
        "currency": &line.currency,
        "vat": line.tax.map(Json::number),
        "discount": line.discount.map(Json::number),
        "product": line.product.as_ref().map(oid),
        "resource": line.resource.as_ref().map(oid),
    })
}
