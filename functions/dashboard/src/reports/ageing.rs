//! What was owed on a day, by how long it was past due.

use maud::{Markup, html};
use shared::domain::customer_statement::Customer;
use shared::domain::ids::Id;
use shared::domain::money::Money;
use shared::reports::{self, AgeingRow};
use web::Errors;
use web::input::readers::DAY;

use super::{DayFilter, page};
use crate::charts::AGES;
use crate::error::Answer;
use crate::export;
use crate::frame::{day, empty};
use crate::request::{DashboardRequest, with_query};
use crate::table::{Column, table};

pub async fn show(request: DashboardRequest) -> Answer {
    let mut errors = Errors::default();
    let as_of = request.parameter("as_of", &DAY, &mut errors).unwrap_or(request.today());
    errors.finish()?;
    let customers = reports::ageing_by_customer(&request.app, &request.who.location, as_of).await?;
    if let Some(format) = request.export_format() {
        return request.export(format, &export::AGEING, &customers).await;
    }
    let totals = reports::ageing(&request.app, &request.who.location, as_of).await?;
    let by_customer = html! {
        @for row in request.page_of(&customers) { tr { th scope="row" { (customer(&request, row)) } (amounts(row)) } }
    };
    let content = html! {
        @if totals.is_empty() {
            @let advice = html! { "Not at the end of " (day(as_of)) ". Choose another day to look back." };
            section.card { (empty("Nothing was owed", advice)) }
        } @else {
            section.card {
                h2 { "Owed at the end of " (day(as_of)) ", by days past due" }
                (totals_table(&totals))
                p.small.muted { "Credit is what customers have overpaid. Net is the total less that." }
            }
            section.card {
                h2 { "By customer" }
                (table("Ageing by customer", &columns("Customer"), by_customer))
                (request.pager(customers.len()))
            }
        }
    };
    let filters = [DayFilter { name: "as_of", label: "As at", day: as_of }];
    page(&request, "Ageing", &filters, html! {}, content).await
}

pub fn totals_table(totals: &[AgeingRow]) -> Markup {
    let rows = html! {
        @for row in totals { tr { th scope="row" { (row.currency) } (amounts(row)) } }
    };
    table("Ageing in total", &columns("Currency"), rows)
}

fn columns(first_heading: &str) -> Vec<Column<'_>> {
    let mut columns = vec![Column::text(first_heading), Column::figure("Total")];
    columns.extend(AGES.map(Column::figure));
    columns.extend(["Credit", "Net"].map(Column::figure));
    columns
}

fn amounts(row: &AgeingRow) -> Markup {
    html! {
        td.figure { strong { (row.currency.of(row.ageing.total())) } }
        @for money in row.ageing.buckets.into_iter().chain([row.ageing.credit]) {
            td.figure { @if money == Money::ZERO { "—" } @else { (row.currency.of(money)) } }
        }
        td.figure { strong { (row.currency.of(row.ageing.net())) } }
    }
}

/// The name leads to the customer's statement.
fn customer(request: &DashboardRequest, row: &AgeingRow) -> Markup {
    let name = row.name.as_deref().unwrap_or("No customer");
    let parameter = match &row.customer {
        Some(Customer::Contact(id)) => ("contact_id", id.as_str()),
        Some(Customer::Email(email)) => ("email", email.as_str()),
        Some(Customer::Name(name)) if !name.is_empty() => ("customer", name.as_str()),
        Some(Customer::Name(_)) | None => return html! { (name) },
    };
    html! { a href=(request.url(with_query("/reports/statement", [parameter]))) { bdi { (name) } } }
}
