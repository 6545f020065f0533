//! Paya's filters, translated into the core's tests.

use jiff::civil::{Date, DateTime};
use jiff::{SignedDuration, Timestamp};
use shared::domain::amount_text;
use shared::domain::calendar::Zone;
use shared::listing::{Cell, Entry, Query, Test};

use super::period::{PERIODS, period};
use super::{Column, Kind, ToCell, owned};
use crate::input::Reader;
use crate::input::readers::{Flag, parse_day};
use crate::{Errors, Json, Params};

/// The first and the last value that a piece of text stands for: a day has many instants.
type Span = (Cell<'static>, Cell<'static>);

pub struct Filters<'a> {
    pub params: &'a Params,
    pub zone: &'a Zone,
    pub today: Date,
}

impl Filters<'_> {
    pub fn add<T: Entry>(&self, column: &Column<T>, query: &mut Query<T>, errors: &mut Errors) {
        let (name, kind) = (column.name, column.of.kind);
        let mut keep = |param: &str, tests: Option<Vec<Test>>| match tests {
            Some(tests) if tests.is_empty() => {}
            Some(tests) => query.filter_column(column.get, tests),
            None => errors.about(param, format_args!("must be {}", expected(kind))),
        };
        let dated = matches!(kind, Kind::Day | Kind::Time);
        let values = self
            .params
            .all(name)
            .into_iter()
            .filter(|value| !(dated && value.eq_ignore_ascii_case("custom")));
        keep(name, values.map(|value| self.test(kind, value)).collect());
        if !dated && !matches!(kind, Kind::Integer | Kind::Money) {
            return;
        }
        // One of Paya's pages leaves out the d.
        for stem in
            [Some(name), (name == "created_ts").then_some("create_ts")].into_iter().flatten()
        {
            for (param, is_start) in [(format!("{stem}_from"), true), (format!("{stem}_to"), false)]
            {
                let bound = |(first, last): Span| match is_start {
                    true => Test::Between(Some(first), None),
                    false => Test::Between(None, Some(last)),
                };
                keep(
                    &param,
                    self.params
                        .get(&param)
                        .into_iter()
                        .map(|value| self.span(kind, value).map(bound))
                        .collect(),
                );
            }
        }
    }

    fn test(&self, kind: Kind, value: &str) -> Option<Test> {
        match kind {
            Kind::Text => return Some(Test::contains(value)),
            Kind::Key => return Some(Test::Equals(owned(value))),
            Kind::Flag | Kind::Bool => {
                return Flag.read(&Json::text(value)).ok().map(|flag| Test::Equals(flag.cell()));
            }
            Kind::Integer | Kind::Money | Kind::Day | Kind::Time => {}
        }
        let (from, to) = value.split_once('|').unwrap_or((value, value));
        let end = |text: &str| match text.trim() {
            "" => Some(None),
            text => self.span(kind, text).map(Some),
        };
        Some(Test::Between(end(from)?.map(|span| span.0), end(to)?.map(|span| span.1)))
    }

    fn span(&self, kind: Kind, text: &str) -> Option<Span> {
        if matches!(kind, Kind::Integer | Kind::Money) {
            return amount_text::plain(text)
                .map(|number| (Cell::Number(number), Cell::Number(number)));
        }
        let just_before =
            |at: Timestamp| at.checked_sub(SignedDuration::from_nanos(1)).ok().map(Cell::Time);
        match (kind, period(text, self.today).or(parse_day(text).map(|day| (day, day)))) {
            (Kind::Day, days) => days.map(|(first, last)| (first.cell(), last.cell())),
            (_, Some((first, last))) => {
                Some((self.zone.start_of(first).cell(), just_before(self.zone.end_of(last))?))
            }
            (_, None) => {
                let at = match text.parse() {
                    Ok(seconds) => Timestamp::from_second(seconds).ok()?,
                    Err(_) => text
                        .parse()
                        .ok()
                        .or(text.parse::<DateTime>().ok().map(|local| self.zone.moment(local)))?,
                };
                Some((at.cell(), just_before(at.checked_add(SignedDuration::from_secs(1)).ok()?)?))
            }
        }
    }
}

fn expected(kind: Kind) -> String {
    let periods = PERIODS.join(", ");
    match kind {
        Kind::Day => format!("a date written YYYY-MM-DD, a range a|b, or one of {periods}"),
        Kind::Time => format!(
            "Unix seconds, a local YYYY-MM-DD HH:MM:SS, a range a|b, or one of {periods}, custom"
        ),
        Kind::Flag | Kind::Bool => "either 1 or 0".into(),
        Kind::Integer => "a whole number, or a range a|b".into(),
        _ => "a number like 1234.50, or a range a|b".into(),
    }
}
