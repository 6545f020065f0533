//! The reports on screen, each also as CSV.

use axum::response::{IntoResponse, Redirect};
use jiff::civil::Date;
use maud::{Markup, html};
use paya::Answer;
use paya::output::report;
use paya::records::reports::{
    CUSTOMER_AGEING, PAYMENTS, STATEMENT, TAX, as_of, period, statement_request, statement_rows,
};
use render::figures::tax_name;
use shared::domain::email::Email;
use shared::domain::language::Language;
use shared::domain::money::{Currency, Money};
use shared::domain::transaction::Method;
use shared::domain::user::Role;
use shared::reports::{self, AgeingRow, Customer};
use web::Json;

use crate::charts::AGES;
use crate::frame::{Confirmation, day, empty, tabs, words};
use crate::request::{DashboardRequest, with_query};
use crate::screens::Screens;
use crate::table::table;

pub fn screens(screens: Screens) -> Screens {
    screens
        .show("/dashboard/reports", ageing)
        .show("/dashboard/reports/payments", payments)
        .show("/dashboard/reports/tax", tax)
        .edit("/dashboard/reports/statement", send_statement, statement)
}

fn wants_file(request: &DashboardRequest) -> bool {
    request.query.get("_format").is_some()
}

/// `days` are the report's parameters, each with its label and its value.
async fn page(
    request: &DashboardRequest,
    heading: &str,
    days: &[(&str, &str, Date)],
    tools: Markup,
    content: Markup,
) -> Answer {
    let all = [
        ("/reports", "Ageing"),
        ("/reports/payments", "Payments"),
        ("/reports/tax", "Tax"),
        ("/reports/statement", "Statements"),
    ];
    let form =
        request.form("?", Json::object(days.iter().map(|(name, _, day)| (*name, Json::text(day)))));
    let content = html! {
        (tabs("Reports", all.map(|(path, name)| (request.url(path), name, request.path.ends_with(path)))))
        @if !days.is_empty() {
            form.filters action=(request.urls.at(&request.path)) {
                @for name in ["contact_id", "email", "customer"] {
                    @if let Some(value) = request.query.get(name) { input type="hidden" name=(name) value=(value); }
                }
                @for (name, label, _) in days { (form.input("date", name, label)) }
                button { "Show" }
            }
        }
        (content)
    };
    let tools = html! { @if !days.is_empty() { a.button href=(request.here(&[("_format", "csv")])) { "Export CSV" } } (tools) };
    request.page(heading, tools, content).await
}

fn span((from, to): (Date, Date)) -> [(&'static str, &'static str, Date); 2] {
    [("from", "From", from), ("to", "To", to)]
}

fn statement_link(request: &DashboardRequest, customer: &Customer) -> Option<String> {
    let (name, value) = match customer {
        Customer::Contact(id) => ("contact_id", id.to_string()),
        Customer::Email(email) => ("email", email.clone()),
        Customer::Name(name) => ("customer", name.clone()),
    };
    (!value.is_empty())
        .then(|| request.url(with_query("/reports/statement", [(name, value.as_str())])))
}

async fn ageing(request: DashboardRequest) -> Answer {
    let on = as_of(&request, &request.who)?;
    let customers = reports::ageing_by_customer(&request.app, request.location(), on).await?;
    if wants_file(&request) {
        return report(&request, &request.who.location, &CUSTOMER_AGEING, &customers).await;
    }
    let totals = reports::ageing(&request.app, request.location(), on).await?;
    let headings = |first: &str| {
        Vec::from_iter(
            [first.into(), ">Total".into()].into_iter().chain(AGES.map(|age| format!(">{age}"))),
        )
    };
    let cells = |row: &AgeingRow| {
        html! {
            td.figure { strong { (row.currency.of(row.ageing.total())) } }
            @for money in row.ageing.0 { td.figure { @if money == Money::ZERO { "—" } @else { (row.currency.of(money)) } } }
        }
    };
    let by_customer = html! {
        @for row in request.page_of(&customers) {
            @let name = row.name.as_deref().unwrap_or("No customer");
            tr {
                th scope="row" {
                    @match row.customer.as_ref().and_then(|it| statement_link(&request, it)) { Some(url) => a href=(url) { bdi { (name) } }, None => (name) }
                }
                (cells(row))
            }
        }
    };
    let content = html! {
        @if totals.is_empty() {
            section.card { (empty("Nothing was owed", html! { "Not at the end of " (day(on)) ". Choose another day to look back." })) }
        } @else {
            section.card {
                h2 { "Owed at the end of " (day(on)) ", by days past due" }
                (table("Ageing in total", &headings("Currency"), html! { @for row in &totals { tr { th scope="row" { (row.currency) } (cells(row)) } } }))
            }
            section.card { h2 { "By customer" } (table("Ageing by customer", &headings("Customer"), by_customer)) (request.pager(customers.len())) }
        }
    };
    page(&request, "Ageing", &[("as_of", "As at", on)], html! {}, content).await
}

