//! Starting a payment, and money coming to and leaving an invoice.

use jiff::SignedDuration;
use jiff::civil::Date;

use super::change::ChangeBuilder;
use super::mail::admit;
use super::{Action, Change, FollowUp, HistoryEvent, Invoice, InvoiceEvent};
use crate::attempt::Attempt;
use crate::audit::Audit;
use crate::ids::{AttemptId, TransactionId};
use crate::ledger::{Entry, EntryDetail, EntryKind};
use crate::limits;
use crate::location::Location;
use crate::money::{Amount, Money};
use crate::refusal::{PayRefusal, Refusal};
use crate::reversal::{Kind, Reversal, State};
use crate::template::MailKind;
use crate::transaction::{Method, Status, Transaction};

const HOUR: SignedDuration = SignedDuration::from_hours(1);

/// One step of a refund, void, dispute or return, as it touches the payment's invoice.
pub struct ReversalStep<'a> {
    pub payment: &'a Transaction,
    pub reversal: &'a Reversal,
    /// What this step took out of the payment. Negative if it gave money back.
    pub taken_out: Money,
    /// For a refund that is to leave nothing more owed: what was owed before it. The excess is
    /// written off, since a credit note cannot cover a late fee or an earlier write-off.
    pub most_owed_after: Option<Money>,
    /// The day on which it counts.
    pub day: Date,
}

impl Invoice {
    /// Whether the pay page may take this payment today.
    pub fn check_payment(
        &self,
        amount: Money,
        method: Method,
        today: Date,
    ) -> Result<(), PayRefusal> {
        let standing = self.standing(today);
        if !standing.is_payable() {
            return Err(PayRefusal::NotPayable(standing));
        }
        if !self.details.terms.accepts(method) {
            return Err(PayRefusal::Method);
        }
        if !self.has_room_for_payment() {
            return Err(PayRefusal::TooManyPayments);
        }
        self.check_amount(amount, today)
    }

    /// Whole parts of a schedule can be paid whatever the terms say of part payments. Only the first
    /// can be above the largest payment.
    pub fn check_amount(&self, amount: Money, today: Date) -> Result<(), PayRefusal> {
        let terms = &self.details.terms;
        let parts = self.parts();
        let is_first = parts.open().next().is_some_and(|first| first.payable == amount);
        let is_too_large = terms.ceiling().is_some_and(|ceiling| amount > ceiling);
        if is_first || (parts.are_paid_whole_by(amount) && !is_too_large) {
            return Ok(());
        }
        match terms.check(amount, self.payable()) {
            Err(PayRefusal::MustPayInFull(_)) if self.has_schedule() => {
                Err(PayRefusal::MustPayWholeParts(self.proposed_payment(today)))
            }
            checked => checked,
        }
    }

    /// The amounts that the pay page offers for a schedule, the least first: its next part, what is
    /// overdue, what is due now, and all of it.
    pub fn payment_choices(&self, today: Date) -> Vec<Money> {
        let parts = self.parts();
        let ceiling = self.details.terms.ceiling();
        let first = parts.open().next().map(|first| first.payable);
        let mut choices = vec![parts.overdue(today), parts.due_now(today), self.payable().money];
        choices.retain(|amount| amount.is_positive() && ceiling.is_none_or(|most| *amount <= most));
        choices.extend(first);
        choices.sort_unstable();
        choices.dedup();
        choices
    }

    /// What the pay page proposes: what is due now, or as much of that as one payment may be.
    pub fn proposed_payment(&self, today: Date) -> Amount {
        let due_now = self.due_now(today).money;
        let (_, most) = self.details.terms.range(self.payable());
        let of_parts = self.payment_choices(today).into_iter().rfind(|amount| *amount <= due_now);
        self.currency.of(of_parts.filter(|_| self.has_schedule()).unwrap_or(due_now.min(most)))
    }

