//! One customer's statement, and emailing it.

use jiff::civil::Date;
use maud::{Markup, html};
use shared::accounts::contacts::contact_of;
use shared::domain::contact::Contact;
use shared::domain::customer_statement::{Customer, Debt, StatementRequest};
use shared::domain::email::Email;
use shared::domain::ids::{ContactId, Id};
use shared::domain::language::Language;
use shared::domain::money::Money;
use shared::reports::Period;
use shared::{Error, Missing, Tx, reports};
use ui::components::{
    Button, Column, Consequences, Dialog, EmptyState, Icon, Weight, table, table_with_totals,
};
use web::input::readers::{EmailAddress, Text, id};
use web::{Errors, Json};

use super::statement_rows::{StatementRow, rows_of};
use super::{CUSTOMER_PARAMETERS, Days, ageing, chosen_period, debtors, page, report_tabs};
use crate::customers::{self, choose};
use crate::error::{Answer, Result};
use crate::frame::{Heading, words};
use crate::notices::Confirmation;
use crate::request::{DashboardRequest, with_query};
use crate::{export, payments};

pub const PATH: &str = "/reports/statement";

/// Those that the screen lists in one currency.
const OPEN_INVOICES: usize = 100;

fn wanted(request: &DashboardRequest) -> Result<StatementRequest> {
    let Period { from, to } = chosen_period(request)?;
    // What cannot be read names no customer.
    let unread = &mut Errors::default();
    let contact = request.parameter("contact_id", &id::<ContactId>(), unread);
    let email = request.parameter("email", &EmailAddress(128), unread);
    let name = request.parameter("customer", &Text(1, 255), unread);
    let customer = contact
        .map(Customer::Contact)
        .or(email.map(|email| Customer::Email(email.folded())))
        .or(name.map(Customer::Name))
        .ok_or(Error::NotFound(Missing::Contact))?;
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
        Column::text("Date").wide_only(),
        Column::text("Activity"),
        Column::figure("Amount"),
        Column::figure("Balance"),
    ];
    let content = html! {
        section.card {
            @if rows.is_empty() {
                (EmptyState::new(Icon::Invoice, "Nothing to show", "This customer had no invoice or payment by that day."))
            } @else {
                @let shown = html! { @for row in request.page_of(&rows) { (table_row(&request, row)) } };
                (table("Activity", &columns, shown))
            }
            (request.pager(rows.len()))
        }
        @for section in &statement.sections { (open_invoices(&request, &section.debt, wanted.to)) }
    };
    let contact = contact_of(&request.app, request.location(), wanted.customer.contact()).await?;
    let period = Period { from: wanted.from, to: wanted.to };
    let pdf = request.url(same_query(&request, "/documents/statement.pdf"));
    let tools = html! {
        (Button::link("PDF", pdf).icon(Icon::Download))
        @if let Some(address) = &statement.email { (send_dialog(&request, address, period)) }
    };
    let address = statement.email.as_ref().map(Email::as_str);
    let customer = statement.buyer.name.as_deref().or(address).unwrap_or_default();
    let heading = Heading::new(format!("Statement for {customer}"));
    let heading = match contact.filter(|contact| !contact.deleted) {
        Some(contact) => heading.under(customers::name(&contact), customers::path(&contact.id)),
        None => heading.under("Statements", PATH),
    };
    page(&request, heading, Days::Within(period), tools, content).await
}

fn send_dialog(request: &DashboardRequest, address: &Email, period: Period) -> Dialog {
    let consequences = Consequences::new(
        format!("The statement covers {}.", request.period(period)),
        format!("It is emailed to {address}, and to anyone who gets copies of their emails."),
        "Reports do not change.",
    );
    let form = request.form(same_query(request, PATH), Json::Null);
    let send = Button::new("Send now").primary();
    let dialog = form.dialog("Email statement", &send, html! { (consequences) });
    dialog.weight(Weight::Primary).icon(Icon::Send)
}

async fn ask_for_customer(request: &DashboardRequest) -> Answer {
    let link = |contact: &Contact| format!("{PATH}?contact_id={}", contact.id);
    let content = html! {
        (report_tabs(request))
        (choose::card(request, "Whose statement?", None, link).await?)
        p.aside.small.muted {
            "For invoices without a saved customer, follow their name in the "
            a href=(request.url("/reports")) { (ageing::title(request).to_lowercase()) " report" } "."
        }
    };
    let tools = html! {
        @if request.is_staff() { (Button::link("Send to all who owe", request.url(debtors::PATH)).primary()) }
    };
    request.page("Statements", tools, content).await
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
                td.wide.whole { (invoice.due.map_or("On receipt".into(), |due| request.day(due))) }
                td.whole { @if invoice.has_link { a href=(request.urls.pay_page(&invoice.id)) { "Pay page" } } }
                td.figure { (request.money(currency.of(invoice.amount))) }
            }
        }
    };
    let sum = |label: &str, money: Money| {
        html! { tr { th scope="row" { (label) } td.wide {} td {} td.figure { (request.money(currency.of(money))) } } }
    };
    let totals = html! {
        @if debt.credit.is_positive() { (sum("Less credit", -debt.credit)) }
        (sum("Balance", debt.net()))
    };
    html! {
        @if !debt.invoices.is_empty() || debt.credit.is_positive() {
            section.card {
                h2 { "Open at the end of " (request.day(last_day)) ", in " (currency) }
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
    let day_on_phone = html! { div.narrow.small.muted { (request.day(row.day)) } };
    html! {
        tr {
            td.wide.whole { (request.day(row.day)) }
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
                td.figure { (request.money(row.currency.of(line.amount))) }
            } @else {
                th scope="row" { strong { (words(row.entry.name())) } (day_on_phone) }
                td {}
            }
            td.figure { (request.money(row.currency.of(row.balance))) }
        }
    }
}

pub async fn send(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    reports::send_statement(tx, &request.staff()?, &wanted(request)?).await?;
    request.done_here(Confirmation::Sent)
}