async fn payments(request: DashboardRequest) -> Answer {
    let (location, (from, to)) = (&request.who.location, period(&request, &request.who)?);
    let mut days = reports::payments(&request.app, location, from, to).await?;
    if wants_file(&request) {
        return report(&request, location, &PAYMENTS, &days).await;
    }
    days.reverse();
    let mut totals = std::collections::BTreeMap::<Currency, Money>::new();
    days.iter().for_each(|it| *totals.entry(it.currency).or_default() += it.net());
    let rows = html! {
        @for it in request.page_of(&days) {
            tr {
                th.whole scope="row" { (day(it.day)) }
                td.whole { @match it.method { Method::Card => "Card", Method::Bank => "Bank debit", Method::Cash => "Taken elsewhere" } }
                @for money in [it.payments, it.refunds, it.reversals, it.net()] { td.figure { (it.currency.of(money)) } }
            }
        }
    };
    let content = html! {
        dl.figures { @for (currency, net) in totals { div.card { dt { "Net in " (currency) } dd { (currency.of(net)) } } } }
        section.card {
            @if days.is_empty() { (empty("No payments in these days", html! { "Choose a longer period, or record a payment on an invoice's page." })) }
            @else { (table("Payments by day", &["Day", "Method", ">Payments", ">Refunds", ">Reversals", ">Net"], rows)) }
            (request.pager(days.len()))
        }
    };
    page(&request, "Payments", &span((from, to)), html! {}, content).await
}

async fn tax(request: DashboardRequest) -> Answer {
    let (from, to) = period(&request, &request.who)?;
    let rates = reports::tax(&request.app, request.location(), from, to).await?;
    if wants_file(&request) {
        return report(&request, &request.who.location, &TAX, &rates).await;
    }
    let rows = html! {
        @for it in request.page_of(&rates) {
            tr {
                th scope="row" { @match &it.tax { Some(tax) => { bdi { (tax_name(tax, Language::English)) } " " span.small.muted { (tax.category) } }, None => "No tax" } }
                td.figure { (it.currency.of(it.base)) }
                td.figure { (it.currency.of(it.amount)) }
            }
        }
    };
    let content = html! {
        section.card {
            @if rates.is_empty() { (empty("No invoices in these days", html! { "Choose a longer period." })) } @else {
                p.small.muted { "Invoices by their date, less credit notes. Drafts and void invoices are left out." }
                (table("Tax by rate", &["Rate", ">Net", ">Tax"], rows))
            }
            (request.pager(rates.len()))
        }
    };
    page(&request, "Tax", &span((from, to)), html! {}, content).await
}

/// What follows the path, for the PDF and for the form that mails it.
fn same_query(request: &DashboardRequest, path: &str) -> String {
    with_query(
        path,
        ["contact_id", "email", "customer", "from", "to"]
            .map(|name| (name, request.query.get(name).unwrap_or_default())),
    )
}

async fn statement(request: DashboardRequest) -> Answer {
    if ["contact_id", "email", "customer"].iter().all(|name| request.query.get(name).is_none()) {
        let advice = html! { "Open one under " a href=(request.url("/customers")) { "Customers" } ", or follow a name in the " a href=(request.url("/reports")) { "ageing" } "." };
        return page(
            &request,
            "Statements",
            &[],
            html! {},
            html! { section.card { (empty("A statement is for one customer", advice)) } },
        )
        .await;
    }
    let wanted = statement_request(&request, &request.who)?;
    let statement = reports::statement(&request.app, &request.who.location, &wanted).await?;
    let lines = statement_rows(&statement);
    if wants_file(&request) {
        return report(&request, &request.who.location, &STATEMENT, &lines).await;
    }
    let rows = html! {
        @for it in request.page_of(&lines) {
            tr {
                td.whole { (day(it.day)) }
                @if let Some(line) = &it.line {
                    th scope="row" {
                        (Language::English.text(&format!("movement.{}", it.kind))) " "
                        a href=(request.url(format_args!("/invoices/{}", line.invoice))) { bdi { (line.number.as_deref().or(line.title.as_deref()).unwrap_or("Open")) } }
                    }
                    td.figure { (it.currency.of(line.amount)) }
                } @else { th scope="row" { strong { (words(it.kind)) } } td {} }
                td.figure { (it.currency.of(it.balance)) }
            }
        }
    };
    let content = html! {
        section.card {
            @if lines.is_empty() { (empty("Nothing to show", html! { "This customer has no issued invoice." })) }
            @else { (table("Movements", &["Day", "What", ">Amount", ">Balance"], rows)) }
            (request.pager(lines.len()))
        }
    };
    let tools = html! {
        a.button href=(request.url(same_query(&request, "/documents/statement.pdf"))) { "PDF" }
        @if statement.email.is_some() { (request.button(Role::Staff, same_query(&request, "/reports/statement"), "Mail it")) }
    };
    let whose = statement
        .buyer
        .name
        .clone()
        .or(statement.email.as_ref().map(Email::to_string))
        .unwrap_or_default();
    page(
        &request,
        &format!("Statement for {whose}"),
        &span((wanted.from, wanted.to)),
        tools,
        content,
    )
    .await
}

async fn send_statement(request: DashboardRequest) -> Answer {
    reports::send_statement(
        &request.app,
        &request.staff()?,
        &statement_request(&request, &request.who)?,
    )
    .await?;
    Ok(Redirect::to(&request.here(&[("done", Confirmation::Sent.name())])).into_response())
}
