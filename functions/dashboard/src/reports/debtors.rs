//! Statements for all who owe: who gets one and who does not, and sending them.

use maud::{Markup, html};
use shared::Tx;
use shared::customers::{Debtor, debtors, send_statements};
use shared::domain::customer_statement::Customer;
use shared::query::folded;
use shared::reports::Period;
use ui::components::{
    Button, Column, Consequences, Dialog, EmptyState, Icon, Tone, Weight, status_badge, table,
};
use web::Json;

use super::{Days, chosen_period, day_filters, for_period, report_tabs, statement};
use crate::customers;
use crate::error::{Answer, DashboardError};
use crate::frame::Heading;
use crate::notices::Confirmation;
use crate::request::DashboardRequest;

pub const PATH: &str = "/reports/statement/all";

pub async fn review(request: DashboardRequest) -> Answer {
    let period = chosen_period(&request)?;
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
        (day_filters(&request, PATH, Days::Within(period)))
        section.card {
            @if all.is_empty() {
                @let advice = html! { "Nobody owed at the end of " (request.day(period.to)) " and still does." };
                (EmptyState::new(Icon::Mail, "No statements to send", advice))
            } @else {
                h2 { (request.number(count)) " of " (request.number(all.len())) " who owe " @if count == 1 { "gets" } @else { "get" } " a statement" }
                p.muted {
                    "These owed at the end of " (request.day(period.to)) ", and still do. Each statement starts on "
                    (request.day(period.from)) ", is net of credit, and links to the pay page of each open invoice."
                }
                div.spaced { (table("Customers who owe", &columns, rows)) }
                (request.pager(all.len()))
            }
        }
    };
    let send = send_dialog(&request, period, count).only_if(count > 0 && request.outcome.is_none());
    let heading = Heading::new("Send statements").under("Statements", statement::PATH);
    request.page(heading, html! { (send) }, content).await
}

fn send_dialog(request: &DashboardRequest, period: Period, count: usize) -> Dialog {
    let label = format!("Send {}", request.count(count, "statement"));
    let consequences = Consequences::new(
        format!("Each statement covers {}. An email cannot be taken back.", request.period(period)),
        format!(
            "The emails go to {}, at the addresses in this list, and to anyone who gets their copies.",
            request.count(count, "customer")
        ),
        "Reports do not change.",
    );
    let form = request.form(for_period(PATH, period, &[]), Json::Null);
    let dialog = form.dialog(&label, &Button::new("Send now").primary(), html! { (consequences) });
    dialog.title(format!("{label}?")).weight(Weight::Primary).icon(Icon::Send)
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
                    a href=(request.url(for_period(statement::PATH, period, &[parameter]))) { bdi { (name) } }
                } @else { (name) }
            }
            td {
                @if let Some(address) = debtor.recipient() { (address) } @else {
                    (status_badge(Tone::Warn, "Not sent")) " "
                    @match (debtor.is_paused, &debtor.customer) {
                        (true, _) => a href=[customer_url("")] { "Paused for a promise or a dispute" },
                        (false, _) if debtor.is_blocked => "The address is blocked",
                        (false, Customer::Contact(_)) => a href=[customer_url("/edit")] { "No email address" },
                        (false, _) => "No email address",
                    }
                }
            }
            td.figure { @for amount in &debtor.owed { div { (request.money(*amount)) } } }
        }
    }
}

pub async fn send(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    if send_statements(tx, &request.staff()?, chosen_period(request)?).await? == 0 {
        return Err(DashboardError::about_form("Nobody who owes can be sent a statement now."));
    }
    request.done_here(Confirmation::StatementsSent)
}
