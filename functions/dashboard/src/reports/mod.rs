//! The reports on screen, each also as CSV.

mod ageing;
mod debtors;
mod month;
mod payments;
mod statement;
mod tax;
pub mod totals;

use jiff::civil::Date;
use maud::{Markup, html};
use shared::reports::{InvoiceRef, Period};
use ui::components::{Tab, tabs};
use web::input::readers::DAY;
use web::{Errors, Json};

pub use self::month::FigureLine;
pub use self::statement::StatementRow;
use self::totals::sums_by_currency;
use crate::error::{Answer, Result};
use crate::request::{DashboardRequest, with_query};
use crate::screens::Screens;

const TABS: [(&str, &str); 5] = [
    ("/reports", "Ageing"),
    ("/reports/payments", "Payments"),
    ("/reports/tax", "Tax"),
    ("/reports/statement", "Statements"),
    (month::PATH, "Month end"),
];

/// Each of these can name a statement's customer.
const CUSTOMER_PARAMETERS: [&str; 3] = ["contact_id", "email", "customer"];

/// Each of these narrows a report, and stays when other days are chosen.
const NARROWING_PARAMETERS: [&str; 5] = ["basis", "currency", "rate", "figure", "invoice"];

pub fn screens(screens: Screens) -> Screens {
    month::screens(screens)
        .show("/dashboard/reports", ageing::show)
        .show("/dashboard/reports/payments", payments::show_days)
        .show("/dashboard/reports/payments/list", payments::show_list)
        .show("/dashboard/reports/tax", tax::show_rates)
        .show("/dashboard/reports/tax/invoices", tax::show_invoices)
        .edit("/dashboard/reports/statement", statement::send, statement::show)
        .edit("/dashboard/reports/statement/all", debtors::send, debtors::review)
}

/// A day that the user can choose above a report.
struct DayFilter {
    name: &'static str,
    label: &'static str,
    day: Date,
}

/// By default this year so far.
fn chosen_period(request: &DashboardRequest) -> Result<Period> {
    let mut errors = Errors::default();
    let to = request.parameter("to", &DAY, &mut errors).unwrap_or(request.today());
    let from = request.parameter("from", &DAY, &mut errors).unwrap_or(to.first_of_year());
    errors.finish()?;
    Ok(Period { from, to })
}

fn period_filters(period: Period) -> [DayFilter; 2] {
    [
        DayFilter { name: "from", label: "From", day: period.from },
        DayFilter { name: "to", label: "To", day: period.to },
    ]
}

/// That path with the period's days, and then with `more`.
fn for_period(path: &str, period: Period, more: &[(&str, &str)]) -> String {
    let from = period.from.to_string();
    let to = period.to.to_string();
    let days = [("from", from.as_str()), ("to", to.as_str())];
    with_query(path, days.into_iter().chain(more.iter().copied()))
}

async fn page(
    request: &DashboardRequest,
    heading: &str,
    filters: &[DayFilter],
    tools: Markup,
    content: Markup,
) -> Answer {
    let content = html! {
        (report_tabs(request))
        @if !filters.is_empty() { (filter_form(request, &request.urls.at(&request.path), filters)) }
        (content)
    };
    let tools = html! {
        @if !filters.is_empty() { a.button href=(request.export_url()) { "Export CSV" } }
        (tools)
    };
    request.page(heading, tools, content).await
}

fn report_tabs(request: &DashboardRequest) -> Markup {
    let report = request.path.split('/').nth(3);
    let all_reports = TABS.map(|(path, name)| Tab {
        url: request.url(path),
        name: name.into(),
        is_here: path.split('/').nth(2) == report,
    });
    tabs("Reports", all_reports)
}

fn filter_form(request: &DashboardRequest, url: &str, filters: &[DayFilter]) -> Markup {
    let days = filters.iter().map(|filter| (filter.name, Json::text(filter.day)));
    let form = request.form("?", Json::object(days));
    html! {
        form.filters action=(url) {
            @for name in CUSTOMER_PARAMETERS.into_iter().chain(NARROWING_PARAMETERS) {
                @if let Some(value) = request.query.get(name) { input type="hidden" name=(name) value=(value); }
            }
            @for filter in filters { (form.input("date", filter.name, filter.label)) }
            button { "Show" }
        }
    }
}

/// A deleted invoice stays in the books, but has no page to lead to.
fn invoice_link(request: &DashboardRequest, invoice: &InvoiceRef) -> Markup {
    let name = invoice.number.as_deref().or(invoice.title.as_deref()).unwrap_or("Invoice");
    html! {
        @if invoice.is_deleted {
            bdi { (name) } " " span.small.muted { "(deleted)" }
        } @else {
            a href=(request.url(format_args!("/invoices/{}", invoice.id))) { bdi { (name) } }
        }
    }
}
