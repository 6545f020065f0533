//! Which reminder comes when, and what it asks for.

use jiff::ToSpan;
use jiff::civil::{Date, DateTime};

use super::invoice::Standing;
use super::{Cents, Invoice};

/// The default reminders, in days from a due date.
const REMINDERS: [i64; 3] = [-3, 0, 7];
const REMINDER_HOUR: i8 = 9;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Reminder {
    /// Of the invoice, or of one of its parts.
    pub due: Date,
    pub days_from_due: i64,
    pub asks_for: Cents,
}

/// The current set of reminders.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Calendar {
    pub due_days: Vec<Date>,
    /// Reminders up to this moment are dealt with, or were past when the set began.
    done_until: DateTime,
    /// What that was before the last one that was sent.
    done_before_last_mail: DateTime,
}

impl Calendar {
    pub(super) fn new(due_days: Vec<Date>, now: DateTime) -> Self {
        Self { due_days, done_until: now, done_before_last_mail: now }
    }
}

impl Reminder {
    fn moment(&self) -> DateTime {
        (self.due + self.days_from_due.days()).at(REMINDER_HOUR, 0, 0, 0)
    }
}

/// Of several on one day, the first.
fn latest(reminders: Vec<Reminder>) -> Option<Reminder> {
    reminders.into_iter().rev().max_by_key(Reminder::moment)
}

impl Invoice {
    /// Those whose time has come, also for parts that are paid. The oldest part's are first.
    pub(super) fn reminders_due(&self, now: DateTime) -> Vec<Reminder> {
        let Some(calendar) = &self.calendar else { return Vec::new() };
        let mut reminders = Vec::new();
        for &due in &calendar.due_days {
            for days_from_due in REMINDERS {
                let reminder = Reminder { due, days_from_due, asks_for: 0 };
                if calendar.done_until < reminder.moment() && reminder.moment() <= now {
                    let asks_for = self.asked_for(due, now.date());
                    reminders.push(Reminder { asks_for, ..reminder });
                }
            }
        }
        reminders
    }

    fn has_reason_for(&self, reminder: &Reminder) -> bool {
        let is_quiet = self.schedule.is_some() && Some(reminder.due) <= self.quiet_through;
        !is_quiet && self.open_parts().iter().any(|(due, _)| *due == reminder.due)
    }

    /// Whether the reminder whose turn it is belongs to a part that is paid, while others are not.
    pub fn must_spare_paid_part(&self, now: DateTime) -> bool {
        let is_spared =
            latest(self.reminders_due(now)).is_some_and(|next| !self.has_reason_for(&next));
        is_spared && self.standing() == Standing::Payable
    }

    /// Sends only the latest that has a reason.
    pub(super) fn remind(&mut self, now: DateTime) {
        let due = self.reminders_due(now);
        let sent = latest(due.iter().copied().filter(|each| self.has_reason_for(each)).collect());
        let calendar = self.calendar.as_mut().expect("reminders have a calendar");
        if sent.is_some() {
            calendar.done_before_last_mail = calendar.done_until;
        }
        calendar.done_until = due.iter().map(Reminder::moment).max().expect("one is due");
        self.reminders_sent.extend(sent);
    }

    /// A worker that did not learn that its reminder went decides again, and may choose another part's.
    pub fn with_last_reminder_unrecorded(&self) -> Self {
        let mut invoice = self.clone();
        if let Some(calendar) = &mut invoice.calendar {
            calendar.done_until = calendar.done_before_last_mail;
        }
        invoice
    }
}
