//! The list of quotes. All that narrows it is in its address.

use maud::{Markup, html};
use shared::domain::quote::{QuoteStatus, QuoteSummary};
use ui::components::{Button, EmptyState, Icon, tabs};

use super::rows::{is_found, newest_first, table_with_sums};
use crate::error::Answer;
use crate::invoices::filter::Search;
use crate::picker::CustomerFilter;
use crate::request::DashboardRequest;

const TABS: [(Option<QuoteStatus>, &str); 6] = [
    (None, "All"),
    (Some(QuoteStatus::Draft), "Drafts"),
    (Some(QuoteStatus::Open), "Open"),
    (Some(QuoteStatus::Accepted), "Accepted"),
    (Some(QuoteStatus::Declined), "Declined"),
    (Some(QuoteStatus::Expired), "Expired"),
];

const ORDERS: [(&str, &str); 2] = [("", "Newest first"), ("expiry", "Soonest to expire first")];

/// `query` presets the editor.
pub fn new_button(request: &DashboardRequest, query: &str) -> Button {
    Button::link("New quote", request.url(format_args!("/quotes/new{query}"))).icon(Icon::Plus)
}

fn chosen_status(request: &DashboardRequest) -> Option<QuoteStatus> {
    QuoteStatus::ALL.into_iter().find(|status| request.query.get("status") == Some(status.name()))
}

fn has_status(quote: &QuoteSummary, status: Option<QuoteStatus>) -> bool {
    status.is_none_or(|status| quote.status == status)
}

pub async fn show(request: DashboardRequest) -> Answer {
    let new = html! { @if request.is_staff() { (new_button(&request, "").primary()) } };
    let mut quotes = newest_first(&request).await?;
    if quotes.is_empty() {
        let advice = "Send one before the work starts. When your customer accepts it online, it becomes an invoice.";
        let state = EmptyState::new(Icon::Quote, "No quotes yet", advice).actions(new);
        return request.page("Quotes", html! {}, html! { section.card { (state) } }).await;
    }

    let customer = CustomerFilter::of(&request).await?;
    quotes.retain(|quote| customer.holds(quote.contact.as_ref(), quote.customer_name.as_deref()));
    if let Some(typed) = request.query.get("q") {
        let search = Search::new(&request, typed).await?;
        quotes.retain(|quote| is_found(quote, &search));
    }
    let status_tabs = status_tabs(&request, &quotes);
    let status = chosen_status(&request);
    quotes.retain(|quote| has_status(quote, status));
    if request.query.get("sort") == Some("expiry") {
        quotes.sort_by_key(|quote| {
            (quote.status != QuoteStatus::Open, quote.valid_until.is_none(), quote.valid_until)
        });
    }

    let content = html! {
        (status_tabs)
        (filter_form(&request, &customer))
        section.card { (results(&request, &quotes, status)) (request.pager(quotes.len())) }
    };
    request.page("Quotes", new, content).await
}

fn status_tabs(request: &DashboardRequest, quotes: &[QuoteSummary]) -> Markup {
    let tab = |(status, name): (Option<QuoteStatus>, &str)| {
        let count = quotes.iter().filter(|quote| has_status(quote, status)).count();
        let key = status.map_or("", QuoteStatus::name);
        request.status_tab(key, name, count, status == chosen_status(request))
    };
    tabs("Status", TABS.map(tab))
}

fn filter_form(request: &DashboardRequest, customer: &CustomerFilter) -> Markup {
    let form = request.filters();
    let is_filtered = request.query.get("q").is_some() || !customer.shown.is_empty();
    let cleared = request.here(&[("q", ""), ("customer", ""), ("contact_id", "")]);
    html! {
        form.filters role="search" aria-label="Quotes" action=(request.url("/quotes")) autocomplete="off" {
            @if let Some(status) = request.query.get("status") { input type="hidden" name="status" value=(status); }
            (form.input("search", "q", "Search").placeholder("Number, amount or title").without_label())
            (customer.control(request))
            (form.select("sort", "Order", ORDERS).without_label())
            (Button::new("Filter"))
            @if is_filtered { (Button::link("Clear", cleared).quiet()) }
        }
    }
}

fn results(
    request: &DashboardRequest,
    quotes: &[QuoteSummary],
    status: Option<QuoteStatus>,
) -> Markup {
    if quotes.is_empty() {
        let everything = Button::link("See all quotes", request.url("/quotes"));
        let advice = "Change the search, or try another tab.";
        return html! { (EmptyState::new(Icon::Search, "No quote matches", advice).actions(everything)) };
    }
    let counts = |quote: &&QuoteSummary| status.is_some() || quote.status != QuoteStatus::Draft;
    let counted: Vec<_> = quotes.iter().filter(counts).collect();
    html! {
        (table_with_sums(request, request.slice_of(quotes), &counted))
        @if counted.len() < quotes.len() { p.small.muted { "The totals leave out drafts." } }
    }
}
