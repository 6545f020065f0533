//! Books one step of a refund, void, dispute or return, whoever reported it.

use domain::allocation::Allocation;
use domain::audit::Audit;
use domain::dispute::Withdrawal;
use domain::ids::InvoiceId;
use domain::invoice::{Invoice, ReversalStep};
use domain::location::Location;
use domain::money::Money;
use domain::reversal::{Kind, Reversal, State};
use domain::transaction::{Status, Transaction, TransactionNotes};
use jiff::civil::Date;

use super::allocations::listed_invoice;
use super::charge_outcomes::end_consent_if_taken_back;
use super::transactions::{payers_address, save_transaction};
use crate::invoices::credit_notes::{Credit, Credited, add_credit_note};
use crate::invoices::{load_invoice, location_for_entries, save_change};
use crate::records::keys;
use crate::tasks::{MailOrder, Task};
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

    let taken_out = booking.payment.net() - payment.net();
    take_from_invoices(tx, location, &mut payment, &reversal, taken_out, audit).await?;
    end_consent_if_taken_back(tx, &payment, &reversal).await?;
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
    if taken_out != Money::ZERO {
        let difference = Reversal {
            state: if taken_out.is_positive() { State::Done } else { State::Undone },
            amount: taken_out.max(-taken_out),
            ..dispute.clone()
        };
        take_from_invoices(tx, location, &mut payment, &difference, taken_out, audit).await?;
    }
    save_transaction(tx, Some(before), payment, None).await?;
    Ok(())
}

/// `payment` has taken that step already. `taken_out` is negative if it gave money back.
async fn take_from_invoices(
    tx: &mut Tx,
    location: &Location,
    payment: &mut Transaction,
    reversal: &Reversal,
    taken_out: Money,
    audit: &Audit,
) -> Result<()> {
    let day = location.booking_day(audit.at);
    if payment.split.is_some() {
        mail_once(tx, location, payment, reversal).await?;
        return plan_reversal(tx, payment, reversal, taken_out, day).await;
    }
    let Some(invoice) = &payment.invoice else { return Ok(()) };
    let step = InvoiceReversal { invoice, payment, reversal, taken_out, day };
    reverse_on_invoice(tx, location, &step, audit).await
}

/// For a payment on a customer's account. Its moves are posted when it is saved.
async fn plan_reversal(
    tx: &Tx,
    payment: &mut Transaction,
    reversal: &Reversal,
    taken_out: Money,
    day: Date,
) -> Result<()> {
    let Some(split) = &mut payment.split else { return Ok(()) };
    if !taken_out.is_positive() {
        split.give_back(reversal, -taken_out, day);
        return Ok(());
    }
    let mut overpaid = Vec::new();
    if taken_out > split.free_credit() {
        for (place, allocation) in split.planned().into_iter().rev().enumerate() {
            let invoice = listed_invoice(tx, &payment.location, &allocation.invoice, place).await?;
            let amount = invoice.map_or(Money::ZERO, |invoice| invoice.account.excess());
            overpaid.push(Allocation { amount, ..allocation });
        }
    }
    split.take_back(reversal, taken_out, day, &overpaid);
    Ok(())
}

/// A payment on a customer's account has one mail, however many invoices the step touches.
async fn mail_once(
    tx: &mut Tx,
    location: &Location,
    payment: &Transaction,
    reversal: &Reversal,
) -> Result<()> {
    let app = tx.preview();
    // One that came in on an invoice is still mailed about as that invoice's.
    let first_invoice = match &payment.invoice {
        Some(id) => Some(load_invoice(&app, id).await?.value),
        None => None,
    };
    let first_invoice =
        first_invoice.filter(|invoice| invoice.details.parties.contact == payment.notes.contact);
    let merchant = match &first_invoice {
        Some(invoice) => invoice.notice_recipients(location),
        None => vec![location.email.clone()],
    };
    let payer = match first_invoice.as_ref().and_then(Invoice::payers_address) {
        Some(address) => Some(address),
        None => payers_address(&app, payment).await?,
    };
    for (kind, about) in payment.mail_after(reversal) {
        let order = MailOrder::new(kind, first_invoice.as_ref().map(|invoice| invoice.id.clone()));
        let order = MailOrder { payment: Some(about), ..order };
        if kind.is_for_merchant() {
            for to in merchant.iter().cloned() {
                let notice = MailOrder { to: Some(to), ..order.clone() };
                tx.enqueue(&location.id, tx.now(), Task::Mail(notice));
            }
        } else if let Some(address) = payer.clone() {
            tx.enqueue(&location.id, tx.now(), Task::Mail(order.for_payer(address)));
        }
    }
    Ok(())
}

/// What one step of a reversal does to one invoice.
pub(super) struct InvoiceReversal<'a> {
    pub invoice: &'a InvoiceId,
    pub payment: &'a Transaction,
    pub reversal: &'a Reversal,
    /// Negative if it gives money back.
    pub taken_out: Money,
    pub day: Date,
}

pub(super) async fn reverse_on_invoice(
    tx: &mut Tx,
    location: &Location,
    step: &InvoiceReversal<'_>,
    audit: &Audit,
) -> Result<()> {
    // The credit note comes first, so that the invoice is never owed again in between.
    let most_owed_after = credit_if_asked(tx, location, step, audit).await?;
    let InvoiceReversal { invoice, payment, reversal, taken_out, day } = *step;
    let invoice = load_invoice(tx, invoice).await?;
    let step = ReversalStep { payment, reversal, taken_out, most_owed_after, day };
    save_change(tx, Some(&invoice), invoice.reverse(&step, location, audit)).await?;
    Ok(())
}

/// Credits only what the refund would make owed again: an overpayment needs no credit.
/// Returns what was owed before, which the refund must not raise.
async fn credit_if_asked(
    tx: &mut Tx,
    location: &Location,
    step: &InvoiceReversal<'_>,
    audit: &Audit,
) -> Result<Option<Money>> {
    if !step.reversal.with_credit || step.reversal.state != State::Done {
        return Ok(None);
    }
    let invoice = load_invoice(tx, step.invoice).await?;
    let creditable = invoice.creditable(location, location.booking_day(audit.at));
    let amount = (step.taken_out - invoice.account.overpaid()).min(creditable);
    if amount.is_positive() {
        let credit = Credit { what: Credited::Amount(amount), reason: None, send: false };
        add_credit_note(tx, location, &invoice, &credit, audit).await?;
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
