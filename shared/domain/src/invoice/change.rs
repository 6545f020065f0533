//! The result of a decision: the new invoice, its new entries and history, and the work to follow.

use jiff::civil::Date;
use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use super::history::changes_between;
use super::{HistoryEvent, Invoice, Lifecycle};
use crate::audit::Audit;
use crate::closing::Closing;
use crate::ids::{AttemptId, TransactionId};
use crate::ledger::{Entry, EntryDetail, EntryKind, Progress};
use crate::location::Location;
use crate::money::Money;
use crate::reminders::{Reminder, ReminderCursor};
use crate::template::MailKind;

/// How long a payer has, once asked to pay, before a late fee.
const TIME_TO_PAY: SignedDuration = SignedDuration::from_hours(24);

#[derive(Clone, Debug)]
pub struct Change {
    pub invoice: Invoice,
    pub audit: Audit,
    pub entries: Vec<Entry>,
    pub history: Vec<HistoryEvent>,
    pub follow_ups: Vec<FollowUp>,
    /// What it was decided under. It may be stored only while that holds.
    pub closing: Closing,
    /// Set if it charges a customer a late fee: the same change without that fee, which is to be stored
    /// in its place if that customer is not being chased.
    pub without_late_fee: Option<Box<Change>>,
}

impl Change {
    /// Stores the invoice as it is, and lets nothing follow.
    pub fn of_nothing(invoice: &Invoice, location: &Location, audit: &Audit) -> Self {
        ChangeBuilder::of(invoice, location, audit).change
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FollowUp {
    /// The invoice, with any personal message, to the address that it has when the mail goes.
    MailInvoice(Option<String>),
    /// Likewise a reminder.
    MailReminder(Reminder),
    /// Look on that day whether it is still to be sent.
    SendLater(Date),
    /// Tell the payer about this payment or refund.
    MailPayer(MailKind, TransactionId),
    /// Tell the merchant about this payment.
    MailMerchant(MailKind, TransactionId),
    /// Tell the merchant what the customer has done, with any words of theirs.
    TellMerchant(MailKind, Option<String>),
    /// Plan its charges, if its customer pays automatically.
    Collect,
    Remind(Timestamp, ReminderCursor),
    /// Look at that instant whether the invoice has become overdue.
    WatchDueDate(Timestamp),
    ExpireAttempt(AttemptId),
    Announce(InvoiceEvent),
}

/// A step in an invoice's life that other software may want to hear of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum InvoiceEvent {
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
    WrittenOff,
}

/// Gathers one change. [`ChangeBuilder::finish`] derives what follows from any change, so that no
/// single decision has to remember it.
#[derive(Clone)]
pub(super) struct ChangeBuilder<'a> {
    pub before: Option<&'a Invoice>,
    location: &'a Location,
    pub today: Date,
    pub change: Change,
}

impl<'a> ChangeBuilder<'a> {
    pub fn of(before: &'a Invoice, location: &'a Location, audit: &Audit) -> Self {
        Self { before: Some(before), ..Self::for_new(before.clone(), location, audit) }
    }

    pub fn for_new(invoice: Invoice, location: &'a Location, audit: &Audit) -> Self {
        let change = Change {
            invoice,
            audit: audit.clone(),
            entries: Vec::new(),
            history: Vec::new(),
            follow_ups: Vec::new(),
            closing: location.closing,
            without_late_fee: None,
        };
        Self { before: None, location, today: location.zone.day(audit.at), change }
    }

