//! The first line of a `:61:`: the dates, the direction and the amount of an MT940 entry.

use jiff::civil::Date;
use rust_decimal::Decimal;
use shared::domain::bank::entry::EntryState;

use super::fields;

pub struct Line<'a> {
    pub date: Date,
    pub amount: Decimal,
    pub state: EntryState,
    /// The one for the account's owner. The bank's own is often the same for many entries.
    pub reference: &'a str,
}

/// Each with whether money comes in. `RC` takes a credit back, and `EC` expects one.
const MARKS: [(&str, bool, EntryState); 6] = [
    ("RC", false, EntryState::Reversal),
    ("RD", true, EntryState::Reversal),
    ("EC", true, EntryState::Pending),
    ("ED", false, EntryState::Pending),
    ("C", true, EntryState::Booked),
    ("D", false, EntryState::Booked),
];

impl<'a> Line<'a> {
    pub fn parse(line: &'a str) -> Result<Self, String> {
        let (days, rest) = split_while(line, |c| c.is_ascii_digit() || c == ' ');
        let date = booking_date(days.trim()).ok_or_else(|| fields::unreadable("date", days))?;
        let (mark, is_credit, state) = MARKS
            .into_iter()
            .find(|(mark, ..)| rest.starts_with(mark))
            .ok_or_else(|| fields::unreadable("mark of credit or debit", rest))?;
        // The third letter of the currency may come next.
        let rest = &rest[mark.len()..];
        let rest =
            rest.strip_prefix(|c: char| c.is_ascii_alphabetic()).unwrap_or(rest).trim_start();
        let (digits, after) = split_while(rest, |c| c.is_ascii_digit() || c == ',' || c == '.');
        // The type of the entry ends the amount. Another letter would be a slip within it.
        let has_type = after.trim_start().starts_with(['N', 'F', 'S']) || after.is_empty();
        let size = fields::decimal(digits)
            .filter(|_| has_type || digits.contains(','))
            .ok_or_else(|| fields::unreadable("amount", rest))?;
        let references = after.get(4..).unwrap_or("");
        Ok(Self {
            date,
            amount: if is_credit { size } else { -size },
            state,
            reference: references.split_once("//").map_or(references, |(owners, _)| owners),
        })
    }
}

fn split_while(text: &str, belongs: impl Fn(char) -> bool) -> (&str, &str) {
    text.split_at(text.find(|c| !belongs(c)).unwrap_or(text.len()))
}

/// From the value date as `YYMMDD`, and perhaps the day of booking as `MMDD`.
fn booking_date(digits: &str) -> Option<Date> {
    let pair = |at: usize| digits.get(at..at + 2)?.parse::<i8>().ok();
    let year = i16::from(pair(0)?);
    let year = year + if year < 80 { 2000 } else { 1900 };
    let valued = day_of_month(year, pair(2)?, pair(4)?)?;
    match digits.len() {
        6 => Some(valued),
        10 if digits.ends_with("0000") => Some(valued),
        10 => {
            let month = pair(6)?;
            // The two days may lie on either side of New Year.
            let year = match month - valued.month() {
                7.. => year - 1,
                ..=-7 => year + 1,
                _ => year,
            };
            day_of_month(year, month, pair(8)?)
        }
        _ => None,
    }
}

/// Banks that count 30 days to each month write 30 February.
fn day_of_month(year: i16, month: i8, day: i8) -> Option<Date> {
    let last = Date::new(year, month, 1).ok()?.days_in_month();
    Date::new(year, month, if day <= 30 { day.min(last) } else { day }).ok()
}
