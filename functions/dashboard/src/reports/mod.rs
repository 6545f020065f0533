//! The reports on screen, each also as CSV.

mod ageing;
mod debtors;
mod items;
mod month;
mod payments;
mod periods;
mod statement;
mod statement_rows;
mod tax;
pub mod totals;

use maud::{Markup, html};
use shared::reports::InvoiceRef;
use ui::components::{Button, EmptyState, Icon, Tab, tabs};

pub use self::month::FigureLine;
pub use self::periods::chosen_period;
use self::periods::{Days, day_filters, for_period};
pub use self::statement_rows::StatementRow;
use self::totals::sums_by_currency;
use crate::error::Answer;
use crate::frame::Heading;
use crate::request::DashboardRequest;
use crate::screens::Screens;

/// Each of these can name a statement's customer.
const CUSTOMER_PARAMETERS: [&str; 3] = ["contact_id", "email", "customer"];

pub fn screens(screens: Screens) -> Screens {
    month::screens(screens)
        .show("/dashboard/reports", ageing::show)
        .show("/dashboard/reports/payments", payments::show_days)
        .show("/dashboard/reports/payments/list", payments::show_list)
        .show("/dashboard/reports/tax", tax::show_rates)
        .show("/dashboard/reports/tax/invoices", tax::show_invoices)
        .show("/dashboard/reports/items", items::show)
        .edit("/dashboard/reports/statement", statement::send, statement::show)
        .edit("/dashboard/reports/statement/all", debtors::send, debtors::review)
}

/// A report whose rows can be exported.
async fn page(
    request: &DashboardRequest,
    heading: impl Into<Heading>,
    days: Days,
    tools: Markup,
    content: Markup,
) -> Answer {
    let path = request.screen_path();
    let content = html! { (report_tabs(request)) (day_filters(request, path, days)) (content) };
    let export = Button::link("Export CSV", request.export_url()).icon(Icon::Download);
    request.page(heading, html! { (export) (tools) }, content).await
}

fn report_tabs(request: &DashboardRequest) -> Markup {
    let all_reports = [
        ("/reports", ageing::title(request)),
        ("/reports/payments", "Payments"),
        ("/reports/tax", "Tax"),
        ("/reports/items", items::TITLE),
        (statement::PATH, "Statements"),
        (month::PATH, "Month end"),
    ];
    let report = request.path.split('/').nth(3);
    let tab = |(path, name): (&str, &str)| Tab {
        url: request.url(path),
        name: name.into(),
        is_here: path.split('/').nth(2) == report,
    };
    tabs("Reports", all_reports.map(tab))
}

fn nothing_in_period(advice: &str) -> EmptyState {
    EmptyState::new(Icon::Calendar, "Nothing in this period", advice)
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
