//! When an invoice is mailed, reminded of, and announced as overdue.

use jiff::civil::Date;
use jiff::{SignedDuration, Timestamp};

use super::change::ChangeBuilder;
use super::history::changes_between;
use super::{Action, Change, FollowUp, HistoryEvent, Invoice, InvoiceEvent};
use crate::audit::Audit;
use crate::calendar::days_between;
use crate::contact::Contact;
use crate::email::Email;
use crate::limits;
use crate::location::Location;
use crate::refusal::Refusal;
use crate::reminders::{ReminderCursor, ReminderTurn};
use crate::template::MailKind;

const DAY: SignedDuration = SignedDuration::from_hours(24);

impl Invoice {
    /// Where the invoice itself goes today.
    pub fn recipient(&self, location: &Location, today: Date) -> Result<&Email, Refusal> {
        self.check_action(Action::Send, location, today)?;
        self.details.delivery.email.as_ref().ok_or(Refusal::NoAddress)
    }

    /// Who is told about its payments.
    pub fn notice_recipients(&self, location: &Location) -> Vec<Email> {
        match self.details.delivery.notify.as_slice() {
            [] => vec![location.email.clone()],
            chosen => chosen.to_vec(),
        }
    }

    pub fn resend(
        &self,
        contact: Option<&Contact>,
        location: &Location,
        audit: &Audit,
    ) -> Result<Change, Refusal> {
        let mut change = self.mail_by_hand(Action::Send, contact, location, audit)?;
        change.note(HistoryEvent::ResendRequested);
        change.send();
        Ok(change.finish())
    }

    /// A reminder now, beside those of the calendar.
    pub fn remind(
        &self,
        contact: Option<&Contact>,
        location: &Location,
        audit: &Audit,
    ) -> Result<Change, Refusal> {
        let mut change = self.mail_by_hand(Action::Remind, contact, location, audit)?;
        let kind = match self.details.dates.due {
            Some(due) => MailKind::reminder(days_between(due, change.today).signum() as i16),
            None => MailKind::Invoice,
        };
        change.resume_dunning();
        change.note(HistoryEvent::ReminderRequested);
        change.then(FollowUp::MailInvoice(kind));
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
        if invoice.details != self.details {
            let changes = changes_between(&self.content(), &invoice.content());
            change.modified(HistoryEvent::Edited(changes));
        }
        Ok(change)
    }

    pub(super) fn wants_reminders(&self) -> bool {
        self.is_owed() && self.details.delivery.email.is_some() && !self.dunning_paused
    }

    /// What a reminder job does now. While the invoice is expired or a debit covers it, a step is
    /// passed over but the set goes on, since either may end without an edit to the calendar.
    pub fn reminder_turn(
        &self,
        cursor: &ReminderCursor,
        location: &Location,
        now: Timestamp,
    ) -> ReminderTurn {
        let is_current = cursor.set == self.reminder_set && self.wants_reminders();
        let Some(due) = self.details.dates.due.filter(|_| is_current) else {
            return ReminderTurn { send: None, next: None };
        };
        let turn = cursor.turn(&self.details.delivery.reminders, due, location, now);
        let is_payable = self.standing(location.zone.day(now)).is_payable();
        ReminderTurn { send: turn.send.filter(|_| is_payable), ..turn }
    }

    /// When it becomes overdue, if it is still owed and that has not been announced.
    fn overdue_from(&self, location: &Location) -> Option<Timestamp> {
        let due = self.details.dates.due?;
        let is_announced = self.overdue_for == Some(due);
        (self.is_owed() && !is_announced).then(|| location.zone.end_of(due))
    }

    /// When its late fee is charged, if that is still to come. A debit under way holds it off.
    pub(super) fn late_fee_from(&self, location: &Location) -> Option<Timestamp> {
        let has_fee_to_come = self.details.terms.late_fee.is_some() && !self.late_fee_charged;
        let is_chased =
            self.is_owed() && self.payable().money.is_positive() && !self.dunning_paused;
        let late_from =
            self.details.late_from(location).filter(|_| has_fee_to_come && is_chased)?;
        Some(self.late_fee_held_until.map_or(late_from, |held_until| held_until.max(late_from)))
    }

    /// When the passing of time next changes it.
    pub fn watched_from(&self, location: &Location) -> Option<Timestamp> {
        [self.overdue_from(location), self.late_fee_from(location)].into_iter().flatten().min()
    }

    /// Charges the late fee, and announces it as overdue once for each due date.
    pub fn pass_due_date(&self, location: &Location, audit: &Audit) -> Option<Change> {
        self.watched_from(location).filter(|&from| from <= audit.at)?;
        let mut change = ChangeBuilder::of(self, location, audit);
        if self.overdue_from(location).is_some_and(|from| from <= audit.at) {
            change.invoice().overdue_for = self.details.dates.due;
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
