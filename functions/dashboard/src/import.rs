//! Importing a spreadsheet: choose it, look at how it was read, and follow the import.

use axum::response::{IntoResponse, Redirect};
use maud::html;
use paya::{Answer, ApiError};
use shared::domain::ids::FileId;
use shared::files::{Purpose, keep_upload, read_upload};
use shared::imports::{Import, Mailing, find_import, start_import};
use shared::listing::Query;
use sheets::{DateOrder, Sheet};
use web::input::readers::OneOf;
use web::output::ToCell;
use web::{Errors, Json};

use crate::frame::{day, words};
use crate::request::{DashboardRequest, with_query};
use crate::screens::Screens;
use crate::table::table;

pub fn screens(screens: Screens) -> Screens {
    screens
        .edit("/dashboard/import", upload, choose)
        .edit("/dashboard/import/preview/{id}", start, preview)
        .show("/dashboard/import/{id}", follow)
}

async fn choose(request: DashboardRequest) -> Answer {
    let mut query: Query<Import> = request.paged();
    query.sort(|it| it.started.at.cell(), true);
    let earlier = request.app.list(request.location(), &query).await?;
    let rows = html! {
        @for it in &earlier.rows {
            tr {
                th scope="row" { a href=(request.url(format_args!("/import/{}", it.id))) { (request.when(it.started.at)) } }
                td { (words(it.state())) } td.figure { (it.created) } td.figure { (it.skipped) }
            }
        }
    };
    let content = html! {
        section.card.sheet {
            p { "Bring in the invoices that are still open, from a CSV or Excel file. You see how it was read before anything is imported." }
            p.small.muted { "It needs a column for the due date, one for the amount, and one for the number or title. Customer, email, issue date and currency are read too." }
            (request.form("/import", Json::Null).around(html! {
                (request.file_control("Spreadsheet", Purpose::Import))
                p.buttons { button.primary { "Preview" } }
            }))
        }
        @if earlier.total > 0 {
            section.card { h2 { "Earlier imports" } (table("Table of imports", &["Started", "State", ">Created", ">Skipped"], rows)) (request.pager(earlier.total)) }
        }
    };
    request.page("Import", html! {}, content).await
}

async fn upload(request: DashboardRequest) -> Answer {
    let (staff, uploaded) = (request.staff()?, request.uploads().last());
    let id = match (request.files.first(), uploaded) {
        (Some(file), _) => {
            keep_upload(&request.app, &staff, &file.name, file.bytes.clone()).await?
        }
        (None, Some((id, _))) => id,
        (None, None) => return Err(ApiError::invalid("spreadsheet", "must be chosen first")),
    };
    Ok(Redirect::to(&request.url(format_args!("/import/preview/{id}"))).into_response())
}

async fn read(request: &DashboardRequest) -> Result<Sheet, ApiError> {
    let order = request.parameter(
        "date_order",
        &OneOf(&DateOrder::ALL, DateOrder::name),
        &mut Errors::default(),
    );
    let file = read_upload(&request.app, &request.staff()?, &request.id("id")?).await?;
    Ok(sheets::read_apart(file, request.who.location.currency, order).await?)
}

async fn preview(request: DashboardRequest) -> Answer {
    let sheet = read(&request).await?;
    let (path, order) = (
        format!("/import/preview/{}", request.id::<FileId>("id")?),
        request.query.get("date_order"),
    );
    let is_about_order = |fault: &sheets::Fault| fault.message.contains("date_order");
    let faults = html! {
        @for fault in &sheet.errors {
            tr { td { @if let Some(row) = fault.row { (row) } } td { bdi { (fault.column.as_deref().unwrap_or_default()) } } td { (fault.message) } }
        }
    };
    let rows = html! {
        @for it in sheet.rows.iter().take(sheets::SHOWN) {
            tr {
                td { (it.row) }
                th scope="row" { @for text in it.number.iter().chain(&it.title) { bdi { (text) } " " } }
                td { @if let Some(name) = &it.customer { bdi { (name) } br; } @if let Some(email) = &it.email { (email) } }
                td.whole { (day(it.due)) }
                td.figure { (it.currency.of(it.amount)) }
            }
        }
    };
    let form = request.form(with_query(&path, order.map(|it| ("date_order", it))), Json::Null);
    let content = html! {
        @if order.is_some() || sheet.errors.iter().any(is_about_order) {
            form.filters action=(request.url(&path)) {
                (request.filters().select("date_order", "In this file, 03/04 means", [("dmy", "3 April"), ("mdy", "March 4")]))
                button { "Read it so" }
            }
        }
        @if !sheet.errors.is_empty() {
            section.card {
                h2 { "This file cannot be imported yet" }
                p.muted { "Nothing was imported. Correct these, and " a href=(request.url("/import")) { "choose the file again" } "." }
                (table("Errors", &["Row", "Column", "What is wrong"], faults))
            }
        } @else {
            section.card {
                h2 { "Invoices to import: " (sheet.rows.len()) }
                @if sheet.not_open > 0 { p.muted { "Left out because they are not open: " (sheet.not_open) "." } }
                (form.around(html! {
                    (form.select("mailing", "Mail", [("", "Mail nobody"), ("reminders", "Send reminders as usual"), ("all", "Mail each invoice now, and remind as usual")]))
                    p.buttons { button.primary { "Import" } }
                }))
            }
            section.card {
                h2 { @if sheet.rows.len() > sheets::SHOWN { "The first " (sheets::SHOWN) " rows" } @else { "The rows" } }
                (table("Rows", &["Row", "Invoice", "Customer", "Due", ">Amount"], rows))
            }
        }
    };
    request.page("Preview of the import", html! {}, content).await
}

async fn start(request: DashboardRequest) -> Answer {
    let sheet = read(&request).await?;
    if !sheet.errors.is_empty() {
        return Err(ApiError::invalid("spreadsheet", "has errors"));
    }
    let mailing = match request.field("mailing") {
        "all" => Mailing::InvoicesAndReminders,
        "reminders" => Mailing::Reminders,
        _ => Mailing::Nothing,
    };
    let import = start_import(&request.app, &request.staff()?, &sheet.rows, mailing).await?;
    Ok(Redirect::to(&request.url(format_args!("/import/{}", import.id))).into_response())
}

async fn follow(request: DashboardRequest) -> Answer {
    let import = find_import(&request.app, request.location(), &request.id("id")?).await?;
    let is_running = import.stopped.is_none() && import.done() < import.rows;
    let content = html! {
        section.card.sheet {
            h2 { (words(import.state())) }
            progress max=(import.rows.max(1)) value=(import.done()) aria-label="Rows done" {}
            p role="status" { (import.done()) " of " (import.rows) " rows: " (import.created) " created, " (import.skipped) " skipped." }
            @for text in import.warning().iter().chain(&import.stopped) { p.alert { (text) } }
            @if is_running { p.small.muted { "It goes on if you leave this page." } }
            p.buttons { a.button href=(request.url("/invoices")) { "See the invoices" } }
        }
    };
    Ok((is_running.then_some([("refresh", "2")]), request.page("Import", html! {}, content).await?)
        .into_response())
}