    /// Makes this the current attempt. The one before it must have been ended at the gateway.
    pub fn start_attempt(
        &self,
        attempt: &Attempt,
        location: &Location,
        audit: &Audit,
    ) -> Result<Change, PayRefusal> {
        let mut change = ChangeBuilder::of(self, location, audit);
        let amount = attempt.share_of(&self.id);
        self.check_payment(amount, attempt.method, change.today)?;
        let invoice = change.invoice();
        if !admit(&mut invoice.recent_attempts, audit.at, HOUR, limits::ATTEMPTS_PER_HOUR) {
            return Err(PayRefusal::TooManyAttempts);
        }
        invoice.attempt = Some(attempt.id.clone());
        change.note(HistoryEvent::AttemptStarted { amount });
        Ok(change.finish())
    }

    /// `None` if that attempt is not the current one.
    pub fn release_attempt(
        &self,
        id: &AttemptId,
        location: &Location,
        audit: &Audit,
    ) -> Option<Change> {
        if self.attempt.as_ref() != Some(id) {
            return None;
        }
        let mut change = ChangeBuilder::of(self, location, audit);
        change.invoice().attempt = None;
        Some(change.finish())
    }

    /// Books a gateway's payment as it stands now. Money that a gateway took is never refused,
    /// whatever has become of the invoice.
    pub fn receive(
        &self,
        payment: &Transaction,
        attempt: &Attempt,
        location: &Location,
        audit: &Audit,
    ) -> Change {
        let mut change = ChangeBuilder::of(self, location, audit);
        let transaction = payment.id.clone();
        // One for several invoices has one mail for them all.
        let is_alone = !attempt.is_for_several();
        let amount = if is_alone { payment.amount } else { attempt.share_of(&self.id) };
        let invoice = change.invoice();
        invoice.attempt.take_if(|current| *current == attempt.id);
        invoice.pending.retain(|(id, _)| *id != transaction);
        match payment.status {
            Status::Settled if is_alone => self.pay(&mut change, EntryKind::Payment, payment),
            // Its share may take a further commit to be posted. Until then nobody is asked for it.
            Status::Settled => invoice.pending.push((transaction, amount)),
            Status::Pending => {
                invoice.pending.push((transaction.clone(), amount));
                invoice.payment_failed = false;
                if is_alone {
                    change.then(FollowUp::MailPayer(MailKind::PaymentPending, transaction.clone()));
                }
                change.modified(HistoryEvent::DebitStarted { transaction, amount });
            }
            Status::Failed | Status::Voided => {
                invoice.payment_failed = true;
                if let Some(charge) = &attempt.charge {
                    change.count_decline(charge);
                    change.modified(HistoryEvent::ChargeFailed { transaction, amount });
                } else {
                    if is_alone {
                        mail_failed_debit(&mut change, payment);
                    }
                    change.modified(HistoryEvent::DebitFailed { transaction, amount });
                }
                change.then(FollowUp::Announce(InvoiceEvent::PaymentFailed));
            }
        }
        change.finish()
    }

    /// What could be paid if it did not wait for that payment.
    pub fn payable_without(&self, payment: &TransactionId) -> Money {
        let others = self.pending.iter().filter(|(id, _)| id != payment);
        let pending: Money = others.map(|(_, amount)| *amount).sum();
        (self.account.balance() - pending).or_zero_if_negative()
    }

    /// For a payment of several invoices of which this one gets nothing after all. `None` if it
    /// does not wait for that payment.
    pub fn stop_waiting_for(
        &self,
        payment: &Transaction,
        location: &Location,
        audit: &Audit,
    ) -> Option<Change> {
        let place = self.pending.iter().position(|(id, _)| *id == payment.id)?;
        let mut change = ChangeBuilder::of(self, location, audit);
        change.invoice().pending.remove(place);
        Some(change.finish())
    }

