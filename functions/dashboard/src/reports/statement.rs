//! One customer's statement, and mailing it.

use axum::response::{IntoResponse, Redirect};
use jiff::civil::Date;
use maud::{Markup, html};
use shared::domain::customer_statement::{Customer, Statement, StatementLine, StatementRequest};
use shared::domain::email::Email;
use shared::domain::ids::ContactId;
use shared::domain::language::Language;
use shared::domain::money::{Currency, Money};
use shared::domain::user::Role;
use shared::reports::Period;
use shared::{Tx, reports};
use web::Errors;
use web::input::readers::{EmailAddress, Text, id};

use super::{CUSTOMER_PARAMETERS, chosen_period, page, period_filters};
use crate::error::{Answer, DashboardError, Result};
use crate::export;
use crate::frame::{Confirmation, day, empty, words};
use crate::request::{DashboardRequest, with_query};
use crate::table::{Column, table};

pub struct StatementRow {
    pub currency: Currency,
    pub day: Date,
    pub entry: StatementEntry,
    pub balance: Money,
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

fn rows_of(statement: &Statement) -> Vec<StatementRow> {
    let mut rows = Vec::new();
    for section in &statement.sections {
        let currency = section.currency;
        let mut add =
            |day, entry, balance| rows.push(StatementRow { currency, day, entry, balance });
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
    let rows = rows_of(&statement);
    if let Some(format) = request.export_format() {
        return request.export(format, &export::STATEMENT, &rows).await;
    }
    let columns = [
        Column::text("Day"),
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
    };
    let tools = html! {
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
    let advice = html! {
        "Open one under " a href=(request.url("/customers")) { "Customers" }
        ", or follow a name in the " a href=(request.url("/reports")) { "ageing" } "."
    };
    let content = html! { section.card { (empty("A statement is for one customer", advice)) } };
    page(request, "Statements", &[], html! {}, content).await
}

fn table_row(request: &DashboardRequest, row: &StatementRow) -> Markup {
    html! {
        tr {
            td.whole { (day(row.day)) }
            @if let Some(line) = row.entry.line() {
                @let name = line.number.as_deref().or(line.title.as_deref()).unwrap_or("Open");
                th scope="row" {
                    (Language::English.text(&format!("movement.{}", row.entry.name()))) " "
                    a href=(request.url(format_args!("/invoices/{}", line.invoice))) { bdi { (name) } }
                }
                td.figure { (row.currency.of(line.amount)) }
            } @else {
                th scope="row" { strong { (words(row.entry.name())) } }
                td {}
            }
            td.figure { (row.currency.of(row.balance)) }
        }
    }
}

pub async fn send(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    reports::send_statement(tx, &request.staff()?, &wanted(request)?).await?;
    Ok(Redirect::to(&request.here(&[("done", Confirmation::Sent.name())])).into_response())
}
