//! The list of invoices. All that narrows or orders it is in its address.

use std::sync::Arc;

use maud::{Markup, html};
use shared::domain::invoice::{Lifecycle, Summary};
use shared::query::{Page, Query};
use ui::components::{Button, EmptyState, Icon, Menu, tabs};
use web::output::ToCell;

use super::bulk;
use super::due::due_date;
use super::filter::{Days, Filter, Status};
use super::rows::{InvoiceTable, Totals, age_in_words, can_be_chosen};
use crate::error::{Answer, Result};
use crate::export;
use crate::picker::CustomerFilter;
use crate::request::DashboardRequest;

const ORDERS: [(&str, &str); 5] = [
    ("", "Newest first"),
    ("due", "Earliest due first"),
    ("owed", "Highest balance first"),
    ("number", "Lowest number first"),
    ("-number", "Highest number first"),
];

/// The parameters that only links set. The form of filters passes them on.
const CARRIED: [&str; 6] = ["status", "age", "currency", "recurring_id", "made_by", "payment"];

/// `query` presets the editor.
pub fn new_button(request: &DashboardRequest, query: &str) -> Markup {
    let url = request.url(format_args!("/invoices/new{query}"));
    html! { @if request.is_staff() { (Button::link("New invoice", url).primary().icon(Icon::Plus)) } }
}

fn sort(request: &DashboardRequest, query: &mut Query<Summary>) {
    match request.query.get("sort") {
        Some("due") => query.sort(|invoice| due_date(invoice).cell(), false),
        Some("owed") => {
            query.sort(|invoice| invoice.currency.of(invoice.account.remaining()).cell(), true);
        }
        Some(order @ ("number" | "-number")) => {
            query.sort(|invoice| invoice.shown_number().is_none().cell(), false);
            query.sort(|invoice| invoice.shown_number().cell(), order == "-number");
        }
        _ => {}
    }
    query.sort(|invoice| invoice.stamps.created.at.cell(), true);
}

fn chosen_status(request: &DashboardRequest) -> Status {
    let named =
        Status::ALL.into_iter().find(|(_, key, _)| request.query.get("status") == Some(key));
    named.map_or(Status::All, |(status, ..)| status)
}

pub async fn show(request: DashboardRequest) -> Answer {
    let today = request.today();
    let filter = Filter::of(&request).await?;
    let status = chosen_status(&request);
    let rows = request.app.rows::<Summary>(request.location()).await?;
    let kept: Vec<&Arc<Summary>> = rows.iter().filter(|invoice| filter.holds(invoice)).collect();
    let listed = || kept.iter().copied().filter(|invoice| status.holds(invoice, today));

    let format = request.export_format();
    let mut query = if format.is_some() { Query::default() } else { request.paged() };
    sort(&request, &mut query);
    let page = query.over(listed());
    if let Some(format) = format {
        return request.export(format, &export::INVOICES, &page.rows).await;
    }
    let mut totals = Totals::new(filter.age);
    let counts = |invoice: &Summary| {
        status != Status::All || !matches!(invoice.lifecycle, Lifecycle::Draft | Lifecycle::Void)
    };
    listed().filter(|invoice| counts(invoice)).for_each(|invoice| totals.add(invoice, today));
    let has_uncounted = listed().any(|invoice| !counts(invoice));

    if rows.iter().all(|invoice| invoice.deleted) {
        return request
            .page("Invoices", html! {}, html! { section.card { (nothing_yet(&request)) } })
            .await;
    }
    let content = html! {
        (status_tabs(&request, &kept))
        (filter_form(&request, &filter))
        section.card {
            (results(&request, &page, &totals).await?)
            @if has_uncounted { p.small.muted { "The totals leave out drafts and void invoices." } }
            (request.pager(page.total))
        }
    };
    let tools = html! {
        (Button::link("Export CSV", request.export_url()).icon(Icon::Download))
        (new_button(&request, ""))
    };
    request.page("Invoices", tools, content).await
}