    pub fn reverse(&self, step: &ReversalStep<'_>, location: &Location, audit: &Audit) -> Change {
        let mut change = ChangeBuilder::of(self, location, audit);
        let payment = step.payment;
        let Reversal { kind, state, amount, .. } = *step.reversal;
        // Of a split payment, the history has only this invoice's part.
        let amount =
            if payment.split.is_some() { step.taken_out.max(-step.taken_out) } else { amount };
        let entry = match (state, kind) {
            (State::Undone, _) | (_, Kind::Void) => EntryKind::Reversal,
            (_, Kind::Refund) => EntryKind::Refund,
            (_, Kind::Dispute) => EntryKind::Dispute,
            (_, Kind::BankReturn) => EntryKind::BankReturn,
        };
        if step.taken_out != Money::ZERO {
            let entry = Entry::new(step.day, entry, step.taken_out);
            let opens_no_part = self.has_schedule() && step.most_owed_after.is_some();
            let detail = opens_no_part.then(|| EntryDetail::WithCreditNote.into());
            change.post_entry(Entry { transaction: Some(payment.id.clone()), detail, ..entry });
        }
        let transaction = payment.id.clone();
        change.modified(HistoryEvent::Reversal { transaction, kind, state, amount });

        if matches!(kind, Kind::Void | Kind::BankReturn) {
            change.undo_shortfall_if_gone(&payment.id);
        }
        // Money that a gateway has given back is never simply taken again. A refund has its own rule.
        if payment.gateway.is_some() && kind != Kind::Refund && step.taken_out.is_positive() {
            change.leave_reopened_to_payer(self);
        }

        let account = &change.invoice().account;
        let is_newly_overpaid = account.overpaid() > self.account.overpaid() + account.written_off;
        let excess = step.most_owed_after.map_or(Money::ZERO, |most| account.balance() - most);
        if excess.is_positive() {
            change.post(EntryKind::WriteOff, -excess, None);
            change.note(HistoryEvent::WrittenOff { amount: excess });
        }
        if is_newly_overpaid {
            change.then(FollowUp::MailMerchant(MailKind::OverpaidNotice, payment.id.clone()));
        }
        report_reversal(&mut change, step);
        change.finish()
    }

    /// A payment taken elsewhere counts whatever the terms say.
    pub fn record(
        &self,
        payment: &Transaction,
        location: &Location,
        audit: &Audit,
    ) -> Result<Change, Refusal> {
        Ok(self.take(EntryKind::Payment, payment, location, audit)?.finish())
    }

    /// The same, and what the invoice still owes afterwards is given up.
    pub fn record_and_write_off(
        &self,
        payment: &Transaction,
        location: &Location,
        audit: &Audit,
    ) -> Result<Change, Refusal> {
        let mut change = self.take(EntryKind::Payment, payment, location, audit)?;
        change.write_off_shortfall(&payment.id, payment.day(location));
        Ok(change.finish())
    }

    /// `None` if the transaction is linked here already.
    pub fn link(
        &self,
        payment: &Transaction,
        location: &Location,
        audit: &Audit,
    ) -> Result<Option<Change>, Refusal> {
        match &payment.invoice {
            Some(id) if *id == self.id => Ok(None),
            Some(_) => Err(Refusal::LinkedElsewhere),
            None => {
                location.check_open(location.zone.day(audit.at))?;
                Ok(Some(self.take(EntryKind::Link, payment, location, audit)?.finish()))
            }
        }
    }

    /// `None` if the transaction is linked nowhere, as after the same request.
    pub fn unlink(
        &self,
        payment: &Transaction,
        location: &Location,
        audit: &Audit,
    ) -> Result<Option<Change>, Refusal> {
        match &payment.invoice {
            None => return Ok(None),
            Some(id) if *id != self.id => return Err(Refusal::NotLinked),
            Some(_) if !payment.is_received() => return Err(Refusal::NotReceived),
            Some(_) => {}
        }
        let mut change = ChangeBuilder::of(self, location, audit);
        location.check_open(change.today)?;
        let amount = payment.net();
        change.post(EntryKind::Unlink, amount, Some(&payment.id));
        change.modified(HistoryEvent::Unlinked { transaction: payment.id.clone(), amount });
        Ok(Some(change.finish()))
    }

