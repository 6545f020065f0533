//! The money that came and went on each day of a period.

use std::collections::BTreeMap;

use maud::html;
use shared::domain::money::{Currency, Money};
use shared::domain::transaction::Method;
use shared::reports;

use super::{Period, page};
use crate::error::Answer;
use crate::export;
use crate::frame::{day, empty};
use crate::request::DashboardRequest;
use crate::table::{Column, table};

pub async fn show(request: DashboardRequest) -> Answer {
    let period = Period::of(&request)?;
    let location = &request.who.location;
    let mut days = reports::payments(
        &request.app,
        location,
        reports::Period { from: period.from, to: period.to },
    )
    .await?;
    if let Some(format) = request.export_format() {
        return request.export(format, &export::PAYMENTS, &days).await;
    }
    days.reverse();
    let mut totals = BTreeMap::<Currency, Money>::new();
    for row in &days {
        *totals.entry(row.currency).or_default() += row.net();
    }
    let columns = [
        Column::text("Day"),
        Column::text("Method"),
        Column::figure("Payments"),
        Column::figure("Refunds"),
        Column::figure("Reversals"),
        Column::figure("Net"),
    ];
    let rows = html! {
        @for row in request.page_of(&days) {
            tr {
                th.whole scope="row" { (day(row.day)) }
                td.whole { (method_label(row.method)) }
                @for money in [row.payments, row.refunds, row.reversals, row.net()] {
                    td.figure { (row.currency.of(money)) }
                }
            }
        }
    };
    let content = html! {
        dl.figures {
            @for (currency, net) in totals { div.card { dt { "Net in " (currency) } dd { (currency.of(net)) } } }
        }
        section.card {
            @if days.is_empty() {
                @let advice = html! { "Choose a longer period, or record a payment on an invoice's page." };
                (empty("No payments in these days", advice))
            } @else {
                (table("Payments by day", &columns, rows))
            }
            (request.pager(days.len()))
        }
    };
    page(&request, "Payments", &period.filters(), html! {}, content).await
}

fn method_label(method: Method) -> &'static str {
    match method {
        Method::Card => "Card",
        Method::Bank => "Bank debit",
        Method::Cash => "Taken elsewhere",
    }
}
