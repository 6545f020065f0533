//! An invoice's side of a payment that is on its customer's account.

use jiff::civil::Date;

use super::change::ChangeBuilder;
use super::{Action, Change, FollowUp, HistoryEvent, Invoice, InvoiceEvent};
use crate::allocation::{Cause, Move};
use crate::audit::Audit;
use crate::contact::Contact;
use crate::ids::{ContactId, TransactionId};
use crate::ledger::{Entry, EntryKind};
use crate::location::Location;
use crate::money::{Currency, Money};
use crate::refusal::Refusal;
use crate::template::MailKind;
use crate::transaction::Transaction;

impl Invoice {
    /// Also while a merge has not reached it yet.
    pub fn is_billed_to(&self, contact: &Contact) -> bool {
        let billed = self.details.parties.contact.as_ref();
        self.location == contact.location && contact.ids().any(|id| Some(id) == billed)
    }

    /// Whether that customer's money in that currency may go to it.
    pub fn check_payer(&self, contact: &ContactId, currency: Currency) -> Result<(), Refusal> {
        if self.details.parties.contact.as_ref() != Some(contact) {
            return Err(Refusal::OtherCustomer);
        }
        if currency != self.currency {
            return Err(Refusal::OtherCurrency(currency, self.currency));
        }
        Ok(())
    }

    /// What it owes. Money takes the place of a write-off.
    pub fn most_to_allocate(&self) -> Money {
        self.payable().money + self.account.written_off
    }

    /// The customer whose credit can be put towards it.
    pub fn check_credit(&self, location: &Location, today: Date) -> Result<&ContactId, Refusal> {
        self.check_action(Action::RecordPayment, location, today)?;
        if !self.payable().money.is_positive() {
            return Err(Refusal::Standing(self.standing(today)));
        }
        self.details.parties.contact.as_ref().ok_or(Refusal::NoContact)
    }

    /// Posts a move that is no reversal.
    pub fn allocate(
        &self,
        payment: &Transaction,
        posted: &Move,
        location: &Location,
        audit: &Audit,
    ) -> Change {
        let mut change = ChangeBuilder::of(self, location, audit);
        let transaction = payment.id.clone();
        let amount = posted.amount;
        let is_new_money = posted.cause == Cause::Payment;
        change.invoice().pending.retain(|(id, _)| *id != transaction);
        if amount != Money::ZERO {
            let kind = if is_new_money { EntryKind::Allocation } else { EntryKind::CreditApplied };
            let entry = Entry::new(posted.day, kind, -amount);
            change.post_entry(Entry { transaction: Some(transaction.clone()), ..entry });
            change.modified(match is_new_money {
                true => HistoryEvent::PaymentReceived { transaction, amount },
                false => HistoryEvent::CreditApplied { transaction, amount },
            });
        }
        if amount.is_positive() {
            let invoice = change.invoice();
            invoice.payment_failed = false;
            invoice.collection.declines = 0;
            invoice.paid_at = invoice.paid_at.or(payment.received.filter(|_| is_new_money));
        }
        if posted.write_off {
            change.write_off_shortfall(&payment.id, posted.day);
        } else if !amount.is_positive() {
            change.undo_shortfall_if_gone(&payment.id);
        }
        // A merchant who has entered it needs no notice for each of a hundred invoices.
        let is_news = payment.gateway.is_some() || !self.details.delivery.notify.is_empty();
        let is_settled_now = self.is_owed() && !change.invoice().is_owed();
        if is_settled_now && is_new_money && is_news {
            change.then(FollowUp::MailMerchant(MailKind::PaidNotice, payment.id.clone()));
        }
        let mut change = change.finish();
        // What leaves it becomes credit, which may spare it a late fee. That is seen tomorrow.
        let held = change.without_late_fee.take_if(|_| !amount.is_positive());
        held.map_or(change, |without_late_fee| *without_late_fee)
    }
}

impl ChangeBuilder<'_> {
    pub(super) fn write_off_shortfall(&mut self, payment: &TransactionId, day: Date) {
        let invoice = self.invoice();
        let amount = invoice.owed_for_write_off(day);
        invoice.forget_late_fees_after(day);
        if amount.is_positive() {
            let day = invoice.account.book.day_in_order(day);
            invoice.shortfalls.push((payment.clone(), amount));
            self.post_entry(Entry::new(day, EntryKind::WriteOff, -amount));
            self.modified(HistoryEvent::WrittenOff { amount });
            self.then(FollowUp::Announce(InvoiceEvent::WrittenOff));
        }
    }

    /// What was given up for a payment's sake is owed again once none of that payment is left here.
    pub(super) fn undo_shortfall_if_gone(&mut self, payment: &TransactionId) {
        let invoice = self.invoice();
        if invoice.account.book.share_of(payment, Date::MAX).is_positive() {
            return;
        }
        let undone = invoice.shortfalls.extract_if(.., |(id, _)| id == payment);
        let amount =
            undone.map(|(_, amount)| amount).sum::<Money>().min(invoice.account.written_off);
        if amount.is_positive() {
            self.post(EntryKind::WriteOff, amount, None);
            self.note(HistoryEvent::WrittenOff { amount: -amount });
        }
    }
}
