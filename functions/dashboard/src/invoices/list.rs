//! The list of invoices, and its filters.

use std::slice::from_ref;
use std::sync::Arc;

use jiff::civil::Date;
use maud::{Markup, html};
use render::status;
use shared::accounts::contacts::contacts_named;
use shared::domain::email::Email;
use shared::domain::invoice::{Standing, Summary};
use shared::domain::language::Language;
use shared::query::{Page, Query, contains, folded};
use ui::components::{Column, Tab, table, tabs};
use ui::summary::badge;
use web::input::readers::DAY;
use web::output::ToCell;
use web::{Errors, Json};

use crate::error::{Answer, Result};
use crate::export;
use crate::frame::{day, empty};
use crate::request::DashboardRequest;

struct StatusTab {
    /// The value of the `status` parameter.
    key: &'static str,
    name: &'static str,
    /// With none, the tab shows every invoice.
    standings: &'static [Standing],
    /// Nothing is left to pay of a written-off invoice, so its standing is that of a paid one.
    written_off: bool,
}

impl StatusTab {
    const fn new(key: &'static str, name: &'static str, standings: &'static [Standing]) -> Self {
        Self { key, name, standings, written_off: false }
    }

    fn holds(&self, invoice: &Summary, today: Date) -> bool {
        let standing = invoice.standing(today);
        let is_written_off = standing == Standing::Paid && invoice.account.is_written_off();
        self.standings.contains(&standing) && is_written_off == self.written_off
    }
}

static STATUS_TABS: [StatusTab; 7] = [
    StatusTab::new("", "All", &[]),
    StatusTab::new("draft", "Drafts", &[Standing::Draft]),
    StatusTab::new(
        "open",
        "Outstanding",
        &[Standing::Due, Standing::Late, Standing::Pending, Standing::Expired],
    ),
    StatusTab::new("late", "Past due", &[Standing::Late]),
    StatusTab::new("paid", "Paid", &[Standing::Paid]),
    StatusTab {
        written_off: true,
        ..StatusTab::new("written_off", "Written off", &[Standing::Paid])
    },
    StatusTab::new("ended", "Void or closed", &[Standing::Void, Standing::Closed]),
];

/// The parameters that leave invoices out.
const FILTERS: [&str; 6] = ["q", "status", "issued_from", "issued_to", "due_from", "due_to"];

const ORDERS: [(&str, &str); 5] = [
    ("", "Newest first"),
    ("due", "Due first"),
    ("owed", "Most owed first"),
    ("number", "Number, up"),
    ("-number", "Number, down"),
];

/// `query` presets the editor.
pub fn new_button(request: &DashboardRequest, query: &str) -> Markup {
    let url = request.url(format_args!("/invoices/new{query}"));
    html! { @if request.is_staff() { a.button.primary href=(url) { "New invoice" } } }
}

fn matches_search(invoice: &Summary, part: &str) -> bool {
    let texts = [
        invoice.number.as_deref(),
        invoice.title.as_deref(),
        invoice.customer_name.as_deref(),
        invoice.purchase_order.as_deref(),
        invoice.delivery.email.as_ref().map(Email::as_str),
        Some(&invoice.descriptions),
    ];
    texts.into_iter().flatten().any(|text| contains(text, part))
}

