//! The reports on screen, each also as CSV.

mod ageing;
mod payments;
mod statement;
mod tax;

use jiff::civil::Date;
use maud::{Markup, html};
use web::input::readers::DAY;
use web::{Errors, Json};

pub use self::statement::StatementRow;
use crate::error::{Answer, Result};
use crate::frame::{Tab, tabs};
use crate::request::DashboardRequest;
use crate::screens::Screens;

const TABS: [(&str, &str); 4] = [
    ("/reports", "Ageing"),
    ("/reports/payments", "Payments"),
    ("/reports/tax", "Tax"),
    ("/reports/statement", "Statements"),
];

/// Each of these can name a statement's customer.
const CUSTOMER_PARAMETERS: [&str; 3] = ["contact_id", "email", "customer"];

pub fn screens(screens: Screens) -> Screens {
    screens
        .show("/dashboard/reports", ageing::show)
        .show("/dashboard/reports/payments", payments::show)
        .show("/dashboard/reports/tax", tax::show)
        .edit("/dashboard/reports/statement", statement::send, statement::show)
}

/// A day that the user can choose above a report.
struct DayFilter {
    name: &'static str,
    label: &'static str,
    day: Date,
}

#[derive(Clone, Copy)]
struct Period {
    from: Date,
    to: Date,
}

impl Period {
    /// By default this year so far.
    fn of(request: &DashboardRequest) -> Result<Self> {
        let mut errors = Errors::default();
        let to = request.parameter("to", &DAY, &mut errors).unwrap_or(request.today());
        let from = request.parameter("from", &DAY, &mut errors).unwrap_or(to.first_of_year());
        errors.finish()?;
        Ok(Self { from, to })
    }

    fn filters(self) -> [DayFilter; 2] {
        [
            DayFilter { name: "from", label: "From", day: self.from },
            DayFilter { name: "to", label: "To", day: self.to },
        ]
    }
}

async fn page(
    request: &DashboardRequest,
    heading: &str,
    filters: &[DayFilter],
    tools: Markup,
    content: Markup,
) -> Answer {
    let all_reports = TABS.map(|(path, name)| Tab {
        url: request.url(path),
        name: name.into(),
        is_here: request.path.ends_with(path),
    });
    let days = filters.iter().map(|filter| (filter.name, Json::text(filter.day)));
    let form = request.form("?", Json::object(days));
    let content = html! {
        (tabs("Reports", all_reports))
        @if !filters.is_empty() {
            form.filters action=(request.urls.at(&request.path)) {
                @for name in CUSTOMER_PARAMETERS {
                    @if let Some(value) = request.query.get(name) { input type="hidden" name=(name) value=(value); }
                }
                @for filter in filters { (form.input("date", filter.name, filter.label)) }
                button { "Show" }
            }
        }
        (content)
    };
    let tools = html! {
        @if !filters.is_empty() { a.button href=(request.export_url()) { "Export CSV" } }
        (tools)
    };
    request.page(heading, tools, content).await
}
