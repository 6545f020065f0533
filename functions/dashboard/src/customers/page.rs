//! One customer's account. It reads only what is theirs, so its cost does not grow with the location.

use axum::response::{IntoResponse, Redirect};
use maud::{Markup, html};
use shared::accounts::contacts::surviving_contact;
use shared::customers::notes_of;
use shared::domain::contact::Contact;
use shared::domain::customer_books::CustomerAccount;
use shared::domain::email::Email;
use shared::domain::ids::ContactId;
use shared::domain::money::Money;
use shared::{Error, Missing};
use ui::components::{Tab, tabs};

use super::{books, credit, history, name, named, notes, path, pause, tax};
use crate::error::Answer;
use crate::frame::empty;
use crate::request::DashboardRequest;
use crate::{invoices, payments};

/// Rows of each list on the overview. The list's own tab has them all.
const INVOICES: usize = 10;
const OTHERS: usize = 5;

/// Invoices whose mail is read for the overview, and for the mail's own tab.
const MAILED_ON_OVERVIEW: usize = 10;
const MAILED_ON_TAB: usize = 100;

const TABS: [(&str, &str); 5] = [
    ("", "Overview"),
    ("/invoices", "Invoices"),
    ("/payments", "Payments"),
    ("/mail", "Mail"),
    ("/notes", "Notes"),
];

pub async fn show(request: DashboardRequest) -> Answer {
    let id: ContactId = request.id("id")?;
    let found = surviving_contact(&request.app, request.location(), Some(&id)).await?;
    let contact = found.filter(|found| !found.deleted).ok_or(Error::NotFound(Missing::Contact))?;
    if contact.id != id {
        return Ok(Redirect::to(&request.url(path(&contact.id))).into_response());
    }
    let books = books(&request, &contact).await?;
    let mut accounts = books.accounts_today(&contact, &request.who.location, request.app.now());
    accounts.sort_by_key(|account| account.currency != request.who.location.currency);
    let credit = credit::card(&request, &contact, &books).await?;
    let mail = history::mail_of(&request, &contact, &books, MAILED_ON_OVERVIEW).await?;
    let all_notes = notes_of(&request.app, &contact).await?;
    let latest_notes = notes::list(&request, &contact, first(&all_notes, OTHERS)).await?;
    let invoices = history::invoices_of(&books, request.today());
    let payments = history::payments_of(&books, &request.who.location);

    let heading = |name: &str, tab: &str, count: usize, shown: usize| {
        let url = request.url(format_args!("{}{tab}", path(&contact.id)));
        html! { div.heading { h2 { (name) } @if count > shown { a href=(url) { "See all " (count) } } } }
    };
    let mail_url = request.url(format_args!("{}/mail", path(&contact.id)));
    let content = html! {
        (pause::notice(&contact, request.today()))
        @for account in &accounts {
            @if accounts.len() > 1 { h2.spaced { "In " (account.currency) } }
            (figures(account))
        }
        div.split {
            div {
                (credit)
                section.card {
                    @if invoices.is_empty() { (no_invoices()) } @else {
                        (heading("Invoices", "/invoices", invoices.len(), INVOICES))
                        (history::invoice_table(&request, first(&invoices, INVOICES)))
                    }
                }
                @if !payments.is_empty() {
                    section.card {
                        (heading("Payments", "/payments", payments.len(), OTHERS))
                        (history::payment_table(&request, &books, first(&payments, OTHERS)))
                    }
                }
                @if !mail.is_empty() {
                    section.card {
                        div.heading { h2 { "Latest mail" } a href=(mail_url) { "See more" } }
                        (history::mail_list(&request, first(&mail, OTHERS)))
                    }
                }
            }
            div {
                section.card {
                    (heading("Notes", "/notes", all_notes.len(), OTHERS))
                    (notes::form(&request, &contact))
                    (latest_notes)
                }
                (pause::card(&request, &contact))
                (details(&request, &contact))
            }
        }
    };
    page(&request, &contact, "", content).await
}

fn first<T>(all: &[T], count: usize) -> &[T] {
    &all[..all.len().min(count)]
}

fn no_invoices() -> Markup {
    empty("No invoices yet", html! { "Write the first with New invoice." })
}

fn figures(account: &CustomerAccount) -> Markup {
    let CustomerAccount { currency, ageing, usual_days_to_pay } = *account;
    html! {
        dl.figures.four {
            div.card { dt { "Balance" } dd { (currency.of(ageing.net())) } }
            div.card { dt { "Overdue" } dd.wrong[ageing.overdue() != Money::ZERO] { (currency.of(ageing.overdue())) } }
            div.card { dt { "Credit" } dd { (currency.of(ageing.credit)) } }
            div.card { dt { "Usually pays in" } dd { (usual_days_to_pay.map_or("—".into(), days)) } }
        }
    }
}

