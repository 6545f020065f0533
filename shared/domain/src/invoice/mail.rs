//! When an invoice is mailed, reminded of, and announced as overdue.

use jiff::civil::Date;
use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use super::change::ChangeBuilder;

use super::{Action, Change, FollowUp, HistoryEvent, Invoice, InvoiceEvent};
use crate::audit::Audit;
use crate::calendar::days_between;
use crate::contact::{Contact, PayersAddress};
use crate::email::Email;
use crate::installments::Part;
use crate::limits;
use crate::location::Location;
use crate::refusal::{Field, Problem, Refusal};
use crate::reminders::{DueDay, Reminder, ReminderCursor, ReminderTurn};

const DAY: SignedDuration = SignedDuration::from_hours(24);

/// A sending that waits for its day.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SendLater {
    pub day: Date,
    pub message: Option<String>,
}

impl Invoice {
    /// Where the invoice itself goes today.
    pub fn recipient(&self, location: &Location, today: Date) -> Result<&Email, Refusal> {
        self.check_action(Action::Send, location, today)?;
        self.details.delivery.email.as_ref().ok_or(Refusal::NoAddress)
    }

    pub fn payers_address(&self) -> Option<PayersAddress> {
        let delivery = &self.details.delivery;
        let of_contact =
            self.details.parties.contact.clone().filter(|_| delivery.email_from_contact);
        Some(PayersAddress { email: delivery.email.clone()?, of_contact })
    }

    /// Who is told about its payments.
    pub fn notice_recipients(&self, location: &Location) -> Vec<Email> {
        self.details.delivery.notice_recipients(location)
    }

    pub fn resend(
        &self,
        contact: Option<&Contact>,
        message: Option<String>,
        location: &Location,
        audit: &Audit,
    ) -> Result<Change, Refusal> {
        let mut change = self.mail_by_hand(Action::Send, contact, location, audit)?;
        change.note(HistoryEvent::ResendRequested);
        change.send(message);
        Ok(change.finish())
    }

    /// A draft stays one until then.
    pub fn send_on(
        &self,
        later: SendLater,
        location: &Location,
        audit: &Audit,
    ) -> Result<Change, Problem> {
        let action = if self.was_issued() { Action::Send } else { Action::Issue };
        let mut change = self.begin(action, location, audit)?;
        let is_kept_for_today = later.day == change.today && self.is_scheduled_for(later.day);
        if later.day <= change.today && !is_kept_for_today {
            return Err(Refusal::SendDateInPast.at(Field::SendDate));
        }
        if self.details.delivery.email.is_none() {
            return Err(Refusal::NoAddress.into());
        }
        change.modified(HistoryEvent::SendScheduled(Some(later.day)));
        change.then(FollowUp::SendLater(later.day));
        change.invoice().details.dates.count_days_to_pay(later.day);
        change.invoice().send_later = Some(later);
        Ok(change.finish())
    }

    pub fn is_scheduled_for(&self, day: Date) -> bool {
        self.send_later.as_ref().is_some_and(|later| later.day == day)
    }

    /// `None` if no sending is waiting.
    pub fn call_off_sending(&self, location: &Location, audit: &Audit) -> Option<Change> {
        let mut change = ChangeBuilder::of(self, location, audit);
        change.invoice().send_later.take()?;
        change.modified(HistoryEvent::SendScheduled(None));
        Some(change.finish())
    }

    /// Whether the invoice itself holds off its reminders and its late fee. Nobody is chased for an
    /// invoice before the day on which it is to be sent.
    pub fn is_paused_on(&self, day: Date) -> bool {
        let awaits_first_mail = self.sent_at.is_none()
            && self.send_later.as_ref().is_some_and(|later| day <= later.day);
        self.details.pause.holds_on(day) || awaits_first_mail
    }

    /// A reminder now, beside those of the calendar.
    pub fn remind(
        &self,
        contact: Option<&Contact>,
        location: &Location,
        audit: &Audit,
    ) -> Result<Change, Refusal> {
        let mut change = self.mail_by_hand(Action::Remind, contact, location, audit)?;
        let mail = match self.next_due() {
            Some(due) => {
                let step = days_between(due, change.today).clamp(-9_999, 9_999) as i16;
                FollowUp::MailReminder(Reminder { due, step })
            }
            None => FollowUp::MailInvoice(None),
        };
        change.resume_dunning();
        change.note(HistoryEvent::ReminderRequested);
        change.then(mail);
        Ok(change.finish())
    }

