//! The list of saved items.

use std::sync::Arc;

use maud::{Markup, html};
use shared::accounts::saved_items::saved_items;
use shared::domain::saved_item::SavedItem;
use shared::query::{contains, folded};
use ui::components::{Button, Column, EmptyState, Icon, table};

use super::{PATH, path, tax};
use crate::error::{Answer, Result};
use crate::frame::Heading;
use crate::request::DashboardRequest;

/// Those whose code or description has that text, by description.
pub async fn find(request: &DashboardRequest, typed: &str) -> Result<Vec<Arc<SavedItem>>> {
    let part = folded(typed);
    let mut items = saved_items(&request.app, request.location()).await?;
    if !part.is_empty() {
        items.retain(|item| contains(&item.code, &part) || contains(&item.description, &part));
    }
    Ok(items)
}

pub async fn show(request: DashboardRequest) -> Answer {
    let typed = request.query.get("q");
    let items = find(&request, typed.unwrap_or_default()).await?;
    let new = Button::link("New item", request.url("/items/new")).primary().icon(Icon::Plus);
    let new = html! { @if request.is_staff() { (new) } };
    if items.is_empty() && typed.is_none() {
        let advice = "Save the products and services that you sell often. They are offered as you type a line of an invoice or a quote.";
        let state = EmptyState::new(Icon::Tag, "No saved items yet", advice).actions(new);
        return request.page("Items", html! {}, html! { section.card { (state) } }).await;
    }
    let content = html! {
        form.filters role="search" aria-label="Items" action=(request.url(PATH)) {
            (request.filters().input("search", "q", "Search items").placeholder("Description or code").without_label())
            (Button::new("Filter"))
            @if typed.is_some() { (Button::link("Clear", request.url(PATH)).quiet()) }
        }
        section.card {
            @if items.is_empty() {
                (EmptyState::new(Icon::Search, "No item matches", "Try a part of its description or its code."))
            } @else {
                (rows(&request, request.slice_of(&items)))
            }
            (request.pager(items.len()))
        }
    };
    let heading = Heading::new("Items")
        .with_summary("A line copies its item, so a change here touches no old invoice or quote.");
    let sales = Button::link("Sales by item", request.url("/reports/items")).icon(Icon::Chart);
    request.page(heading, html! { (sales) (new) }, content).await
}

pub fn rows(request: &DashboardRequest, items: &[Arc<SavedItem>]) -> Markup {
    let columns = [
        Column::text("Item"),
        Column::text("Code").wide_only(),
        Column::text("Unit").wide_only(),
        Column::text("Tax").wide_only(),
        Column::figure("Price"),
    ];
    let rows = html! {
        @for item in items {
            tr {
                th scope="row" {
                    a href=(request.url(path(&item.id))) { bdi { (item.description) } }
                    div.narrow.small.muted { bdi { (item.code) } }
                }
                td.wide { bdi { (item.code) } }
                td.wide { bdi { (item.unit.as_deref().unwrap_or("—")) } }
                td.wide { @if let Some(own) = &item.tax { bdi { (tax::label(own)) } } @else { span.muted { (tax::USUAL) } } }
                td.figure {
                    (request.price(item.unit_price, item.currency))
                    @if let Some(unit) = &item.unit { div.narrow.small.muted { bdi { (unit) } } }
                }
            }
        }
    };
    table("Table of items", &columns, rows)
}
