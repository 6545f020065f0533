//! One customer's statement, and mailing it.

use jiff::civil::Date;
use maud::{Markup, html};
use shared::accounts::contacts::contact_of;
use shared::domain::contact::Contact;
use shared::domain::customer_statement::{
    Customer, Debt, Statement, StatementLine, StatementRequest,
};
use shared::domain::email::Email;
use shared::domain::ids::{ContactId, Id};
use shared::domain::language::Language;
use shared::domain::money::{Currency, Money};
use shared::domain::user::Role;
use shared::reports::Period;
use shared::{Tx, Urls, reports};
use ui::components::{Column, table, table_with_totals};
use web::Errors;
use web::input::readers::{EmailAddress, Text, id};

use super::{CUSTOMER_PARAMETERS, chosen_period, debtors, page, period_filters};
use crate::customers::{self, choose};
use crate::error::{Answer, DashboardError, Result};
use crate::frame::{day, empty, words};
use crate::notices::Confirmation;
use crate::request::{DashboardRequest, with_query};
use crate::{export, payments};

/// Those that the screen lists in one currency.
const OPEN_INVOICES: usize = 100;

pub struct StatementRow {
    pub currency: Currency,
    pub day: Date,
    pub entry: StatementEntry,
    pub balance: Money,
    pub pay_url: Option<String>,
}

pub enum StatementEntry {
    OpeningBalance,
    Movement(StatementLine),
    ClosingBalance,
}

impl StatementEntry {
    pub fn name(&self) -> &'static str {
        match self {
            Self::OpeningBalance => "opening_balance",
            Self::Movement(line) => line.kind.name(),
            Self::ClosingBalance => "closing_balance",
        }
    }

    pub fn line(&self) -> Option<&StatementLine> {
        match self {
            Self::Movement(line) => Some(line),
            Self::OpeningBalance | Self::ClosingBalance => None,
        }
    }
}

fn rows_of(statement: &Statement, urls: &Urls) -> Vec<StatementRow> {
    let mut rows = Vec::new();
    for section in &statement.sections {
        let currency = section.currency;
        let mut add = |day, entry: StatementEntry, balance| {
            let invoice = entry.line().and_then(|line| line.invoice.as_ref());
            let pay_url = invoice.map(|id| urls.pay_page(id));
            rows.push(StatementRow { currency, day, entry, balance, pay_url });
        };
        add(statement.request.from, StatementEntry::OpeningBalance, section.opening);
        for line in &section.lines {
            add(line.day, StatementEntry::Movement(line.clone()), line.balance);
        }
        add(statement.request.to, StatementEntry::ClosingBalance, section.closing);
    }
    rows
}

fn wanted(request: &DashboardRequest) -> Result<StatementRequest> {
    let Period { from, to } = chosen_period(request)?;
    let mut errors = Errors::default();
    let contact = request.parameter("contact_id", &id::<ContactId>(), &mut errors);
    let email = request.parameter("email", &EmailAddress(128), &mut errors);
    let name = request.parameter("customer", &Text(1, 255), &mut errors);
    errors.finish()?;
    let customer = contact
        .map(Customer::Contact)
        .or(email.map(|email| Customer::Email(email.folded())))
        .or(name.map(Customer::Name))
        .ok_or_else(|| DashboardError::invalid("contact_id", "or email must name the customer"))?;
    Ok(StatementRequest { customer, from, to })
}

/// The parameter that names the customer, unless its invoices name nobody.
pub fn parameter(customer: &Customer) -> Option<(&'static str, &str)> {
    match customer {
        Customer::Contact(id) => Some(("contact_id", id.as_str())),
        Customer::Email(email) => Some(("email", email)),
        Customer::Name(name) => (!name.is_empty()).then_some(("customer", name)),
    }
}

/// That path with this statement's customer and period, for the PDF and for the form that mails it.
fn same_query(request: &DashboardRequest, path: &str) -> String {
    let names = CUSTOMER_PARAMETERS.into_iter().chain(["from", "to"]);
    with_query(path, names.map(|name| (name, request.query.get(name).unwrap_or_default())))
}

