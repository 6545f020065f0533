//! Payments that were taken elsewhere.

use axum::http::StatusCode;
use jiff::civil::Date;
use shared::access::Staff;
use shared::accounts::aliases::{aliases, resolve_alias};
use shared::domain::ids::Id;
use shared::domain::invoice::{Invoice, Lifecycle};
use shared::domain::refusal::Refusal;
use shared::domain::transaction::{Method, Transaction, TransactionNotes};
use shared::invoices::issue_invoice;
use shared::payments::{RecordPayment, find_transaction, record_payment, void_transaction};
use shared::{Error, Result};
use web::input::readers::{Amount, Figure, Word};
use web::input::{Mode, Required};
use web::output::no_content;
use web::{Answer, Errors, Json, input, object};

use crate::invoice_fields::DATE;
use crate::{Asked, answer, invoice_json, invoices};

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
        amount: Figure = Amount, Required;
        payment_method: String = METHOD;
        date: Date = DATE;
    }
}

pub fn to_json(asked: &Asked, invoice: u64, number: u64, payment: &Transaction) -> Json {
    let method = match payment.method {
        Method::Card => "credit_card",
        Method::Bank => "direct_debit",
        Method::Cash => payment.notes.means.as_deref().unwrap_or("other"),
    };
    object! {
        "id": Json::number(number),
        "date": asked.call.who.location.zone.day(payment.received_at()).to_string(),
        "payment_method": method,
        "amount": payment.currency.of(payment.net()).to_string(),
        "amount_cents": Json::number(payment.net().0),
        "url": asked.url(format_args!("invoices/{invoice}/payments/{number}.json")),
    }
}

async fn one(
    asked: &Asked,
    status: StatusCode,
    invoice: &Invoice,
    payment: &Transaction,
) -> Answer {
    let records = [
        (invoice.id.as_str(), invoice.stamps.created.at),
        (payment.id.as_str(), payment.stamps.created.at),
    ];
    let numbers = aliases(&asked.call.app, asked.call.location(), &records).await?;
    answer(status, &to_json(asked, numbers[records[0].0], numbers[records[1].0], payment))
}

async fn find(asked: &Asked, invoice: &str, id: &str) -> Result<(Invoice, Transaction)> {
    let (app, location, invoice) =
        (&asked.call.app, asked.call.location(), invoices::find(asked, invoice).await?);
    let payment =
        find_transaction(app, location, &resolve_alias(app, location, id, "Payment").await?)
            .await?
            .value;
    let counts = payment.invoice.as_ref() == Some(&invoice.id) && payment.net().is_positive();
    if counts { Ok((invoice, payment)) } else { Err(Error::NotFound("Payment")) }
}

pub async fn list(asked: &Asked, invoice: &str) -> Answer {
    let json = invoice_json::one(asked, &invoices::find(asked, invoice).await?).await?;
    answer(StatusCode::OK, json.get("payments").unwrap_or(&Json::Null))
}

pub async fn read(asked: &Asked, invoice: &str, id: &str) -> Answer {
    let (invoice, payment) = find(asked, invoice, id).await?;
    one(asked, StatusCode::OK, &invoice, &payment).await
}

/// Paying a draft issues it, without mail.
pub async fn create(asked: &Asked, invoice: &str) -> Answer {
    let (app, staff, mut errors) =
        (&asked.call.app, asked.call.who.permit::<Staff>()?, Errors::default());
    invoices::find(asked, invoice).await?;
    let fields = Fields::within(&asked.body, Mode::Create, &mut errors);
    errors.finish()?;
    let (amount, write) = (fields.amount.required("amount")?, |notes: &mut TransactionNotes| {
        fields.payment_method.set(&mut notes.means)
    });
    let received = fields
        .date
        .value()
        .and_then(|day| shared::payments::received_on(app, &staff.location, day));
    let paid = app.store.atomically(|| async {
        let invoice = invoices::find(asked, invoice).await?;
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
    one(asked, StatusCode::CREATED, &invoice, &payment).await
}

pub async fn delete(asked: &Asked, invoice: &str, id: &str) -> Answer {
    let (staff, (_, payment)) = (asked.call.who.permit()?, find(asked, invoice, id).await?);
    if payment.gateway.is_some() {
        return Err(Refusal::GatewayMoney.into());
    }
    void_transaction(&asked.call.app, &staff, &payment.id).await?;
    no_content()
}
