//! The result of a decision: the new invoice, its new entries and history, and the work to follow.

use jiff::Timestamp;
use jiff::civil::Date;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::Invoice;
use crate::ids::{AttemptId, TransactionId};
use crate::ledger::{Entry, EntryKind, Progress};
use crate::location::Location;
use crate::money::Money;
use crate::occasion::Occasion;
use crate::reminders::ReminderCursor;
use crate::takeback;
use crate::template::MailKind;

#[derive(Clone, Debug)]
pub struct Change {
    pub invoice: Invoice,
    pub occasion: Occasion,
    pub entries: Vec<Entry>,
    pub events: Vec<Event>,
    pub follow_ups: Vec<FollowUp>,
}

/// A line of an invoice's history.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Event {
    Created,
    Edited(Vec<FieldChange>),
    Closed,
    Reopened,
    Deleted,
    ResendRequested,
    AttemptStarted {
        amount: Money,
    },
    PaymentReceived {
        transaction: TransactionId,
        amount: Money,
    },
    Linked {
        transaction: TransactionId,
        amount: Money,
    },
    Unlinked {
        transaction: TransactionId,
        amount: Money,
    },
    FileAttached {
        name: String,
    },
    FileRemoved {
        name: String,
    },
    Issued,
    Voided,
    ReminderRequested,
    WrittenOff {
        amount: Money,
    },
    Credited {
        number: String,
        amount: Money,
    },
    /// Negative when it is waived.
    LateFee {
        amount: Money,
    },
    DebitStarted {
        transaction: TransactionId,
        amount: Money,
    },
    DebitFailed {
        transaction: TransactionId,
        amount: Money,
    },
    Takeback {
        transaction: TransactionId,
        kind: takeback::Kind,
        state: takeback::State,
        amount: Money,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct FieldChange {
    pub field: String,
    pub from: Value,
    pub to: Value,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FollowUp {
    /// The invoice or a reminder, to the address that it has then.
    Mail(MailKind),
    /// Tell the payer about this payment or refund.
    Tell(MailKind, TransactionId),
    /// Tell the merchant about this payment.
    Notify(MailKind, TransactionId),
    Remind(Timestamp, ReminderCursor),
    /// Look at that instant whether the invoice has become overdue.
    WatchDueDate(Timestamp),
    ExpireAttempt(AttemptId),
    Announce(Milestone),
}

/// A step in an invoice's life that other software may want to hear of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Milestone {
    Created,
    Sent,
    Viewed,
    Paid,
    Overdue,
    /// A mail to its payer bounced for good.
    Bounced,
    /// A draft was issued.
    Issued,
    Voided,
    Credited,
    Refunded,
    /// A bank debit failed or was returned.
    PaymentFailed,
    Disputed,
}

/// A change in the making. [`Draft::finish`] derives what follows from any change, so that no
/// single decision has to remember it.
pub(super) struct Draft<'a> {
    before: Option<&'a Invoice>,
    location: &'a Location,
    pub today: Date,
    pub change: Change,
}

impl<'a> Draft<'a> {
    pub fn of(before: &'a Invoice, location: &'a Location, occasion: &Occasion) -> Self {
        Self { before: Some(before), ..Self::first(before.clone(), location, occasion) }
    }

    pub fn first(invoice: Invoice, location: &'a Location, occasion: &Occasion) -> Self {
        let change = Change {
            invoice,
            occasion: occasion.clone(),
            entries: Vec::new(),
            events: Vec::new(),
            follow_ups: Vec::new(),
        };
        Self { before: None, location, today: location.zone.day(occasion.at), change }
    }

    pub fn day(&self, at: Timestamp) -> Date {
        self.location.zone.day(at)
    }

    pub fn invoice(&mut self) -> &mut Invoice {
        &mut self.change.invoice
    }

    pub fn post(&mut self, kind: EntryKind, amount: Money, transaction: Option<&TransactionId>) {
        self.post_on(self.today, kind, amount, transaction);
    }

    pub fn post_on(
        &mut self,
        on: Date,
        kind: EntryKind,
        amount: Money,
        transaction: Option<&TransactionId>,
    ) {
        let account = &mut self.change.invoice.account;
        let entry = Entry {
            number: account.entries + 1,
            on,
            kind,
            amount,
            transaction: transaction.cloned(),
        };
        account.post(&entry);
        self.change.entries.push(entry);
    }

    /// Mails the invoice, which also ends its quiet.
    pub fn send(&mut self) {
        let invoice = &mut self.change.invoice;
        (invoice.sent_at, invoice.quiet) = (Some(self.change.occasion.at), false);
        self.then(FollowUp::Mail(MailKind::Invoice));
    }