pub async fn show(request: DashboardRequest) -> Answer {
    if CUSTOMER_PARAMETERS.iter().all(|name| request.query.get(name).is_none()) {
        return ask_for_customer(&request).await;
    }
    let wanted = wanted(&request)?;
    let statement = reports::statement(&request.app, &request.who.location, &wanted).await?;
    let rows = rows_of(&statement, &request.urls);
    if let Some(format) = request.export_format() {
        return request.export(format, &export::STATEMENT, &rows).await;
    }
    let columns = [
        Column::text("Day").wide_only(),
        Column::text("What"),
        Column::figure("Amount"),
        Column::figure("Balance"),
    ];
    let content = html! {
        section.card {
            @if rows.is_empty() {
                (empty("Nothing to show", html! { "This customer has no issued invoice." }))
            } @else {
                @let shown = html! { @for row in request.page_of(&rows) { (table_row(&request, row)) } };
                (table("Movements", &columns, shown))
            }
            (request.pager(rows.len()))
        }
        @for section in &statement.sections { (open_invoices(&request, &section.debt, wanted.to)) }
    };
    let contact = contact_of(&request.app, request.location(), wanted.customer.contact()).await?;
    let tools = html! {
        @if let Some(contact) = contact.filter(|contact| !contact.deleted) {
            a.button href=(request.url(customers::path(&contact.id))) { "Customer's page" }
        }
        a.button href=(request.url(same_query(&request, "/documents/statement.pdf"))) { "PDF" }
        @if statement.email.is_some() {
            (request.button(Role::Staff, same_query(&request, "/reports/statement"), "Mail it"))
        }
    };
    let address = statement.email.as_ref().map(Email::as_str);
    let customer = statement.buyer.name.as_deref().or(address).unwrap_or_default();
    let period = Period { from: wanted.from, to: wanted.to };
    page(&request, &format!("Statement for {customer}"), &period_filters(period), tools, content)
        .await
}

async fn ask_for_customer(request: &DashboardRequest) -> Answer {
    let link = |contact: &Contact| format!("/reports/statement?contact_id={}", contact.id);
    let content = html! {
        (choose::card(request, "Whose statement?", None, link).await?)
        p.aside.small.muted {
            "For invoices without a saved customer, follow their name in the "
            a href=(request.url("/reports")) { "ageing" } "."
        }
    };
    let tools = html! {
        @if request.is_staff() { a.button.primary href=(request.url(debtors::PATH)) { "Send to all who owe" } }
    };
    page(request, "Statements", &[], tools, content).await
}

/// What the closing balance is made of.
fn open_invoices(request: &DashboardRequest, debt: &Debt, last_day: Date) -> Markup {
    let currency = debt.currency;
    let columns = [
        Column::text("Invoice"),
        Column::text("Due").wide_only(),
        Column::text("Link"),
        Column::figure("Owed"),
    ];
    let rows = html! {
        @for invoice in debt.invoices.iter().take(OPEN_INVOICES) {
            @let name = html! { bdi { (invoice.number.as_deref().or(invoice.title.as_deref()).unwrap_or("Invoice")) } };
            tr {
                th scope="row" {
                    @if invoice.has_link {
                        a href=(request.url(format_args!("/invoices/{}", invoice.id))) { (name) }
                    } @else { (name) }
                }
                td.wide.whole { (invoice.due.map_or("On receipt".into(), day)) }
                td.whole { @if invoice.has_link { a href=(request.urls.pay_page(&invoice.id)) { "Pay page" } } }
                td.figure { (currency.of(invoice.amount)) }
            }
        }
    };
    let sum = |label: &str, money: Money| {
        html! { tr { th scope="row" { (label) } td.wide {} td {} td.figure { (currency.of(money)) } } }
    };
    let totals = html! {
        @if debt.credit.is_positive() { (sum("Less credit", -debt.credit)) }
        (sum("Balance", debt.net()))
    };
    html! {
        @if !debt.invoices.is_empty() || debt.credit.is_positive() {
            section.card {
                h2 { "Open at the end of " (day(last_day)) ", in " (currency) }
                (table_with_totals(&format!("Open invoices in {currency}"), &columns, rows, Some(totals)))
                @if debt.invoices.len() > OPEN_INVOICES {
                    p.small.muted {
                        "These are the oldest " (OPEN_INVOICES) " of " (debt.invoices.len()) ". The balance counts them all."
                    }
                }
            }
        }
    }
}

fn table_row(request: &DashboardRequest, row: &StatementRow) -> Markup {
    let day_on_phone = html! { div.narrow.small.muted { (day(row.day)) } };
    html! {
        tr {
            td.wide.whole { (day(row.day)) }
            @if let Some(line) = row.entry.line() {
                @let name = line.number.as_deref().or(line.title.as_deref());
                @let kind = Language::English.text(&format!("movement.{}", row.entry.name()));
                th scope="row" {
                    @if let Some(id) = &line.payment {
                        a href=(request.url(payments::path(id))) { (kind) }
                    } @else { (kind) }
                    " "
                    @if let Some(id) = &line.invoice {
                        a href=(request.url(format_args!("/invoices/{id}"))) { bdi { (name.unwrap_or("Open")) } }
                    } @else if let Some(name) = name { bdi { (name) } }
                    (day_on_phone)
                }
                td.figure { (row.currency.of(line.amount)) }
            } @else {
                th scope="row" { strong { (words(row.entry.name())) } (day_on_phone) }
                td {}
            }
            td.figure { (row.currency.of(row.balance)) }
        }
    }
}

pub async fn send(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    reports::send_statement(tx, &request.staff()?, &wanted(request)?).await?;
    request.done_here(Confirmation::Sent)
}
