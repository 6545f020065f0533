//! Closed periods. Nothing is dated in one, so its reports never change.

use jiff::Timestamp;
use jiff::civil::Date;
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use crate::calendar::add_days;
use crate::location::Location;
use crate::refusal::Refusal;

#[skip_serializing_none]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Closing {
    /// The last closed day.
    pub through: Option<Date>,
    /// How often that day has been moved.
    pub changes: u64,
}

impl Closing {
    /// An earlier day, or none, reopens the books.
    pub fn moved_to(self, through: Option<Date>, today: Date) -> Result<Self, Refusal> {
        if through == self.through {
            return Ok(self);
        }
        if through.is_some_and(|day| day > today) {
            return Err(Refusal::ClosingInFuture);
        }
        Ok(Self { through, changes: self.changes + 1 })
    }
}

impl Location {
    /// For what a user dates on that day.
    pub fn check_open(&self, day: Date) -> Result<(), Refusal> {
        match self.closing.through {
            Some(through) if day <= through => Err(Refusal::BooksClosed(through)),
            _ => Ok(()),
        }
    }

    /// For what cannot be refused, such as money that a gateway reports for that day.
    pub fn first_open_day(&self, day: Date) -> Date {
        self.closing.through.map_or(day, |through| day.max(add_days(through, 1)))
    }

    /// The day on which money counts that moved at that instant. It cannot wait for a reopening.
    pub fn booking_day(&self, at: Timestamp) -> Date {
        self.first_open_day(self.zone.day(at))
    }
}
