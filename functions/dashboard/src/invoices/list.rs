//! The list of invoices, its filters, and reminding many at once.

use std::sync::Arc;

use axum::response::{IntoResponse, Redirect};
use maud::{Markup, html};
use paya::output::Format;
use paya::records::invoice::INVOICE;
use paya::{Answer, ApiError};
use render::status;
use shared::domain::email::Email;
use shared::domain::ids::{Id, InvoiceId};
use shared::domain::invoice::{Standing, Summary};
use shared::domain::language::Language;
use shared::domain::limits;
use shared::invoices::remind_invoice;
use shared::listing::{Query, contains};
use ui::summary::badge;
use web::input::readers::DAY;
use web::output::ToCell;
use web::{Errors, Json};

use crate::frame::{day, empty, tabs};
use crate::request::DashboardRequest;
use crate::screens::at_most_once;
use crate::table::table;

type StandingFilter = fn(Standing) -> bool;

const STATUSES: [(&str, &str, StandingFilter); 6] = [
    ("", "All", |_| true),
    ("draft", "Drafts", |it| it == Standing::Draft),
    ("open", "Outstanding", |it| {
        matches!(it, Standing::Due | Standing::Late | Standing::Pending | Standing::Expired)
    }),
    ("late", "Past due", |it| it == Standing::Late),
    ("paid", "Paid", |it| it == Standing::Paid),
    ("ended", "Void or closed", |it| matches!(it, Standing::Void | Standing::Closed)),
];

/// `query` presets the editor.
pub fn new_button(request: &DashboardRequest, query: &str) -> Markup {
    html! { @if request.is_staff() { a.button.primary href=(request.url(format_args!("/invoices/new{query}"))) { "New invoice" } } }
}

fn filter(request: &DashboardRequest, query: &mut Query<Summary>) -> Result<(), ApiError> {
    let (today, mut errors) = (request.today(), Errors::default());
    if let Some(&(_, _, test)) =
        STATUSES.iter().find(|it| Some(it.0) == request.query.get("status"))
    {
        query.filter(move |it| test(it.standing(today)));
    }
    if let Some(part) = request.query.get("q").map(str::to_lowercase) {
        query.filter(move |it| {
            let details = &it.details;
            let named =
                [&details.number, &details.title, &details.customer_name, &details.purchase_order];
            let others =
                [details.email.as_ref().map(Email::as_str), Some(it.descriptions.as_str())];
            named
                .map(Option::as_deref)
                .into_iter()
                .chain(others)
                .flatten()
                .any(|text| contains(text, &part))
        });
    }
    if let Some(from) = request.parameter("due_from", &DAY, &mut errors) {
        query.filter(move |it| it.details.due >= Some(from));
    }
    if let Some(to) = request.parameter("due_to", &DAY, &mut errors) {
        query.filter(move |it| it.details.due.is_some_and(|due| due <= to));
    }
    match request.query.get("sort") {
        Some("due") => query.sort(|it| it.details.due.cell(), false),
        Some("owed") => query.sort(|it| it.currency.of(it.account.remaining()).cell(), true),
        _ => {}
    }
    query.sort(|it| it.stamps.created.at.cell(), true);
    Ok(errors.finish()?)
}

