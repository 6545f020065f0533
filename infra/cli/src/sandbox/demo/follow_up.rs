//! What happens to an invoice after it was sent.

use shared::access::Staff;
use shared::domain::amount_text::RawAmount;
use shared::domain::credit_note::LineCredit;
use shared::domain::ids::{AttemptId, Id, InvoiceId};
use shared::domain::invoice::Invoice;
use shared::domain::items::{ItemsPatch, LineEdit};
use shared::domain::money::Money;
use shared::domain::transaction::{Means, Method, NotesPatch};
use shared::invoices::credit_notes::{Credit, Credited, credit_invoice};
use shared::invoices::{EditInvoice, edit_invoice, find_invoice, void_invoice, write_off_invoice};
use shared::jobs::Worker;
use shared::payments::sandbox_gateway::{self, PAYING_CARD};
use shared::payments::{
    Ask, RecordPayment, RefundPayment, record_payment, refund_payment, settle_attempt,
    start_payment,
};
use shared::{App, Error, Given, Missing, Result};

use super::catalogue::CORRECTIONS;

const BANK_ACCOUNT: &str = "000123456789";
const CREDITED: Money = Money(5_000);
const REFUNDED: Money = Money(7_500);

#[derive(Clone, Copy)]
pub enum FollowUp {
    /// The customer pays what is due now on the pay page.
    PayOnline(Method),
    /// A cheque arrives for that share of what is left.
    Cheque {
        percent: i64,
        number: u16,
    },
    /// A transfer arrives for all that is left.
    Wire,
    /// The studio adds a line that it forgot.
    AddLine,
    CreditAmount,
    /// One unit of the last line is taken back.
    CreditLine,
    PartRefund,
    Void,
    WriteOff,
}

impl FollowUp {
    pub async fn carry_out(self, worker: &Worker, staff: &Staff, id: &InvoiceId) -> Result<()> {
        let app = &worker.app;
        let invoice = find_invoice(app, &staff.location.id, id).await?;
        match self {
            Self::PayOnline(method) => pay_online(worker, &invoice, method).await,
            Self::Cheque { percent, number } => {
                record(app, staff, &invoice, percent, cheque_notes(number)).await
            }
            Self::Wire => record(app, staff, &invoice, 100, wire_notes(&invoice)).await,
            Self::AddLine => add_line(app, staff, id).await,
            Self::CreditAmount => {
                credit(app, staff, id, Credited::Amount(CREDITED), "Late delivery").await
            }
            Self::CreditLine => {
                credit(app, staff, id, unit_of_last_line(&invoice), "Not needed after all").await
            }
            Self::PartRefund => refund_part(app, staff, &invoice).await,
            Self::Void => app.transact(|tx| Box::pin(void_invoice(tx, staff, id))).await.map(drop),
            Self::WriteOff => {
                app.transact(|tx| Box::pin(write_off_invoice(tx, staff, id))).await.map(drop)
            }
        }
    }
}

async fn pay_online(worker: &Worker, invoice: &Invoice, method: Method) -> Result<()> {
    let app = &worker.app;
    let today = app.location(&invoice.location).await?.zone.day(app.now());
    let amount = invoice.due_now(today).money;
    let gateway_page = start_payment(app, &worker.urls, &invoice.id, amount, method).await?;
    let attempt = gateway_page.rsplit('/').next().and_then(AttemptId::parse);
    let attempt = attempt.ok_or(Error::NotFound(Missing::Attempt))?;
    let number = if method == Method::Card { PAYING_CARD } else { BANK_ACCOUNT };
    let should_fail = false;
    sandbox_gateway::submit(app, attempt.as_str(), number, should_fail).await?;
    settle_attempt(app, &attempt, Ask::LookUp).await?;
    Ok(())
}

pub fn cheque_notes(number: u16) -> NotesPatch {
    let cheque_number = Given::Is(number.to_string());
    NotesPatch { means: Given::Is(Means::Check), cheque_number, ..NotesPatch::default() }
}

/// The customer quotes the invoice's number.
fn wire_notes(invoice: &Invoice) -> NotesPatch {
    let reference = invoice.details.number.as_ref().map(|number| format!("INV {number}")).into();
    NotesPatch { means: Given::Is(Means::WireTransfer), reference, ..NotesPatch::default() }
}

async fn record(
    app: &App,
    staff: &Staff,
    invoice: &Invoice,
    percent: i64,
    notes: NotesPatch,
) -> Result<()> {
    let amount = Money(invoice.payable().money.0 * percent / 100);
    let mut command = RecordPayment::new(Some(invoice.id.clone()), written(invoice, amount));
    command.notes = notes;
    app.transact(|tx| Box::pin(record_payment(tx, staff, &command))).await?;
    Ok(())
}

async fn add_line(app: &App, staff: &Staff, id: &InvoiceId) -> Result<()> {
    let mut command = EditInvoice::default();
    command.patch.items = ItemsPatch::one_line(LineEdit::Add(CORRECTIONS.line(1).into()));
    app.transact(|tx| Box::pin(edit_invoice(tx, staff, id, &command))).await?;
    Ok(())
}

fn unit_of_last_line(invoice: &Invoice) -> Credited {
    let last_line = invoice.items.lines.last();
    let unit = last_line.map(|line| LineCredit { line: line.id, quantity: Some(1.into()) });
    Credited::Lines(Vec::from_iter(unit))
}

async fn credit(
    app: &App,
    staff: &Staff,
    id: &InvoiceId,
    what: Credited,
    reason: &str,
) -> Result<()> {
    let command = Credit { what, reason: Some(reason.into()), send: true };
    app.transact(|tx| Box::pin(credit_invoice(tx, staff, id, &command))).await?;
    Ok(())
}

async fn refund_part(app: &App, staff: &Staff, invoice: &Invoice) -> Result<()> {
    let payment = invoice.account.transactions.first().ok_or(Error::NotFound(Missing::Payment))?;
    let command = RefundPayment {
        payment: payment.clone(),
        amount: Some(written(invoice, REFUNDED)),
        with_credit: true,
        own_key: None,
        notes: NotesPatch::default(),
    };
    app.transact(|tx| Box::pin(refund_payment(tx, staff, &command))).await?;
    Ok(())
}

fn written(invoice: &Invoice, money: Money) -> RawAmount {
    RawAmount::Number(invoice.currency.of(money).decimal().to_string())
}
