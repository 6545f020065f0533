//! Issuers and payments, which can only be read.

use paya::Answer;
use paya::records::transaction::method_name;
use shared::Error;
use shared::accounts::issuers::{Issuer, issuers_by_id};
use shared::domain::ids::Id;
use shared::domain::takeback::Kind;
use shared::domain::transaction::{Status, Transaction};
use shared::payments::find_transaction;
use web::output::ToCell;
use web::{Json, object};

use crate::listing::{self, column};
use crate::values::{date, id, money, oid, record, times};
use crate::{DoorRequest, answer};

pub fn issuer(it: &Issuer) -> Json {
    let fields = object! {"name": &it.name, "account_number": &it.account_number, "verified": false, "blacklisted": false, "is_message_mandatory": false};
    record(&it.id, &it.location, (it.created, it.created), false, &fields)
}

pub async fn read_issuer(request: &DoorRequest, text: &str) -> Answer {
    let found = issuers_by_id(&request.authed.app, request.authed.location(), &[id(text)?]).await?;
    answer(&issuer(found.first().ok_or(Error::NotFound("Issuer"))?))
}

pub async fn list_issuers(request: &DoorRequest) -> Answer {
    let columns = [
        column::<Issuer>("created", |it| it.created.cell()),
        column::<Issuer>("modified", |it| it.created.cell()),
        column::<Issuer>("name", |it| (&it.name).cell()),
        column::<Issuer>("account_number", |it| (&it.account_number).cell()),
    ];
    let page = request
        .authed
        .app
        .list(request.authed.location(), &listing::query(request, &columns, "name")?)
        .await?;
    listing::page(&page, page.rows.iter().map(|it| issuer(it)).collect())
}

fn state(it: &Transaction) -> &'static str {
    match it.status {
        Status::Pending => "processing",
        Status::Settled if it.taken_by(Kind::Void).is_some() => "cancelled",
        Status::Settled
            if it.taken_by(Kind::BankReturn).or(it.taken_by(Kind::Dispute)).is_none() =>
        {
            "succeeded"
        }
        _ => "failed",
    }
}

pub fn payment(it: &Transaction) -> Json {
    let fields = object! {
        "user": it.notes.contact.as_ref().map(oid),
        "amount": money(it.sum()),
        "refunded_amount": money(it.currency.of(it.refunded())),
        "currency": it.currency.code(),
        "human_id": it.id.as_str()[..6].to_uppercase(),
        "subject": it.invoice.as_ref().map(Json::text),
        "payment_date": date(it.received_at()),
        "payment_method": method_name(it.method),
        "metadata": object! {},
        "current_state": state(it),
    };
    record(&it.id, &it.location, times(&it.stamps), false, &fields)
}

pub async fn read_payment(request: &DoorRequest, text: &str) -> Answer {
    let found =
        find_transaction(&request.authed.app, request.authed.location(), &id(text)?).await?.value;
    answer(&payment(
        Some(&found).filter(|it| it.refund_of.is_none()).ok_or(Error::NotFound("Payment"))?,
    ))
}

pub async fn list_payments(request: &DoorRequest) -> Answer {
    let columns = [
        column::<Transaction>("created", |it| it.stamps.created.at.cell()),
        column::<Transaction>("modified", |it| it.stamps.modified.at.cell()),
        column::<Transaction>("payment_date", |it| it.received_at().cell()),
        column::<Transaction>("amount", |it| it.sum().cell()),
    ];
    let (mut query, wanted) = (
        listing::query(request, &columns, "-modified")?,
        request.authed.query.get("current_state").map(str::to_lowercase),
    );
    query.filter(move |it| {
        it.refund_of.is_none() && wanted.as_ref().is_none_or(|wanted| wanted == state(it))
    });
    let page = request.authed.app.list(request.authed.location(), &query).await?;
    listing::page(&page, page.rows.iter().map(|it| payment(it)).collect())
}
