//! One invoice, and what follows from any change of it.

use std::collections::BTreeMap;

use jiff::ToSpan;
use jiff::civil::{Date, DateTime};

use super::message::Expected;
use super::reminders::Calendar;
use super::schedule::Schedule;
use super::{Message, Payment, Progress, Reminder};

pub type Cents = i64;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Invoice {
    /// Each payer gets one receipt for a payment.
    pub payer: String,
    pub content: Content,
    pub schedule: Option<Schedule>,
    /// On the pay page. Whole parts of a schedule can be paid either way.
    pub allows_part_payments: bool,
    pub lifecycle: Lifecycle,
    /// Zero until it is issued. Each edit of what is printed makes the next.
    pub revision: u64,
    was_sent: bool,
    pub is_deleted: bool,
    /// After a refund: no reminder and no late fee until it is resent.
    pub is_quiet: bool,
    /// The same for the parts up to that date.
    pub(super) quiet_through: Option<Date>,
    pub is_fee_charged: bool,
    /// A day after the payer was asked to pay.
    fee_waits_until: DateTime,
    pub credited: Cents,
    pub written_off: Cents,
    /// What a void cancelled.
    pub cancelled: Cents,
    /// Also those that were taken off it, until they go to another invoice.
    pub payments: BTreeMap<String, Payment>,
    pub calendar: Option<Calendar>,
    pub reminders_sent: Vec<Reminder>,
    pub messages: BTreeMap<Message, Expected>,
    /// How each day with a change ended.
    days: BTreeMap<Date, DayEnd>,
    /// The day of the last entry in its books that moved no money.
    last_entry_day: Date,
}

