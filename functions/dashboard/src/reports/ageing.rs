//! What was owed on a day, by how long it was past due.

use std::collections::HashMap;

use jiff::civil::Date;
use maud::{Markup, html};
use shared::domain::contact::Contact;
use shared::domain::customer_statement::Customer;
use shared::domain::money::Money;
use shared::reports::{self, AgeingRow};
use ui::components::{Column, EmptyState, Icon, table};
use web::Errors;
use web::input::readers::DAY;

use super::{Days, page, statement};
use crate::charts::AGES;
use crate::error::{Answer, Result};
use crate::request::{DashboardRequest, with_query};
use crate::{customers, export};

pub fn title(request: &DashboardRequest) -> &'static str {
    request.spell("Aging", "Ageing")
}

pub async fn show(request: DashboardRequest) -> Answer {
    let mut errors = Errors::default();
    let as_of = request.parameter("as_of", &DAY, &mut errors).unwrap_or(request.today());
    errors.finish()?;
    let mut customers =
        reports::ageing_by_customer(&request.app, &request.who.location, as_of).await?;
    if let Some(format) = request.export_format() {
        return request.export(format, &export::AGEING, &customers).await;
    }
    if request.who.location.check_open(as_of).is_ok() {
        use_present_names(&request, &mut customers).await?;
    }
    let totals = reports::ageing(&request.app, &request.who.location, as_of).await?;
    let by_customer = html! {
        @for row in request.page_of(&customers) {
            tr { th scope="row" { (customer(&request, row, as_of)) } (amounts(&request, row)) }
        }
    };
    let content = html! {
        @if totals.is_empty() {
            @let advice = format!("No invoice was unpaid at the end of {}. Choose another day to look back.", request.day(as_of));
            section.card { (EmptyState::new(Icon::Check, "Nothing was owed", advice)) }
        } @else {
            section.card {
                h2 { "Owed at the end of " (request.day(as_of)) ", by days past due" }
                (totals_table(&request, &totals))
                p.small.muted { "Credit is what customers have overpaid or paid ahead. Net is the total less that." }
            }
            section.card {
                h2 { "By customer" }
                (table("Owed by customer", &columns("Customer"), by_customer))
                (request.pager(customers.len()))
            }
        }
    };
    page(&request, title(&request), Days::AsOf(as_of), html! {}, content).await
}

pub fn totals_table(request: &DashboardRequest, totals: &[AgeingRow]) -> Markup {
    let rows = html! {
        @for row in totals { tr { th scope="row" { (row.currency) } (amounts(request, row)) } }
    };
    table("Owed in total", &columns("Currency"), rows)
}

fn columns(first_heading: &str) -> Vec<Column<'_>> {
    let mut columns = vec![Column::text(first_heading), Column::figure("Total")];
    columns.extend(AGES.map(Column::figure));
    columns.extend(["Credit", "Net"].map(Column::figure));
    columns
}

fn amounts(request: &DashboardRequest, row: &AgeingRow) -> Markup {
    html! {
        td.figure { strong { (request.money(row.currency.of(row.ageing.total()))) } }
        @for money in row.ageing.buckets.into_iter().chain([row.ageing.credit]) {
            td.figure { @if money == Money::ZERO { "—" } @else { (request.money(row.currency.of(money))) } }
        }
        td.figure { strong { (request.money(row.currency.of(row.ageing.net()))) } }
    }
}

/// An invoice prints the name that its customer had then. A closed day stays as it was reported.
async fn use_present_names(request: &DashboardRequest, rows: &mut [AgeingRow]) -> Result<()> {
    let contacts = request.app.rows::<Contact>(request.location()).await?;
    let contacts: HashMap<_, _> = contacts.iter().map(|contact| (&contact.id, contact)).collect();
    for row in rows {
        let id = row.customer.as_ref().and_then(Customer::contact);
        if let Some(contact) = id.and_then(|id| contacts.get(id)) {
            row.name = Some(customers::name(contact));
        }
    }
    Ok(())
}

/// The name leads to the customer's statement up to that day.
fn customer(request: &DashboardRequest, row: &AgeingRow, as_of: Date) -> Markup {
    let name = row.name.as_deref().unwrap_or("No customer");
    let Some(parameter) = row.customer.as_ref().and_then(statement::parameter) else {
        return html! { (name) };
    };
    let last_day = as_of.to_string();
    let until = (as_of != request.today()).then_some(("to", last_day.as_str()));
    let path = with_query(statement::PATH, [parameter].into_iter().chain(until));
    html! { a href=(request.url(path)) { bdi { (name) } } }
}