    /// Notes something that did not modify the invoice as its merchant sees it.
    pub fn note(&mut self, event: Event) {
        self.change.events.push(event);
    }

    pub fn modified(&mut self, event: Event) {
        self.change.invoice.stamps.touch(&self.change.occasion);
        self.note(event);
    }

    pub fn then(&mut self, follow_up: FollowUp) {
        self.change.follow_ups.push(follow_up);
    }

    pub fn finish(mut self) -> Change {
        self.keep_late_fee();
        self.take_back_write_off();
        self.post_dated_facts();
        self.restart_reminders();
        self.watch_due_date();
        let (now, invoice) = (self.change.occasion.at, &mut self.change.invoice);
        let settled = invoice.account.progress() == Progress::Paid
            && invoice.lifecycle != super::Lifecycle::Draft;
        invoice.paid_at = settled.then(|| invoice.paid_at.unwrap_or(now));
        if let Some(before) = self.before {
            self.expire_outdated_attempt(before);
            let paid =
                |invoice: &Invoice| invoice.paid_at.is_some() && invoice.account.paid.is_positive();
            if !paid(before) && paid(&self.change.invoice) {
                self.then(FollowUp::Announce(Milestone::Paid));
            }
        }
        self.change
    }

    /// Charged once. Changing or clearing the fee afterwards changes that one charge.
    fn keep_late_fee(&mut self) {
        let was_on_time = self.proves_paid_on_time();
        let (now, invoice) = (self.change.occasion.at, &mut self.change.invoice);
        invoice.late_fee_charged |=
            invoice.late_fee_from(self.location).is_some_and(|from| from <= now);
        invoice.late_fee_charged &= !was_on_time;
        let fee = invoice.details.terms.late_fee.filter(|_| invoice.late_fee_charged);
        let amount = fee.unwrap_or_default() - invoice.account.fees;
        if amount != Money::ZERO {
            self.post(EntryKind::LateFee, amount, None);
            self.modified(Event::LateFee { amount });
        }
    }

    /// Money has come in that leaves the invoice, but for its fee, as settled as it was on its due
    /// date: a payment recorded late, linked again, or won back in a dispute.
    fn proves_paid_on_time(&self) -> bool {
        let Invoice { account, details, .. } = &self.change.invoice;
        let on_time = |due| {
            account.counts.on(due)
                && !account.balance_on(due).is_positive()
                && account.balance_on(due) == account.balance() - account.fees
        };
        self.before.is_some_and(|before| before.account.paid < account.paid)
            && details.due.is_some_and(on_time)
    }

    fn take_back_write_off(&mut self) {
        let account = &self.change.invoice.account;
        let amount = account.overpaid().min(account.written_off);
        if amount.is_positive() {
            self.post(EntryKind::WriteOff, amount, None);
        }
    }

    fn post_dated_facts(&mut self) {
        let (due, live) = (self.change.invoice.details.due, self.change.invoice.is_live());
        if due != self.before.and_then(|before| before.details.due) {
            self.post(EntryKind::Due(due), Money::ZERO, None);
        }
        if live != self.before.is_some_and(Invoice::is_live) {
            self.post(
                if live { EntryKind::Opened } else { EntryKind::Withdrawn },
                Money::ZERO,
                None,
            );
        }
    }

    fn restart_reminders(&mut self) {
        let calendar = |invoice: &Invoice| {
            let due = invoice.details.due.filter(|_| invoice.wants_reminders())?;
            Some((due, invoice.details.reminders.steps()))
        };
        if calendar(&self.change.invoice) == self.before.and_then(calendar) {
            return;
        }
        let now = self.change.occasion.at;
        let invoice = &mut self.change.invoice;
        invoice.reminder_set += 1;
        let cursor = ReminderCursor { set: invoice.reminder_set, since: now, done: None };
        if let Some((at, cursor)) = invoice.reminder_turn(&cursor, self.location, now).next {
            self.then(FollowUp::Remind(at, cursor));
        }
    }

    fn watch_due_date(&mut self) {
        let watched = |invoice: &Invoice| invoice.watched_from(self.location);
        if let Some(at) = watched(&self.change.invoice)
            && Some(at) != self.before.and_then(watched)
        {
            self.then(FollowUp::WatchDueDate(at));
        }
    }

    /// An open attempt was checked against the old balance and terms.
    fn expire_outdated_attempt(&mut self, before: &Invoice) {
        let after = &self.change.invoice;
        let outdated = after.payable() != before.payable()
            || after.details.terms != before.details.terms
            || !after.standing(self.today).is_payable();
        if outdated && let Some(attempt) = after.attempt.clone() {
            self.then(FollowUp::ExpireAttempt(attempt));
        }
    }
}