    pub fn location(&self) -> &'a Location {
        self.location
    }

    pub fn invoice(&mut self) -> &mut Invoice {
        &mut self.change.invoice
    }

    /// Adds an entry to the ledger, dated today.
    pub fn post(&mut self, kind: EntryKind, amount: Money, transaction: Option<&TransactionId>) {
        let transaction = transaction.cloned();
        self.post_entry(Entry { transaction, ..Entry::new(self.today, kind, amount) });
    }

    /// An entry for a closed day goes on the first open one. A decision that a user asks for refuses
    /// such a day before it comes here.
    pub fn post_entry(&mut self, mut entry: Entry) {
        let account = &mut self.change.invoice.account;
        entry.number = account.entries + 1;
        entry.on = self.location.first_open_day(entry.on);
        account.post(&entry);
        self.change.entries.push(entry);
    }

    /// Makes the first revision, and enters the invoice in the books on its issue date.
    pub fn issue(&mut self) {
        let total = self.change.invoice.total();
        self.change.invoice.details.follow_plan(total, self.today);
        let dates = &mut self.change.invoice.details.dates;
        dates.count_days_to_pay(self.today);
        dates.days_to_pay = None;
        self.change.invoice.details.is_copy = false;
        self.post_due_date();
        let issued = *self.change.invoice.details.dates.issued.get_or_insert(self.today);
        self.post_entry(Entry::new(issued, EntryKind::Issued, Money::ZERO));
        let invoice = &mut self.change.invoice;
        invoice.lifecycle = Lifecycle::Open;
        invoice.revision = 1;
        invoice.revised = self.before.map(|_| self.change.audit.clone());
        invoice.fix_letterhead(self.location);
        self.give_time_to_pay();
    }

    pub fn start_revision(&mut self) {
        self.change.invoice.revision += 1;
        self.change.invoice.revised = Some(self.change.audit.clone());
        self.post(EntryKind::Revised, Money::ZERO, None);
    }

    /// Mails the invoice, which also lets reminders and the late fee resume.
    pub fn send(&mut self, message: Option<String>) {
        self.change.invoice.send_later = None;
        if self.change.invoice.sent_at.is_none() {
            self.give_time_to_pay();
        }
        self.change.invoice.sent_at = Some(self.change.audit.at);
        self.resume_dunning();
        self.then(FollowUp::MailInvoice(message));
    }

    pub fn resume_dunning(&mut self) {
        let was_part_paused = self.change.invoice.refunded_through.take().is_some();
        if std::mem::take(&mut self.change.invoice.dunning_paused) || was_part_paused {
            self.give_time_to_pay();
        }
    }

    /// Also without a late fee, since an edit may add one.
    fn give_time_to_pay(&mut self) {
        self.change.invoice.late_fee_held_until = Some(self.change.audit.at + TIME_TO_PAY);
    }

    /// Adds to the history something that did not modify the invoice as its merchant sees it.
    pub fn note(&mut self, event: HistoryEvent) {
        self.change.history.push(event);
    }

    /// Adds to the history, and moves the invoice's time of modification.
    pub fn modified(&mut self, event: HistoryEvent) {
        self.change.invoice.stamps.touch(&self.change.audit);
        self.note(event);
    }

    /// Adds to the history what has changed of the content since `before`, if anything has.
    pub fn note_edit(&mut self, before: &Invoice) {
        let changes = changes_between(&before.content(), &self.change.invoice.content());
        if !changes.is_empty() {
            self.modified(HistoryEvent::Edited(changes));
        }
    }

    pub fn then(&mut self, follow_up: FollowUp) {
        self.change.follow_ups.push(follow_up);
    }

    pub fn finish(self) -> Change {
        if !self.is_late_fee_due() {
            return self.conclude();
        }
        let mut without_fee = self.clone();
        without_fee.hold_late_fee();
        let invoice = &self.change.invoice;
        if invoice.is_paused_on(self.today) {
            return without_fee.conclude();
        }
        let has_customer = invoice.details.parties.contact.is_some();
        let without_late_fee = has_customer.then(|| without_fee.conclude().into());
        Change { without_late_fee, ..self.conclude() }
    }

    fn conclude(mut self) -> Change {
        if let Some(before) = self.before {
            self.revise_if_changed(before);
            self.change.invoice.keep_closed_label(before, self.location);
        }
        self.post_issue_date();
        self.post_due_date();
        if self.change.invoice.lifecycle != Lifecycle::Void {
            self.update_late_fees();
            self.reverse_write_off_if_paid();
        }
        self.restart_reminders();
        self.restart_collection();
        self.close_query();
        self.watch_due_date();
        self.update_paid_at();
        if let Some(before) = self.before {
            self.expire_outdated_attempt(before);
            self.announce_if_newly_paid(before);
        }
        self.change
    }

    /// A payment that comes after a write-off takes the write-off's place.
    fn reverse_write_off_if_paid(&mut self) {
        let account = &self.change.invoice.account;
        let amount = account.overpaid().min(account.written_off);
        if amount.is_positive() {
            self.post_entry(Entry::new(self.day_of_undoing(), EntryKind::WriteOff, amount));
        }
    }

    /// A write-off that money undoes goes on that money's day, so that a payment which is recorded
    /// late does not leave it in its month. It cannot go before what it undoes.
    fn day_of_undoing(&self) -> Date {
        let money = self.change.entries.iter().find(|entry| entry.kind.moves_money());
        money.map_or(self.today, |money| self.change.invoice.account.book.day_in_order(money.on))
    }

    /// A new issue date moves the invoice's first entry.
    fn post_issue_date(&mut self) {
        let invoice = &self.change.invoice;
        if let Some(day) = invoice.details.dates.issued
            && invoice.account.book.issued().is_some_and(|booked| booked != day)
        {
            self.post_entry(Entry::new(day, EntryKind::Issued, Money::ZERO));
        }
    }

    /// The ageing of a past day needs to know what the due date and the schedule were.
    fn post_due_date(&mut self) {
        let invoice = &self.change.invoice;
        let schedule = invoice.details.schedule.as_ref();
        if schedule != invoice.account.book.schedule_on(Date::MAX) {
            let detail = schedule.map(|schedule| EntryDetail::Schedule(schedule.clone()).into());
            let entry = Entry::new(self.today, EntryKind::Scheduled, Money::ZERO);
            let is_kept = |day: &Date| schedule.is_some_and(|schedule| schedule.has_part_on(*day));
            // A refunded part that gets a new date is asked for again.
            self.change.invoice.refunded_through = invoice.refunded_through.filter(is_kept);
            self.post_entry(Entry { detail, ..entry });
        }
        let invoice = &self.change.invoice;
        let due = invoice.details.dates.due;
        if due != invoice.account.book.due_on(Date::MAX) {
            self.post(EntryKind::Due(due), Money::ZERO, None);
        }
    }

    fn restart_reminders(&mut self) {
        let calendar = |invoice: &Invoice| {
            let days: Vec<Date> = invoice.due_days().iter().map(|due| due.day).collect();
            let has_some = invoice.wants_reminders() && !days.is_empty();
            has_some.then(|| (days, invoice.details.delivery.reminders.steps()))
        };
        if calendar(&self.change.invoice) == self.before.and_then(calendar) {
            return;
        }
        let now = self.change.audit.at;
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

    fn update_paid_at(&mut self) {
        let now = self.change.audit.at;
        let invoice = &mut self.change.invoice;
        let is_settled =
            invoice.lifecycle != Lifecycle::Draft && invoice.account.progress() == Progress::Paid;
        invoice.paid_at = is_settled.then(|| invoice.paid_at.unwrap_or(now));
    }

    /// An open attempt was checked against the old balance and terms.
    fn expire_outdated_attempt(&mut self, before: &Invoice) {
        let after = &self.change.invoice;
        let is_outdated = after.payable() != before.payable()
            || after.details.terms != before.details.terms
            || after.details.schedule != before.details.schedule
            || after.details.dates.expires != before.details.dates.expires
            || !after.standing(self.today).is_payable()
            || after.calls_off_charge(before);
        // An attempt that this very change starts is checked again before its payer is sent on.
        let is_earlier_attempt = after.attempt == before.attempt;
        if is_outdated
            && is_earlier_attempt
            && let Some(attempt) = after.attempt.clone()
        {
            // Until it has run the page can still take money, so it goes before all other work.
            self.change.follow_ups.insert(0, FollowUp::ExpireAttempt(attempt));
        }
    }

    fn announce_if_newly_paid(&mut self, before: &Invoice) {
        let is_paid = |invoice: &Invoice| {
            let account = &invoice.account;
            invoice.paid_at.is_some() && account.paid.is_positive() && !account.is_written_off()
        };
        if !is_paid(before) && is_paid(&self.change.invoice) {
            self.then(FollowUp::Announce(InvoiceEvent::Paid));
        }
    }
}
