//! The first tab of a customer's page: their figures, the latest of everything, and their details.

use maud::{Markup, html};
use shared::customers::notes_of;
use shared::domain::contact::Contact;
use shared::domain::customer_books::CustomerAccount;
use shared::domain::email::Email;
use shared::domain::money::Money;

use super::{autopay, books, credit, history, name, notes, path, pause, tax};
use crate::error::Result;
use crate::quotes::rows::short_table;
use crate::request::DashboardRequest;

/// Rows of each list. The list's own tab has them all.
const INVOICES: usize = 10;
const OTHERS: usize = 5;

/// Invoices, and quotes, whose email is read.
const MAILED: usize = 10;

pub async fn content(request: &DashboardRequest, contact: &Contact) -> Result<Markup> {
    let location = &request.who.location;
    let books = books(request, contact).await?;
    let mut accounts = books.accounts_today(contact, location, request.app.now());
    accounts.sort_by_key(|account| account.currency != location.currency);
    let credit = credit::card(request, contact, &books).await?;
    let quotes = history::quotes_of(request, contact).await?;
    let mail = history::mail_of(request, contact, &books, &quotes, MAILED).await?;
    let all_notes = notes_of(&request.app, contact).await?;
    let latest_notes = notes::list(request, contact, first(&all_notes, OTHERS)).await?;
    let invoices = history::invoices_of(&books, request.today());
    let payments = history::payments_of(&books, location);

    let url = |tab: &str| request.url(format_args!("{}{tab}", path(&contact.id)));
    let see_all = |tab: &str, count: usize, shown: usize| {
        html! { @if count > shown { a href=(url(tab)) { "See all " (request.number(count)) } } }
    };
    Ok(html! {
        (pause::notice(request, contact))
        @for account in &accounts {
            @if accounts.len() > 1 { h2.spaced { "In " (account.currency) } }
            (figures(request, account))
        }
        div.split {
            div {
                (credit)
                section.card {
                    @if invoices.is_empty() { (history::no_invoices(request, contact)) } @else {
                        div.heading { h2 { "Invoices" } (see_all("/invoices", invoices.len(), INVOICES)) }
                        (history::invoice_table(request, first(&invoices, INVOICES)))
                    }
                }
                @if !quotes.is_empty() {
                    section.card {
                        div.heading { h2 { "Quotes" } (see_all("/quotes", quotes.len(), OTHERS)) }
                        (short_table(request, first(&quotes, OTHERS)))
                    }
                }
                @if !payments.is_empty() {
                    section.card {
                        div.heading { h2 { "Payments" } (see_all("/payments", payments.len(), OTHERS)) }
                        (history::payment_table(request, &books, first(&payments, OTHERS)))
                    }
                }
                @if !mail.is_empty() {
                    section.card {
                        div.heading { h2 { "Latest emails" } a href=(url("/mail")) { "See more" } }
                        (history::mail_list(request, first(&mail, OTHERS)))
                    }
                }
            }
            div {
                (details(request, contact))
                (autopay::card(request, contact).await?)
                section.card {
                    div.heading { h2 { "Notes" } (notes::dialog(request, contact)) }
                    @if all_notes.is_empty() { p.muted { "None yet. The customer never sees them." } }
                    (latest_notes)
                    @if all_notes.len() > OTHERS { p.aside { (see_all("/notes", all_notes.len(), OTHERS)) } }
                }
            }
        }
    })
}

fn first<T>(all: &[T], count: usize) -> &[T] {
    &all[..all.len().min(count)]
}

fn figures(request: &DashboardRequest, account: &CustomerAccount) -> Markup {
    let CustomerAccount { currency, ageing, usual_days_to_pay } = *account;
    let money = |money| request.money(currency.of(money));
    let days = |count: i32| request.count(count.unsigned_abs() as usize, "day");
    html! {
        dl.figures.four {
            div.card { dt { "Balance" } dd { (money(ageing.net())) } }
            div.card { dt { "Overdue" } dd.wrong[ageing.overdue() != Money::ZERO] { (money(ageing.overdue())) } }
            div.card { dt { "Credit" } dd { (money(ageing.credit)) } }
            div.card { dt { "Usually pays in" } dd { (usual_days_to_pay.map_or("—".into(), days)) } }
        }
    }
}

fn details(request: &DashboardRequest, contact: &Contact) -> Markup {
    let details = &contact.details;
    let defaults = &details.defaults;
    let person = Some(contact.name()).filter(|person| *person != name(contact));
    let phones = [&details.office_phone, &details.cell_phone, &details.home_phone];
    let terms = |days: u16| if days == 0 { "Due on receipt".into() } else { format!("Net {days}") };
    let mut facts: Vec<(&str, Vec<String>)> = vec![
        ("Contact", Vec::from_iter(person.or(details.contact_person.clone()))),
        ("Email", details.email.iter().map(Email::to_string).collect()),
        ("Copies to", defaults.copies.iter().map(Email::to_string).collect()),
        ("Phone", phones.into_iter().flatten().cloned().collect()),
        ("Address", Vec::from_iter(details.address.lines())),
        ("Tax number", Vec::from_iter(details.tax_number.clone())),
        ("Terms", Vec::from_iter(defaults.days_to_pay.map(terms))),
        ("Currency", Vec::from_iter(defaults.currency.map(|currency| currency.to_string()))),
        ("Language", Vec::from_iter(details.language.map(|language| format!("{language:?}")))),
        ("Tax", tax::describe(request, defaults)),
    ];
    facts.retain(|(_, lines)| !lines.is_empty());
    let edit_url = request.url(format_args!("{}/edit", path(&contact.id)));
    html! {
        section.card {
            div.heading { h2 { "Details" } @if request.is_staff() { a href=(edit_url) { "Edit" } } }
            dl.facts {
                @for (label, lines) in &facts {
                    dt { (label) } dd { @for line in lines { div { bdi { (line) } } } }
                }
                dt { "Reminders" } dd { (pause::summary(request, contact)) }
            }
        }
    }
}
