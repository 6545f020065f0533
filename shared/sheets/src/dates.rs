//! Dates in the spellings that people use.

use jiff::civil::{Date, date};
use shared::domain::language::Language;

use crate::columns::{Cell, folded};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
}

impl DateOrder {
    pub const ALL: [Self; 2] = [Self::DayFirst, Self::MonthFirst];

    pub fn name(self) -> &'static str {
        if self == Self::DayFirst { "dmy" } else { "mdy" }
    }
}

pub enum Reading {
    Sure(Date),
    /// As day first and as month first. At least one is a date.
    Either(Option<Date>, Option<Date>),
    Unreadable,
}

impl Reading {
    pub fn of(cell: &Cell) -> Self {
        match cell {
            Cell::Day(day) => Some(Self::Sure(*day)),
            Cell::Text(text) | Cell::Number(text) => read(text),
            Cell::Empty => None,
        }
        .unwrap_or(Self::Unreadable)
    }

    /// The order that it proves.
    pub fn proves(&self) -> Option<DateOrder> {
        match self {
            Self::Either(Some(_), None) => Some(DateOrder::DayFirst),
            Self::Either(None, Some(_)) => Some(DateOrder::MonthFirst),
            _ => None,
        }
    }
}

fn day(year: i16, month: i16, day: i16) -> Option<Date> {
    let year = if year < 100 { year + 2000 } else { year };
    Date::new(year, month.try_into().ok()?, day.try_into().ok()?)
        .ok()
        .filter(|_| (1900..=2999).contains(&year))
}

fn read(text: &str) -> Option<Reading> {
    // A time of day follows the date, and its hours stand just before the first colon.
    let text = text.split_once(':').map_or(text, |(before, _)| {
        before.trim_end_matches(|it: char| it.is_ascii_digit()).trim_end_matches('T')
    });
    let (mut numbers, mut month, mut year_first) = (Vec::<i32>::new(), None, false);
    for word in text.split(|it: char| !it.is_alphanumeric()).filter(|it| !it.is_empty()) {
        let digits = ["st", "nd", "rd", "th", "er"]
            .iter()
            .find_map(|ending| word.strip_suffix(ending))
            .unwrap_or(word);
        match digits.parse() {
            Ok(number) => {
                year_first |= numbers.is_empty() && digits.len() == 4;
                numbers.push(number);
            }
            Err(_) => month = month_named(word).or(month),
        }
    }
    if let [single] = numbers[..] {
        return match single {
            // A spreadsheet's count of days, from 1982 to 2118.
            30_000..80_000 => date(1899, 12, 30).checked_add(jiff::Span::new().days(single)).ok(),
            19_000_101.. => day(
                (single / 10_000).try_into().ok()?,
                (single / 100 % 100) as i16,
                (single % 100) as i16,
            ),
            _ => None,
        }
        .map(Reading::Sure);
    }
    let numbers = numbers.into_iter().map(i16::try_from).collect::<Result<Vec<_>, _>>().ok()?;
    match (month, &numbers[..]) {
        (Some(month), &[a, b]) => {
            if year_first { day(a, month, b) } else { day(b, month, a) }.map(Reading::Sure)
        }
        (None, &[a, b, c]) if year_first => day(a, b, c).map(Reading::Sure),
        // Nobody writes the month first with full stops.
        (None, &[a, b, c]) if text.contains('.') => day(c, b, a).map(Reading::Sure),
        (None, &[a, b, c]) => match (day(c, b, a), day(c, a, b)) {
            (None, None) => None,
            (Some(one), Some(other)) if one == other => Some(Reading::Sure(one)),
            (one, other) => Some(Reading::Either(one, other)),
        },
        _ => None,
    }
}

/// A month's name or the start of it, in any of our languages.
fn month_named(word: &str) -> Option<i16> {
    let word = Some(folded(word)).filter(|word| word.len() >= 3)?;
    let names = Language::ALL
        .into_iter()
        .flat_map(|language| (1..).zip(language.text("months").split(' ')));
    let mut fitting =
        names.filter(|(_, name)| folded(name).starts_with(&word)).map(|(month, _)| month);
    fitting.next().filter(|first| fitting.all(|month| month == *first))
}
