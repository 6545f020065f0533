//! Starting a payment, and money coming to and leaving an invoice.

use jiff::SignedDuration;
use jiff::civil::Date;

use super::change::Draft;
use super::mail::admit;
use super::{Change, Event, FollowUp, Invoice, Milestone, Standing};
use crate::attempt::Attempt;
use crate::ids::AttemptId;
use crate::ledger::EntryKind;
use crate::limits;
use crate::location::Location;
use crate::money::Money;
use crate::occasion::Occasion;
use crate::refusal::{PayRefusal, Refusal};
use crate::takeback::{Kind, State, Takeback};
use crate::template::MailKind;
use crate::transaction::{Method, Status, Transaction};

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
        if self.is_full() {
            return Err(PayRefusal::TooManyPayments);
        }
        self.details.terms.check(amount, self.payable())
    }

    /// Makes this the current attempt. The one before it must have been ended at the gateway.
    pub fn start_attempt(
        &self,
        attempt: &Attempt,
        location: &Location,
        occasion: &Occasion,
    ) -> Result<Change, PayRefusal> {
        let mut draft = Draft::of(self, location, occasion);
        self.check_payment(attempt.amount, attempt.method, draft.today)?;
        let invoice = draft.invoice();
        let hour = SignedDuration::from_hours(1);
        if !admit(&mut invoice.recent_attempts, occasion.at, hour, limits::ATTEMPTS_PER_HOUR) {
            return Err(PayRefusal::TooManyAttempts);
        }
        invoice.attempt = Some(attempt.id.clone());
        draft.note(Event::AttemptStarted { amount: attempt.amount });
        Ok(draft.finish())
    }

    /// `None` if that attempt is not the current one.
    pub fn release_attempt(
        &self,
        id: &AttemptId,
        location: &Location,
        occasion: &Occasion,
    ) -> Option<Change> {
        self.attempt.as_ref().filter(|current| *current == id)?;
        let mut draft = Draft::of(self, location, occasion);
        draft.invoice().attempt = None;
        Some(draft.finish())
    }

    /// Books a gateway's payment as it stands now. Money that a gateway took is never refused,
    /// whatever has become of the invoice.
    pub fn receive(
        &self,
        payment: &Transaction,
        attempt: &AttemptId,
        location: &Location,
        occasion: &Occasion,
    ) -> Change {
        let mut draft = Draft::of(self, location, occasion);
        let (transaction, amount, invoice) = (payment.id.clone(), payment.amount, draft.invoice());
        invoice.attempt.take_if(|current| current == attempt);
        invoice.pending.retain(|(id, _)| *id != transaction);
        match payment.status {
            Status::Settled => return self.pay(draft, EntryKind::Payment, payment),
            Status::Pending => {
                invoice.pending.push((transaction.clone(), amount));
                invoice.payment_failed = false;
                draft.then(FollowUp::Tell(MailKind::PaymentPending, transaction.clone()));
                draft.modified(Event::DebitStarted { transaction, amount });
            }
            Status::Failed | Status::Voided => {
                fail(&mut draft, payment);
                draft.modified(Event::DebitFailed { transaction, amount });
            }
        }
        draft.finish()
    }

    /// Books a step of one of its payments' takebacks. `moved` is what that took out of the payment.
    /// What it leaves owed above `ceiling` is written off: a credit note cannot cover a late fee or
    /// an earlier write-off.
    pub fn take_back(
        &self,
        (payment, takeback): (&Transaction, &Takeback),
        (moved, ceiling): (Money, Option<Money>),
        location: &Location,
        occasion: &Occasion,
    ) -> Change {
        let mut draft = Draft::of(self, location, occasion);
        let Takeback { kind, state, amount, .. } = *takeback;
        let entry = match (state, kind) {
            (State::Undone, _) | (_, Kind::Void) => EntryKind::Reversal,
            (_, Kind::Refund) => EntryKind::Refund,
            (_, Kind::Dispute) => EntryKind::Dispute,
            (_, Kind::BankReturn) => EntryKind::BankReturn,
        };
        if moved != Money::ZERO {
            draft.post(entry, moved, Some(&payment.id));
        }
        draft.modified(Event::Takeback { transaction: payment.id.clone(), kind, state, amount });
        let account = &draft.invoice().account;
        let is_newly_overpaid = account.overpaid() > self.account.overpaid() + account.written_off;
        if let Some(amount) =
            ceiling.map(|most| account.balance() - most).filter(|it| it.is_positive())
        {
            draft.post(EntryKind::WriteOff, -amount, None);
            draft.note(Event::WrittenOff { amount });
        }
        if is_newly_overpaid {
            draft.then(FollowUp::Notify(MailKind::OverpaidNotice, payment.id.clone()));
        }
        let trouble = FollowUp::Notify(MailKind::TroubleNotice, payment.id.clone());
        match (state, kind) {
            (State::Done, Kind::Refund) => {
                let invoice = draft.invoice();
                invoice.quiet |= invoice.account.balance().is_positive();
                draft.then(FollowUp::Tell(MailKind::Refund, takeback.id.clone()));
                draft.then(FollowUp::Announce(Milestone::Refunded));
            }
            (State::Done, Kind::BankReturn) => fail(&mut draft, payment),
            (State::Done, Kind::Dispute) => {
                draft.then(trouble);
                draft.then(FollowUp::Announce(Milestone::Disputed));
            }
            (State::Undone, Kind::Refund | Kind::Void) if payment.gateway.is_some() => {
                draft.then(trouble)
            }
            _ => {}
        }
        draft.finish()
    }

    /// A payment taken elsewhere counts whatever the terms say.
    pub fn record(
        &self,
        payment: &Transaction,
        location: &Location,
        occasion: &Occasion,
    ) -> Result<Change, Refusal> {
        let draft = Draft::of(self, location, occasion);
        self.check_belongs(payment, draft.today)?;
        Ok(self.pay(draft, EntryKind::Payment, payment))
    }

    /// `None` if the transaction is linked here already.
    pub fn link(
        &self,
        payment: &Transaction,
        location: &Location,
        occasion: &Occasion,
    ) -> Result<Option<Change>, Refusal> {
        match &payment.invoice {
            Some(id) if *id == self.id => return Ok(None),
            Some(_) => return Err(Refusal::LinkedElsewhere),
            None => {}
        }
        let draft = Draft::of(self, location, occasion);
        self.check_belongs(payment, draft.today)?;
        Ok(Some(self.pay(draft, EntryKind::Link, payment)))
    }

    /// `None` if the transaction is linked nowhere, as after the same request.
    pub fn unlink(
        &self,
        payment: &Transaction,
        location: &Location,
        occasion: &Occasion,
    ) -> Result<Option<Change>, Refusal> {
        match &payment.invoice {
            None => return Ok(None),
            Some(id) if *id != self.id => return Err(Refusal::NotLinked),
            Some(_) if !payment.is_received() => return Err(Refusal::NotReceived),
            Some(_) => {}
        }
        let mut draft = Draft::of(self, location, occasion);
        draft.post(EntryKind::Unlink, payment.net(), Some(&payment.id));
        draft.modified(Event::Unlinked { transaction: payment.id.clone(), amount: payment.net() });
        Ok(Some(draft.finish()))
    }

    fn is_full(&self) -> bool {
        self.account.transactions.len() >= limits::TRANSACTIONS_PER_INVOICE
    }

    fn check_belongs(&self, payment: &Transaction, today: Date) -> Result<(), Refusal> {
        match self.standing(today) {
            standing @ (Standing::Deleted | Standing::Draft | Standing::Void) => {
                Err(Refusal::Standing(standing))
            }
            _ if !payment.is_received() || payment.taken_by(Kind::Void).is_some() => {
                Err(Refusal::NotReceived)
            }
            _ if payment.currency != self.currency => {
                Err(Refusal::OtherCurrency(payment.currency, self.currency))
            }
            _ if self.is_full() => Err(Refusal::TooManyTransactions),
            _ => Ok(()),
        }
    }

    fn pay(&self, mut draft: Draft<'_>, kind: EntryKind, payment: &Transaction) -> Change {
        let (transaction, amount) = (payment.id.clone(), payment.net());
        // A payment counts from the day that it was received, and a link from today.
        let received = payment.received.filter(|_| kind == EntryKind::Payment);
        let day = received.map_or(draft.today, |at| draft.day(at).min(draft.today));
        draft.post_on(day, kind, -amount, Some(&transaction));
        let invoice = draft.invoice();
        (invoice.payment_failed, invoice.paid_at) = (false, invoice.paid_at.or(received));
        draft.modified(match kind {
            EntryKind::Link => Event::Linked { transaction, amount },
            _ => Event::PaymentReceived { transaction, amount },
        });

        let owed = self.account.remaining();
        let invited_excess = owed.is_positive() && self.details.terms.allow_overpayment;
        let withdrawn = payment.gateway.is_some() && kind == EntryKind::Payment && !self.is_live();
        if owed.is_positive() && amount >= owed && !withdrawn {
            draft.then(FollowUp::Notify(MailKind::PaidNotice, payment.id.clone()));
        }
        if withdrawn || (amount > owed + self.account.written_off && !invited_excess) {
            draft.then(FollowUp::Notify(MailKind::OverpaidNotice, payment.id.clone()));
        }
        draft.finish()
    }
}

/// Both sides hear that a bank debit failed or was returned.
fn fail(draft: &mut Draft<'_>, payment: &Transaction) {
    draft.invoice().payment_failed = true;
    draft.then(FollowUp::Tell(MailKind::PaymentFailed, payment.id.clone()));
    draft.then(FollowUp::Notify(MailKind::TroubleNotice, payment.id.clone()));
    draft.then(FollowUp::Announce(Milestone::PaymentFailed));
}
