//! An invoice that is issued again and again.

use jiff::civil::{Date, Time};
use jiff::{Span, Timestamp};
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use crate::calendar::{Zone, add_days};
use crate::ids::{InvoiceId, LocationId, RecurringId};
use crate::invoice::{Details, NewInvoice};
use crate::is_default;
use crate::items::Items;
use crate::money::{Currency, Money};
use crate::occasion::Stamps;
use crate::refusal::Refusal;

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

impl Schedule {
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
    pub currency: Currency,
    pub details: Details,
    pub items: Items,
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

    /// A start in the past would mail a burst of overdue invoices.
    pub fn check(&self, is_new: bool, today: Date) -> Vec<Refusal> {
        let Schedule { start, end, .. } = self.schedule;
        let faults = [
            (is_new && start < today, Refusal::StartInPast),
            (is_new && end.is_some_and(|end| end < start), Refusal::EndBeforeStart),
            (self.details.number.is_some() || self.details.own_key.is_some(), Refusal::OneOffField),
        ];
        faults.into_iter().filter_map(|(wrong, refusal)| wrong.then_some(refusal)).collect()
    }

    /// After a pause or an end, nothing is issued for the days that have passed.
    pub fn skip_to(&mut self, today: Date) {
        while self.schedule.date(self.period).is_some_and(|day| day < today) {
            self.period += 1;
        }
    }

    /// The invoice of the period that begins on `day`.
    pub fn invoice(&self, id: InvoiceId, day: Date) -> NewInvoice {
        let details = Details {
            issued: Some(day),
            due: Some(add_days(day, self.schedule.days_until_due)),
            recurring: Some(self.id.clone()),
            ..self.details.clone()
        };
        NewInvoice {
            send: self.send,
            ..NewInvoice::new(id, self.currency, details, self.items.clone())
        }
    }
}
