//! An invoice that is issued again and again.

use jiff::civil::{Date, Time};
use jiff::{Span, Timestamp};
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use crate::audit::Stamps;
use crate::calendar::{Zone, add_days};
use crate::ids::{InvoiceId, LocationId, RecurringId};
use crate::invoice::{Content, InvoiceTemplate, NewInvoice};
use crate::location::Location;
use crate::money::Money;
use crate::refusal::{Field, Problem, Refusal};
use crate::{Given, is_default};

const ISSUE_TIME: Time = Time::constant(9, 0, 0, 0);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Interval {
    Week,
    Month,
    Year,
}

impl Interval {
    pub const ALL: [Self; 3] = [Self::Week, Self::Month, Self::Year];

    pub fn name(self) -> &'static str {
        match self {
            Self::Week => "week",
            Self::Month => "month",
            Self::Year => "year",
        }
    }
}

#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Schedule {
    pub interval: Interval,
    pub count: u8,
    pub start: Date,
    /// The last day on which one may be issued.
    pub end: Option<Date>,
    pub days_until_due: i16,
    /// The periods that begin meanwhile are passed over.
    #[serde(default, skip_serializing_if = "is_default")]
    pub paused: bool,
}

/// What is left out stays as it is. The interval and the start never change.
#[derive(Clone, Debug, Default)]
pub struct SchedulePatch {
    pub end: Given<Date>,
    pub days_until_due: Given<i16>,
    pub paused: Given<bool>,
}

impl SchedulePatch {
    pub fn apply(&self, schedule: &mut Schedule) {
        self.end.set(&mut schedule.end);
        self.days_until_due.overwrite(&mut schedule.days_until_due);
        self.paused.set_or_reset(&mut schedule.paused);
    }
}

impl Schedule {
    /// For a new series. A start in the past would mail a burst of overdue invoices.
    pub fn problems_when_new(&self, today: Date) -> Vec<Problem> {
        let mut problems = Vec::new();
        if self.start < today {
            problems.push(Refusal::StartInPast.into());
        }
        if self.end.is_some_and(|end| end < self.start) {
            problems.push(Refusal::EndBeforeStart.into());
        }
        problems
    }

    /// Counted from the start and not from the period before, so the 31st survives February.
    pub fn date(&self, period: u32) -> Option<Date> {
        let steps = i64::from(period) * i64::from(self.count);
        let span = match self.interval {
            Interval::Week => Span::new().try_weeks(steps),
            Interval::Month => Span::new().try_months(steps),
            Interval::Year => Span::new().try_years(steps),
        };
        let day = self.start.checked_add(span.ok()?).ok()?;
        self.end.is_none_or(|end| day <= end).then_some(day)
    }
}

#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Recurring {
    pub id: RecurringId,
    pub location: LocationId,
    pub schedule: Schedule,
    pub template: InvoiceTemplate,
    /// Of each invoice.
    pub total: Money,
    pub send: bool,
    /// The next period to issue, from 0. It moves in the transaction that issues one.
    pub period: u32,
    pub issued: u32,
    pub latest: Option<InvoiceId>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub deleted: bool,
    pub stamps: Stamps,
}

impl Recurring {
    pub fn has_ended(&self) -> bool {
        self.schedule.date(self.period).is_none()
    }

    pub fn next_date(&self) -> Option<Date> {
        self.schedule.date(self.period).filter(|_| !self.schedule.paused && !self.deleted)
    }

    pub fn next_moment(&self, zone: &Zone) -> Option<Timestamp> {
        Some(zone.moment(self.next_date()?.to_datetime(ISSUE_TIME)))
    }

    /// What a series cannot repeat, because it belongs to one invoice. Its template would drop it.
    pub fn one_off_problems(content: &Content) -> Vec<Problem> {
        let details = &content.details;
        let mut problems = Vec::new();
        if details.number.is_some() || details.own_key.is_some() {
            problems.push(Refusal::OneOffField.into());
        }
        if details.dates.issued.is_some() {
            problems.push(Refusal::OneOffDate.at(Field::IssueDate));
        }
        if details.dates.expires.is_some() {
            problems.push(Refusal::OneOffDate.at(Field::ExpiryDate));
        }
        problems
    }

    /// After a pause or an end, nothing is issued for the days that have passed.
    pub fn skip_to(&mut self, today: Date) {
        while self.schedule.date(self.period).is_some_and(|day| day < today) {
            self.period += 1;
        }
    }

    /// The invoice of the period that begins on `day`. If the books have been closed past that day, it
    /// is dated on the first open one.
    pub fn invoice(&self, id: InvoiceId, day: Date, location: &Location) -> NewInvoice {
        let day = location.first_open_day(day);
        let mut content = self.template.content();
        content.details.dates.issued = Some(day);
        content.details.dates.due = Some(add_days(day, self.schedule.days_until_due));
        content.details.recurring = Some(self.id.clone());
        NewInvoice { send: self.send, ..NewInvoice::new(id, content) }
    }
}
