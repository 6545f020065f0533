//! Payments that were taken elsewhere.

use domain::amount_text::RawAmount;
use domain::ids::{InvoiceId, TransactionId};
use domain::invoice::{Invoice, Lifecycle, Standing};
use domain::location::Location;
use domain::money::Currency;
use domain::refusal::{Field, Refusal};
use domain::transaction::{Means, Method, NotesPatch, Transaction, TransactionNotes};
use jiff::Timestamp;
use jiff::civil::Date;

use super::link_transaction;
use super::notes::{apply_notes, named_invoice};
use super::transactions::{claim_own_key, save_transaction};
use crate::access::Staff;
use crate::error::Problems;
use crate::invoices::{find_invoice, issue_if_draft, location_for_entries, save_change};
use crate::{App, Result, Tx};

#[derive(Clone, Debug)]
pub struct RecordPayment {
    /// The invoice that it pays, whatever that invoice's terms.
    pub invoice: Option<InvoiceId>,
    /// A draft is issued, without mail, instead of refusing the payment.
    pub issues_draft: bool,
    /// As it was written, since how to read it depends on the currency.
    pub amount: RawAmount,
    /// By default the invoice's, or else the location's.
    pub currency: Option<Currency>,
    pub own_key: Option<String>,
    /// When the money came, if not now. The ledger counts it from that day.
    pub received: Option<Timestamp>,
    pub notes: NotesPatch,
}

impl RecordPayment {
    pub fn new(invoice: Option<InvoiceId>, amount: RawAmount) -> Self {
        Self {
            invoice,
            issues_draft: false,
            amount,
            currency: None,
            own_key: None,
            received: None,
            notes: NotesPatch::default(),
        }
    }
}

pub async fn record_payment(
    tx: &mut Tx,
    staff: &Staff,
    command: &RecordPayment,
) -> Result<Transaction> {
    let location = &*location_for_entries(tx, &staff.location.id).await?;
    let audit = staff.audit(tx);
    let id = tx.new_id();
    if let Some(invoice) = command.invoice.as_ref().filter(|_| command.issues_draft) {
        issue_if_draft(tx, staff, invoice).await?;
    }

    let mut problems = Problems::default();
    let invoice =
        problems.keep(named_invoice(tx, staff, command.invoice.as_ref()).await)?.flatten();
    let contact = invoice.as_ref().and_then(|invoice| invoice.details.parties.contact.clone());
    let mut notes = TransactionNotes { contact, ..TransactionNotes::default() };
    apply_notes(tx, staff, &command.notes, &mut notes, &mut problems).await?;
    problems.keep(claim_own_key(tx, &location.id, &id, command.own_key.as_deref()).await)?;
    let day = location.zone.day(command.received.unwrap_or(audit.at));
    if day > location.zone.day(audit.at) {
        problems.add(Refusal::ReceivedInFuture);
    }
    problems.keep(location.check_open(day).map_err(|refusal| refusal.at(Field::PaymentDate)))?;
    let invoice_currency = invoice.as_ref().map(|invoice| invoice.currency);
    let currency = command.currency.or(invoice_currency).unwrap_or(location.currency);
    let amount = problems.finish(Transaction::checked_amount(&command.amount, currency))?;

    let payment = Transaction {
        invoice: command.invoice.clone(),
        own_key: command.own_key.clone(),
        received: command.received,
        booked: Some(day),
        notes,
        ..Transaction::new(id, location, Method::Cash, currency.of(amount), &audit)
    };
    if let Some(invoice) = &invoice {
        let recorded = invoice.record(&payment, location, &audit);
        let change = recorded.map_err(|refusal| refusal.at(Field::Invoice))?;
        save_change(tx, Some(invoice), change).await?;
    }
    save_transaction(tx, None, payment, invoice.as_ref()).await
}

/// For a door in which "paid" is a state that can be set.
#[derive(Clone, Debug, Default)]
pub struct MarkPaid {
    /// A transaction to put towards the invoice first.
    pub payment: Option<TransactionId>,
    pub means: Option<Means>,
    pub received: Option<Timestamp>,
}

/// Issues a draft, without mail, and records whatever is left to pay as paid elsewhere.
pub async fn mark_paid(
    tx: &mut Tx,
    staff: &Staff,
    id: &InvoiceId,
    command: &MarkPaid,
) -> Result<Invoice> {
    let mut invoice = issue_if_draft(tx, staff, id).await?;
    if invoice.lifecycle == Lifecycle::Void {
        return Err(Refusal::Standing(Standing::Void).into());
    }
    if let Some(payment) = &command.payment {
        invoice = link_transaction(tx, staff, id, payment).await?;
    }
    let left = invoice.payable();
    if !left.money.is_positive() {
        return Ok(invoice);
    }
    let amount = RawAmount::Number(left.decimal().to_string());
    let mut rest = RecordPayment::new(Some(id.clone()), amount);
    rest.received = command.received;
    rest.notes.means = command.means.into();
    record_payment(tx, staff, &rest).await?;
    Ok(find_invoice(tx, &staff.location.id, id).await?.value)
}

/// [`RecordPayment::received`] for money that came on that day.
pub fn received_on(app: &App, location: &Location, day: Date) -> Option<Timestamp> {
    (day != location.zone.day(app.now())).then(|| location.zone.start_of(day))
}