fn status_tabs(request: &DashboardRequest, kept: &[&Arc<Summary>]) -> Markup {
    let today = request.today();
    let tab = |(status, key, name): (Status, &str, &str)| {
        let count = kept.iter().filter(|invoice| status.holds(invoice, today)).count();
        request.status_tab(key, name, count, status == chosen_status(request))
    };
    tabs("Status", Status::ALL.map(tab))
}

fn filter_form(request: &DashboardRequest, filter: &Filter) -> Markup {
    let form = request.filters();
    let dates = html! {
        div.panel {
            div.row { (form.input("date", "issued_from", "Issued from")) (form.input("date", "issued_to", "Issued until")) }
            div.row { (form.input("date", "due_from", "Due from")) (form.input("date", "due_to", "Due until")) }
            (Button::new("Filter by dates").primary())
        }
    };
    html! {
        form.filters role="search" aria-label="Invoices" action=(request.url("/invoices")) autocomplete="off" {
            @for name in CARRIED {
                @if let Some(value) = request.query.get(name) { input type="hidden" name=(name) value=(value); }
            }
            (form.input("search", "q", "Search").placeholder("Number, amount or text").without_label())
            (filter.customer.control(request))
            (form.select("sort", "Order", ORDERS).without_label())
            (Menu::new("Dates").entry(dates))
            (Button::new("Filter"))
        }
        (applied_filters(request, filter))
    }
}

/// Each is a link that removes it.
fn applied_filters(request: &DashboardRequest, filter: &Filter) -> Markup {
    let days = |name: &str, days: Days| match (days.from, days.to) {
        (Some(from), Some(to)) => {
            Some(format!("{name} {} to {}", request.day(from), request.day(to)))
        }
        (Some(from), None) => Some(format!("{name} from {}", request.day(from))),
        (None, Some(to)) => Some(format!("{name} until {}", request.day(to))),
        (None, None) => None,
    };
    let all: [(Option<String>, &[&str]); 8] = [
        (
            Some(filter.customer.shown.clone()).filter(|name| !name.is_empty()),
            &CustomerFilter::PARAMETERS,
        ),
        (days("Issued", filter.issued), &["issued_from", "issued_to"]),
        (days("Due", filter.due), &["due_from", "due_to"]),
        (filter.age.map(age_in_words), &["age"]),
        (filter.currency.map(|currency| format!("In {currency}")), &["currency"]),
        (filter.series.as_ref().map(|_| "From one recurring invoice".into()), &["recurring_id"]),
        (filter.is_from_any_series.then(|| "From recurring invoices".into()), &["made_by"]),
        (filter.has_failed_payment.then(|| "Payment failed".into()), &["payment"]),
    ];
    let applied: Vec<_> =
        all.into_iter().filter_map(|(words, names)| Some((words?, names))).collect();
    html! {
        @if !applied.is_empty() {
            div.chips {
                @for (words, names) in applied {
                    @let cleared: Vec<_> = names.iter().map(|name| (*name, "")).collect();
                    a.applied href=(request.here(&cleared)) { span.unseen { "Remove the filter: " } bdi { (words) } (Icon::Close) }
                }
            }
        }
    }
}

async fn results(
    request: &DashboardRequest,
    page: &Page<Summary>,
    totals: &Totals,
) -> Result<Markup> {
    if page.total == 0 {
        let everything = Button::link("See all invoices", request.url("/invoices"));
        let state = EmptyState::new(
            Icon::Search,
            "No invoice matches",
            "Change the search, or remove a filter.",
        );
        return Ok(html! { (state.actions(everything)) });
    }
    let can_choose =
        request.is_staff() && page.rows.iter().any(|invoice| can_be_chosen(request, invoice));
    let table = InvoiceTable::of(request, &page.rows)
        .await?
        .choosable(can_choose)
        .with_totals(totals)
        .markup();
    Ok(if can_choose { bulk::around(request, &page.rows, table) } else { table })
}

fn nothing_yet(request: &DashboardRequest) -> EmptyState {
    let actions = html! {
        (new_button(request, ""))
        @if request.is_staff() { (Button::link("Import a spreadsheet", request.url("/import"))) }
    };
    let advice = "Write one, and your customer gets a link to pay it online.";
    EmptyState::new(Icon::Invoice, "No invoices yet", advice).actions(actions)
}
