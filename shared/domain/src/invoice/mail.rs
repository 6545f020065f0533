//! When an invoice is mailed, reminded of, and announced as overdue.

use jiff::civil::Date;
use jiff::{SignedDuration, Timestamp};

use super::change::Draft;
use super::{Change, Event, FollowUp, Invoice, Milestone, Standing};
use crate::calendar::days_between;
use crate::email::Email;
use crate::limits;
use crate::location::Location;
use crate::occasion::Occasion;
use crate::refusal::Refusal;
use crate::reminders::{ReminderCursor, ReminderTurn};
use crate::template::MailKind;

impl Invoice {
    /// Where the invoice itself goes today. A paid one may be sent, as a copy for the records.
    pub fn recipient(&self, today: Date) -> Result<&Email, Refusal> {
        match self.standing(today) {
            Standing::Due | Standing::Late | Standing::Paid | Standing::Pending => {
                self.details.email.as_ref().ok_or(Refusal::NoAddress)
            }
            other => Err(Refusal::Standing(other)),
        }
    }

    /// Who is told about its payments.
    pub fn notice_recipients(&self, location: &Location) -> Vec<Email> {
        match self.details.notify.as_slice() {
            [] => vec![location.email.clone()],
            chosen => chosen.to_vec(),
        }
    }

    pub fn resend(&self, location: &Location, occasion: &Occasion) -> Result<Change, Refusal> {
        let mut draft = self.mail_by_hand(location, occasion)?;
        draft.note(Event::ResendRequested);
        draft.send();
        Ok(draft.finish())
    }

    /// A reminder now, beside those of the calendar.
    pub fn remind(&self, location: &Location, occasion: &Occasion) -> Result<Change, Refusal> {
        let mut draft = self.mail_by_hand(location, occasion)?;
        let standing = self.standing(draft.today);
        if !standing.is_payable() {
            return Err(Refusal::Standing(standing));
        }
        let step = self.details.due.map(|due| days_between(due, draft.today).signum() as i16);
        draft.invoice().quiet = false;
        draft.note(Event::ReminderRequested);
        draft.then(FollowUp::Mail(step.map_or(MailKind::Invoice, MailKind::reminder)));
        Ok(draft.finish())
    }

    fn mail_by_hand<'a>(
        &'a self,
        location: &'a Location,
        occasion: &Occasion,
    ) -> Result<Draft<'a>, Refusal> {
        let mut draft = Draft::of(self, location, occasion);
        self.recipient(draft.today)?;
        let recent = &mut draft.invoice().recent_resends;
        if !admit(recent, occasion.at, SignedDuration::from_hours(24), limits::RESENDS_PER_DAY) {
            return Err(Refusal::TooManyResends);
        }
        Ok(draft)
    }

    pub(super) fn wants_reminders(&self) -> bool {
        self.is_owed() && self.details.email.is_some() && !self.quiet
    }

    /// What a reminder job does now. While the invoice is expired or a debit covers it, a step is
    /// passed over but the set goes on, since either may end without an edit to the calendar.
    pub fn reminder_turn(
        &self,
        cursor: &ReminderCursor,
        location: &Location,
        now: Timestamp,
    ) -> ReminderTurn {
        let current = cursor.set == self.reminder_set && self.wants_reminders();
        let Some(due) = self.details.due.filter(|_| current) else {
            return ReminderTurn { send: None, next: None };
        };
        let turn = cursor.turn(&self.details.reminders, due, location, now);
        let payable = self.standing(location.zone.day(now)).is_payable();
        ReminderTurn { send: turn.send.filter(|_| payable), ..turn }
    }

    /// When it becomes overdue, if it is still owed and that has not been announced.
    fn overdue_from(&self, location: &Location) -> Option<Timestamp> {
        let due =
            self.details.due.filter(|&due| self.is_owed() && self.overdue_for != Some(due))?;
        Some(location.zone.end_of(due))
    }

    /// When its late fee is charged, if that is still to come. A debit under way holds it off.
    pub(super) fn late_fee_from(&self, location: &Location) -> Option<Timestamp> {
        let chased = self.is_owed() && self.payable().money.is_positive() && !self.quiet;
        self.details.terms.late_fee.filter(|_| chased && !self.late_fee_charged)?;
        self.details.late_from(location)
    }

    /// When the passing of time next changes it.
    pub fn watched_from(&self, location: &Location) -> Option<Timestamp> {
        [self.overdue_from(location), self.late_fee_from(location)].into_iter().flatten().min()
    }

    /// Charges the late fee, and announces it as overdue once for each due date.
    pub fn pass_due_date(&self, location: &Location, occasion: &Occasion) -> Option<Change> {
        self.watched_from(location).filter(|&from| from <= occasion.at)?;
        let mut draft = Draft::of(self, location, occasion);
        if self.overdue_from(location).is_some_and(|from| from <= occasion.at) {
            draft.invoice().overdue_for = self.details.due;
            draft.then(FollowUp::Announce(Milestone::Overdue));
        }
        Some(draft.finish())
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
    let room = recent.len() < limit;
    recent.extend(room.then_some(now));
    room
}