    /// Brings the address up to date with the contact's, and counts the mail against the day's limit.
    fn mail_by_hand<'a>(
        &'a self,
        action: Action,
        contact: Option<&Contact>,
        location: &'a Location,
        audit: &Audit,
    ) -> Result<ChangeBuilder<'a>, Refusal> {
        let mut change = self.begin(action, location, audit)?;
        let invoice = change.invoice();
        if let Some(contact) = contact {
            invoice.details.delivery.follow(contact);
        }
        if invoice.details.delivery.email.is_none() {
            return Err(Refusal::NoAddress);
        }
        if !admit(&mut invoice.recent_resends, audit.at, DAY, limits::RESENDS_PER_DAY) {
            return Err(Refusal::TooManyResends);
        }
        change.note_edit(self);
        Ok(change)
    }

    pub(super) fn wants_reminders(&self) -> bool {
        self.is_owed() && self.details.delivery.email.is_some() && !self.dunning_paused
    }

    /// Its due date, or that of each part.
    pub(super) fn due_days(&self) -> Vec<DueDay> {
        if !self.has_schedule() {
            return Vec::from_iter(self.details.dates.due.map(|day| DueDay { day, is_open: true }));
        }
        let parts = self.parts();
        parts
            .iter()
            .map(|part| DueDay { day: part.due, is_open: self.is_part_chased(part) })
            .collect()
    }

    /// Whether a reminder of the part that is due on that day still has a reason.
    pub fn may_be_reminded_of(&self, part_due: Option<Date>, today: Date) -> bool {
        let is_open = |due| self.due_days().iter().any(|each| each.day == due && each.is_open);
        self.standing(today).is_payable() && (!self.has_schedule() || part_due.is_some_and(is_open))
    }

    /// What a reminder job does now. While the invoice is expired or a debit covers it, a step is
    /// passed over but the set goes on, since either may end without an edit to the calendar.
    pub fn reminder_turn(
        &self,
        cursor: &ReminderCursor,
        location: &Location,
        now: Timestamp,
    ) -> ReminderTurn {
        if cursor.set != self.reminder_set || !self.wants_reminders() {
            return ReminderTurn { send: None, next: None };
        }
        let turn = cursor.turn(&self.details.delivery.reminders, &self.due_days(), location, now);
        let is_payable = self.standing(location.zone.day(now)).is_payable();
        ReminderTurn { send: turn.send.filter(|_| is_payable), ..turn }
    }

    /// Whether a reminder for its whole customer lists it.
    pub fn is_chased_with(&self, contact: &Contact, today: Date) -> bool {
        self.standing(today).is_payable()
            && !self.dunning_paused
            && !self.asks_only_for_a_refund(today)
            && !self.is_paused_on(today)
            && self.details.delivery.goes_to(contact)
    }

    /// Whether a refund has opened a part, and the reminders of no later one have begun.
    pub fn asks_only_for_a_refund(&self, today: Date) -> bool {
        let parts = self.parts();
        let reminders = &self.details.delivery.reminders;
        let has_begun =
            |part: &Part| self.is_part_chased(part) && reminders.has_begun(Some(part.due), today);
        parts.open().any(|part| !self.is_part_chased(part)) && !parts.iter().any(has_begun)
    }

    /// Whether the day of its first reminder has come.
    pub fn has_reached_a_reminder(&self, today: Date) -> bool {
        self.details.delivery.reminders.has_begun(self.next_due(), today)
    }

    /// The due dates that are still owed and have not been announced as overdue, the earliest first.
    fn unannounced_due_days(&self) -> Vec<Date> {
        if !self.is_owed() {
            return Vec::new();
        }
        if !self.has_schedule() {
            return Vec::from_iter(
                self.details.dates.due.filter(|due| self.overdue_for != Some(*due)),
            );
        }
        let is_new =
            |part: &&Part| part.remaining.is_positive() && Some(part.due) > self.overdue_for;
        self.parts().iter().filter(is_new).map(|part| part.due).collect()
    }

    fn overdue_from(&self, location: &Location) -> Option<Timestamp> {
        self.unannounced_due_days().first().map(|due| location.zone.end_of(*due))
    }

    /// When the passing of time next changes it.
    pub fn watched_from(&self, location: &Location) -> Option<Timestamp> {
        [self.overdue_from(location), self.late_fee_from(location)].into_iter().flatten().min()
    }

    /// Charges the late fee, and announces it as overdue once for each due date.
    pub fn pass_due_date(&self, location: &Location, audit: &Audit) -> Option<Change> {
        self.watched_from(location).filter(|&from| from <= audit.at)?;
        let mut change = ChangeBuilder::of(self, location, audit);
        if let Some(due) = self.unannounced_due_days().into_iter().rfind(|due| *due < change.today)
        {
            change.invoice().overdue_for = Some(due);
            change.then(FollowUp::Announce(InvoiceEvent::Overdue));
        }
        Some(change.finish())
    }
}

/// Counts `now` among the `recent` instants, unless the window already holds `limit` of them.
pub fn admit(
    recent: &mut Vec<Timestamp>,
    now: Timestamp,
    window: SignedDuration,
    limit: usize,
) -> bool {
    recent.retain(|&earlier| now.duration_since(earlier) < window);
    let has_room = recent.len() < limit;
    if has_room {
        recent.push(now);
    }
    has_room
}
