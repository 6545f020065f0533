//! Paya's named periods, as days of the location's calendar.

use jiff::civil::Date;
use shared::domain::calendar::add_days;

pub const PERIODS: [&str; 7] =
    ["today", "yesterday", "this week", "last week", "last 30 days", "this month", "last month"];

/// The first and the last day. Weeks start on Sunday, and the last 30 days end with today.
pub fn period(name: &str, today: Date) -> Option<(Date, Date)> {
    let sunday = add_days(today, -i16::from(today.weekday().to_sunday_zero_offset()));
    let month = |day: Date| (day.first_of_month(), day.last_of_month());
    Some(match name.to_ascii_lowercase().replace(['_', '-'], " ").as_str() {
        "today" => (today, today),
        "yesterday" => (add_days(today, -1), add_days(today, -1)),
        "this week" => (sunday, add_days(sunday, 6)),
        "last week" => (add_days(sunday, -7), add_days(sunday, -1)),
        "last 30 days" => (add_days(today, -29), today),
        "this month" => month(today),
        "last month" => month(add_days(today.first_of_month(), -1)),
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn periods_from_a_monday_in_march_of_a_leap_year() {
        let days = PERIODS.map(|name| {
            let (first, last) = period(name, jiff::civil::date(2032, 3, 1)).unwrap();
            format!("{} {}", first.strftime("%m-%d"), last.strftime("%m-%d"))
        });
        assert_eq!(
            days,
            [
                "03-01 03-01",
                "02-29 02-29",
                "02-29 03-06",
                "02-22 02-28",
                "02-01 03-01",
                "03-01 03-31",
                "02-01 02-29"
            ]
        );
    }
}
