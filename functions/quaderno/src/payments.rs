//! An invoice's payments. Those that are made here were taken elsewhere.

use axum::http::StatusCode;
use jiff::civil::Date;
use shared::access::Staff;
use shared::domain::ids::Id;
use shared::domain::invoice::Invoice;
use shared::domain::refusal::Refusal;
use shared::domain::transaction::{Means, Method, Transaction};
use shared::payments::{
    RecordPayment, find_transaction, received_on, record_payment, unlink_transaction,
    void_transaction,
};
use shared::{App, Error, Missing, Result, Tx};
use web::input::readers::{AmountReader, RawAmount};
use web::input::{Mode, Required};
use web::output::no_content;
use web::{Errors, Json, input, object};

use crate::values::{Choice, DATE};
use crate::{Aliases, Answer, DoorRequest, answer, invoice_json, invoices};

pub const MEANS: Choice<Means> = Choice(&ALL_MEANS, means_name);

const ALL_MEANS: [Means; 9] = [
    Means::CreditCard,
    Means::Cash,
    Means::WireTransfer,
    Means::DirectDebit,
    Means::Check,
    Means::PromissoryNote,
    Means::Iou,
    Means::Paypal,
    Means::Other,
];

input! {
    struct PaymentFields in "payment" {
        amount: RawAmount = AmountReader, Required;
        payment_method: Means = MEANS;
        date: Date = DATE;
    }
}

fn means_name(means: Means) -> &'static str {
    match means {
        Means::CreditCard => "credit_card",
        Means::Cash => "cash",
        Means::WireTransfer => "wire_transfer",
        Means::DirectDebit => "direct_debit",
        Means::Check => "check",
        Means::PromissoryNote => "promissory_note",
        Means::Iou => "iou",
        Means::Paypal => "paypal",
        Means::Other => "other",
    }
}

/// `aliases` has the numbers of the invoice and of the payment.
pub fn to_json(
    request: &DoorRequest,
    aliases: &Aliases,
    invoice: &Invoice,
    payment: &Transaction,
) -> Json {
    let invoice_alias = aliases[invoice.id.as_str()];
    let alias = aliases[payment.id.as_str()];
    let means = match payment.method {
        Method::Card => Means::CreditCard,
        Method::Bank => Means::DirectDebit,
        Method::Cash => payment.notes.means.unwrap_or(Means::Other),
    };
    object! {
        "id": Json::number(alias),
        "date": request.authed.who.location.zone.day(payment.received_at()).to_string(),
        "payment_method": means_name(means),
        "amount": payment.currency.of(payment.net()).to_string(),
        "amount_cents": Json::number(payment.net().0),
        "url": request.url(format_args!("invoices/{invoice_alias}/payments/{alias}.json")),
    }
}

async fn one(request: &DoorRequest, invoice: &Invoice, payment: &Transaction) -> Result<Json> {
    let records = [
        (invoice.id.as_str(), invoice.stamps.created.at),
        (payment.id.as_str(), payment.stamps.created.at),
    ];
    Ok(to_json(request, &request.aliases(&records).await?, invoice, payment))
}

/// A payment of which nothing is left counts as deleted.
async fn find(
    app: &App,
    request: &DoorRequest,
    invoice: &Invoice,
    number: &str,
) -> Result<Transaction> {
    let id = request.resolve(number, Missing::Payment).await?;
    let payment = find_transaction(app, request.location(), &id).await?.value;
    let shown = payment.as_on(&invoice.id).filter(|shown| shown.net().is_positive());
    shown.ok_or(Error::NotFound(Missing::Payment))
}

pub async fn list(request: &DoorRequest, invoice_number: &str) -> Answer {
    let invoice = invoices::find(request.app(), request, invoice_number).await?;
    let json = invoice_json::one(request, &invoice).await?;
    answer(StatusCode::OK, json.get("payments").unwrap_or(&Json::Null))
}

pub async fn read(request: &DoorRequest, invoice_number: &str, number: &str) -> Answer {
    let invoice = invoices::find(request.app(), request, invoice_number).await?;
    let payment = find(request.app(), request, &invoice, number).await?;
    answer(StatusCode::OK, &one(request, &invoice, &payment).await?)
}

pub async fn create(request: &DoorRequest, invoice_number: &str) -> Answer {
    let app = request.app();
    let staff = request.staff()?;
    // Only its id and its creation are used, and neither changes.
    let invoice = invoices::find(app, request, invoice_number).await?;
    let mut errors = Errors::default();
    let fields = PaymentFields::within(&request.body, Mode::Create, &mut errors);
    errors.finish()?;

    let mut command =
        RecordPayment::new(Some(invoice.id.clone()), fields.amount.required("amount")?);
    command.issues_draft = true;
    command.received = fields.date.value().and_then(|day| received_on(app, &staff.location, day));
    command.notes.means = fields.payment_method;
    let payment = app.transact(|tx| Box::pin(record_payment(tx, &staff, &command))).await?;
    answer(StatusCode::CREATED, &one(request, &invoice, &payment).await?)
}

pub async fn delete(request: &DoorRequest, invoice_number: &str, number: &str) -> Answer {
    let staff = request.staff()?;
    request
        .app()
        .transact(|tx| Box::pin(delete_in(tx, request, &staff, invoice_number, number)))
        .await?;
    Ok(no_content())
}

async fn delete_in(
    tx: &mut Tx,
    request: &DoorRequest,
    staff: &Staff,
    invoice_number: &str,
    number: &str,
) -> Result<()> {
    let invoice = invoices::find(tx, request, invoice_number).await?;
    let payment = find(tx, request, &invoice, number).await?;
    // Quaderno knows a payment that came in on this invoice whole. Of any other it knows only this
    // share, which becomes the customer's credit.
    let whole = find_transaction(tx, &staff.location.id, &payment.id).await?;
    let came_in_whole = whole.invoice.as_ref() == Some(&invoice.id)
        && invoice.account.book.times_put_towards(&payment.id) > 0;
    if whole.split.is_some() && !came_in_whole {
        unlink_transaction(tx, staff, &invoice.id, &payment.id).await?;
        return Ok(());
    }
    // In Quaderno this only corrects the books, so it must never send money back.
    if payment.gateway.is_some() {
        return Err(Refusal::GatewayMoney.into());
    }
    void_transaction(tx, staff, &payment.id).await?;
    Ok(())
}
