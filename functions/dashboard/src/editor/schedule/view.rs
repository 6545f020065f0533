//! The schedule's rows, each with its name, what it comes to, and what is wrong with it.

use maud::{Markup, html};
use shared::domain::installments::{Part, PartName};
use shared::domain::invoice::Invoice;
use ui::components::{ControlKind, Icon};

use super::quick::{APPLIED, REMOVE};
use super::{HAS_DEPOSIT, PARTS, ScheduleFields, Start, is_about_schedule};
use crate::editor::options::Group;
use crate::editor::rows::{Row, label};
use crate::error::{FormErrors, RowKind, Spot};

/// What saving the rows would give.
#[derive(Default)]
pub struct Amounts {
    /// For the last rows, or for none.
    pub parts: Vec<Part>,
    pub problems: FormErrors,
}

impl Amounts {
    pub fn of(invoice: &Invoice) -> Self {
        Self { parts: invoice.parts().to_vec(), ..Self::default() }
    }

    pub fn refused(problems: FormErrors) -> Self {
        Self { problems, ..Self::default() }
    }
}

impl ScheduleFields<'_> {
    pub fn group(&self, amounts: &Amounts) -> Group {
        let count = PARTS.filled(self.form).len();
        let request = self.form.request;
        let deposit = (count > 0 && self.has_deposit()).then(|| "deposit".to_owned());
        let others = count - deposit.iter().len();
        let payments = (others > 0).then(|| request.count(others, "payment"));
        let gist: Vec<String> = deposit.into_iter().chain(payments).collect();
        Group {
            name: "Payment plan",
            is_notable: count > 0
                || request.errors.iter().any(|error| is_about_schedule(&error.spot)),
            gist: if gist.is_empty() { vec!["none".into()] } else { gist },
            controls: &[],
            fields: self.fields(amounts, self.remove_button()),
        }
    }

    /// It only empties the rows.
    fn remove_button(&self) -> Markup {
        let request = self.form.request;
        let action = request.url(format_args!("{}?{REMOVE}=1", request.screen_path()));
        html! { button.quiet name="do" value="refresh" formaction=(action) formnovalidate data-remove-schedule { "Remove the plan" } }
    }

    /// `tools` stand under the rows.
    pub fn fields(&self, amounts: &Amounts, tools: Markup) -> Markup {
        html! {
            div.plan.dated[self.start == Start::Agreement] data-schedule {
                (self.quick_fields())
                (self.rows(amounts))
                (tools)
            }
        }
    }

    /// The script takes them whole if the quick fields have written them, and else their live texts.
    pub fn rows(&self, amounts: &Amounts) -> Markup {
        let form = self.form;
        let rows = PARTS.shown(form);
        let count = rows.len() - 1;
        let is_general = |spot: &Spot| is_about_schedule(spot) && !matches!(spot, Spot::Row { .. });
        html! {
            div data-parts {
                input type="hidden" name=(APPLIED) value=(form.value(APPLIED));
                p.small.wrong data-live="schedule" { (self.problems(amounts, is_general)) }
                div.plan-headings aria-hidden="true" {
                    span {} span { (label("due_date")) }
                    @if self.start != Start::Agreement { span { (self.days_label()) } }
                    span { (label("share")) } span.figure { "Comes to" }
                }
                div #parts { @for row in &rows { (self.row(row, count, amounts)) } }
                p.small.muted {
                    "Payments without an amount share the rest equally."
                    @if self.start == Start::Agreement { " Percentages and equal shares are of what is still owed, and of any paid payment in the list." }
                }
                (form.check(HAS_DEPOSIT, "The first payment is a deposit"))
            }
        }
    }

    fn days_label(&self) -> &'static str {
        if self.start == Start::Acceptance {
            "Or days after acceptance"
        } else {
            "Or days after issue"
        }
    }

    /// `count` rows are filled.
    fn row(&self, row: &Row<'_>, count: usize, amounts: &Amounts) -> Markup {
        let key = &row.key;
        let days_spot = Spot::row(RowKind::Part, row.place, "days_after");
        let days = self.form.control(
            ControlKind::Input("text"),
            &row.name("days_after"),
            self.days_label(),
            days_spot,
        );
        let date = row.control(ControlKind::Input("date"), "due_date");
        let share = row.text("share").placeholder("Equal share");
        let is_in_row = |spot: &Spot| matches!(spot, Spot::Row { kind: RowKind::Part, place, .. } if *place == row.place);
        let parts = amounts.parts.len().checked_sub(count).map(|skipped| &amounts.parts[skipped..]);
        let part = parts.and_then(|parts| parts.get(row.place));
        html! {
            div.plan-row data-key=(key) role="group" aria-labelledby={ "part-" (key) } {
                span id={ "part-" (key) } data-live={ "name-" (key) } { (self.name(row.place, count)) }
                (date.without_label())
                @if self.start != Start::Agreement { (days.figure().without_label()) }
                (share.figure().without_label())
                output.figure data-live={ "amount-" (key) } aria-label="Comes to" aria-live="off" {
                    @if let Some(part) = part { (self.amount(part)) }
                }
                button.quiet.square type="button" aria-label="Remove this payment" data-remove-part hidden { (Icon::Close) }
                p.small.wrong data-live={ "problem-" (key) } { (self.problems(amounts, is_in_row)) }
            }
        }
    }

    fn name(&self, place: usize, count: usize) -> String {
        if place >= count {
            return if count == 0 { "First payment" } else { "Add another" }.into();
        }
        match PartName::at(place, count, self.has_deposit()) {
            PartName::Deposit => "Deposit".into(),
            PartName::Balance | PartName::Earlier => "Balance".into(),
            PartName::Installment { number, .. } => {
                format!("{} {number}", self.form.request.spell("Installment", "Instalment"))
            }
        }
    }

    fn amount(&self, part: &Part) -> String {
        let amount = self.form.request.money(self.currency.of(part.amount));
        let is_paid = part.amount.is_positive() && !part.remaining.is_positive();
        if is_paid { format!("{amount}, paid") } else { amount }
    }

    /// Those of a refused save, or else of the dry run.
    fn problems(&self, amounts: &Amounts, is_here: impl Fn(&Spot) -> bool) -> String {
        let refused = &self.form.request.errors;
        let errors = if refused.is_empty() { &amounts.problems } else { refused };
        let messages =
            errors.iter().filter(|error| is_here(&error.spot)).map(|error| match &error.spot {
                Spot::Row { column, .. } => error.beside(label(column), false),
                _ => error.message(),
            });
        messages.collect::<Vec<_>>().join(" ")
    }
}
