//! A location's time zone: which day it is there, and when a day's moments fall.

use jiff::Timestamp;
use jiff::civil::{Date, DateTime, Time};
use jiff::tz::TimeZone;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Zone(TimeZone);

impl Zone {
    /// An IANA name, such as `America/New_York`.
    pub fn named(name: &str) -> Option<Self> {
        TimeZone::get(name.trim()).ok().filter(|zone| zone.iana_name().is_some()).map(Self)
    }

    pub fn name(&self) -> &str {
        self.0.iana_name().unwrap_or_default()
    }

    pub fn local(&self, at: Timestamp) -> DateTime {
        self.0.to_datetime(at)
    }

    pub fn day(&self, at: Timestamp) -> Date {
        self.local(at).date()
    }

    /// The instant at which clocks in this zone show that time. A time that the clocks skip falls
    /// just after the gap. A time that they repeat is the first of the two.
    pub fn moment(&self, local: DateTime) -> Timestamp {
        let end = if local.year() < 0 { Timestamp::MIN } else { Timestamp::MAX };
        self.0.to_timestamp(local).unwrap_or(end)
    }

    pub fn start_of(&self, day: Date) -> Timestamp {
        self.moment(day.to_datetime(Time::midnight()))
    }

    /// The first instant after that day.
    pub fn end_of(&self, day: Date) -> Timestamp {
        self.start_of(add_days(day, 1))
    }
}

impl From<Zone> for String {
    fn from(zone: Zone) -> Self {
        zone.name().to_owned()
    }
}

impl TryFrom<String> for Zone {
    type Error = String;
    fn try_from(name: String) -> Result<Self, String> {
        Self::named(&name).ok_or_else(|| format!("{name} is not a time zone"))
    }
}

pub fn add_days(day: Date, days: i16) -> Date {
    day.saturating_add(jiff::Span::new().days(days))
}

/// Negative if `to` is the earlier day.
pub fn days_between(from: Date, to: Date) -> i32 {
    (to - from).get_days()
}

/// A value that changes over time: at most one entry for each day, in order. It is a vector and
/// not a tree to save memory, because a list of invoices holds three of these for each invoice.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Dated<T>(Vec<(Date, T)>);

impl<T: Copy + Default> Dated<T> {
    pub fn entry(&mut self, day: Date) -> &mut T {
        let at = self.0.binary_search_by_key(&day, |(on, _)| *on).unwrap_or_else(|at| {
            self.0.insert(at, (day, T::default()));
            at
        });
        &mut self.0[at].1
    }

    /// The entries up to and including that day.
    pub fn until(&self, day: Date) -> impl DoubleEndedIterator<Item = (Date, T)> {
        let end = self.0.partition_point(|(on, _)| *on <= day);
        self.0[..end].iter().copied()
    }

    /// The value in force at the end of that day.
    pub fn on(&self, day: Date) -> T {
        self.until(day).next_back().map(|(_, value)| value).unwrap_or_default()
    }

    pub fn changes_within(&self, from: Date, to: Date) -> bool {
        self.until(to).next_back().is_some_and(|(on, _)| on >= from)
    }
}
