//! Payments that were taken elsewhere.

use axum::http::StatusCode;
use jiff::civil::Date;
use paya::Answer;
use shared::access::Staff;
use shared::accounts::aliases::{aliases, resolve_alias};
use shared::domain::ids::Id;
use shared::domain::invoice::{Invoice, Lifecycle};
use shared::domain::refusal::Refusal;
use shared::domain::transaction::{Method, Transaction, TransactionNotes};
use shared::invoices::issue_invoice;
use shared::payments::{RecordPayment, find_transaction, record_payment, void_transaction};
use shared::{Error, Result};
use web::input::readers::{AmountReader, Figure, Word};
use web::input::{Mode, Required};
use web::output::no_content;
use web::{Errors, Json, input, object};

use crate::invoice_fields::DATE;
use crate::{DoorRequest, answer, invoice_json, invoices};

pub const METHOD: Word = Word(
    &[
        "credit_card",
        "cash",
        "wire_transfer",
        "direct_debit",
        "check",
        "promissory_note",
        "iou",
        "paypal",
        "other",
    ],
    "",
);

input! {
    struct Fields in "payment" {
        amount: Figure = AmountReader, Required;
        payment_method: String = METHOD;
        date: Date = DATE;
    }
}

pub fn to_json(request: &DoorRequest, invoice: u64, number: u64, payment: &Transaction) -> Json {
    let method = match payment.method {
        Method::Card => "credit_card",
        Method::Bank => "direct_debit",
        Method::Cash => payment.notes.means.as_deref().unwrap_or("other"),
    };
    object! {
        "id": Json::number(number),
        "date": request.authed.who.location.zone.day(payment.received_at()).to_string(),
        "payment_method": method,
        "amount": payment.currency.of(payment.net()).to_string(),
        "amount_cents": Json::number(payment.net().0),
        "url": request.url(format_args!("invoices/{invoice}/payments/{number}.json")),
    }
}

async fn one(
    request: &DoorRequest,
    status: StatusCode,
    invoice: &Invoice,
    payment: &Transaction,
) -> Answer {
    let records = [
        (invoice.id.as_str(), invoice.stamps.created.at),
        (payment.id.as_str(), payment.stamps.created.at),
    ];
    let numbers = aliases(&request.authed.app, request.authed.location(), &records).await?;
    answer(status, &to_json(request, numbers[records[0].0], numbers[records[1].0], payment))
}

async fn find(request: &DoorRequest, invoice: &str, id: &str) -> Result<(Invoice, Transaction)> {
    let (app, location, invoice) =
        (&request.authed.app, request.authed.location(), invoices::find(request, invoice).await?);
    let payment =
        find_transaction(app, location, &resolve_alias(app, location, id, "Payment").await?)
            .await?
            .value;
    let counts = payment.invoice.as_ref() == Some(&invoice.id) && payment.net().is_positive();
    if counts { Ok((invoice, payment)) } else { Err(Error::NotFound("Payment")) }
}

pub async fn list(request: &DoorRequest, invoice: &str) -> Answer {
    let json = invoice_json::one(request, &invoices::find(request, invoice).await?).await?;
    answer(StatusCode::OK, json.get("payments").unwrap_or(&Json::Null))
}

pub async fn read(request: &DoorRequest, invoice: &str, id: &str) -> Answer {
    let (invoice, payment) = find(request, invoice, id).await?;
    one(request, StatusCode::OK, &invoice, &payment).await
}

/// Paying a draft issues it, without mail.
pub async fn create(request: &DoorRequest, invoice: &str) -> Answer {
    let (app, staff, mut errors) =
        (&request.authed.app, request.authed.who.permit::<Staff>()?, Errors::default());
    invoices::find(request, invoice).await?;
    let fields = Fields::within(&request.body, Mode::Create, &mut errors);
    errors.finish()?;
    let (amount, write) = (fields.amount.required("amount")?, |notes: &mut TransactionNotes| {
        fields.payment_method.set(&mut notes.means)
    });
    let received = fields
        .date
        .value()
        .and_then(|day| shared::payments::received_on(app, &staff.location, day));
    let paid = app.store.atomically(|| async {
        let invoice = invoices::find(request, invoice).await?;
        if invoice.lifecycle == Lifecycle::Draft {
            issue_invoice(app, &staff, &invoice.id, false).await?;
        }
        let payment = record_payment(
            app,
            &staff,
            &RecordPayment { received, ..RecordPayment::new(&invoice.id, amount.clone(), &write) },
        )
        .await?;
        Ok::<_, Error>((invoice, payment))
    });
    let (invoice, payment) = paid.await?;
    one(request, StatusCode::CREATED, &invoice, &payment).await
}

pub async fn delete(request: &DoorRequest, invoice: &str, id: &str) -> Answer {
    let (staff, (_, payment)) = (request.authed.who.permit()?, find(request, invoice, id).await?);
    if payment.gateway.is_some() {
        return Err(Refusal::GatewayMoney.into());
    }
    void_transaction(&request.authed.app, &staff, &payment.id).await?;
    Ok(no_content())
}
