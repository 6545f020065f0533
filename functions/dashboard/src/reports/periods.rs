//! The days that a report covers, and the ways to choose them.

use jiff::civil::Date;
use maud::{Markup, html};
use shared::domain::calendar::add_days;
use shared::reports::Period;
use ui::components::{Button, Tab, chips};
use web::input::readers::DAY;
use web::{Errors, Json};

use super::CUSTOMER_PARAMETERS;
use crate::error::Result;
use crate::form::FILTERS;
use crate::request::{DashboardRequest, with_query};

/// Each of these narrows a report, and stays when other days are chosen.
const NARROWING_PARAMETERS: [&str; 5] = ["basis", "currency", "rate", "figure", "invoice"];

/// Says which quick choice was made, since in January three of them have the same days.
const CHOICE: &str = "period";

/// What the user can choose above a report.
#[derive(Clone, Copy)]
pub enum Days {
    AsOf(Date),
    Within(Period),
}

/// By default this year so far.
pub fn chosen_period(request: &DashboardRequest) -> Result<Period> {
    let mut errors = Errors::default();
    let to = request.parameter("to", &DAY, &mut errors).unwrap_or(request.today());
    let from = request.parameter("from", &DAY, &mut errors).unwrap_or(to.first_of_year());
    errors.finish()?;
    let period = Period { from, to };
    period.check()?;
    Ok(period)
}

/// That path with the period's days, and then with `more`.
pub fn for_period(path: &str, period: Period, more: &[(&str, &str)]) -> String {
    let from = period.from.to_string();
    let to = period.to.to_string();
    let days = [("from", from.as_str()), ("to", to.as_str())];
    with_query(path, days.into_iter().chain(more.iter().copied()))
}

/// Each with its key and its name. One that is not over ends today.
fn quick_choices(today: Date) -> [(&'static str, &'static str, Period); 6] {
    let so_far = |from| Period { from, to: today };
    let last_month = add_days(today.first_of_month(), -1);
    let last_year = add_days(today.first_of_year(), -1);
    let quarter = first_of_quarter(today);
    let last_quarter = add_days(quarter, -1);
    [
        ("this_month", "This month", so_far(today.first_of_month())),
        ("last_month", "Last month", Period { from: last_month.first_of_month(), to: last_month }),
        ("this_quarter", "This quarter", so_far(quarter)),
        (
            "last_quarter",
            "Last quarter",
            Period { from: first_of_quarter(last_quarter), to: last_quarter },
        ),
        ("this_year", "This year", so_far(today.first_of_year())),
        ("last_year", "Last year", Period { from: last_year.first_of_year(), to: last_year }),
    ]
}

fn first_of_quarter(day: Date) -> Date {
    let mut first = day.first_of_month();
    while first.month() % 3 != 1 {
        first = add_days(first, -1).first_of_month();
    }
    first
}

fn quick_links(request: &DashboardRequest, path: &str, chosen: Period) -> Markup {
    let choices = quick_choices(request.today());
    let fitting = choices.iter().filter(|(.., period)| *period == chosen).map(|(key, ..)| *key);
    let current = fitting.max_by_key(|key| request.query.get(CHOICE) == Some(key));
    let link = |(key, name, period): (&str, &str, Period)| {
        let more: Vec<_> = kept_parameters(request).chain([(CHOICE, key)]).collect();
        let url = request.url(for_period(path, period, &more));
        Tab { url, name: name.into(), is_here: current == Some(key) }
    };
    chips("Period", choices.map(link))
}

fn kept_parameters(request: &DashboardRequest) -> impl Iterator<Item = (&str, &str)> {
    let names = CUSTOMER_PARAMETERS.into_iter().chain(NARROWING_PARAMETERS);
    names.filter_map(|name| Some((name, request.query.get(name)?)))
}

/// `path` is the report's, from after `/dashboard`.
pub fn day_filters(request: &DashboardRequest, path: &str, days: Days) -> Markup {
    let fields = match days {
        Days::AsOf(day) => vec![("as_of", "As of", day)],
        Days::Within(period) => vec![("from", "From", period.from), ("to", "To", period.to)],
    };
    let values = fields.iter().map(|(name, _, day)| (*name, Json::text(day)));
    let form = request.form(FILTERS, Json::object(values));
    html! {
        form.filters.days action=(request.url(path)) {
            @for (name, value) in kept_parameters(request) { input type="hidden" name=(name) value=(value); }
            @for (name, label, _) in &fields { (form.input("date", name, label)) }
            (Button::new("Show"))
            @if let Days::Within(period) = days { (quick_links(request, path, period)) }
        }
    }
}
