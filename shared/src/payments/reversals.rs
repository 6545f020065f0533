//! Books one step of a refund, void, dispute or return, whoever reported it.

use domain::audit::Audit;
use domain::dispute::Withdrawal;
use domain::invoice::ReversalStep;
use domain::location::Location;
use domain::money::Money;
use domain::reversal::{Kind, Reversal, State};
use domain::transaction::{Status, Transaction, TransactionNotes};

use super::transactions::save_transaction;
use crate::invoices::credit_notes::{Credit, Credited, add_credit_note};
use crate::invoices::{load_invoice, location_for_entries, save_change};
use crate::records::keys;
use crate::{Result, Tx};

pub(super) struct Booking<'a> {
    /// As the transaction read it.
    pub payment: &'a Transaction,
    pub reversal: &'a Reversal,
    /// The state that the reversal moves to.
    pub state: State,
    pub audit: Audit,
    pub facts: RefundFacts,
    /// Of the payment's disputes, if the gateway has just been asked.
    pub withdrawals: &'a [Withdrawal],
}

/// What more is known of a refund, for its own record.
pub(super) enum RefundFacts {
    Nothing,
    Asked { notes: Box<TransactionNotes>, own_key: Option<String> },
    Reported { failure: Option<String> },
}

pub(super) async fn book(tx: &mut Tx, location: &Location, booking: Booking<'_>) -> Result<()> {
    let location = &*location_for_entries(tx, &location.id).await?;
    let audit = &booking.audit;
    let mut payment = booking.payment.clone();
    let today = location.booking_day(audit.at);
    let Some(reversal) = payment.advance(booking.reversal, booking.state, today) else {
        return Ok(());
    };
    payment.fit_disputes(booking.withdrawals, today);
    let reversal = payment.reversal(&reversal.id).cloned().unwrap_or(reversal);
    payment.stamps.touch(audit);

    if let Some(id) = &payment.invoice {
        // The credit comes first, so that the invoice is never owed again in between.
        let most_owed_after = credit_if_asked(tx, location, &booking).await?;
        let invoice = load_invoice(tx, id).await?;
        let taken_out = booking.payment.net() - payment.net();
        let step =
            ReversalStep { payment: &payment, reversal: &reversal, taken_out, most_owed_after };
        save_change(tx, Some(&invoice), invoice.reverse(&step, location, audit)).await?;
    }
    if reversal.kind == Kind::Refund {
        save_refund(tx, location, &booking).await?;
    }
    save_transaction(tx, Some(booking.payment), payment, None).await?;
    Ok(())
}

/// Books a change in the amount of disputes that stay in force.
pub(super) async fn book_dispute_amounts(
    tx: &mut Tx,
    location: &Location,
    before: &Transaction,
    withdrawals: &[Withdrawal],
    audit: &Audit,
) -> Result<()> {
    let location = &*location_for_entries(tx, &location.id).await?;
    let mut payment = before.clone();
    payment.fit_disputes(withdrawals, location.booking_day(audit.at));
    let mut pairs = before.reversals.iter().zip(&payment.reversals);
    let Some((dispute, _)) = pairs.find(|(old, new)| old != new) else { return Ok(()) };
    payment.stamps.touch(audit);

    let taken_out = before.net() - payment.net();
    if let Some(id) = payment.invoice.as_ref().filter(|_| taken_out != Money::ZERO) {
        let invoice = load_invoice(tx, id).await?;
        let difference = Reversal {
            state: if taken_out.is_positive() { State::Done } else { State::Undone },
            amount: taken_out.max(-taken_out),
            ..dispute.clone()
        };
        let step = ReversalStep {
            payment: &payment,
            reversal: &difference,
            taken_out,
            most_owed_after: None,
        };
        save_change(tx, Some(&invoice), invoice.reverse(&step, location, audit)).await?;
    }
    save_transaction(tx, Some(before), payment, None).await?;
    Ok(())
}

/// Credits only what the refund would make owed again: an overpayment needs no credit.
/// Returns what was owed before, which the refund must not raise.
async fn credit_if_asked(
    tx: &mut Tx,
    location: &Location,
    booking: &Booking<'_>,
) -> Result<Option<Money>> {
    let is_due = booking.reversal.with_credit && booking.state == State::Done;
    let Some(id) = booking.payment.invoice.as_ref().filter(|_| is_due) else { return Ok(None) };
    let invoice = load_invoice(tx, id).await?;
    let creditable = invoice.creditable(location, location.booking_day(booking.audit.at));
    let amount = (booking.reversal.amount - invoice.account.overpaid()).min(creditable);
    if amount.is_positive() {
        let credit = Credit { what: Credited::Amount(amount), reason: None, send: false };
        add_credit_note(tx, location, &invoice, &credit, &booking.audit).await?;
    }
    Ok(Some(invoice.account.remaining()))
}

/// A refund is also a transaction of its own, under the id of its reversal.
async fn save_refund(tx: &mut Tx, location: &Location, booking: &Booking<'_>) -> Result<()> {
    let Booking { payment, reversal, state, audit, facts, .. } = booking;
    let before = tx.store.get::<Transaction>(keys::transaction(&location.id, &reversal.id)).await?;
    let before = before.map(|stored| stored.value);
    let mut refund = before.clone().unwrap_or_else(|| {
        let amount = payment.currency.of(reversal.amount);
        let contact = payment.notes.contact.clone();
        Transaction {
            refund_of: Some(payment.id.clone()),
            invoice: payment.invoice.clone(),
            gateway: payment.gateway.clone(),
            notes: TransactionNotes { contact, ..TransactionNotes::default() },
            ..Transaction::new(reversal.id.clone(), location, payment.method, amount, audit)
        }
    });
    refund.status = match state {
        State::Pending => Status::Pending,
        State::Done => Status::Settled,
        State::Undone if payment.gateway.is_some() => Status::Failed,
        State::Undone => Status::Voided,
    };
    match facts {
        RefundFacts::Nothing => {}
        RefundFacts::Asked { notes, own_key } => {
            refund.notes.clone_from(notes);
            refund.own_key.clone_from(own_key);
        }
        RefundFacts::Reported { failure } => refund.failure.clone_from(failure),
    }
    refund.stamps.touch(audit);
    save_transaction(tx, before.as_ref(), refund, None).await?;
    Ok(())
}
