//! A recurring invoice.

use serde_json::json;
use shared::Urls;
use shared::domain::invoice::Invoice;
use shared::domain::location::Location;
use shared::domain::recurring::Recurring;
use shared::secrets::new_id;
use web::Json;

use crate::columns;
use crate::fields::invoice::InvoiceFields;
use crate::output::kinds::*;
use crate::output::{Extra, Shape};

pub static RECURRING: Shape<Recurring> = Shape {
    root: "recurringinvoice",
    plural: "recurringinvoices",
    address: Some("/v2/recurringinvoices/"),
    columns: columns! { |it|
        "id": KEY => &it.id;
        "location_id": KEY => &it.location;
        "status": KEY => status(it);
        "title": OPTIONAL_TEXT => &it.details.title;
        "contact_id": OPTIONAL_KEY => &it.details.contact;
        "email": OPTIONAL_TEXT => &it.details.email;
        "amount_due": MONEY => it.currency.of(it.total);
        "currency": KEY => it.currency.code();
        "interval": KEY => it.schedule.interval.name();
        "interval_count": INTEGER => it.schedule.count;
        "start_date": DATE => it.schedule.start;
        "end_date": DATE.or_null() => it.schedule.end;
        "days_until_due": INTEGER => it.schedule.days_until_due;
        "is_paused": FLAG => it.schedule.paused;
        "next_date": DATE.or_null() => it.next_date();
        "issued_count": INTEGER => it.issued;
        "last_quick_invoice_id": OPTIONAL_KEY => &it.latest;
        "created_ts": TIME => it.stamps.created.at;
        "modified_ts": TIME => it.stamps.modified.at;
    },
    extras: &[Extra::Always(
        "quickinvoice",
        || json!({"type": "object", "description": "What each invoice is made from."}),
    )],
};

pub fn status(series: &Recurring) -> &'static str {
    match (series.has_ended(), series.schedule.paused) {
        (true, _) => "ended",
        (false, true) => "paused",
        (false, false) => "active",
    }
}

pub fn json(series: &Recurring, location: &Location, urls: &Urls) -> Json {
    let trial = Invoice::create(
        series.invoice(new_id(), series.schedule.start),
        location,
        &series.stamps.modified,
    );
    let whole = trial.map(|change| super::invoice::json(&change.invoice, urls)).unwrap_or_default();
    let names = InvoiceFields::TABLE.fields.iter().map(|field| field.name).chain(["totals"]);
    let names =
        names.filter(|name| !["due_date", "issue_date", "status_id", "draft"].contains(name));
    let mut invoice = Json::object(names.filter_map(|name| Some((name, whole.get(name)?.clone()))));
    invoice.set("send_email", Json::number(u8::from(series.send)));
    let mut json = RECURRING.json(series, urls);
    json.set("quickinvoice", invoice);
    json
}
