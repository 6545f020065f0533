//! A recurring invoice.

use serde_json::json;
use shared::Urls;
use shared::domain::ids::{Id, InvoiceId};
use shared::domain::invoice::Invoice;
use shared::domain::location::Location;
use shared::domain::recurring::Recurring;
use web::Json;

use crate::columns;
use crate::fields::invoice::InvoiceFields;
use crate::output::kinds::*;
use crate::output::{Extra, Shape};

pub static RECURRING: Shape<Recurring> = Shape {
    root: "recurringinvoice",
    plural: "recurringinvoices",
    address: Some("/v2/recurringinvoices/"),
    columns: columns! { |series|
        "id": KEY => &series.id;
        "location_id": KEY => &series.location;
        "status": KEY => status(series);
        "title": OPTIONAL_TEXT => &series.template.title;
        "contact_id": OPTIONAL_KEY => &series.template.parties.contact;
        "email": OPTIONAL_TEXT => &series.template.delivery.email;
        "amount_due": MONEY => series.template.currency.of(series.total);
        "currency": KEY => series.template.currency.code();
        "interval": KEY => series.schedule.interval.name();
        "interval_count": INTEGER => series.schedule.count;
        "start_date": DATE => series.schedule.start;
        "end_date": DATE.or_null() => series.schedule.end;
        "days_until_due": INTEGER => series.schedule.days_until_due;
        "is_paused": FLAG => series.schedule.paused;
        "draft": FLAG => series.makes_drafts;
        "next_date": DATE.or_null() => series.next_date();
        "issued_count": INTEGER => series.issued;
        "last_quick_invoice_id": OPTIONAL_KEY => &series.latest;
        "created_ts": TIME => series.stamps.created.at;
        "modified_ts": TIME => series.stamps.modified.at;
    },
    extras: &[Extra::Always(
        "quickinvoice",
        || json!({"type": "object", "description": "What each invoice is made from."}),
    )],
};

fn status(series: &Recurring) -> &'static str {
    match (series.has_ended(), series.schedule.paused) {
        (true, _) => "ended",
        (false, true) => "paused",
        (false, false) => "active",
    }
}

pub fn json(series: &Recurring, location: &Location, urls: &Urls) -> Json {
    let mut json = RECURRING.json(series, urls);
    json.set("quickinvoice", invoice_json(series, location, urls));
    json
}

/// The fields of its invoices that a request can set, and their totals.
pub fn invoice_json(series: &Recurring, location: &Location, urls: &Urls) -> Json {
    let sample = sample_invoice(series, location);
    let whole = sample
        .map(|invoice| super::invoice::json(&invoice, series.schedule.start, urls))
        .unwrap_or_default();
    let names = InvoiceFields::TABLE.fields.iter().map(|field| field.name).chain(["totals"]);
    let names = names.filter(|name| {
        let of_one_invoice =
            ["due_date", "issue_date", "status_id", "draft", "installments", "payment_reference"];
        !of_one_invoice.contains(name)
    });
    let mut json = Json::object(names.filter_map(|name| Some((name, whole.get(name)?.clone()))));
    json.set("send_email", Json::number(u8::from(series.send)));
    json
}

/// It is never stored and its id is never shown, so it borrows that of the series.
fn sample_invoice(series: &Recurring, location: &Location) -> Option<Invoice> {
    let location = &Location { closing: Default::default(), ..location.clone() };
    let new =
        series.invoice(InvoiceId::parse(series.id.as_str())?, series.schedule.start, location);
    Some(Invoice::create(new, location, &series.stamps.modified).ok()?.invoice)
}
