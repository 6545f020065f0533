//! What the buttons on an invoice's page do.

use jiff::civil::Date;
use shared::domain::ids::{InvoiceId, TransactionId};
use shared::domain::invoice::Invoice;
use shared::domain::transaction::{Status, TransactionNotes};
use shared::files::detach_file;
use shared::invoices::credit_notes::{Credit, Credited, credit_invoice};
use shared::payments::{RecordPayment, RefundPayment, TransactionForm};
use shared::{Error, invoices, payments};
use web::input::readers::{Amount, DAY, Figure, Flag, Text, Word, money};
use web::input::{Mode, Required};
use web::{Answer, ApiError, Errors, input};

use super::money::MEANS;
use crate::desk::Desk;
use crate::frame::Done;

input! {
    struct MoneyFields in "money" {
        amount: Figure = Amount, Required;
        date: Date = DAY;
        means: String = Word(&MEANS, "");
        description: String = Text(0, 64);
        reason: String = Text(0, 250);
        credit_note: bool = Flag;
        send_email: bool = Flag;
    }
}

pub async fn perform(desk: Desk) -> Answer {
    let (app, staff) = (&desk.app, &desk.staff()?);
    let invoice = invoices::find_invoice(app, desk.location(), &desk.id("id")?).await?.value;
    let id = &invoice.id;
    let done = match desk.variable("action") {
        "send" => invoices::deliver_invoice(app, staff, id).await.map(|_| Done::Sent)?,
        "issue" => invoices::issue_invoice(app, staff, id, false).await.map(|_| Done::Issued)?,
        "remind" => invoices::remind_invoice(app, staff, id).await.map(|_| Done::Reminded)?,
        "void" => invoices::void_invoice(app, staff, id).await.map(|_| Done::Voided)?,
        "write-off" => {
            invoices::write_off_invoice(app, staff, id).await.map(|_| Done::WrittenOff)?
        }
        "attach" if desk.sources().is_empty() => {
            return Err(ApiError::invalid("file", "must be chosen first"));
        }
        "attach" => desk.attach_posted(id).await.map(|()| Done::Saved)?,
        "detach" => detach_file(app, staff, id, &desk.id("part")?).await.map(|()| Done::Deleted)?,
        "record" => record(&desk, id).await.map_err(about_amount)?,
        "refund" => refund(&desk, &invoice).await.map_err(about_amount)?,
        "credit" => credit(&desk, &invoice).await?,
        "void-payment" => payments::void_transaction(app, staff, &own_payment(&desk, &invoice)?)
            .await
            .map(|_| Done::Voided)?,
        "copy" => {
            let copy = invoices::copy_invoice(app, staff, id).await?;
            return desk.done(format_args!("/invoices/{}/edit", copy.id), Done::Copied);
        }
        "delete" => {
            invoices::delete_invoice(app, staff, id).await?;
            return desk.done("/invoices", Done::Deleted);
        }
        _ => return Err(Error::NotFound("Action").into()),
    };
    desk.done(format_args!("/invoices/{id}"), done)
}

fn about_amount(error: ApiError) -> ApiError {
    error.renamed("transaction_amount", "amount").renamed("effective_date", "date")
}

fn own_payment(desk: &Desk, invoice: &Invoice) -> shared::Result<TransactionId> {
    Some(desk.id("part")?)
        .filter(|id| invoice.account.transactions.contains(id))
        .ok_or(Error::NotFound("Payment"))
}

async fn record(desk: &Desk, invoice: &InvoiceId) -> Result<Done, ApiError> {
    let fields = desk.read(MoneyFields::within, Mode::Create)?;
    let write = |notes: &mut TransactionNotes| {
        fields.means.set(&mut notes.means);
        fields.description.set(&mut notes.description);
    };
    let received = fields
        .date
        .value()
        .and_then(|day| payments::received_on(&desk.app, &desk.who.location, day));
    let command = RecordPayment {
        received,
        ..RecordPayment::new(invoice, fields.amount.required("amount")?, &write)
    };
    payments::record_payment(&desk.app, &desk.staff()?, &command).await?;
    Ok(Done::Recorded)
}

async fn refund(desk: &Desk, invoice: &Invoice) -> Result<Done, ApiError> {
    let fields = desk.read(MoneyFields::within, Mode::Create)?;
    let command = RefundPayment {
        payment: own_payment(desk, invoice)?,
        amount: fields.amount.value(),
        with_credit: fields.credit_note.value() == Some(true),
        own_key: None,
        form: TransactionForm::new(&|_| {}),
    };
    Ok(match payments::refund_payment(&desk.app, &desk.staff()?, &command).await?.status {
        Status::Settled => Done::Refunded,
        Status::Pending => Done::RefundPending,
        Status::Failed | Status::Voided => Done::RefundFailed,
    })
}

async fn credit(desk: &Desk, invoice: &Invoice) -> Result<Done, ApiError> {
    let (fields, mut errors) = (desk.read(MoneyFields::within, Mode::Create)?, Errors::default());
    let amount = money("amount", &fields.amount, invoice.currency, false, &mut errors);
    errors.finish()?;
    let what = Credited::Amount(amount.required("amount")?);
    let credit = Credit {
        what,
        reason: fields.reason.value(),
        send: fields.send_email.value() == Some(true),
    };
    credit_invoice(&desk.app, &desk.staff()?, &invoice.id, &credit).await?;
    Ok(Done::Credited)
}
