//! Payments, which can only be read. A refund shows only in its payment's `refunded_amount`.

use shared::domain::ids::Id;
use shared::domain::transaction::{Method, Transaction};
use shared::payments::find_transaction;
use shared::{Error, Missing};
use web::output::ToCell;
use web::{Json, object};

use crate::listing::{Columns, answer_page};
use crate::states::PaymentState;
use crate::values::{RecordHeader, date, money, oid, parse_id};
use crate::{Answer, DoorRequest, answer};

fn method_name(method: Method) -> &'static str {
    match method {
        Method::Card => "cc",
        Method::Bank => "ach",
        Method::Cash => "cash",
    }
}

pub fn to_json(payment: &Transaction) -> Json {
    RecordHeader::new(&payment.id, &payment.location, &payment.stamps).with(&object! {
        "user": payment.notes.contact.as_ref().map(oid),
        "amount": money(payment.sum()),
        "refunded_amount": money(payment.currency.of(payment.refunded())),
        "currency": payment.currency.code(),
        "human_id": payment.id.as_str()[..6].to_uppercase(),
        "subject": payment.invoice.as_ref().map(Json::text),
        "payment_date": date(payment.received_at()),
        "payment_method": method_name(payment.method),
        "metadata": object! {},
        "current_state": PaymentState::of(payment).name(),
    })
}

pub async fn read(request: &DoorRequest, id: &str) -> Answer {
    let found = find_transaction(request.app(), request.location(), &parse_id(id)?).await?;
    if found.refund_of.is_some() {
        return Err(Error::NotFound(Missing::Payment).into());
    }
    answer(&to_json(&found))
}

pub async fn list(request: &DoorRequest) -> Answer {
    let mut query = Columns::<Transaction>::default()
        .with("created", |payment| payment.stamps.created.at.cell())
        .with("modified", |payment| payment.stamps.modified.at.cell())
        .with("payment_date", |payment| payment.received_at().cell())
        .with("amount", |payment| payment.sum().cell())
        .query(request, "-modified")?;
    query.filter(|payment| payment.refund_of.is_none());
    if let Some(name) = request.authed.query.get("current_state") {
        // KVASS has more states, which no payment here is ever in.
        let wanted = PaymentState::named(name);
        query.filter(move |payment| Some(PaymentState::of(payment)) == wanted);
    }
    let page = request.app().list(request.location(), &query).await?;
    answer_page(&page, page.rows.iter().map(|payment| to_json(payment)).collect())
}
