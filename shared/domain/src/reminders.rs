//! The reminder calendar.

use jiff::Timestamp;
use jiff::civil::Date;
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use crate::calendar::add_days;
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
    /// The last step dealt with. It is a step and not a time, so that a change of the location's
    /// zone or reminder time cannot repeat one.
    pub done: Option<i16>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReminderTurn {
    /// The step to send now. After an outage it is the latest of those due.
    pub send: Option<i16>,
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
    pub fn turn(
        &self,
        plan: &ReminderPlan,
        due: Date,
        location: &Location,
        now: Timestamp,
    ) -> ReminderTurn {
        let moment = |step| location.reminder_moment(add_days(due, step));
        let (passed, ahead): (Vec<i16>, Vec<i16>) = plan
            .steps()
            .into_iter()
            .filter(|&step| Some(step) > self.done)
            .filter(|&step| moment(step) > self.since)
            .partition(|&step| moment(step) <= now);
        let send = passed.last().copied();
        let cursor = Self { done: send.or(self.done), ..self.clone() };
        let next = ahead.first().map(|&step| (moment(step), cursor));
        ReminderTurn { send, next }
    }
}

#[cfg(test)]
mod tests {
    use jiff::civil::{date, time};

    use super::*;
    use crate::testing::{at, location};

    fn cursor(since: &str) -> ReminderCursor {
        ReminderCursor { set: 1, since: at(since), done: None }
    }

    #[test]
    fn an_outage_sends_only_the_latest_and_a_passed_moment_is_skipped() {
        let plan = ReminderPlan::default();
        let due = date(2031, 5, 20);
        let turn =
            cursor("2031-05-01T00:00Z").turn(&plan, due, &location(), at("2031-05-21T00:00Z"));
        assert_eq!(turn.send, Some(0));
        assert_eq!(turn.next.unwrap().0, at("2031-05-27T13:00Z"));

        let late = "2031-05-20T13:01Z";
        assert_eq!(cursor(late).turn(&plan, due, &location(), at(late)).send, None);
    }

    #[test]
    fn moving_the_reminder_time_does_not_repeat_a_step() {
        let sent = ReminderCursor { done: Some(0), ..cursor("2031-05-01T00:00Z") };
        let later = Location { reminder_time: time(15, 0, 0, 0), ..location() };
        let turn =
            sent.turn(&ReminderPlan::default(), date(2031, 5, 20), &later, at("2031-05-27T13:00Z"));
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
