//! The list of recurring invoices.

use maud::{Markup, html};
use shared::domain::ids::ContactId;
use shared::domain::recurring::Recurring;
use shared::query::Query;
use ui::components::{Button, Column, EmptyState, Icon, table};
use web::output::ToCell;

use super::path;
use super::state::{ShownSeries, deleted_customers, repeats};
use crate::error::Answer;
use crate::request::DashboardRequest;

pub async fn show(request: DashboardRequest) -> Answer {
    let mut query: Query<Recurring> = request.paged();
    query.sort(|series| series.stamps.created.at.cell(), true);
    let page = request.app.list(request.location(), &query).await?;
    let new_button = html! {
        @if request.is_staff() { (Button::link("New recurring invoice", request.url("/recurring/new")).primary().icon(Icon::Plus)) }
    };
    if page.total == 0 {
        let advice = "For a retainer or a subscription, write the invoice once. It is then sent on each date.";
        let state =
            EmptyState::new(Icon::Repeat, "No recurring invoices yet", advice).actions(new_button);
        return request
            .page("Recurring invoices", html! {}, html! { section.card { (state) } })
            .await;
    }
    let columns = [
        Column::text("Invoice"),
        Column::text("Status"),
        Column::text("Repeats").wide_only(),
        Column::text("Next invoice").wide_only(),
        Column::figure("Total"),
    ];
    let deleted = deleted_customers(&request, page.rows.iter().map(|series| &**series)).await?;
    let rows = html! { @for series in &page.rows { (row(&request, series, &deleted)) } };
    let content = html! {
        section.card { (table("Table of recurring invoices", &columns, rows)) (request.pager(page.total)) }
    };
    request.page("Recurring invoices", new_button, content).await
}

fn row(request: &DashboardRequest, series: &Recurring, deleted: &[ContactId]) -> Markup {
    let shown = ShownSeries::new(request, series, deleted);
    let next = series.next_date().map(|next| request.day(next));
    html! {
        tr {
            th scope="row" {
                a href=(request.url(path(&series.id))) { bdi { (shown.name) } }
                div.small.muted { bdi { (shown.customer.as_deref().unwrap_or_default()) } }
                @if series.makes_drafts { div.small.muted { "Makes drafts for review" } }
                @if shown.lacks_customer { div.small.wrong { "Paused: its customer was deleted." } }
            }
            td { (shown.badge()) @if let Some(next) = &next { div.narrow.small.muted { (next) } } }
            td.wide { (repeats(&series.schedule)) div.small.muted { (series.issued) @if series.makes_drafts { " made" } @else { " issued" } } }
            td.wide.whole { (next.as_deref().unwrap_or("—")) }
            td.figure { (request.money(series.template.currency.of(series.total))) }
        }
    }
}
