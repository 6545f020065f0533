//! When a location's mail is paused. All locations share one SES account, which is reviewed at 5%
//! bounces or 0.1% complaints, so one merchant's bad list must not get that far.

use std::collections::BTreeMap;

use jiff::Timestamp;
use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use crate::calendar::add_days;

pub const WINDOW_DAYS: i16 = 7;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Strike {
    HardBounce,
    Complaint,
}

/// A location is paused when its strikes reach both of these.
struct Threshold {
    min_strikes: usize,
    /// The share of the location's mail, as one in so many.
    one_in: usize,
}

impl Strike {
    /// The shares are 4% for bounces and 0.08% for complaints.
    fn threshold(self) -> Threshold {
        match self {
            Self::HardBounce => Threshold { min_strikes: 10, one_in: 25 },
            Self::Complaint => Threshold { min_strikes: 3, one_in: 1_250 },
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Reputation {
    /// Each day's hard bounces and complaints.
    days: BTreeMap<Date, BTreeMap<Strike, usize>>,
    /// How much mail the window held when it was last counted, and the day of that count.
    counted: Option<(Date, usize)>,
    pub paused: Option<Timestamp>,
}

impl Reputation {
    pub fn first_day(today: Date) -> Date {
        add_days(today, 1 - WINDOW_DAYS)
    }

    /// Returns whether the location's mail must be counted now. Counting reads a week of its log, so
    /// it is asked for only when today's last count is too low for this many strikes.
    pub fn strike(&mut self, strike: Strike, today: Date) -> bool {
        self.days.retain(|day, _| *day >= Self::first_day(today));
        *self.days.entry(today).or_default().entry(strike).or_default() += 1;
        let counted_today = self.counted.filter(|(day, _)| *day == today);
        let sent = counted_today.map_or(0, |(_, sent)| sent);
        self.paused.is_none() && self.too_many(sent)
    }

    /// `sent` is the mail since [`Reputation::first_day`].
    pub fn judge(&mut self, sent: usize, today: Date, now: Timestamp) {
        self.counted = Some((today, sent));
        if self.too_many(sent) {
            self.paused.get_or_insert(now);
        }
    }

    fn too_many(&self, sent: usize) -> bool {
        [Strike::HardBounce, Strike::Complaint].into_iter().any(|strike| {
            let threshold = strike.threshold();
            let strikes: usize = self.days.values().filter_map(|day| day.get(&strike)).sum();
            strikes >= threshold.min_strikes && strikes * threshold.one_in >= sent
        })
    }
}

#[cfg(test)]
mod tests {
    use jiff::civil::date;

    use super::*;

    #[test]
    fn bounces_pause_only_when_they_are_many_and_a_large_share() {
        let mut reputation = Reputation::default();
        let today = date(2031, 5, 20);
        let asked: Vec<bool> =
            (0..10).map(|_| reputation.strike(Strike::HardBounce, today)).collect();
        assert_eq!(asked.iter().position(|&asked| asked), Some(9));
        reputation.judge(300, today, Timestamp::UNIX_EPOCH);
        assert_eq!(reputation.paused, None);
        assert!(!reputation.strike(Strike::HardBounce, today));
        assert!(!reputation.clone().strike(Strike::HardBounce, add_days(today, 7)));
        assert!(reputation.strike(Strike::HardBounce, today));
        reputation.judge(300, today, Timestamp::UNIX_EPOCH);
        assert!(reputation.paused.is_some());
    }
}
