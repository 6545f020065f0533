//! What happens to an invoice after it was sent.

use shared::access::Staff;
use shared::domain::amount_text::RawAmount;
use shared::domain::ids::{AttemptId, Id, InvoiceId};
use shared::domain::invoice::Invoice;
use shared::domain::money::Money;
use shared::domain::transaction::{Method, NotesPatch};
use shared::invoices::credit_notes::{Credit, Credited, credit_invoice};
use shared::invoices::find_invoice;
use shared::jobs::Worker;
use shared::payments::sandbox_gateway::{self, PAYING_CARD};
use shared::payments::{
    Ask, RecordPayment, RefundPayment, record_payment, refund_payment, settle_attempt,
    start_payment,
};
use shared::{App, Error, Given, Missing, Result};

const BANK_ACCOUNT: &str = "000123456789";
const CREDITED: Money = Money(5_000);
const REFUNDED: Money = Money(7_500);

#[derive(Clone, Copy)]
pub enum FollowUp {
    /// The customer pays all that is left on the pay page.
    PayOnline(Method),
    /// A cheque arrives for that share of what is left.
    Cheque {
        percent: i64,
    },
    CreditNote,
    PartRefund,
}

impl FollowUp {
    pub async fn carry_out(self, worker: &Worker, staff: &Staff, id: &InvoiceId) -> Result<()> {
        let app = &worker.app;
        let invoice = find_invoice(app, &staff.location.id, id).await?;
        match self {
            Self::PayOnline(method) => pay_online(worker, &invoice, method).await,
            Self::Cheque { percent } => record_cheque(app, staff, &invoice, percent).await,
            Self::CreditNote => credit(app, staff, id).await,
            Self::PartRefund => refund_part(app, staff, &invoice).await,
        }
    }
}

async fn pay_online(worker: &Worker, invoice: &Invoice, method: Method) -> Result<()> {
    let app = &worker.app;
    let amount = invoice.payable().money;
    let gateway_page = start_payment(app, &worker.urls, &invoice.id, amount, method).await?;
    let attempt = gateway_page.rsplit('/').next().and_then(AttemptId::parse);
    let attempt = attempt.ok_or(Error::NotFound(Missing::Attempt))?;
    let number = if method == Method::Card { PAYING_CARD } else { BANK_ACCOUNT };
    let should_fail = false;
    sandbox_gateway::submit(app, attempt.as_str(), number, should_fail).await?;
    settle_attempt(app, &attempt, Ask::LookUp).await?;
    Ok(())
}

async fn record_cheque(app: &App, staff: &Staff, invoice: &Invoice, percent: i64) -> Result<()> {
    let amount = Money(invoice.payable().money.0 * percent / 100);
    let mut command = RecordPayment::new(Some(invoice.id.clone()), written(invoice, amount));
    command.notes.description = Given::Is("Cheque".into());
    app.transact(|tx| Box::pin(record_payment(tx, staff, &command))).await?;
    Ok(())
}

async fn credit(app: &App, staff: &Staff, id: &InvoiceId) -> Result<()> {
    let reason = Some("Late delivery".into());
    let command = Credit { what: Credited::Amount(CREDITED), reason, send: true };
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
