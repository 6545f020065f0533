//! Statements for all who owe: who gets one and who does not, and sending them.

use maud::{Markup, html};
use shared::Tx;
use shared::customers::{Debtor, debtors, send_statements};
use shared::domain::customer_statement::Customer;
use shared::query::folded;
use shared::reports::Period;
use ui::components::{Column, table};
use web::Json;

use super::{chosen_period, filter_form, for_period, period_filters, report_tabs, statement};
use crate::customers;
use crate::error::{Answer, FormErrors, Spot};
use crate::frame::{day, empty};
use crate::notices::Confirmation;
use crate::request::DashboardRequest;

pub const PATH: &str = "/reports/statement/all";

pub async fn review(request: DashboardRequest) -> Answer {
    let period = chosen_period(&request)?;
    period.check()?;
    let mut all = debtors(&request.app, &request.who.location, period.to).await?;
    // Those who are left out need the attention, so they come first.
    all.sort_by_cached_key(|debtor| {
        (debtor.recipient().is_some(), debtor.name.as_deref().map(folded))
    });
    let count = all.iter().filter_map(Debtor::recipient).count();
    let columns = [Column::text("Customer"), Column::text("Goes to"), Column::figure("Balance")];
    let rows = html! { @for debtor in request.page_of(&all) { (row(&request, debtor, period)) } };
    let content = html! {
        (report_tabs(&request))
        (filter_form(&request, &request.url(PATH), &period_filters(period)))
        section.card {
            @if all.is_empty() {
                @let advice = html! { "Nobody owed at the end of " (day(period.to)) " and still does." };
                (empty("No statements to send", advice))
            } @else {
                h2 { (count) " of " (all.len()) " who owe " @if count == 1 { "gets" } @else { "get" } " a statement" }
                p.muted {
                    "These owed at the end of " (day(period.to)) ", and still do. Each statement starts on "
                    (day(period.from)) ", is net of credit, and links to the pay page of each open invoice."
                }
                @if count > 0 && request.outcome.is_none() { (send_form(&request, period, count)) }
                div.spaced { (table("Customers who owe", &columns, rows)) }
                (request.pager(all.len()))
            }
        }
    };
    request.page("Statements for all who owe", html! {}, content).await
}

fn send_form(request: &DashboardRequest, period: Period, count: usize) -> Markup {
    let button = html! {
        p.buttons { button.primary { "Send " (count) @if count == 1 { " statement" } @else { " statements" } } }
    };
    html! {
        @if request.is_staff() { (request.form(for_period(PATH, period, &[]), Json::Null).around(button)) }
    }
}

fn row(request: &DashboardRequest, debtor: &Debtor, period: Period) -> Markup {
    let name = debtor.name.as_deref().filter(|name| !name.is_empty()).unwrap_or("No customer");
    let customer_url = |rest: &str| {
        let id = debtor.customer.contact()?;
        Some(request.url(format_args!("{}{rest}", customers::path(id))))
    };
    html! {
        tr {
            th scope="row" {
                @if let Some(parameter) = statement::parameter(&debtor.customer) {
                    a href=(request.url(for_period("/reports/statement", period, &[parameter]))) { bdi { (name) } }
                } @else { (name) }
            }
            td {
                @if let Some(address) = debtor.recipient() { (address) } @else {
                    span.badge.warn { "Not sent" } " "
                    @match (debtor.is_paused, &debtor.customer) {
                        (true, _) => a href=[customer_url("")] { "Paused for a promise or a dispute" },
                        (false, _) if debtor.is_blocked => "The address is blocked",
                        (false, Customer::Contact(_)) => a href=[customer_url("/edit")] { "No email address" },
                        (false, _) => "No email address",
                    }
                }
            }
            td.figure { @for amount in &debtor.owed { div { (amount) } } }
        }
    }
}

pub async fn send(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    if send_statements(tx, &request.staff()?, chosen_period(request)?).await? == 0 {
        let mut errors = FormErrors::default();
        errors.add(Spot::Form, "Nobody who owes can be sent a statement now.");
        errors.finish()?;
    }
    request.done_here(Confirmation::StatementsSent)
}
