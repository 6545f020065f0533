//! The fields for a payment schedule: a row for each part. The editor has them, and so has a screen
//! of their own.

mod quick;
pub mod screen;
mod view;

use jiff::civil::Date;
use shared::domain::amount_text::RawAmount;
use shared::domain::installments::{PartDue, Plan, PlannedPart, Share};
use shared::domain::limits;
use shared::domain::money::Currency;
use web::input::Reader;
use web::input::readers::{DAY, PERCENTAGE, Text, Whole, exact, parse_day};
use web::{Errors, Json, input, object};

pub use self::view::Amounts;
use super::rows::{Row, RowList, keyed};
use super::{Editor, Subject};
use crate::error::{FormErrors, RowKind, Spot};
use crate::form::Form;

pub static PARTS: RowList = RowList {
    kind: RowKind::Part,
    name: "installments",
    filled_by: &["due_date", "days_after", "share"],
};

pub const HAS_DEPOSIT: &str = "has_deposit";

/// When a schedule begins.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Start {
    /// On the day when a draft is issued.
    Issue,
    Acceptance,
    /// Today, for an invoice that has been issued.
    Agreement,
}

pub struct ScheduleFields<'a> {
    pub form: &'a Form<'a>,
    pub currency: Currency,
    pub start: Start,
}

input! {
    struct PartFields in "installment" {
        due_date: Date = DAY;
        days_after: u16 = Whole(0, limits::SCHEDULE_DAYS);
        share: String = Text(1, 64);
    }
}

/// What the controls show for that plan.
pub fn values(plan: &Plan, currency: Currency) -> Json {
    let row = |part: &PlannedPart| {
        let share = match part.share {
            Share::Amount(amount) => currency.of(amount).decimal().to_string(),
            Share::Percent(percent) => format!("{percent}%"),
            Share::Rest => String::new(),
        };
        row_values(part.due, &share)
    };
    object! {
        "installments": keyed(plan.0.iter().map(row)),
        "has_deposit": Json::text(u8::from(plan.has_deposit())),
    }
}

fn row_values(due: PartDue, share: &str) -> Json {
    match due {
        PartDue::On(day) => object! { "due_date": Json::text(day), "share": share },
        PartDue::DaysAfter(days) => object! { "days_after": Json::text(days), "share": share },
    }
}

pub fn is_about_schedule(spot: &Spot) -> bool {
    match spot {
        Spot::Row { kind, .. } => *kind == RowKind::Part,
        Spot::Control(name) => name == PARTS.name || quick::CONTROLS.contains(&name.as_str()),
        Spot::Form => false,
    }
}

impl ScheduleFields<'_> {
    /// `None` if a row is wrong, or the rows still say what they were `shown` with.
    pub fn read(&self, shown: &Plan, errors: &mut FormErrors) -> Option<Plan> {
        self.form.values().get(PARTS.name)?;
        self.check_quick_fields(errors);
        let rows = PARTS.filled(self.form);
        let mut parts = Vec::new();
        for row in &rows {
            let mut row_errors = Errors::default();
            parts.extend(self.part(row, &mut row_errors).filter(|_| row_errors.is_empty()));
            errors.adopt_row(RowKind::Part, row.place, row_errors);
        }
        Some(Plan(parts)).filter(|plan| plan.0.len() == rows.len() && !has_rows_of(plan, shown))
    }

    fn part(&self, row: &Row<'_>, errors: &mut Errors) -> Option<PlannedPart> {
        let typed = row.read(PartFields::within, None, errors);
        let due = match (typed.due_date.value(), typed.days_after.value()) {
            (Some(day), None) => Some(PartDue::On(day)),
            (None, Some(days)) => Some(PartDue::DaysAfter(days)),
            (Some(_), Some(_)) => {
                errors.add("due_date", "Give a date or a number of days, but not both.");
                None
            }
            (None, None) if errors.is_empty() => {
                errors.add("due_date", "Say when this payment is due.");
                None
            }
            (None, None) => None,
        };
        let share = typed.share.get().map_or(Some(Share::Rest), |text| self.share(text));
        if share.is_none() {
            errors.add("share", "Write an amount like 250.00, or a percentage like 30%.");
        }
        Some(PlannedPart {
            due: due?,
            share: share?,
            is_deposit: row.place == 0 && self.has_deposit(),
        })
    }

    fn share(&self, text: &str) -> Option<Share> {
        if text.contains('%') {
            return PERCENTAGE.read(&Json::text(text)).ok().map(Share::Percent);
        }
        let amount = exact(&RawAmount::Text(text.into()), self.currency).ok();
        amount.filter(|amount| amount.0 >= 0).map(Share::Amount)
    }

    fn has_deposit(&self) -> bool {
        self.form.value(HAS_DEPOSIT) == "1"
    }
}

fn has_rows_of(plan: &Plan, other: &Plan) -> bool {
    let row = |part: &PlannedPart| (part.due, part.share);
    plan.has_deposit() == other.has_deposit() && plan.0.iter().map(row).eq(other.0.iter().map(row))
}

impl Editor<'_> {
    /// A series has none.
    pub(super) fn schedule(&self) -> Option<ScheduleFields<'_>> {
        let start = match self.subject {
            Subject::NewSeries | Subject::Series { .. } => return None,
            Subject::NewQuote | Subject::Quote { .. } => Start::Acceptance,
            Subject::Invoice { is_issued: true, .. } => Start::Agreement,
            Subject::NewInvoice | Subject::Invoice { .. } => Start::Issue,
        };
        Some(ScheduleFields { form: &self.form, currency: self.currency(), start })
    }

    pub(super) fn has_schedule(&self) -> bool {
        !self.subject.is_series() && !PARTS.filled(&self.form).is_empty()
    }

    /// `None` if it stays as it is.
    pub(super) fn read_schedule(&self, errors: &mut FormErrors) -> Option<Plan> {
        let shown = &self.content.details.plan;
        let plan = self.schedule()?.read(shown, errors)?;
        // The API takes such a date, for an old invoice that is entered late. Typed here, it is a slip.
        let issued = parse_day(self.form.value("issue_date").trim());
        for (place, part) in plan.0.iter().enumerate() {
            let is_new = shown.0.iter().all(|old| old.due != part.due);
            if is_new && matches!(part.due, PartDue::On(day) if Some(day) < issued) {
                let spot = Spot::row(RowKind::Part, place, "due_date");
                errors.add(spot, "A payment cannot be due before the issue date.");
            }
        }
        Some(plan)
    }
}
