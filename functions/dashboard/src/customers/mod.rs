//! Customers: the list, and one customer's details and invoices.

mod edit;

use maud::html;
use shared::Tx;
use shared::accounts::contacts::{delete_contact, find_contact};
use shared::domain::contact::Contact;
use shared::domain::email::Email;
use shared::domain::invoice::Summary;
use shared::domain::user::Role;
use shared::query::{Cell, Query, contains};
use web::output::ToCell;

use crate::error::Answer;
use crate::frame::{Confirmation, empty};
use crate::request::DashboardRequest;
use crate::screens::Screens;
use crate::table::{Column, table};
use crate::{export, invoices};

pub fn screens(screens: Screens) -> Screens {
    screens
        .show("/dashboard/customers", list)
        .edit("/dashboard/customers/new", edit::create, edit::show_new)
        .show("/dashboard/customers/{id}", show)
        .edit("/dashboard/customers/{id}/edit", edit::update, edit::show_old)
        .act("/dashboard/customers/{id}/delete", delete, show)
}

/// The name that the customer's invoices are addressed to.
pub fn name(contact: &Contact) -> String {
    contact.party().name.unwrap_or_else(|| contact.name())
}

fn sort_name(contact: &Contact) -> Cell<'_> {
    let details = &contact.details;
    details.company.as_ref().or(details.first_name.as_ref()).or(details.last_name.as_ref()).cell()
}

fn matches_search(contact: &Contact, part: &str) -> bool {
    let address = contact.details.email.as_ref().map_or("", Email::as_str);
    [&contact.name(), &name(contact), address].iter().any(|text| contains(text, part))
}

async fn list(request: DashboardRequest) -> Answer {
    let format = request.export_format();
    let mut query = if format.is_some() { Query::default() } else { request.paged() };
    query.sort(sort_name, false);
    if let Some(part) = request.query.get("q").map(str::to_lowercase) {
        query.filter(move |contact| matches_search(contact, &part));
    }
    let page = request.app.list(request.location(), &query).await?;
    if let Some(format) = format {
        return request.export(format, &export::CUSTOMERS, &page.rows).await;
    }
    let columns = [Column::text("Name"), Column::text("Email"), Column::text("City").wide_only()];
    let rows = html! {
        @for contact in &page.rows {
            @let url = request.url(format_args!("/customers/{}", contact.id));
            tr {
                th scope="row" { a href=(url) { bdi { (name(contact)) } } }
                td { (contact.details.email.as_ref().map_or("—", Email::as_str)) }
                td.wide { bdi { (contact.details.address.city.as_deref().unwrap_or("—")) } }
            }
        }
    };
    let new_url = request.url("/customers/new");
    let content = html! {
        form.filters role="search" action=(request.url("/customers")) {
            (request.filters().input("search", "q", "Search"))
            button { "Filter" }
        }
        section.card {
            @if page.total == 0 {
                (empty("No customers here", html! {
                    a href=(new_url) { "Add one" } ", or give a new name when you write an invoice."
                }))
            } @else {
                (table("Table of customers", &columns, rows))
            }
            (request.pager(page.total))
        }
    };
    let tools = html! {
        a.button href=(request.export_url()) { "Export CSV" }
        @if request.is_staff() { a.button.primary href=(new_url) { "New customer" } }
    };
    request.page("Customers", tools, content).await
}

async fn show(request: DashboardRequest) -> Answer {
    let contact = find_contact(&request.app, request.location(), &request.id("id")?).await?.value;
    let id = contact.id.clone();
    let mut query: Query<Summary> = request.paged();
    query.filter(move |invoice| invoice.contact.as_ref() == Some(&id));
    query.sort(|invoice| invoice.stamps.created.at.cell(), true);
    let page = request.app.list(request.location(), &query).await?;

    let path = format!("/customers/{}", contact.id);
    let preset = format!("?contact_id={}", contact.id);
    let details = &contact.details;
    let address = details.email.iter().map(Email::to_string);
    let lines = address.chain(details.address.lines()).chain(details.tax_number.clone());
    let warning =
        "Their invoices stay as they are, and any recurring one goes on until you stop it.";
    let content = html! {
        section.card {
            h2 { "Details" }
            p { @for line in lines { bdi { (line) } br; } }
            (request.careful_button(Role::Staff, format!("{path}/delete"), "Delete", warning))
        }
        section.card {
            @if page.total == 0 {
                (empty("No invoices yet", html! { "Write the first with New invoice." }))
            } @else {
                h2 { "Invoices" }
                (invoices::list::rows(&request, &page.rows, false))
            }
            (request.pager(page.total))
        }
    };
    let tools = html! {
        a.button href=(request.url(format_args!("/reports/statement{preset}"))) { "Statement" }
        @if request.is_staff() { a.button href=(request.url(format_args!("{path}/edit"))) { "Edit" } }
        (invoices::list::new_button(&request, &preset))
    };
    request.page(&name(&contact), tools, content).await
}

async fn delete(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    delete_contact(tx, &request.staff()?, &request.id("id")?).await?;
    request.done("/customers", Confirmation::Deleted)
}
