//! One recurring invoice: its state, its schedule, and the invoices that it has made.

use maud::{Markup, html};
use shared::domain::invoice::Summary;
use shared::domain::recurring::Recurring;
use shared::query::Query;
use shared::recurring::find_recurring;
use ui::components::{Button, EmptyState, Icon, Menu, Notice};
use web::output::ToCell;

use super::path;
use super::state::{CUSTOMER_DELETED, ShownSeries, deleted_customers, repeats};
use crate::customers;
use crate::error::{Answer, Result};
use crate::frame::Heading;
use crate::invoices::rows::InvoiceTable;
use crate::request::DashboardRequest;

/// Its latest invoices. The list of invoices has them all.
const INVOICES: usize = 12;

pub async fn show(request: DashboardRequest) -> Answer {
    let series = find_recurring(&request.app, request.location(), &request.id("id")?).await?.value;
    let deleted = deleted_customers(&request, [&series].into_iter()).await?;
    let shown = ShownSeries::new(&request, &series, &deleted);
    let content = html! {
        @if shown.lacks_customer { (Notice::warning(CUSTOMER_DELETED)) }
        section.card { (schedule(&request, &series, &shown, deleted.is_empty())) }
        section.card { (invoices(&request, &series).await?) }
    };
    let tools = html! {
        (Menu::new("More").dialog(shown.stop()))
        (shown.pause_or_resume())
        @if request.is_staff() {
            (Button::link("Edit", request.url(format_args!("{}/edit", path(&series.id)))).primary().icon(Icon::Edit))
        }
    };
    let heading = Heading::new(&shown.name)
        .under("Recurring invoices", "/recurring")
        .with_badges(shown.badge());
    request.page(heading, tools, content).await
}

fn schedule(
    request: &DashboardRequest,
    series: &Recurring,
    shown: &ShownSeries<'_>,
    has_page: bool,
) -> Markup {
    let schedule = &series.schedule;
    let contact = series.template.parties.contact.as_ref().filter(|_| has_page);
    html! {
        p.amount { (request.money(series.template.currency.of(series.total))) }
        dl.facts {
            @if let Some(customer) = &shown.customer {
                dt { "Customer" }
                dd { @if let Some(id) = contact { a href=(request.url(customers::path(id))) { bdi { (customer) } } } @else { bdi { (customer) } } }
            }
            dt { "Lines" }
            dd { @for line in &series.template.content().items.lines { div { bdi { (line.description) } } } }
            dt { "Repeats" } dd { (repeats(schedule)) " from " (request.day(schedule.start)) }
            dt { "Next invoice" } dd { (series.next_date().map_or("None".into(), |next| request.day(next))) }
            dt { "Ends" } dd { (schedule.end.map_or("Never".into(), |end| request.day(end))) }
            dt { "Days to pay" } dd { (schedule.days_until_due) }
            dt { "Each invoice" } dd {
                @if series.makes_drafts { "Is a draft, for you to review and send" }
                @else if series.send { "Is emailed to the customer" }
                @else { "Is issued without an email" }
            }
        }
    }
}

async fn invoices(request: &DashboardRequest, series: &Recurring) -> Result<Markup> {
    let id = series.id.clone();
    let mut query = Query::<Summary>::default();
    query.filter(move |invoice| invoice.recurring.as_ref() == Some(&id));
    query.sort(|invoice| invoice.issued.cell(), true);
    query.take = INVOICES;
    let page = request.app.list(request.location(), &query).await?;
    if page.total == 0 {
        return Ok(
            html! { (EmptyState::new(Icon::Invoice, "No invoices yet", "Each one shows here once its date has come.")) },
        );
    }
    let everything = request.url(format_args!("/invoices?recurring_id={}", series.id));
    Ok(html! {
        div.heading { h2 { "Its invoices" } a href=(everything) { "See all " (request.number(page.total)) } }
        (InvoiceTable::of(request, &page.rows).await?.markup())
    })
}
