//! One customer's account. But for the list of quotes, it reads only what is theirs.

use axum::response::{IntoResponse, Redirect};
use maud::{Markup, html};
use shared::accounts::contacts::surviving_contact;
use shared::customers::notes_of;
use shared::domain::contact::Contact;
use shared::domain::ids::ContactId;
use shared::{Error, Missing};
use ui::components::{Button, EmptyState, Icon, Menu, Tab, tabs};

use super::{autopay, books, history, name, named, notes, overview, path, pause};
use crate::error::Answer;
use crate::frame::Heading;
use crate::invoices::rows::InvoiceTable;
use crate::request::DashboardRequest;
use crate::{invoices, payments, quotes};

/// Invoices, and quotes, whose email is read for the tab of emails.
const MAILED: usize = 100;

const TABS: [(&str, &str); 6] = [
    ("", "Overview"),
    ("/invoices", "Invoices"),
    ("/quotes", "Quotes"),
    ("/payments", "Payments"),
    ("/mail", "Emails"),
    ("/notes", "Notes"),
];

pub async fn show(request: DashboardRequest) -> Answer {
    let id: ContactId = request.id("id")?;
    let found = surviving_contact(&request.app, request.location(), Some(&id)).await?;
    let contact = found.filter(|found| !found.deleted).ok_or(Error::NotFound(Missing::Contact))?;
    if contact.id != id {
        return Ok(Redirect::to(&request.url(path(&contact.id))).into_response());
    }
    let content = overview::content(&request, &contact).await?;
    page(&request, &contact, "", content).await
}

async fn page(request: &DashboardRequest, contact: &Contact, tab: &str, content: Markup) -> Answer {
    let all_tabs = TABS.map(|(rest, name)| Tab {
        url: request.url(format_args!("{}{rest}", path(&contact.id))),
        name: name.into(),
        is_here: rest == tab,
    });
    let preset = format!("?contact_id={}", contact.id);
    let tools = html! {
        (menu(request, contact))
        (payments::receive_button(request, &preset))
        @if request.is_staff() { (quotes::list::new_button(request, &preset)) }
        (invoices::list::new_button(request, &preset))
    };
    let heading = Heading::new(name(contact)).under("Customers", "/customers");
    let heading = heading
        .with_badges(html! { (pause::badge(contact, request.today())) (autopay::badge(contact)) });
    request.page(heading, tools, html! { (tabs("Account", all_tabs)) (content) }).await
}

fn menu(request: &DashboardRequest, contact: &Contact) -> Markup {
    let url = |rest: &str| request.url(format_args!("{}/{rest}", path(&contact.id)));
    let statement = request.url(format_args!("/reports/statement?contact_id={}", contact.id));
    if !request.is_staff() {
        return html! { (Button::link("Statement", statement)) };
    }
    let menu = Menu::new("More")
        .link("Statement", statement)
        .link("Edit customer", url("edit"))
        .entry(autopay::portal_button(request, contact))
        .dialog(pause::dialog(request, contact))
        .divider()
        .link("Merge a duplicate", url("merge"))
        .entry(html! { (Button::link("Delete customer", url("delete")).danger()) });
    html! { (menu) }
}

pub async fn show_invoices(request: DashboardRequest) -> Answer {
    let contact = named(&request, "id").await?;
    let books = books(&request, &contact).await?;
    let all = history::invoices_of(&books, request.today());
    let table = InvoiceTable::of(&request, request.slice_of(&all)).await?.markup();
    let content = html! {
        section.card {
            @if all.is_empty() {
                (history::no_invoices(&request, &contact))
            } @else {
                (table)
            }
            (request.pager(all.len()))
        }
    };
    page(&request, &contact, "/invoices", content).await
}

pub async fn show_quotes(request: DashboardRequest) -> Answer {
    let contact = named(&request, "id").await?;
    let all = history::quotes_of(&request, &contact).await?;
    let content = html! {
        section.card {
            @if all.is_empty() {
                (EmptyState::new(Icon::Quote, "No quotes yet", "Their quotes show here, the newest first."))
            } @else {
                (quotes::rows::table_with_sums(&request, request.slice_of(&all), &[]))
            }
            (request.pager(all.len()))
        }
    };
    page(&request, &contact, "/quotes", content).await
}

pub async fn show_payments(request: DashboardRequest) -> Answer {
    let contact = named(&request, "id").await?;
    let books = books(&request, &contact).await?;
    let all = history::payments_of(&books, &request.who.location);
    let check = request.spell("check", "cheque");
    let advice =
        format!("Online payments show here. Record a {check}, a transfer or cash yourself.");
    let receive = payments::receive_button(&request, &format!("?contact_id={}", contact.id));
    let content = html! {
        section.card {
            @if all.is_empty() {
                (EmptyState::new(Icon::Payment, "No payments yet", advice).actions(receive))
            } @else {
                (history::payment_table(&request, &books, request.slice_of(&all)))
            }
            (request.pager(all.len()))
        }
    };
    page(&request, &contact, "/payments", content).await
}

pub async fn show_mail(request: DashboardRequest) -> Answer {
    let contact = named(&request, "id").await?;
    let books = books(&request, &contact).await?;
    let quotes = history::quotes_of(&request, &contact).await?;
    let all = history::mail_of(&request, &contact, &books, &quotes, MAILED).await?;
    let advice =
        "Invoices, quotes, reminders, receipts and statements show here once they are sent.";
    let content = html! {
        section.card {
            @if all.is_empty() {
                (EmptyState::new(Icon::Mail, "No emails yet", advice))
            } @else {
                h2 { "Emails" }
                (history::mail_list(&request, request.slice_of(&all)))
            }
            @if books.own_invoices().count() > MAILED {
                p.aside.small.muted {
                    "This covers " (MAILED) " invoices: the open ones, and then the latest. "
                    "Any other shows its emails on its own page."
                }
            }
            (request.pager(all.len()))
        }
    };
    page(&request, &contact, "/mail", content).await
}

pub async fn show_notes(request: DashboardRequest) -> Answer {
    let contact = named(&request, "id").await?;
    let all = notes_of(&request.app, &contact).await?;
    let list = notes::list(&request, &contact, request.slice_of(&all)).await?;
    let add = notes::dialog(&request, &contact);
    let advice = "Keep track of calls and promises here. The customer never sees them.";
    let content = html! {
        section.card {
            @if all.is_empty() {
                (EmptyState::new(Icon::Edit, "No notes yet", advice).actions(add))
            } @else {
                div.heading { h2 { "Notes" } (add) }
                (list)
            }
            (request.pager(all.len()))
        }
    };
    page(&request, &contact, "/notes", content).await
}
