//! Customers: the list, one customer's invoices, and their details.

use maud::html;
use paya::Answer;
use paya::fields::contact::ContactFields;
use paya::output::Format;
use paya::records::contact::CONTACT;
use shared::accounts::contacts;
use shared::domain::contact::Contact;
use shared::domain::email::Email;
use shared::domain::invoice::Summary;
use shared::domain::user::Role;
use shared::listing::{Query, contains};
use web::input::Mode;
use web::output::ToCell;
use web::{Errors, Json};

use crate::frame::{Confirmation, empty};
use crate::invoices::list::{new_button, rows};
use crate::request::DashboardRequest;
use crate::screens::Screens;
use crate::table::table;

pub fn screens(screens: Screens) -> Screens {
    screens
        .show("/dashboard/customers", list)
        .edit("/dashboard/customers/new", save, edit)
        .show("/dashboard/customers/{id}", show)
        .edit("/dashboard/customers/{id}/edit", save, edit)
        .act("/dashboard/customers/{id}/delete", delete, show)
}

fn name(contact: &Contact) -> String {
    contact.party().name.unwrap_or_else(|| contact.name())
}

async fn list(request: DashboardRequest) -> Answer {
    let format = Format::wanted(&request, &mut Errors::default());
    let mut query: Query<Contact> =
        if format.is_some() { Query::default() } else { request.paged() };
    query.sort(
        |it| {
            it.details
                .company
                .as_ref()
                .or(it.details.first_name.as_ref())
                .or(it.details.last_name.as_ref())
                .cell()
        },
        false,
    );
    if let Some(part) = request.query.get("q").map(str::to_lowercase) {
        query.filter(move |it| {
            [
                it.name().as_str(),
                name(it).as_str(),
                it.details.email.as_ref().map_or("", Email::as_str),
            ]
            .iter()
            .any(|text| contains(text, &part))
        });
    }
    let page = request.app.list(request.location(), &query).await?;
    if let Some(format) = format {
        return format
            .answer(
                &request,
                &request.who.location,
                &CONTACT,
                Vec::from_iter(page.rows.iter().map(|it| &**it)),
            )
            .await;
    }
    let rows = html! {
        @for it in &page.rows {
            tr {
                th scope="row" { a href=(request.url(format_args!("/customers/{}", it.id))) { bdi { (name(it)) } } }
                td { (it.details.email.as_ref().map_or("—", Email::as_str)) }
                td.wide { bdi { (it.details.address.city.as_deref().unwrap_or("—")) } }
            }
        }
    };
    let new = request.url("/customers/new");
    let content = html! {
        form.filters role="search" action=(request.url("/customers")) { (request.filters().input("search", "q", "Search")) button { "Filter" } }
        section.card {
            @if page.total == 0 {
                (empty("No customers here", html! { a href=(new) { "Add one" } ", or give a new name when you write an invoice." }))
            } @else { (table("Table of customers", &["Name", "Email", "~City"], rows)) }
            (request.pager(page.total))
        }
    };
    let tools = html! {
        a.button href=(request.here(&[("_format", "csv")])) { "Export CSV" }
        @if request.is_staff() { a.button.primary href=(new) { "New customer" } }
    };
    request.page("Customers", tools, content).await
}

async fn show(request: DashboardRequest) -> Answer {
    let contact =
        contacts::find_contact(&request.app, request.location(), &request.id("id")?).await?.value;
    let (id, details) = (contact.id.clone(), &contact.details);
    let mut query: Query<Summary> = request.paged();
    query.filter(move |it| it.details.contact.as_ref() == Some(&id));
    query.sort(|it| it.stamps.created.at.cell(), true);
    let page = request.app.list(request.location(), &query).await?;
    let (path, preset) =
        (format!("/customers/{}", contact.id), format!("?contact_id={}", contact.id));
    let lines = details
        .email
        .iter()
        .map(Email::to_string)
        .chain(details.address.lines())
        .chain(details.tax_number.clone());
    let content = html! {
        section.card {
            h2 { "Details" }
            p { @for line in lines { bdi { (line) } br; } }
            (request.careful_button(Role::Staff, format!("{path}/delete"), "Delete", "Their invoices stay as they are, and any recurring one goes on until you stop it."))
        }
        section.card {
            @if page.total == 0 { (empty("No invoices yet", html! { "Write the first with New invoice." })) } @else { h2 { "Invoices" } (rows(&request, &page.rows, false)) }
            (request.pager(page.total))
        }
    };
    let tools = html! {
        a.button href=(request.url(format_args!("/reports/statement{preset}"))) { "Statement" }
        @if request.is_staff() { a.button href=(request.url(format_args!("{path}/edit"))) { "Edit" } }
        (new_button(&request, &preset))
    };
    request.page(&name(&contact), tools, content).await
}

async fn found(request: &DashboardRequest) -> shared::Result<Option<Contact>> {
    match request.variable("id") {
        "" => Ok(None),
        _ => Ok(Some(
            contacts::find_contact(&request.app, request.location(), &request.id("id")?)
                .await?
                .value,
        )),
    }
}

async fn edit(request: DashboardRequest) -> Answer {
    let (form, heading) = match found(&request).await? {
        Some(it) => (
            request
                .form(format_args!("/customers/{}/edit", it.id), CONTACT.json(&it, &request.urls)),
            "Edit customer",
        ),
        None => (request.form("/customers/new", Json::Null), "New customer"),
    };
    let fields = html! {
        (form.text("company_name", "Company").hint("Give a company, a last name, or both."))
        div.row { (form.text("first_name", "First name")) (form.text("last_name", "Last name")) }
        div.row { (form.input("email", "email", "Email")) (form.input("tel", "office_phone", "Phone")) }
        div.row { (form.text("address", "Address")) (form.text("address2", "Address, second line")) }
        div.row { (form.text("city", "City")) (form.text("state", "State")) (form.text("zip", "Postal code")) }
        div.row { (form.text("country", "Country").hint("Two letters, like US.")) (form.text("tax_number", "Tax number")) (form.language(Some("Yours"))) }
        (crate::form::save())
    };
    request.page(heading, html! {}, html! { section.card.sheet { (form.around(fields)) } }).await
}

async fn save(request: DashboardRequest) -> Answer {
    let (authed, old, mut errors) = (request.acting()?, found(&request).await?, Errors::default());
    let mut posted = old.as_ref().map_or(Json::clone(&request.posted), |it| {
        request.posted.without_echo(&CONTACT.json(it, &request.urls))
    });
    // Paya requires a last name. Here a company will do.
    let is_company = request.field("last_name").is_empty();
    if is_company && request.field("company_name").is_empty() {
        errors.about("company_name", "or a last name is needed");
    }
    if is_company {
        posted.remove("last_name");
    }
    let mut fields = ContactFields::within(&posted, Mode::Update, &mut errors);
    if is_company {
        fields.last_name = shared::Given::Null;
    }
    let write = fields.writer(&authed, &mut errors);
    errors.finish()?;
    let contact = match old {
        Some(old) => contacts::edit_contact(&request.app, &authed.who, &old.id, &write).await?,
        None => contacts::create_contact(&request.app, &authed.who, &write, false).await?,
    };
    request.done(format_args!("/customers/{}", contact.id), Confirmation::Saved)
}

async fn delete(request: DashboardRequest) -> Answer {
    contacts::delete_contact(&request.app, &request.staff()?, &request.id("id")?).await?;
    request.done("/customers", Confirmation::Deleted)
}
