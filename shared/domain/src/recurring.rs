//! An invoice that is issued again and again.

use jiff::civil::{Date, Time};
use jiff::{Span, Timestamp};
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use crate::audit::Stamps;
use crate::calendar::{Zone, add_days};
use crate::ids::{InvoiceId, LocationId, RecurringId};
use crate::invoice::{Content, InvoiceTemplate, NewInvoice};
use crate::language::Language;
use crate::location::Location;
use crate::money::Money;
use crate::refusal::{Field, PrintedField, Problem, Refusal};
use crate::{Given, is_default};

/// The names that a series' texts can have in double braces.
pub const PERIOD_PLACEHOLDERS: [&str; 4] = ["month", "year", "period_start", "period_end"];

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

/// What is left out stays as it is. The interval and the start never change.
#[derive(Clone, Debug, Default)]
pub struct SchedulePatch {
    pub end: Given<Date>,
    pub days_until_due: Given<i16>,
    pub paused: Given<bool>,
}

impl SchedulePatch {
    pub fn apply(&self, schedule: &mut Schedule) {
        self.end.set(&mut schedule.end);
        self.days_until_due.overwrite(&mut schedule.days_until_due);
        self.paused.set_or_reset(&mut schedule.paused);
    }
}

impl Schedule {
    /// For a new series. A start in the past would mail a burst of overdue invoices.
    pub fn problems_when_new(&self, today: Date) -> Vec<Problem> {
        let mut problems = Vec::new();
        if self.start < today {
            problems.push(Refusal::StartInPast.into());
        }
        if self.end.is_some_and(|end| end < self.start) {
            problems.push(Refusal::EndBeforeStart.into());
        }
        problems
    }

    /// The day on which that period's invoice is issued. `None` after the end.
    pub fn date(&self, period: u32) -> Option<Date> {
        self.start_of(period).filter(|day| self.end.is_none_or(|end| *day <= end))
    }

    /// Counted from the start and not from the period before, so the 31st survives February.
    fn start_of(&self, period: u32) -> Option<Date> {
        let steps = i64::from(period) * i64::from(self.count);
        let span = match self.interval {
            Interval::Week => Span::new().try_weeks(steps),
            Interval::Month => Span::new().try_months(steps),
            Interval::Year => Span::new().try_years(steps),
        };
        self.start.checked_add(span.ok()?).ok()
    }
}

#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Recurring {
    pub id: RecurringId,
    pub location: LocationId,
    pub schedule: Schedule,
    pub template: InvoiceTemplate,
    /// Of each invoice.
    pub total: Money,
    pub send: bool,
    /// Its invoices are drafts, for someone to review and send.
    #[serde(default, skip_serializing_if = "is_default")]
    pub makes_drafts: bool,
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

    /// What a series cannot repeat, because it belongs to one invoice. Its template would drop it.
    pub fn one_off_problems(content: &Content) -> Vec<Problem> {
        let details = &content.details;
        let mut problems = Vec::new();
        if details.number.is_some() || details.own_key.is_some() {
            problems.push(Refusal::OneOffField.into());
        }
        if details.remittance.payment_reference.is_some() {
            problems.push(Refusal::OneOffDate.at(Field::Printed(PrintedField::Reference)));
        }
        if details.dates.issued.is_some() {
            problems.push(Refusal::OneOffDate.at(Field::IssueDate));
        }
        if details.dates.expires.is_some() {
            problems.push(Refusal::OneOffDate.at(Field::ExpiryDate));
        }
        if !details.plan.is_empty() {
            problems.push(Refusal::ScheduleInSeries.into());
        }
        problems
    }

    /// After a pause or an end, nothing is issued for the days that have passed.
    pub fn skip_to(&mut self, today: Date) {
        while self.schedule.date(self.period).is_some_and(|day| day < today) {
            self.period += 1;
        }
    }

    /// The invoice of the period that begins on `day`. If the books have been closed past that day, it
    /// is dated on the first open one.
    pub fn invoice(&self, id: InvoiceId, day: Date, location: &Location) -> NewInvoice {
        let day = location.first_open_day(day);
        let mut content = self.template.content();
        content.details.dates.issued = Some(day);
        content.details.dates.due = Some(add_days(day, self.schedule.days_until_due));
        content.details.recurring = Some(self.id.clone());
        // A draft is dated when it is issued, and its customer has as many days from then.
        if self.makes_drafts {
            content.details.dates.issued = None;
            content.details.dates.days_to_pay = self.schedule.days_until_due.try_into().ok();
        }
        NewInvoice { send: self.send, draft: self.makes_drafts, ..NewInvoice::new(id, content) }
    }

    /// Puts the next period into the placeholders of an invoice's texts and lines.
    pub fn name_period(&self, content: &mut Content, language: Language) {
        let Some(start) = self.schedule.start_of(self.period) else { return };
        let end = self.schedule.start_of(self.period + 1).map_or(start, |next| add_days(next, -1));
        let values = [
            language.month(start).to_owned(),
            start.year().to_string(),
            language.date(start),
            language.date(end),
        ];
        let Content { details, items, .. } = content;
        let texts = &mut details.texts;
        let optional = [&mut details.title, &mut texts.note, &mut texts.header, &mut texts.footer]
            .into_iter()
            .chain(items.adjustments.iter_mut().map(|adjustment| &mut adjustment.description));
        for text in
            optional.flatten().chain(items.lines.iter_mut().map(|line| &mut line.description))
        {
            *text = filled(text, &values);
        }
    }
}

/// `values` are those of [`PERIOD_PLACEHOLDERS`]. Any other text in braces stays as it is.
fn filled(text: &str, values: &[String]) -> String {
    let mut pieces = text.split("{{");
    let mut filled = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let known = piece.split_once("}}").and_then(|(name, rest)| {
            let is_it = |known: &&str| known.eq_ignore_ascii_case(name.trim());
            Some((&values[PERIOD_PLACEHOLDERS.iter().position(is_it)?], rest))
        });
        match known {
            Some((value, rest)) => filled.extend([value, rest]),
            None => filled.extend(["{{", piece]),
        }
    }
    filled
}
