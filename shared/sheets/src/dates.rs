//! Dates in the spellings that people use.

use std::sync::LazyLock;

use jiff::civil::{Date, date};
use shared::domain::language::Language;

use crate::cell::{Cell, normalized};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
}

impl DateOrder {
    pub const ALL: [Self; 2] = [Self::DayFirst, Self::MonthFirst];

    pub fn name(self) -> &'static str {
        match self {
            Self::DayFirst => "dmy",
            Self::MonthFirst => "mdy",
        }
    }
}

pub enum ParsedDate {
    Certain(Date),
    /// It depends on the order. At least one of the two is a date.
    Ambiguous {
        day_first: Option<Date>,
        month_first: Option<Date>,
    },
    Unreadable,
}

impl ParsedDate {
    pub fn of(cell: &Cell) -> Self {
        match cell {
            Cell::Day(day) => Some(Self::Certain(*day)),
            Cell::Text(text) | Cell::Number(text) => read(text),
            Cell::Empty => None,
        }
        .unwrap_or(Self::Unreadable)
    }

    /// The order that it proves.
    pub fn proves(&self) -> Option<DateOrder> {
        match self {
            Self::Ambiguous { day_first: Some(_), month_first: None } => Some(DateOrder::DayFirst),
            Self::Ambiguous { day_first: None, month_first: Some(_) } => {
                Some(DateOrder::MonthFirst)
            }
            _ => None,
        }
    }
}

fn day(year: i16, month: i16, day: i16) -> Option<Date> {
    let year = if year < 100 { year + 2000 } else { year };
    if !(1900..=2999).contains(&year) {
        return None;
    }
    Date::new(year, month.try_into().ok()?, day.try_into().ok()?).ok()
}

fn read(text: &str) -> Option<ParsedDate> {
    // A time of day follows the date, and its hours stand just before the first colon.
    let text = text.split_once(':').map_or(text, |(before, _)| {
        before.trim_end_matches(|c: char| c.is_ascii_digit()).trim_end_matches('T')
    });
    let mut numbers = Vec::<i32>::new();
    let mut month = None;
    let mut year_first = false;
    for word in text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()) {
        let digits = ["st", "nd", "rd", "th", "er"]
            .iter()
            .find_map(|ending| word.strip_suffix(ending))
            .unwrap_or(word);
        match digits.parse() {
            Ok(number) => {
                if numbers.is_empty() {
                    year_first = digits.len() == 4;
                }
                numbers.push(number);
            }
            Err(_) => month = month_named(word).or(month),
        }
    }
    if let [single] = numbers[..] {
        return from_single_number(single).map(ParsedDate::Certain);
    }
    let numbers = numbers.into_iter().map(i16::try_from).collect::<Result<Vec<_>, _>>().ok()?;
    match (month, &numbers[..]) {
        (Some(month), &[a, b]) if year_first => day(a, month, b).map(ParsedDate::Certain),
        (Some(month), &[a, b]) => day(b, month, a).map(ParsedDate::Certain),
        (None, &[a, b, c]) if year_first => day(a, b, c).map(ParsedDate::Certain),
        // Nobody writes the month first with full stops.
        (None, &[a, b, c]) if text.contains('.') => day(c, b, a).map(ParsedDate::Certain),
        (None, &[a, b, c]) => match (day(c, b, a), day(c, a, b)) {
            (None, None) => None,
            (Some(one), Some(other)) if one == other => Some(ParsedDate::Certain(one)),
            (day_first, month_first) => Some(ParsedDate::Ambiguous { day_first, month_first }),
        },
        _ => None,
    }
}

fn from_single_number(number: i32) -> Option<Date> {
    match number {
        // A spreadsheet's count of days, from 1982 to 2118.
        30_000..80_000 => date(1899, 12, 30).checked_add(jiff::Span::new().days(number)).ok(),
        // Year, month and day without separators, as in 20310520.
        19_000_101.. => {
            let year = (number / 10_000).try_into().ok()?;
            day(year, (number / 100 % 100) as i16, (number % 100) as i16)
        }
        _ => None,
    }
}

/// Dutch, Italian, Norwegian, Danish and Swedish, which banks write besides our own languages.
const OTHER_MONTHS: [&str; 5] = [
    "januari februari maart april mei juni juli augustus september oktober november december",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "januar februar mars april mai juni juli august september oktober november desember",
    "januar februar marts april maj juni juli august september oktober november december",
    "januari februari mars april maj juni juli augusti september oktober november december",
];

static MONTHS: LazyLock<Vec<(i16, String)>> = LazyLock::new(|| {
    let ours = Language::ALL.into_iter().map(|language| language.text("months"));
    let years = ours.chain(OTHER_MONTHS);
    let names = years.flat_map(|year| (1..).zip(year.split(' ').map(normalized)));
    // The Dutch and German short forms of March are not the start of its name.
    names.chain([(3, "mrt".into()), (3, "mrz".into())]).collect()
});

/// A month's name or the start of it.
fn month_named(word: &str) -> Option<i16> {
    let word = Some(normalized(word)).filter(|word| word.len() >= 3)?;
    let mut fitting =
        MONTHS.iter().filter(|(_, name)| name.starts_with(&word)).map(|(month, _)| *month);
    fitting.next().filter(|first| fitting.all(|month| month == *first))
}