async fn filter(request: &DashboardRequest, query: &mut Query<Summary>) -> Result<()> {
    let today = request.today();
    let mut errors = Errors::default();
    if let Some(tab) = STATUS_TABS.iter().find(|tab| Some(tab.key) == request.query.get("status")) {
        query.filter(move |invoice| tab.holds(invoice, today));
    }
    if let Some(part) = request.query.get("q").map(folded) {
        // An issued invoice keeps the name that its customer had then.
        let named = contacts_named(&request.app, request.location(), from_ref(&part)).await?;
        query.filter(move |invoice| {
            invoice.contact.as_ref().is_some_and(|id| named.contains(id))
                || matches_search(invoice, &part)
        });
    }
    if let Some(from) = request.parameter("issued_from", &DAY, &mut errors) {
        query.filter(move |invoice| invoice.issued.is_some_and(|issued| issued >= from));
    }
    if let Some(to) = request.parameter("issued_to", &DAY, &mut errors) {
        query.filter(move |invoice| invoice.issued.is_some_and(|issued| issued <= to));
    }
    if let Some(from) = request.parameter("due_from", &DAY, &mut errors) {
        query.filter(move |invoice| invoice.due.is_some_and(|due| due >= from));
    }
    if let Some(to) = request.parameter("due_to", &DAY, &mut errors) {
        query.filter(move |invoice| invoice.due.is_some_and(|due| due <= to));
    }
    match request.query.get("sort") {
        Some("due") => query.sort(|invoice| invoice.due.cell(), false),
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
    Ok(errors.finish()?)
}

pub async fn show(request: DashboardRequest) -> Answer {
    let format = request.export_format();
    let mut query = if format.is_some() { Query::default() } else { request.paged() };
    filter(&request, &mut query).await?;
    let page = request.app.list(request.location(), &query).await?;
    if let Some(format) = format {
        return request.export(format, &export::INVOICES, &page.rows).await;
    }
    let content = html! {
        (reminders_sent(&request))
        (filters(&request))
        section.card { (results(&request, &page)) (request.pager(page.total)) }
    };
    let tools = html! {
        a.button href=(request.export_url()) { "Export CSV" }
        (new_button(&request, ""))
    };
    request.page("Invoices", tools, content).await
}

/// What came of reminding the selected invoices, if that led here.
fn reminders_sent(request: &DashboardRequest) -> Markup {
    let number = |name| request.query.get(name).and_then(|text| text.parse::<usize>().ok());
    let Some(sent) = number("count") else { return html! {} };
    let Some(left_out) = number("left") else { return html! {} };
    html! {
        p.done role="status" {
            "Reminders on their way: " (sent) "."
            @if left_out > 0 {
                " Left out: " (left_out) ". "
                "Those are paid, have no address that takes mail, or have had today's limit of mail."
            }
            @if let Some(paused) = number("paused") {
                " Not reminded, because the invoice or its customer is paused or disputed: " (paused) ". "
                "You can still remind one from its own page."
            }
        }
    }
}

fn filters(request: &DashboardRequest) -> Markup {
    let form = request.filters();
    let status = request.query.get("status").unwrap_or_default();
    let statuses = STATUS_TABS.iter().map(|tab| Tab {
        url: request.here(&[("status", tab.key)]),
        name: tab.name.into(),
        is_here: tab.key == status,
    });
    html! {
        (tabs("Status", statuses))
        form.filters role="search" action=(request.url("/invoices")) {
            input type="hidden" name="status" value=(status);
            (form.input("search", "q", "Search"))
            (form.input("date", "issued_from", "Issued from"))
            (form.input("date", "issued_to", "Issued until"))
            (form.input("date", "due_from", "Due from"))
            (form.input("date", "due_to", "Due until"))
            (form.select("sort", "Order", ORDERS))
            button { "Filter" }
        }
    }
}

fn results(request: &DashboardRequest, page: &Page<Summary>) -> Markup {
    if page.total == 0 {
        return nothing_found(request);
    }
    let has_payable =
        page.rows.iter().any(|invoice| invoice.standing(request.today()).is_payable());
    if !request.is_staff() || !has_payable {
        return rows(request, &page.rows, false);
    }
    request.form("/invoices", Json::Null).around(html! {
        (rows(request, &page.rows, true))
        p.buttons {
            button type="button" data-select-all hidden { "Select all" }
            button { "Remind the selected" }
        }
    })
}

fn nothing_found(request: &DashboardRequest) -> Markup {
    let link = |path, text| html! { a href=(request.url(path)) { (text) } };
    let is_filtered = FILTERS.iter().any(|name| request.query.get(name).is_some());
    if is_filtered {
        let advice = html! { "Change the search, or " (link("/invoices", "see them all")) "." };
        return empty("No invoice matches", advice);
    }
    let advice = html! {
        (link("/invoices/new", "Write the first")) ", or " (link("/import", "import a spreadsheet")) "."
    };
    empty("No invoices yet", advice)
}

pub fn rows(request: &DashboardRequest, invoices: &[Arc<Summary>], can_choose: bool) -> Markup {
    let columns = [
        Column::text("Invoice"),
        Column::text("Customer").wide_only(),
        Column::text("Status"),
        Column::text("Issued").wide_only(),
        Column::text("Due").wide_only(),
        Column::figure("Total").wide_only(),
        Column::figure("Left to pay"),
    ];
    let rows = html! { @for invoice in invoices { (row(request, invoice, can_choose)) } };
    table("Table of invoices", &columns, rows)
}

/// What its status does not say.
fn remark(invoice: &Summary, today: Date) -> Option<String> {
    let rare = invoice.rare();
    let standing = invoice.standing(today);
    if let Some(send_on) = rare.send_on.filter(|_| standing != Standing::Void) {
        return Some(format!("Sends {}", day(send_on)));
    }
    if !standing.is_open() || !rare.pause.holds_on(today) {
        return None;
    }
    let promised = rare.pause.until.filter(|_| !rare.pause.is_disputed);
    Some(promised.map_or("Disputed".into(), |until| format!("Promised by {}", day(until))))
}

fn row(request: &DashboardRequest, invoice: &Summary, can_choose: bool) -> Markup {
    let standing = invoice.standing(request.today());
    let name = invoice.name(Language::English);
    // Without a title, the number is the name already.
    let number = invoice.shown_number().filter(|_| invoice.title.is_some());
    let address = invoice.delivery.email.as_ref().map(Email::as_str);
    let customer = invoice.customer_name.as_deref().or(address);
    html! {
        tr {
            th scope="row" {
                div.chosen {
                    @if can_choose && standing.is_payable() {
                        input type="checkbox" name="ids[]" value=(invoice.id) aria-label={ "Select " (name) };
                    } @else if can_choose {
                        span {}
                    }
                    div {
                        a href=(request.url(format_args!("/invoices/{}", invoice.id))) { bdi { (name) } }
                        @if let Some(number) = number { " " bdi.small.muted.whole { (number) } }
                        div.narrow.small.muted { bdi { (customer.unwrap_or_default()) } }
                    }
                }
            }
            td.wide { bdi { (customer.unwrap_or("—")) } }
            td {
                (badge(status::of_invoice(standing, &invoice.account, Language::English)))
                @if let Some(remark) = remark(invoice, request.today()) { div.small.muted { (remark) } }
            }
            td.wide.whole { (invoice.issued.map_or("—".into(), day)) }
            td.wide.whole { (invoice.due.map_or("—".into(), day)) }
            td.figure.wide { (invoice.currency.of(invoice.account.total)) }
            td.figure { (invoice.currency.of(invoice.account.remaining())) }
        }
    }
}
