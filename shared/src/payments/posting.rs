//! Posts a payment's planned moves to their invoices: as many as one commit holds, and the rest in
//! further steps.

use domain::allocation::{Cause, Move};
use domain::audit::Audit;
use domain::ids::{LocationId, TransactionId};
use domain::invoice::{Action, Invoice};
use domain::transaction::Transaction;

use super::find_transaction;
use super::reversals::{InvoiceReversal, reverse_on_invoice};
use crate::accounts::contacts::surviving_contact;
use crate::invoices::credit_sources::{CreditSource, replace_source};
use crate::invoices::{load_invoice, location_for_entries, save_change};
use crate::tasks::Task;
use crate::{App, Result, Tx};

/// Moves that are posted without a look at the commit's room: off one invoice and on to another.
const ALWAYS_POSTED: usize = 2;

pub(super) fn is_posted(payment: &Transaction) -> bool {
    payment.split.as_ref().is_none_or(|split| split.is_posted())
}

/// `payment` is as the transaction has it. What does not fit is left to a job.
pub(super) async fn post_moves(tx: &mut Tx, payment: Transaction) -> Result<Transaction> {
    let payment = post_some(tx, payment).await?;
    if !is_posted(&payment) {
        tx.enqueue(&payment.location, tx.now(), Task::PostMoves(payment.id.clone()));
    }
    Ok(payment)
}

async fn post_some(tx: &mut Tx, mut payment: Transaction) -> Result<Transaction> {
    if is_posted(&payment) {
        return Ok(payment);
    }
    let old_source = CreditSource::of_payment(&payment);
    let audit = tx.audit(payment.stamps.modified.by.clone());
    let mut posted = 0;
    while (posted < ALWAYS_POSTED || tx.has_room())
        && let Some(next) = payment.split.as_mut().and_then(|split| split.next_move())
    {
        post(tx, &mut payment, next, &audit).await?;
        posted += 1;
    }
    tx.save_listed(&payment);
    replace_source(tx, old_source, CreditSource::of_payment(&payment));
    Ok(payment)
}

/// A move that its invoice can no longer take is left out, and its money stays credit.
async fn post(tx: &mut Tx, payment: &mut Transaction, next: Move, audit: &Audit) -> Result<()> {
    let location = &*location_for_entries(tx, &payment.location).await?;
    let next = Move { day: location.first_open_day(next.day), ..next };
    let invoice = load_invoice(tx, &next.invoice).await?;
    if next.amount.is_positive() {
        let can_take_it = invoice.allows(Action::RecordPayment, location, next.day)
            && has_same_customer(&tx.preview(), &invoice, payment).await?;
        if !can_take_it {
            if let Some(change) = invoice.stop_waiting_for(payment, location, audit) {
                save_change(tx, Some(&invoice), change).await?;
            }
            return Ok(());
        }
    }
    match &next.cause {
        Cause::Reversal(reversal) => {
            let step = InvoiceReversal {
                invoice: &next.invoice,
                payment,
                reversal,
                taken_out: -next.amount,
                day: next.day,
            };
            reverse_on_invoice(tx, location, &step, audit).await?;
        }
        Cause::Payment | Cause::Credit => {
            let change = invoice.allocate(payment, &next, location, audit);
            save_change(tx, Some(&invoice), change).await?;
        }
    }
    if let Some(split) = &mut payment.split {
        split.post(&next);
    }
    Ok(())
}

/// While a merge is under way, the two may name different contacts and still have one customer.
async fn has_same_customer(app: &App, invoice: &Invoice, payment: &Transaction) -> Result<bool> {
    let billed = invoice.details.parties.contact.as_ref();
    let payer = payment.notes.contact.as_ref();
    if billed == payer {
        return Ok(true);
    }
    let billed = surviving_contact(app, &invoice.location, billed).await?;
    let payer = surviving_contact(app, &invoice.location, payer).await?;
    Ok(billed.map(|contact| contact.id) == payer.map(|contact| contact.id))
}

/// The job's step.
pub(crate) async fn carry_on_posting(
    tx: &mut Tx,
    location: &LocationId,
    id: &TransactionId,
) -> Result<()> {
    let payment = find_transaction(tx, location, id).await?.value;
    post_moves(tx, payment).await.map(drop)
}

/// Returns the payment once all its steps are stored, so that a request answers with the whole.
/// If there are further steps, all that `tx` has staged is committed first. A fault leaves them to
/// the job.
pub(super) async fn finish_posting(
    tx: &mut Tx,
    location: &LocationId,
    id: &TransactionId,
) -> Result<Transaction> {
    let mut payment = find_transaction(&tx.preview(), location, id).await?.value;
    if is_posted(&payment) || tx.is_dry_run() {
        return Ok(payment);
    }
    tx.commit_before_outside_call().await?;
    while !is_posted(&payment) {
        let step = tx.outside().transact(|step| {
            Box::pin(async {
                let payment = find_transaction(step, location, id).await?.value;
                post_some(step, payment).await
            })
        });
        match step.await {
            Ok(further) => payment = further,
            Err(error) => {
                tracing::warn!(%error, "a payment's allocations are left to their job");
                break;
            }
        }
    }
    Ok(payment)
}
