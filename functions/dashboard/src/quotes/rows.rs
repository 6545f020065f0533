//! Quotes as the rows of a table.

use std::cmp::Reverse;

use maud::{Markup, html};
use shared::domain::email::Email;
use shared::domain::language::Language::English;
use shared::domain::quote::{QuoteStatus, QuoteSummary};
use shared::quotes::quote_summaries;
use ui::components::{Column, table, table_with_totals};
use ui::summary::badge;

use super::path;
use crate::error::Result;
use crate::invoices::filter::Search;
use crate::reports::totals::sums_by_currency;
use crate::request::DashboardRequest;

/// All of the location's, each with the status that it has today.
pub async fn newest_first(request: &DashboardRequest) -> Result<Vec<QuoteSummary>> {
    let mut quotes = quote_summaries(&request.app, &request.who.location).await?;
    quotes.sort_by_cached_key(|quote| Reverse((quote.stamps.created.at, quote.id.clone())));
    Ok(quotes)
}

pub fn is_found(quote: &QuoteSummary, search: &Search) -> bool {
    let texts = [
        quote.number.as_deref(),
        quote.title.as_deref(),
        quote.customer_name.as_deref(),
        quote.email.as_ref().map(Email::as_str),
    ];
    search.finds_any(quote.contact.as_ref(), &texts, &[quote.currency.of(quote.total)])
}

/// Its number, or else its title.
pub fn name(quote: &QuoteSummary) -> String {
    quote.number.clone().unwrap_or_else(|| quote.name(English))
}

/// Their name, or else their address.
pub fn customer_of(quote: &QuoteSummary) -> Option<&str> {
    quote.customer_name.as_deref().or(quote.email.as_ref().map(Email::as_str))
}

pub fn total(request: &DashboardRequest, quote: &QuoteSummary) -> String {
    request.money(quote.currency.of(quote.total))
}

pub fn status_badge(status: QuoteStatus) -> Markup {
    badge(render::quote::badge(status, English))
}

/// The sums are those of `counted`, for each currency.
pub fn table_with_sums(
    request: &DashboardRequest,
    quotes: &[QuoteSummary],
    counted: &[&QuoteSummary],
) -> Markup {
    let columns = [
        Column::text("Quote"),
        Column::text("Customer").wide_only(),
        Column::text("Issued").wide_only(),
        Column::text("Valid until").wide_only(),
        Column::text("Status").wide_only(),
        Column::figure("Total"),
    ];
    let rows = html! { @for quote in quotes { (row(request, quote)) } };
    let mut sums = sums_by_currency(counted.iter().map(|quote| quote.currency.of(quote.total)));
    sums.sort_by_key(|sum| sum.currency != request.who.location.currency);
    let totals = html! {
        @for sum in &sums {
            @let count = counted.iter().filter(|quote| quote.currency == sum.currency).count();
            tr {
                th scope="row" { (request.count(count, "quote")) }
                td.wide colspan="4" {}
                td.figure { (request.money(*sum)) }
            }
        }
    };
    table_with_totals("Table of quotes", &columns, rows, (!sums.is_empty()).then_some(totals))
}

/// For one customer's, in half a page.
pub fn short_table(request: &DashboardRequest, quotes: &[QuoteSummary]) -> Markup {
    let columns = [Column::text("Quote"), Column::text("Status"), Column::figure("Total")];
    let rows = html! {
        @for quote in quotes {
            tr {
                th scope="row" { (link_and_title(request, quote)) }
                td { (status_marks(request, quote)) }
                td.figure { (total(request, quote)) }
            }
        }
    };
    table("Table of quotes", &columns, rows)
}

fn row(request: &DashboardRequest, quote: &QuoteSummary) -> Markup {
    let customer = customer_of(quote);
    let day = |day: Option<_>| day.map_or("—".into(), |day| request.day(day));
    let marks = status_marks(request, quote);
    html! {
        tr {
            th scope="row" {
                (link_and_title(request, quote))
                div.narrow.small.muted { bdi { (customer.unwrap_or_default()) } }
            }
            td.wide { bdi { (customer.unwrap_or("—")) } }
            td.wide.whole { (day(quote.issued)) }
            td.wide.whole { (day(quote.valid_until)) }
            td.wide { (marks) }
            td.figure { (total(request, quote)) div.narrow.marks { (marks) } }
        }
    }
}

fn link_and_title(request: &DashboardRequest, quote: &QuoteSummary) -> Markup {
    let title = quote.title.as_ref().filter(|_| quote.number.is_some());
    html! {
        a href=(request.url(path(&quote.id))) { bdi { (name(quote)) } }
        @if let Some(title) = title { div.small.muted { bdi { (title) } } }
    }
}

/// Its badge, and what that does not say.
fn status_marks(request: &DashboardRequest, quote: &QuoteSummary) -> Markup {
    let is_unsent = quote.status == QuoteStatus::Open && quote.sent_at.is_none();
    html! {
        (status_badge(quote.status))
        @if is_unsent { div.small.muted { "Not sent" } }
        @if let Some(at) = quote.answered_at { div.small.muted { (request.day(request.who.location.zone.day(at))) } }
    }
}
