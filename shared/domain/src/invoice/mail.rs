//! When an invoice is mailed, reminded of, and announced as overdue.

use jiff::civil::Date;
use jiff::{SignedDuration, Timestamp};

use super::change::Draft;
use super::{Change, Event, FollowUp, Invoice, Milestone, Standing};
use crate::email::Email;
use crate::limits;
use crate::location::Location;
use crate::occasion::Occasion;
use crate::refusal::Refusal;
use crate::reminders::{ReminderCursor, ReminderTurn};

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
        let mut draft = Draft::of(self, location, occasion);
        self.recipient(draft.today)?;
        let recent = &mut draft.invoice().recent_resends;
        if !admit(recent, occasion.at, SignedDuration::from_hours(24), limits::RESENDS_PER_DAY) {
            return Err(Refusal::TooManyResends);
        }
        draft.note(Event::ResendRequested);
        draft.then(FollowUp::MailInvoice);
        Ok(draft.finish())
    }

    pub(super) fn wants_reminders(&self) -> bool {
        self.is_owed() && self.details.email.is_some()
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
    pub fn overdue_from(&self, location: &Location) -> Option<Timestamp> {
        let due =
            self.details.due.filter(|&due| self.is_owed() && self.overdue_for != Some(due))?;
        Some(location.zone.end_of(due))
    }

    /// Announces it once for each due date.
    pub fn announce_overdue(&self, location: &Location, occasion: &Occasion) -> Option<Change> {
        self.overdue_from(location).filter(|&from| from <= occasion.at)?;
        let mut draft = Draft::of(self, location, occasion);
        draft.invoice().overdue_for = self.details.due;
        draft.then(FollowUp::Announce(Milestone::Overdue));
        Some(draft.finish())
    }
}

/// Counts `now` among the `recent` instants, unless the window already holds `limit` of them.
pub(super) fn admit(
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
