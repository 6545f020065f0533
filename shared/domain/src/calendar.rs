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
