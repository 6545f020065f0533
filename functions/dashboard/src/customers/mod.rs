//! Customers: the list, one customer's account, and what can be done there.

mod autopay;
pub mod choose;
mod credit;
mod delete;
mod edit;
mod history;
mod list;
mod merge;
mod notes;
mod overview;
mod page;
mod pause;
mod tax;

use maud::{Markup, html};
use shared::accounts::contacts::find_contact;
use shared::domain::contact::Contact;
use shared::domain::customer_books::CustomerBooks;
use shared::domain::customer_statement::Customer;
use shared::domain::ids::ContactId;
use shared::invoices::customer_books;

use crate::error::Result;
use crate::frame::Heading;
use crate::request::DashboardRequest;
use crate::screens::Screens;

pub fn screens(screens: Screens) -> Screens {
    screens
        .show("/dashboard/customers", list::show)
        .edit("/dashboard/customers/new", edit::create, edit::show_new)
        .show("/dashboard/customers/{id}", page::show)
        .show("/dashboard/customers/{id}/invoices", page::show_invoices)
        .show("/dashboard/customers/{id}/quotes", page::show_quotes)
        .show("/dashboard/customers/{id}/payments", page::show_payments)
        .show("/dashboard/customers/{id}/mail", page::show_mail)
        .show("/dashboard/customers/{id}/notes", page::show_notes)
        .act("/dashboard/customers/{id}/notes", notes::add, page::show)
        .act("/dashboard/customers/{id}/notes/{note}/delete", notes::delete, page::show)
        .act("/dashboard/customers/{id}/pause", pause::save, page::show)
        .act("/dashboard/customers/{id}/resume", pause::resume, page::show)
        .act("/dashboard/customers/{id}/apply-credit", credit::apply, page::show)
        .act("/dashboard/customers/{id}/portal-link", autopay::send_portal_link, page::show)
        .act("/dashboard/customers/{id}/autopay/invite", autopay::invite, page::show)
        .act("/dashboard/customers/{id}/autopay/stop", autopay::stop, page::show)
        .act(
            "/dashboard/customers/{id}/methods/{method}/remove",
            autopay::remove_method,
            page::show,
        )
        .edit("/dashboard/customers/{id}/edit", edit::update, edit::show_old)
        .show("/dashboard/customers/{id}/merge", merge::choose_duplicate)
        .edit("/dashboard/customers/{id}/merge/{duplicate}", merge::merge, merge::confirm)
        .edit("/dashboard/customers/{id}/delete", delete::delete, delete::confirm)
}

/// What follows `/dashboard` in the address of the customer's page.
pub fn path(id: &ContactId) -> String {
    format!("/customers/{id}")
}

/// The name that the customer's invoices are addressed to.
pub fn name(contact: &Contact) -> String {
    contact.party().name.unwrap_or_else(|| contact.name())
}

/// For a screen that belongs to the customer's page.
fn heading_under(contact: &Contact, title: impl Into<String>) -> Heading {
    Heading::new(title).under(name(contact), path(&contact.id))
}

/// A deleted customer has no page to lead to.
pub fn link(request: &DashboardRequest, contact: &Contact) -> Markup {
    html! {
        @if contact.deleted {
            bdi { (name(contact)) } " " span.small.muted { "(deleted)" }
        } @else {
            a href=(request.url(path(&contact.id))) { bdi { (name(contact)) } }
        }
    }
}

pub async fn books(request: &DashboardRequest, contact: &Contact) -> Result<CustomerBooks> {
    let customer = Customer::Contact(contact.id.clone());
    Ok(customer_books(&request.app, request.location(), &customer).await?)
}

/// The one that this variable of the path names.
async fn named(request: &DashboardRequest, variable: &str) -> Result<Contact> {
    Ok(find_contact(&request.app, request.location(), &request.id(variable)?).await?.value)
}
