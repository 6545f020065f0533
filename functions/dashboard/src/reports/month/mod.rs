//! A month's end on one screen: its figures, what is left to do, closing it, and its downloads.

mod closing;
mod figures;

use jiff::civil::Date;
use maud::{Markup, html};
use shared::domain::calendar::add_days;
use shared::domain::invoice::{Lifecycle, Summary};
use shared::query::Query;
use shared::reports::{self, Basis, Period};
use ui::components::{Button, Icon};
use web::Errors;
use web::input::readers::DAY;

pub use self::figures::FigureLine;
use super::payments::View;
use super::{Days, ageing, day_filters, for_period, nothing_in_period, report_tabs, tax};
use crate::archives::archive_panel;
use crate::error::{Answer, Result};
use crate::request::{DashboardRequest, with_query};
use crate::screens::Screens;

pub const PATH: &str = "/reports/month";

/// Each value of the journal's `_format`, and what it is for.
const JOURNAL_FORMATS: [(&str, &str); 4] = [
    ("csv", "Journal as CSV"),
    ("quickbooks", "Journal for QuickBooks"),
    ("xero", "Invoices for Xero"),
    ("hledger", "Journal for hledger"),
];

pub fn screens(screens: Screens) -> Screens {
    screens
        .show("/dashboard/reports/month", show)
        .show("/dashboard/reports/month/entries", figures::show_entries)
        .act("/dashboard/reports/month/close", closing::close, show)
        .act("/dashboard/reports/month/reopen", closing::reopen, show)
}

/// By default last month. One day alone stands for the rest of its month.
fn chosen_month(request: &DashboardRequest) -> Result<Period> {
    let mut errors = Errors::default();
    let from = request.parameter("from", &DAY, &mut errors);
    let to = request.parameter("to", &DAY, &mut errors);
    errors.finish()?;
    let end_of_last_month = add_days(request.today().first_of_month(), -1);
    let to = to.or(from.map(Date::last_of_month)).unwrap_or(end_of_last_month);
    let period = Period { from: from.unwrap_or(to.first_of_month()), to };
    period.check()?;
    Ok(period)
}

fn period_name(request: &DashboardRequest, period: Period) -> String {
    let starts_a_month = period.from == period.from.first_of_month();
    if starts_a_month && period.to == period.from.last_of_month() {
        return month_name(period.from);
    }
    request.period(period)
}

fn month_name(day: Date) -> String {
    day.strftime("%B %Y").to_string()
}

async fn show(request: DashboardRequest) -> Answer {
    let app = &request.app;
    let location = &request.who.location;
    let period = chosen_month(&request)?;
    let mut receivables = reports::receivables(app, location, period).await?;
    receivables.sort_by_key(|row| row.currency != location.currency);
    let owed = reports::ageing(app, location, period.to).await?;
    let taxes = reports::tax(app, location, period, Basis::Accrual).await?;
    let loose_ends = loose_ends(&request, period).await?;
    let closing = closing::card(&request, period).await?;
    let archive = archive_panel(&request, period).await?;
    let cash_basis = request.url(for_period("/reports/tax", period, &[("basis", "cash")]));
    let content = html! {
        (report_tabs(&request))
        (day_filters(&request, PATH, Days::Within(period)))
        div.split {
            div {
                @for row in &receivables { (figures::card(&request, row, period)) }
                @if receivables.is_empty() {
                    section.card { (nothing_in_period("Nothing was owed, invoiced or paid. Choose another month.")) }
                }
                @if !taxes.rows.is_empty() {
                    section.card {
                        div.heading { h2 { "Tax" } a href=(cash_basis) { "On a cash basis" } }
                        (tax::rates_table(&request, &taxes, period, Basis::Accrual))
                    }
                }
            }
            div { (loose_ends) (closing) }
        }
        @if !owed.is_empty() {
            section.card {
                div.heading {
                    h2 { "Owed at the end of " (request.day(period.to)) ", by days past due" }
                    a href=(ageing_url(&request, period.to)) { "By customer" }
                }
                (ageing::totals_table(&request, &owed))
            }
        }
        div.halves { (journal_downloads(&request, period)) (archive) }
    };
    request.page(period_name(&request, period), neighbours(&request, period), content).await
}

fn ageing_url(request: &DashboardRequest, as_of: Date) -> String {
    request.url(with_query("/reports", [("as_of", as_of.to_string().as_str())]))
}

/// The buttons for the month before the period and the month after it.
fn neighbours(request: &DashboardRequest, period: Period) -> Markup {
    let previous = add_days(period.from.first_of_month(), -1).first_of_month();
    let next = add_days(period.to.last_of_month(), 1);
    let link = |first_day: Date, icon| {
        let url = request.url(format_args!("{PATH}?from={first_day}"));
        Button::link(month_name(first_day), url).icon(icon)
    };
    html! { (link(previous, Icon::Back)) span.onward { (link(next, Icon::Forward)) } }
}

/// What the figures leave out, and a bookkeeper would want to settle first.
async fn loose_ends(request: &DashboardRequest, period: Period) -> Result<Markup> {
    let mut query = Query::<Summary>::default();
    query.filter(|invoice| invoice.lifecycle == Lifecycle::Draft);
    query.filter(move |invoice| invoice.issued.is_some_and(|issued| period.contains(issued)));
    query.take = 0;
    let drafts = request.app.list(request.location(), &query).await?.total;
    let from = period.from.to_string();
    let to = period.to.to_string();
    let filters = [("status", "draft"), ("issued_from", from.as_str()), ("issued_to", to.as_str())];
    let drafts_url = request.url(with_query("/invoices", filters));

    let unapplied = reports::unapplied(&request.app, &request.who.location, period.to).await?;

    Ok(html! {
        @if drafts > 0 || !unapplied.is_empty() {
            section.card {
                h2 { "Not in these figures" }
                @if drafts > 0 {
                    p {
                        a href=(drafts_url) { (request.count(drafts, "draft")) }
                        " dated in this period. Once the books are closed, a draft needs a later date to be issued."
                    }
                }
                @for row in unapplied {
                    @let list = View::Unapplied.path(Period { from: row.since, to: period.to });
                    p.aside {
                        a href=(request.url(list)) { (request.money(row.currency.of(row.amount))) }
                        " had been received and was on no invoice at the end of " (request.day(period.to)) "."
                    }
                }
            }
        }
    })
}

fn journal_downloads(request: &DashboardRequest, period: Period) -> Markup {
    html! {
        section.card {
            h2 { "For your accountant" }
            p.small.muted {
                "The journal has every entry of this period as debits and credits, under your "
                a href=(request.url("/settings/accounts")) { "account names and codes" } "."
            }
            div.buttons {
                @for (format, label) in JOURNAL_FORMATS {
                    @let path = for_period("/reports/journal", period, &[("_format", format)]);
                    (Button::link(label, request.url(path)).icon(Icon::Download))
                }
            }
        }
    }
}
