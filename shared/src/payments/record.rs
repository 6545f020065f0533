//! Payments that were taken elsewhere.

use domain::allocation::{Allocate, Cause};
use domain::amount_text::RawAmount;
use domain::audit::Audit;
use domain::defaults::InvoiceDefaults;
use domain::ids::{InvoiceId, TransactionId};
use domain::invoice::{Invoice, Lifecycle, Standing};
use domain::limits;
use domain::location::Location;
use domain::money::Currency;
use domain::receipt::AccountReceipt;
use domain::refusal::{Field, Refusal};
use domain::transaction::{Means, Method, NotesPatch, Transaction, TransactionNotes};
use jiff::civil::Date;
use jiff::{SignedDuration, Timestamp};

use super::allocations::{Allocating, first_invoice};
use super::notes::{apply_notes, named_invoice};
use super::posting::finish_posting;
use super::transactions::{claim_own_key, save_transaction};
use super::{link_transaction, transactions_by_id};
use crate::access::Staff;
use crate::accounts::contacts::surviving_contact;
use crate::error::Problems;
use crate::invoices::{
    find_invoice, issue_if_draft, load_invoice, location_for_entries, save_change,
};
use crate::{App, Result, Tx};

#[derive(Clone, Debug)]
pub struct RecordPayment {
    /// The invoice that it pays, whatever that invoice's terms.
    pub invoice: Option<InvoiceId>,
    /// In place of that: puts it on its customer's account.
    pub allocate: Option<Allocate>,
    /// A draft is issued, without mail, instead of refusing the payment.
    pub issues_draft: bool,
    /// As it was written, since how to read it depends on the currency.
    pub amount: RawAmount,
    /// By default the invoice's, or else the contact's or the location's.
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
            allocate: None,
            issues_draft: false,
            amount,
            currency: None,
            own_key: None,
            received: None,
            notes: NotesPatch::default(),
        }
    }
}

/// For a long list of allocations, all that `tx` has staged is committed before it returns.
pub async fn record_payment(
    tx: &mut Tx,
    staff: &Staff,
    command: &RecordPayment,
) -> Result<Transaction> {
    let location = &*location_for_entries(tx, &staff.location.id).await?;
    let audit = staff.audit(tx);
    if let Some(allocate) = &command.allocate {
        return record_on_account(tx, staff, command, allocate, location, &audit).await;
    }
    if let Some(invoice) = command.invoice.as_ref().filter(|_| command.issues_draft) {
        issue_if_draft(tx, staff, invoice).await?;
    }

    let mut problems = Problems::default();
    let invoice =
        problems.keep(named_invoice(tx, staff, command.invoice.as_ref()).await)?.flatten();
    let new =
        NewPayment { id: tx.new_id(), command, invoice: invoice.as_ref(), location, audit: &audit };
    let payment = new.checked(tx, staff, problems).await?;
    if let Some(invoice) = &invoice {
        let recorded = invoice.record(&payment, location, &audit);
        let change = recorded.map_err(|refusal| refusal.at(Field::Invoice))?;
        save_change(tx, Some(invoice), change).await?;
    }
    save_transaction(tx, None, payment, invoice.as_ref()).await
}

/// The id of the payment that this request puts on an account. A repeat may find it stored already.
pub fn id_on_account(tx: &Tx) -> TransactionId {
    tx.request_id()
}

async fn record_on_account(
    tx: &mut Tx,
    staff: &Staff,
    command: &RecordPayment,
    allocate: &Allocate,
    location: &Location,
    audit: &Audit,
) -> Result<Transaction> {
    // It may take several commits, so a repeat must find what the first has stored.
    let mut id = id_on_account(tx);
    if let Some(earlier) = transactions_by_id(tx, &location.id, &[id.clone()]).await?.pop() {
        let age = audit.at.duration_since(earlier.stamps.created.at);
        if age < SignedDuration::from_hours(24 * limits::IDEMPOTENCY_DAYS) {
            return finish_posting(tx, &location.id, &id).await;
        }
        id = tx.new_id();
    }

    let mut problems = Problems::default();
    if command.invoice.is_some() {
        problems.add(Refusal::InvoiceAndAllocations);
    }
    let first = first_invoice(tx, &location.id, allocate).await?;
    let new = NewPayment { id, command, invoice: first.as_ref(), location, audit };
    let payment = new.checked(tx, staff, problems).await?;
    let payment = put_on_account(tx, payment, allocate, location, audit).await?;
    finish_posting(tx, &location.id, &payment.id).await
}

/// Stages a new payment on the account of the contact that its notes name, with its receipt.
pub(crate) async fn put_on_account(
    tx: &mut Tx,
    mut payment: Transaction,
    allocate: &Allocate,
    location: &Location,
    audit: &Audit,
) -> Result<Transaction> {
    let contact = surviving_contact(tx, &location.id, payment.notes.contact.as_ref()).await?;
    let contact = contact.ok_or(Refusal::NoContact)?;
    let day = payment.day(location);
    payment.start_on_account(&contact, day);
    let allocating =
        Allocating { allocate, contact: &contact, location, audit, day, cause: Cause::Payment };
    let lines = allocating.plan(tx, &mut payment).await?;
    let first_paid = match lines.first() {
        Some(line) => Some(load_invoice(tx, &line.invoice).await?.value),
        None => None,
    };
    tx.insert(&AccountReceipt::new(&payment, &contact, lines, first_paid.as_ref(), location));
    save_transaction(tx, None, payment, None).await
}

struct NewPayment<'a> {
    id: TransactionId,
    command: &'a RecordPayment,
    /// It gives the contact and the currency that the command leaves out.
    invoice: Option<&'a Invoice>,
    location: &'a Location,
    audit: &'a Audit,
}

impl NewPayment<'_> {
    /// Refuses also for the `problems` that were found before.
    async fn checked(
        self,
        tx: &mut Tx,
        staff: &Staff,
        mut problems: Problems,
    ) -> Result<Transaction> {
        let Self { id, command, invoice, location, audit } = self;
        let contact = invoice.and_then(|invoice| invoice.details.parties.contact.clone());
        let mut notes = TransactionNotes { contact, ..TransactionNotes::default() };
        apply_notes(tx, staff, &command.notes, &mut notes, &mut problems).await?;
        problems.keep(claim_own_key(tx, &location.id, &id, command.own_key.as_deref()).await)?;

        let day = location.zone.day(command.received.unwrap_or(audit.at));
        if day > location.zone.day(audit.at) {
            problems.add(Refusal::ReceivedInFuture);
        }
        problems
            .keep(location.check_open(day).map_err(|refusal| refusal.at(Field::PaymentDate)))?;

        let currency = match command.currency.or(invoice.map(|invoice| invoice.currency)) {
            Some(currency) => currency,
            None => {
                let contact = surviving_contact(tx, &location.id, notes.contact.as_ref()).await?;
                InvoiceDefaults::of(contact.as_ref(), location).currency
            }
        };
        let amount = problems.finish(Transaction::checked_amount(&command.amount, currency))?;
        Ok(Transaction {
            invoice: command.invoice.clone(),
            own_key: command.own_key.clone(),
            received: command.received,
            booked: Some(day),
            notes,
            ..Transaction::new(id, location, Method::Cash, currency.of(amount), audit)
        })
    }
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