pub async fn show(request: DashboardRequest) -> Answer {
    let format = Format::wanted(&request, &mut Errors::default());
    let mut query = if format.is_some() { Query::default() } else { request.paged() };
    filter(&request, &mut query)?;
    let page = request.app.list(request.location(), &query).await?;
    if let Some(format) = format {
        return format
            .answer(
                &request,
                &request.who.location,
                &INVOICE,
                Vec::from_iter(page.rows.iter().map(|it| &**it)),
            )
            .await;
    }
    let (filters, status) = (request.filters(), request.query.get("status").unwrap_or_default());
    let count = |name| request.query.get(name).and_then(|it| it.parse::<usize>().ok());
    let is_filtered =
        ["q", "status", "due_from", "due_to"].iter().any(|name| request.query.get(name).is_some());
    let can_remind =
        request.is_staff() && page.rows.iter().any(|it| it.standing(request.today()).is_payable());
    let content = html! {
        @if let (Some(sent), Some(left)) = (count("count"), count("left")) {
            p.done role="status" {
                "Reminders on their way: " (sent) "."
                @if left > 0 { " Left out: " (left) ". Those are paid, have no address that takes mail, or have had today's limit of mail." }
            }
        }
        (tabs("Status", STATUSES.map(|(key, name, _)| (request.here(&[("status", key)]), name, key == status))))
        form.filters role="search" action=(request.url("/invoices")) {
            input type="hidden" name="status" value=(status);
            (filters.input("search", "q", "Search"))
            (filters.input("date", "due_from", "Due from"))
            (filters.input("date", "due_to", "Due until"))
            (filters.select("sort", "Order", [("", "Newest first"), ("due", "Due first"), ("owed", "Most owed first")]))
            button { "Filter" }
        }
        section.card {
            @if page.total == 0 && is_filtered {
                (empty("No invoice matches", html! { "Change the search, or " a href=(request.url("/invoices")) { "see them all" } "." }))
            } @else if page.total == 0 {
                (empty("No invoices yet", html! { a href=(request.url("/invoices/new")) { "Write the first" } ", or " a href=(request.url("/import")) { "import a spreadsheet" } "." }))
            } @else if can_remind {
                (request.form("/invoices", Json::Null).around(html! {
                    (rows(&request, &page.rows, true))
                    p.buttons { button type="button" data-select-all hidden { "Select all" } button { "Remind the selected" } }
                }))
            } @else {
                (rows(&request, &page.rows, false))
            }
            (request.pager(page.total))
        }
    };
    let tools = html! { a.button href=(request.here(&[("_format", "csv")])) { "Export CSV" } (new_button(&request, "")) };
    request.page("Invoices", tools, content).await
}

pub fn rows(request: &DashboardRequest, invoices: &[Arc<Summary>], can_choose: bool) -> Markup {
    let rows = html! {
        @for it in invoices {
            @let (details, standing) = (&it.details, it.standing(request.today()));
            @let name = details.name(Language::English);
            @let customer = details.customer_name.as_deref().or(details.email.as_ref().map(Email::as_str));
            tr {
                th scope="row" {
                    div.chosen {
                        @if can_choose && standing.is_payable() {
                            input type="checkbox" name="ids[]" value=(it.id) aria-label={ "Select " (name) };
                        } @else if can_choose { span {} }
                        div {
                            a href=(request.url(format_args!("/invoices/{}", it.id))) { bdi { (name) } }
                            @if let Some(number) = details.shown_number().filter(|_| details.title.is_some()) { " " bdi.small.muted.whole { (number) } }
                            div.narrow.small.muted { bdi { (customer.unwrap_or_default()) } }
                        }
                    }
                }
                td.wide { bdi { (customer.unwrap_or("—")) } }
                td { (badge(status::of_invoice(standing, &it.account, Language::English))) }
                td.wide.whole { (details.due.map_or("—".into(), day)) }
                td.figure.wide { (it.currency.of(it.account.total)) }
                td.figure { (it.currency.of(it.account.remaining())) }
            }
        }
    };
    table(
        "Table of invoices",
        &["Invoice", "~Customer", "Status", "~Due", "~>Total", ">Left to pay"],
        rows,
    )
}

pub async fn remind(request: DashboardRequest) -> Answer {
    let (staff, mut sent) = (request.staff()?, 0);
    let mut ids: Vec<&str> = request
        .posted
        .get("ids")
        .and_then(Json::items)
        .into_iter()
        .flatten()
        .filter_map(Json::as_str)
        .collect();
    ids.sort_unstable();
    ids.dedup();
    if !(1..=limits::BULK_REMINDERS).contains(&ids.len()) {
        return Err(ApiError::invalid(
            "selection",
            format_args!("must hold 1 to {} invoices", limits::BULK_REMINDERS),
        ));
    }
    // Each under the form's own key, so that a second click reminds nobody twice.
    for id in ids.iter().filter_map(|id| InvoiceId::parse(id)) {
        let remind = || async {
            Ok(remind_invoice(&request.app, &staff, &id).await.map(|_| ().into_response())?)
        };
        match at_most_once(&request, id.as_str(), remind).await {
            Ok(_) => sent += 1,
            Err(ApiError::Status(status, message)) if status.is_server_error() => {
                return Err(ApiError::Status(status, message));
            }
            Err(_) => {}
        }
    }
    Ok(Redirect::to(
        &request.url(format_args!("/invoices?status=open&count={sent}&left={}", ids.len() - sent)),
    )
    .into_response())
}
