//! What the buttons on an invoice's page do.

use jiff::civil::Date;
use paya::{Answer, ApiError};
use shared::domain::ids::{InvoiceId, TransactionId};
use shared::domain::invoice::Invoice;
use shared::domain::transaction::{Status, TransactionNotes};
use shared::files::detach_file;
use shared::invoices::credit_notes::{Credit, Credited, credit_invoice};
use shared::payments::{RecordPayment, RefundPayment, TransactionForm};
use shared::{Error, invoices, payments};
use web::input::readers::{AmountReader, DAY, Figure, Flag, Text, Word, money};
use web::input::{Mode, Required};
use web::{Errors, input};

use super::money::MEANS;
use crate::frame::Confirmation;
use crate::request::DashboardRequest;

input! {
    struct MoneyFields in "money" {
        amount: Figure = AmountReader, Required;
        date: Date = DAY;
        means: String = Word(&MEANS, "");
        description: String = Text(0, 64);
        reason: String = Text(0, 250);
        credit_note: bool = Flag;
        send_email: bool = Flag;
    }
}

pub async fn perform(request: DashboardRequest) -> Answer {
    let (app, staff) = (&request.app, &request.staff()?);
    let invoice = invoices::find_invoice(app, request.location(), &request.id("id")?).await?.value;
    let id = &invoice.id;
    let done = match request.variable("action") {
        "send" => invoices::deliver_invoice(app, staff, id).await.map(|_| Confirmation::Sent)?,
        "issue" => {
            invoices::issue_invoice(app, staff, id, false).await.map(|_| Confirmation::Issued)?
        }
        "remind" => {
            invoices::remind_invoice(app, staff, id).await.map(|_| Confirmation::Reminded)?
        }
        "void" => invoices::void_invoice(app, staff, id).await.map(|_| Confirmation::Voided)?,
        "write-off" => {
            invoices::write_off_invoice(app, staff, id).await.map(|_| Confirmation::WrittenOff)?
        }
        "attach" if request.sources().is_empty() => {
            return Err(ApiError::invalid("file", "must be chosen first"));
        }
        "attach" => request.attach_posted(id).await.map(|()| Confirmation::Saved)?,
        "detach" => detach_file(app, staff, id, &request.id("part")?)
            .await
            .map(|()| Confirmation::Deleted)?,
        "record" => record(&request, id).await.map_err(about_amount)?,
        "refund" => refund(&request, &invoice).await.map_err(about_amount)?,
        "credit" => credit(&request, &invoice).await?,
        "void-payment" => payments::void_transaction(app, staff, &own_payment(&request, &invoice)?)
            .await
            .map(|_| Confirmation::Voided)?,
        "copy" => {
            let copy = invoices::copy_invoice(app, staff, id).await?;
            return request.done(format_args!("/invoices/{}/edit", copy.id), Confirmation::Copied);
        }
        "delete" => {
            invoices::delete_invoice(app, staff, id).await?;
            return request.done("/invoices", Confirmation::Deleted);
        }
        _ => return Err(Error::NotFound("Action").into()),
    };
    request.done(format_args!("/invoices/{id}"), done)
}

fn about_amount(error: ApiError) -> ApiError {
    error.renamed("transaction_amount", "amount").renamed("effective_date", "date")
}

fn own_payment(request: &DashboardRequest, invoice: &Invoice) -> shared::Result<TransactionId> {
    Some(request.id("part")?)
        .filter(|id| invoice.account.transactions.contains(id))
        .ok_or(Error::NotFound("Payment"))
}

async fn record(request: &DashboardRequest, invoice: &InvoiceId) -> Result<Confirmation, ApiError> {
    let fields = request.read(MoneyFields::within, Mode::Create)?;
    let write = |notes: &mut TransactionNotes| {
        fields.means.set(&mut notes.means);
        fields.description.set(&mut notes.description);
    };
    let received = fields
        .date
        .value()
        .and_then(|day| payments::received_on(&request.app, &request.who.location, day));
    let command = RecordPayment {
        received,
        ..RecordPayment::new(invoice, fields.amount.required("amount")?, &write)
    };
    payments::record_payment(&request.app, &request.staff()?, &command).await?;
    Ok(Confirmation::Recorded)
}

async fn refund(request: &DashboardRequest, invoice: &Invoice) -> Result<Confirmation, ApiError> {
    let fields = request.read(MoneyFields::within, Mode::Create)?;
    let command = RefundPayment {
        payment: own_payment(request, invoice)?,
        amount: fields.amount.value(),
        with_credit: fields.credit_note.value() == Some(true),
        own_key: None,
        form: TransactionForm::new(&|_| {}),
    };
    Ok(match payments::refund_payment(&request.app, &request.staff()?, &command).await?.status {
        Status::Settled => Confirmation::Refunded,
        Status::Pending => Confirmation::RefundPending,
        Status::Failed | Status::Voided => Confirmation::RefundFailed,
    })
}

async fn credit(request: &DashboardRequest, invoice: &Invoice) -> Result<Confirmation, ApiError> {
    let (fields, mut errors) =
        (request.read(MoneyFields::within, Mode::Create)?, Errors::default());
    let amount = money("amount", &fields.amount, invoice.currency, false, &mut errors);
    errors.finish()?;
    let what = Credited::Amount(amount.required("amount")?);
    let credit = Credit {
        what,
        reason: fields.reason.value(),
        send: fields.send_email.value() == Some(true),
    };
    credit_invoice(&request.app, &request.staff()?, &invoice.id, &credit).await?;
    Ok(Confirmation::Credited)
}