    fn take<'a>(
        &'a self,
        kind: EntryKind,
        payment: &Transaction,
        location: &'a Location,
        audit: &Audit,
    ) -> Result<ChangeBuilder<'a>, Refusal> {
        let mut change = self.begin(Action::RecordPayment, location, audit)?;
        if !payment.is_received() || payment.reversed_by(Kind::Void).is_some() {
            return Err(Refusal::NotReceived);
        }
        if payment.currency != self.currency {
            return Err(Refusal::OtherCurrency(payment.currency, self.currency));
        }
        self.pay(&mut change, kind, payment);
        Ok(change)
    }

    fn pay(&self, change: &mut ChangeBuilder<'_>, kind: EntryKind, payment: &Transaction) {
        let transaction = payment.id.clone();
        let amount = payment.net();
        // A payment counts from the day that it was received, and a link from today.
        let received = payment.received.filter(|_| kind == EntryKind::Payment);
        let day =
            if kind == EntryKind::Payment { payment.day(change.location()) } else { change.today };
        let entry = Entry::new(day, kind, -amount);
        change.post_entry(Entry { transaction: Some(transaction.clone()), ..entry });
        let invoice = change.invoice();
        invoice.payment_failed = false;
        invoice.collection.declines = 0;
        invoice.paid_at = invoice.paid_at.or(received);
        change.modified(match kind {
            EntryKind::Link => HistoryEvent::Linked { transaction, amount },
            _ => HistoryEvent::PaymentReceived { transaction, amount },
        });

        let owed = self.account.remaining();
        let came_by_pay_page = payment.gateway.is_some() && kind == EntryKind::Payment;
        let came_after_withdrawal = came_by_pay_page && !self.is_live();
        let settles_it = owed.is_positive() && amount >= owed;
        if settles_it && !came_after_withdrawal {
            change.then(FollowUp::MailMerchant(MailKind::PaidNotice, payment.id.clone()));
        }
        let is_too_much = amount > owed + self.account.written_off;
        let excess_is_welcome = owed.is_positive() && self.details.terms.allow_overpayment;
        if came_after_withdrawal || (is_too_much && !excess_is_welcome) {
            change.then(FollowUp::MailMerchant(MailKind::OverpaidNotice, payment.id.clone()));
        }
    }
}

fn report_reversal(change: &mut ChangeBuilder<'_>, step: &ReversalStep<'_>) {
    let ReversalStep { payment, reversal, .. } = *step;
    // A split payment has one mail for all its invoices.
    if payment.split.is_none() {
        for (kind, about) in payment.mail_after(reversal) {
            change.then(match kind.is_for_merchant() {
                true => FollowUp::MailMerchant(kind, about),
                false => FollowUp::MailPayer(kind, about),
            });
        }
    }
    let invoice = change.invoice();
    let event = match (reversal.state, reversal.kind) {
        (State::Done, Kind::Refund) => {
            let reopened =
                if step.most_owed_after.is_some() { Money::ZERO } else { step.taken_out };
            invoice.pause_dunning_after_refund(reopened);
            InvoiceEvent::Refunded
        }
        (State::Done, Kind::BankReturn) => {
            invoice.payment_failed = true;
            InvoiceEvent::PaymentFailed
        }
        (State::Done, Kind::Dispute) => InvoiceEvent::Disputed,
        _ => return,
    };
    change.then(FollowUp::Announce(event));
}

/// Both sides hear that a bank debit failed.
fn mail_failed_debit(change: &mut ChangeBuilder<'_>, payment: &Transaction) {
    change.then(FollowUp::MailPayer(MailKind::PaymentFailed, payment.id.clone()));
    change.then(FollowUp::MailMerchant(MailKind::TroubleNotice, payment.id.clone()));
}