/// What edits write.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Content {
    pub lines: Vec<Line>,
    pub discount_percent: i64,
    pub late_fee: Cents,
    pub due: Date,
    pub texts: BTreeMap<Field, String>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Line {
    pub description: String,
    pub price: Cents,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Field {
    Title,
    Note,
    PrivateNote,
    PurchaseOrder,
}

impl Field {
    pub const ALL: [Self; 4] = [Self::Title, Self::Note, Self::PrivateNote, Self::PurchaseOrder];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Lifecycle {
    Draft,
    Open,
    Closed,
    Void,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Standing {
    Draft,
    Void,
    Paid,
    Closed,
    /// By bank debits under way.
    Covered,
    Payable,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
struct DayEnd {
    balance: Cents,
    written_off: Cents,
    is_live: bool,
}

impl Content {
    /// The simulation's prices are whole dollars, so nothing is rounded.
    pub fn total(&self) -> Cents {
        let lines: Cents = self.lines.iter().map(|line| line.price).sum();
        lines * (100 - self.discount_percent) / 100
    }

    /// What the payer's documents show.
    pub(super) fn printed(&self) -> Self {
        let mut printed = self.clone();
        printed.texts.remove(&Field::PrivateNote);
        printed
    }
}

impl Invoice {
    pub fn was_issued(&self) -> bool {
        self.revision > 0
    }

    pub fn draft(payer: String, content: Content) -> Self {
        Self {
            payer,
            content,
            schedule: None,
            allows_part_payments: true,
            lifecycle: Lifecycle::Draft,
            revision: 0,
            was_sent: false,
            is_deleted: false,
            is_quiet: false,
            quiet_through: None,
            is_fee_charged: false,
            fee_waits_until: DateTime::MIN,
            credited: 0,
            written_off: 0,
            cancelled: 0,
            payments: BTreeMap::new(),
            calendar: None,
            reminders_sent: Vec::new(),
            messages: BTreeMap::new(),
            days: BTreeMap::new(),
            last_entry_day: Date::MIN,
        }
    }

    pub fn issue(&mut self, now: DateTime) {
        self.change(now, |invoice| {
            invoice.lifecycle = Lifecycle::Open;
            invoice.revision = 1;
            invoice.fee_waits_until = now + 24.hours();
        });
    }

    /// It counts from its issue date, which may be earlier.
    pub(super) fn issue_dated(&mut self, day: Date, now: DateTime) {
        self.issue(now);
        self.end_day(day);
    }

    pub fn send(&mut self, now: DateTime) {
        self.change(now, |invoice| {
            if !invoice.was_sent || invoice.is_quiet || invoice.quiet_through.is_some() {
                invoice.fee_waits_until = now + 24.hours();
            }
            invoice.was_sent = true;
            invoice.is_quiet = false;
            invoice.quiet_through = None;
            invoice.expect(Message::InvoiceMail);
        });
    }

    pub(super) fn credit(&mut self, amount: Cents, now: DateTime) {
        self.change(now, |invoice| {
            invoice.credited += amount;
            invoice.expect(Message::CreditedWebhook);
        });
    }

    pub(super) fn expect(&mut self, message: Message) {
        self.messages.entry(message).or_default().add_one();
    }

    pub(super) fn may_cancel(&mut self, message: Message) {
        self.messages.entry(message).and_modify(|expected| expected.least = 0);
    }

    /// Makes the change, and then whatever follows from it.
    pub(super) fn change(&mut self, now: DateTime, change: impl FnOnce(&mut Self)) {
        let paid_before = self.paid();
        let was_paid = self.is_paid_without_write_off();
        let terms_before = self.booked_terms();
        change(self);

        self.end_day(now.date());
        if self.is_fee_due(now) {
            self.is_fee_charged = true;
        }
        if self.paid() > paid_before && self.was_settled_on_time() {
            self.is_fee_charged = false;
        }
        if self.lifecycle != Lifecycle::Void {
            self.written_off -= self.overpaid().min(self.written_off);
        }
        self.end_day(now.date());
        if self.booked_terms() != terms_before {
            self.last_entry_day = now.date();
        }

        let wanted = self.is_chased().then(|| self.due_days());
        if wanted.as_ref() != self.calendar.as_ref().map(|calendar| &calendar.due_days) {
            self.calendar = wanted.map(|due_days| Calendar::new(due_days, now));
        }
        if self.is_paid_without_write_off() && !was_paid {
            self.expect(Message::PaidWebhook);
        }
        if self.balance() > 0 {
            self.may_cancel(Message::PaidNotice);
        }
        if self.is_deleted || !self.can_be_mailed() {
            self.may_cancel(Message::InvoiceMail);
        }
    }

    /// All that its books follow, apart from money.
    fn booked_terms(&self) -> impl PartialEq + use<> {
        let amounts = [self.content.total(), self.fee(), self.credited, self.written_off];
        (amounts, self.content.due, self.schedule.clone(), self.lifecycle, self.is_deleted)
    }

    fn end_day(&mut self, day: Date) {
        let written_off = self.written_off;
        self.days
            .insert(day, DayEnd { balance: self.balance(), written_off, is_live: self.is_live() });
    }

    /// A payment counts from the day on which it was received.
    pub(super) fn backdate(&mut self, payment: Cents, received: Date) {
        let last_end = self.days.range(..=received).next_back().map(|(_, end)| *end);
        self.days.insert(received, last_end.unwrap_or_default());
        for (_, end) in self.days.range_mut(received..) {
            end.balance -= payment;
        }
    }

    /// A fee or a write-off that a backdated payment has undone goes with the payment, but not before
    /// an earlier entry. `before` is the invoice without that payment.
    pub(super) fn backdate_undoing(&mut self, before: &Self, received: Date, today: Date) {
        let fee = before.fee() - self.fee();
        let written_off = before.written_off - self.written_off;
        let is_fee_new = fee < 0;
        if is_fee_new || (fee == 0 && written_off == 0) {
            return;
        }
        self.last_entry_day = received.max(before.last_entry_day);
        for (_, end) in self.days.range_mut(self.last_entry_day..today) {
            end.balance += written_off - fee;
            end.written_off -= written_off;
        }
    }

    /// Whether, but for its fee and a later write-off, it is as settled as it was on its due date.
    fn was_settled_on_time(&self) -> bool {
        let Some((_, then)) = self.days.range(..=self.content.due).next_back() else {
            return false;
        };
        let was_settled = then.is_live && then.balance <= 0;
        let written_off_since = (self.written_off - then.written_off).max(0);
        was_settled && then.balance == self.balance() + written_off_since - self.fee()
    }

    pub(super) fn is_fee_due(&self, now: DateTime) -> bool {
        let has_fee_to_charge = self.content.late_fee > 0 && !self.is_fee_charged;
        let is_late = now.date() > self.content.due && self.payable() > 0;
        let has_had_time = now >= self.fee_waits_until;
        has_fee_to_charge && is_late && has_had_time && self.is_chased()
    }

    pub fn fee(&self) -> Cents {
        if self.is_fee_charged { self.content.late_fee } else { 0 }
    }

    pub fn paid(&self) -> Cents {
        self.payments.values().filter(|payment| payment.is_linked).map(Payment::net).sum()
    }

    pub fn pending(&self) -> Cents {
        let debits = self.payments.values().filter(|debit| debit.progress == Progress::Pending);
        debits.map(|debit| debit.amount).sum()
    }

    pub fn balance(&self) -> Cents {
        let forgiven = self.credited + self.written_off + self.cancelled;
        self.content.total() + self.fee() - forgiven - self.paid()
    }

    pub fn remaining(&self) -> Cents {
        self.balance().max(0)
    }

    pub fn overpaid(&self) -> Cents {
        (-self.balance()).max(0)
    }

    pub fn payable(&self) -> Cents {
        (self.balance() - self.pending()).max(0)
    }

    pub(super) fn creditable(&self) -> Cents {
        if self.is_in_force() && !self.is_deleted {
            self.content.total() - self.credited
        } else {
            0
        }
    }

    pub(super) fn standing(&self) -> Standing {
        match self.lifecycle {
            Lifecycle::Draft => Standing::Draft,
            Lifecycle::Void => Standing::Void,
            _ if self.balance() <= 0 => Standing::Paid,
            Lifecycle::Closed => Standing::Closed,
            Lifecycle::Open if self.payable() == 0 => Standing::Covered,
            Lifecycle::Open => Standing::Payable,
        }
    }

    pub(super) fn can_be_mailed(&self) -> bool {
        matches!(self.standing(), Standing::Paid | Standing::Covered | Standing::Payable)
    }

    /// With money, and not only by credit notes or a write-off.
    pub(super) fn is_paid(&self) -> bool {
        self.standing() == Standing::Paid && self.paid() > 0
    }

    fn is_paid_without_write_off(&self) -> bool {
        self.is_paid() && self.written_off == 0
    }

    /// Issued and not void.
    pub(super) fn is_in_force(&self) -> bool {
        matches!(self.lifecycle, Lifecycle::Open | Lifecycle::Closed)
    }

    pub(super) fn is_live(&self) -> bool {
        self.lifecycle == Lifecycle::Open && !self.is_deleted
    }

    fn is_chased(&self) -> bool {
        self.is_live() && self.balance() > 0 && !self.is_quiet
    }
}
