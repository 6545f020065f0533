//! The tax that was invoiced in a period, by rate.

use maud::html;
use render::figures::tax_name;
use shared::domain::language::Language;
use shared::reports;

use super::{Period, page};
use crate::error::Answer;
use crate::export;
use crate::frame::empty;
use crate::request::DashboardRequest;
use crate::table::{Column, table};

pub async fn show(request: DashboardRequest) -> Answer {
    let period = Period::of(&request)?;
    let rates = reports::tax(
        &request.app,
        &request.who.location,
        reports::Period { from: period.from, to: period.to },
        reports::Basis::Accrual,
    )
    .await?
    .rows;
    if let Some(format) = request.export_format() {
        return request.export(format, &export::TAX, &rates).await;
    }
    let columns = [Column::text("Rate"), Column::figure("Net"), Column::figure("Tax")];
    let rows = html! {
        @for row in request.page_of(&rates) {
            tr {
                th scope="row" {
                    @if let Some(tax) = &row.tax {
                        bdi { (tax_name(tax, Language::English)) } " " span.small.muted { (tax.category) }
                    } @else {
                        "No tax"
                    }
                }
                td.figure { (row.currency.of(row.base)) }
                td.figure { (row.currency.of(row.amount)) }
            }
        }
    };
    let content = html! {
        section.card {
            @if rates.is_empty() {
                (empty("No invoices in these days", html! { "Choose a longer period." }))
            } @else {
                p.small.muted { "Invoices by their date, less credit notes. Drafts and void invoices are left out." }
                (table("Tax by rate", &columns, rows))
            }
            (request.pager(rates.len()))
        }
    };
    page(&request, "Tax", &period.filters(), html! {}, content).await
}
