//! The reminder calendar.

use jiff::Timestamp;
use jiff::civil::Date;
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use crate::calendar::{add_days, days_between};
use crate::is_default;
use crate::location::Location;

/// Which reminders an invoice gets. Zero days, like none, turns that one off.
#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ReminderPlan {
    pub days_before: Option<u8>,
    pub on_due_date: bool,
    pub days_after: Option<u8>,
    /// Further steps, in days from the due date.
    #[serde(default, skip_serializing_if = "is_default")]
    pub more: Vec<i16>,
}

impl Default for ReminderPlan {
    fn default() -> Self {
        Self { days_before: Some(3), on_due_date: true, days_after: Some(7), more: Vec::new() }
    }
}

impl ReminderPlan {
    /// Days from the due date, earliest first.
    pub fn steps(&self) -> Vec<i16> {
        let enabled = |days: Option<u8>| days.filter(|&days| days > 0).map(i16::from);
        let mut steps = self.more.clone();
        steps.extend(enabled(self.days_before).map(|days| -days));
        steps.extend(self.on_due_date.then_some(0));
        steps.extend(enabled(self.days_after));
        steps.sort_unstable();
        steps.dedup();
        steps
    }

    /// Whether the day of its first reminder has come.
    pub fn has_begun(&self, due: Option<Date>, today: Date) -> bool {
        let both = due.zip(self.steps().first().copied());
        both.is_some_and(|(due, step)| add_days(due, step) <= today)
    }
}

/// How far one set of reminders has come. It travels with the set's one job.
#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ReminderCursor {
    /// Only an invoice's latest set is sent, so an edit never has to cancel a job.
    pub set: u32,
    /// Steps that fall before this instant are never sent.
    pub since: Timestamp,
    /// The last step dealt with, in days from the last due date. It is not a time, so that a change
    /// of the location's zone or reminder time cannot repeat one.
    pub done: Option<i16>,
}

/// An invoice's due date, or that of one of its parts.
#[derive(Clone, Copy, Debug)]
pub struct DueDay {
    pub day: Date,
    /// A part that is paid keeps its place in the calendar, since that money may go back.
    pub is_open: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reminder {
    pub due: Date,
    /// In days from that date.
    pub step: i16,
}

impl Reminder {
    fn day(self) -> Date {
        add_days(self.due, self.step)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReminderTurn {
    /// The one to send now. After an outage it is the latest of those due, and of several on one day
    /// that of the oldest part.
    pub send: Option<Reminder>,
    /// When to look again, and from where.
    pub next: Option<(Timestamp, ReminderCursor)>,
}

impl ReminderTurn {
    /// For an invoice that is not being chased. Its step is passed over, unless it is the last: that
    /// one is looked at again tomorrow, from the same `cursor`.
    pub fn held(self, cursor: &ReminderCursor, location: &Location, now: Timestamp) -> Self {
        let tomorrow = location.reminder_moment(add_days(location.zone.day(now), 1));
        let again = self.send.map(|_| (tomorrow, cursor.clone()));
        Self { send: None, next: self.next.or(again) }
    }
}

impl ReminderCursor {
    /// `due_days` has the earliest first.
    pub fn turn(
        &self,
        plan: &ReminderPlan,
        due_days: &[DueDay],
        location: &Location,
        now: Timestamp,
    ) -> ReminderTurn {
        let Some(last_due) = due_days.last() else {
            return ReminderTurn { send: None, next: None };
        };
        let from_last_due = |day: Date| days_between(last_due.day, day) as i16;
        let mut done = self.done;
        let mut send: Option<Reminder> = None;
        let mut next: Option<Timestamp> = None;
        let steps = plan.steps();
        for due in due_days {
            for reminder in steps.iter().map(|&step| Reminder { due: due.day, step }) {
                let day = reminder.day();
                let moment = location.reminder_moment(day);
                if Some(from_last_due(day)) <= self.done || moment <= self.since {
                    continue;
                }
                if moment > now {
                    next = Some(next.map_or(moment, |earliest| earliest.min(moment)));
                    continue;
                }
                done = done.max(Some(from_last_due(day)));
                if due.is_open && send.is_none_or(|latest| latest.day() < day) {
                    send = Some(reminder);
                }
            }
        }
        ReminderTurn { send, next: next.map(|at| (at, Self { done, ..self.clone() })) }
    }
}

#[cfg(test)]
mod tests {
    use jiff::civil::{date, time};

    use super::*;
    use crate::testing::{at, location};

    const DUE: [DueDay; 1] = [DueDay { day: date(2031, 5, 20), is_open: true }];

    fn cursor(since: &str) -> ReminderCursor {
        ReminderCursor { set: 1, since: at(since), done: None }
    }

    #[test]
    fn an_outage_sends_only_the_latest_and_a_passed_moment_is_skipped() {
        let plan = ReminderPlan::default();
        let due = &DUE;
        let turn =
            cursor("2031-05-01T00:00Z").turn(&plan, due, &location(), at("2031-05-21T00:00Z"));
        assert_eq!(turn.send, Some(Reminder { due: DUE[0].day, step: 0 }));
        assert_eq!(turn.next.unwrap().0, at("2031-05-27T13:00Z"));

        let late = "2031-05-20T13:01Z";
        assert_eq!(cursor(late).turn(&plan, due, &location(), at(late)).send, None);
    }

    #[test]
    fn moving_the_reminder_time_does_not_repeat_a_step() {
        let sent = ReminderCursor { done: Some(0), ..cursor("2031-05-01T00:00Z") };
        let later = Location { reminder_time: time(15, 0, 0, 0), ..location() };
        let turn = sent.turn(&ReminderPlan::default(), &DUE, &later, at("2031-05-27T13:00Z"));
        assert_eq!(turn.send, None);
        assert_eq!(turn.next.unwrap().0, at("2031-05-27T19:00Z"));
    }

    #[test]
    fn zero_or_none_turns_a_step_off() {
        let plan = ReminderPlan {
            days_before: Some(0),
            on_due_date: false,
            days_after: None,
            more: vec![14],
        };
        assert_eq!(plan.steps(), [14]);
    }
}
