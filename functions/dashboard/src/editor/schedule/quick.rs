//! The quick way to a schedule: a deposit, and the rest in equal payments. Its fields only write
//! the rows, and do so again whenever they change.

use jiff::Span;
use jiff::civil::Date;
use maud::{Markup, html};
use shared::domain::calendar::days_between;
use shared::domain::installments::PartDue;
use shared::domain::limits;
use web::input::Mode;
use web::input::readers::{DAY, OneOf, Whole, parse_day};
use web::{Errors, Json, input, object};

use super::{ScheduleFields, Start, row_values};
use crate::editor::rows::keyed;
use crate::error::FormErrors;

pub const CONTROLS: [&str; 4] = ["deposit", "split_count", "split_every", "split_from"];

/// The hidden field that holds what they said when they last wrote the rows.
pub const APPLIED: &str = "split_applied";

/// The parameter of the button that removes the schedule.
pub const REMOVE: &str = "remove_schedule";

/// Beside a deposit.
const MOST_PAYMENTS: u16 = limits::SCHEDULE_PARTS as u16 - 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Pace {
    Month,
    Fortnight,
    Week,
}

impl Pace {
    const ALL: [Self; 3] = [Self::Month, Self::Fortnight, Self::Week];

    fn name(self) -> &'static str {
        match self {
            Self::Month => "month",
            Self::Fortnight => "2 weeks",
            Self::Week => "week",
        }
    }

    fn days(self) -> u16 {
        match self {
            Self::Month => 30,
            Self::Fortnight => 14,
            Self::Week => 7,
        }
    }

    /// Counted from the first day and not from the one before, so the 31st survives February.
    fn after(self, first: Date, steps: u16) -> Date {
        first.saturating_add(match self {
            Self::Month => Span::new().months(i32::from(steps)),
            _ => Span::new().days(i32::from(steps * self.days())),
        })
    }
}

input! {
    struct SplitFields in "split" {
        split_count: u16 = Whole(1, MOST_PAYMENTS);
        split_every: Pace = OneOf(&Pace::ALL, Pace::name);
        split_from: Date = DAY;
    }
}

impl ScheduleFields<'_> {
    /// Empty if they ask for nothing.
    fn quick_values(&self) -> String {
        let values = CONTROLS.map(|name| self.form.value(name).trim().to_owned());
        let [deposit, count, ..] = &values;
        if deposit.is_empty() && count.is_empty() { String::new() } else { values.join("|") }
    }

    fn has_new_quick_values(&self) -> bool {
        self.quick_values() != self.form.value(APPLIED)
    }

    pub(super) fn check_quick_fields(&self, errors: &mut FormErrors) {
        if !self.has_new_quick_values() {
            return;
        }
        let mut wrong = Errors::default();
        SplitFields::within(self.form.values(), Mode::Create, &mut wrong);
        if wrong.has("split_count") {
            wrong.remove("split_count");
            wrong.add(
                "split_count",
                format!("The number of payments must be from 1 to {MOST_PAYMENTS}."),
            );
        }
        errors.adopt(wrong);
    }

    /// What the form is to show instead, after the quick fields or the button to remove it all.
    pub fn amendments(&self) -> Option<Json> {
        let request = self.form.request;
        let is_removed = request.changes_nothing() && request.query.get(REMOVE).is_some();
        if !is_removed && !self.has_new_quick_values() {
            return None;
        }
        if is_removed || self.quick_values().is_empty() {
            let rows = object! {};
            return Some(object! {
                "installments": rows, "has_deposit": "0", "split_applied": "", "deposit": "", "split_count": "",
            });
        }
        let mut errors = Errors::default();
        let split = SplitFields::within(self.form.values(), Mode::Create, &mut errors);
        let deposit = Some(self.form.value("deposit")).filter(|text| !text.trim().is_empty());
        let first = deposit.as_ref().map(|share| row_values(self.at_once(), share.trim()));
        let rest = self.dates_of_rest(&split).into_iter().map(|due| row_values(due, ""));
        errors.is_empty().then(|| {
            object! {
                "installments": keyed(first.into_iter().chain(rest)),
                "has_deposit": Json::text(u8::from(deposit.is_some())),
                "split_applied": self.quick_values(),
            }
        })
    }

    fn at_once(&self) -> PartDue {
        match self.start {
            Start::Issue | Start::Acceptance => PartDue::DaysAfter(0),
            Start::Agreement => PartDue::On(self.form.request.today()),
        }
    }

    fn dates_of_rest(&self, split: &SplitFields) -> Vec<PartDue> {
        let pace = split.split_every.value().unwrap_or(Pace::Month);
        let first = split.split_from.value();
        let count = split.split_count.value();
        if let Some(usual) = self.usual_due().filter(|_| first.is_none() && count.is_none()) {
            return vec![usual];
        }
        let due = |step: u16| match (first, self.start) {
            (Some(first), _) => PartDue::On(pace.after(first, step)),
            (None, Start::Acceptance) => PartDue::DaysAfter((step + 1) * pace.days()),
            // A draft may be sent weeks later, and its payments then move with its deposit.
            (None, Start::Issue) => {
                let day = pace.after(self.first_day(), step + 1);
                PartDue::DaysAfter(days_between(self.first_day(), day) as u16)
            }
            (None, Start::Agreement) => PartDue::On(pace.after(self.first_day(), step + 1)),
        };
        (0..count.unwrap_or(1)).map(due).collect()
    }

    fn first_day(&self) -> Date {
        let issued =
            parse_day(&self.form.value("issue_date")).filter(|_| self.start == Start::Issue);
        issued.unwrap_or(self.form.request.today())
    }

    /// When all would be due without a schedule, if that is after a deposit.
    fn usual_due(&self) -> Option<PartDue> {
        let day = parse_day(&self.form.value("due_date")).filter(|day| *day > self.first_day());
        let days = self.form.value("days_until_due").trim().parse().ok().filter(|days| *days > 0);
        day.map(PartDue::On).or(days.map(PartDue::DaysAfter))
    }

    pub(super) fn quick_fields(&self) -> Markup {
        let form = self.form;
        let paces = Pace::ALL.map(|pace| (pace.name(), format!("Every {}", pace.name())));
        html! {
            div.row data-quick {
                (form.text("deposit", "Deposit").placeholder("30% or 500"))
                (form.text("split_count", "Payments for the rest").placeholder(format!("1 to {MOST_PAYMENTS}")))
                (form.select("split_every", "How often", paces))
                (form.input("date", "split_from", "Starting on"))
            }
            p.small.muted data-rewrites { "A change to these four fields replaces the payments below." }
            div data-without-script { button name="do" value="refresh" formnovalidate { "Work out the payments" } }
        }
    }
}