fn days(count: i32) -> String {
    format!("{count} {}", if count == 1 { "day" } else { "days" })
}

fn details(request: &DashboardRequest, contact: &Contact) -> Markup {
    let details = &contact.details;
    let defaults = &details.defaults;
    let url = |rest: &str| request.url(format_args!("{}/{rest}", path(&contact.id)));
    let person = Some(contact.name()).filter(|person| *person != name(contact));
    let phones = [&details.office_phone, &details.cell_phone, &details.home_phone];
    let terms = |count: u16| if count == 0 { "Due on receipt".into() } else { days(count.into()) };
    let facts: [(&str, Vec<String>); 10] = [
        ("Contact", Vec::from_iter(person.or(details.contact_person.clone()))),
        ("Email", details.email.iter().map(Email::to_string).collect()),
        ("Copies to", defaults.copies.iter().map(Email::to_string).collect()),
        ("Phone", phones.into_iter().flatten().cloned().collect()),
        ("Address", Vec::from_iter(details.address.lines())),
        ("Tax number", Vec::from_iter(details.tax_number.clone())),
        ("Terms", Vec::from_iter(defaults.days_to_pay.map(terms))),
        ("Currency", Vec::from_iter(defaults.currency.map(|currency| currency.to_string()))),
        ("Language", Vec::from_iter(details.language.map(|language| format!("{language:?}")))),
        ("Tax", tax::describe(defaults)),
    ];
    html! {
        section.card {
            div.heading { h2 { "Details" } @if request.is_staff() { a href=(url("edit")) { "Edit" } } }
            dl.facts {
                @for (label, lines) in facts.iter().filter(|(_, lines)| !lines.is_empty()) {
                    dt { (label) } dd { @for line in lines { div { bdi { (line) } } } }
                }
            }
            @if request.is_staff() {
                p.buttons {
                    a.button href=(url("merge")) { "Merge a duplicate" }
                    a.button href=(url("delete")) { "Delete" }
                }
            }
        }
    }
}

async fn page(request: &DashboardRequest, contact: &Contact, tab: &str, content: Markup) -> Answer {
    let all_tabs = TABS.map(|(rest, name)| Tab {
        url: request.url(format_args!("{}{rest}", path(&contact.id))),
        name: name.into(),
        is_here: rest == tab,
    });
    let preset = format!("?contact_id={}", contact.id);
    let tools = html! {
        a.button href=(request.url(format_args!("/reports/statement{preset}"))) { "Statement" }
        (payments::receive_button(request, &preset))
        (invoices::list::new_button(request, &preset))
    };
    request.page(&name(contact), tools, html! { (tabs("Account", all_tabs)) (content) }).await
}

pub async fn show_invoices(request: DashboardRequest) -> Answer {
    let contact = named(&request, "id").await?;
    let books = books(&request, &contact).await?;
    let all = history::invoices_of(&books, request.today());
    let content = html! {
        section.card {
            @if all.is_empty() { (no_invoices()) } @else { (history::invoice_table(&request, request.slice_of(&all))) }
            (request.pager(all.len()))
        }
    };
    page(&request, &contact, "/invoices", content).await
}

pub async fn show_payments(request: DashboardRequest) -> Answer {
    let contact = named(&request, "id").await?;
    let books = books(&request, &contact).await?;
    let all = history::payments_of(&books, &request.who.location);
    let content = html! {
        section.card {
            @if all.is_empty() {
                (empty("No payments yet", html! { "Record a check or a transfer with Receive payment." }))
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
    let all = history::mail_of(&request, &contact, &books, MAILED_ON_TAB).await?;
    let content = html! {
        section.card {
            @if all.is_empty() {
                (empty("No mail yet", html! { "Invoices, reminders, receipts and statements show here once they are sent." }))
            } @else {
                h2 { "Mail" }
                (history::mail_list(&request, request.slice_of(&all)))
            }
            @if books.own_invoices().count() > MAILED_ON_TAB {
                p.aside.small.muted {
                    "This covers " (MAILED_ON_TAB) " invoices: the open ones, and then the latest. Any other has its mail in its timeline."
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
    let content = html! {
        section.card.sheet { h2 { "Notes" } (notes::form(&request, &contact)) (list) (request.pager(all.len())) }
    };
    page(&request, &contact, "/notes", content).await
}
