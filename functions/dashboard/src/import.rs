//! Importing a spreadsheet: choose it, look at how it was read, and follow the import.

use axum::response::{IntoResponse, Redirect};
use maud::{Markup, html};
use shared::Tx;
use shared::domain::ids::FileId;
use shared::files::{Purpose, keep_upload, read_upload};
use shared::imports::{Import, ImportRow, ImportState, Mailing, find_import, start_import};
use shared::query::{Page, Query};
use sheets::{DateOrder, Fault, Sheet};
use ui::components::{Column, table};
use web::input::readers::OneOf;
use web::output::ToCell;
use web::{Errors, Json};

use crate::error::{Answer, DashboardError, Result};
use crate::form::Form;
use crate::frame::{day, words};
use crate::request::{DashboardRequest, with_query};
use crate::screens::Screens;

const DATE_ORDERS: [(&str, &str); 2] = [("dmy", "3 April"), ("mdy", "March 4")];

const MAILINGS: [(&str, &str); 3] = [
    ("", "Mail nobody"),
    ("reminders", "Send reminders as usual"),
    ("all", "Mail each invoice now, and remind as usual"),
];

pub fn screens(screens: Screens) -> Screens {
    screens
        .show("/dashboard/import", choose)
        .act_in_steps("/dashboard/import", upload, choose)
        .edit("/dashboard/import/preview/{id}", start, preview)
        .show("/dashboard/import/{id}", follow)
}

async fn choose(request: DashboardRequest) -> Answer {
    let mut query: Query<Import> = request.paged();
    query.sort(|import| import.started.at.cell(), true);
    let earlier = request.app.list(request.location(), &query).await?;
    let content = html! {
        section.card.sheet {
            p {
                "Bring in the invoices that are still open, from a CSV or Excel file. "
                "You see how it was read before anything is imported."
            }
            p.small.muted {
                "It needs a column for the due date, one for the amount, and one for the number or title. "
                "Customer, email, issue date and currency are read too."
            }
            (request.form("/import", Json::Null).around(html! {
                (request.file_control("Spreadsheet", Purpose::Import))
                p.buttons { button.primary { "Preview" } }
            }))
        }
        @if earlier.total > 0 { (earlier_imports(&request, &earlier)) }
    };
    request.page("Import", html! {}, content).await
}

fn earlier_imports(request: &DashboardRequest, imports: &Page<Import>) -> Markup {
    let columns = [
        Column::text("Started"),
        Column::text("State"),
        Column::figure("Created"),
        Column::figure("Skipped"),
    ];
    let rows = html! {
        @for import in &imports.rows {
            @let url = request.url(format_args!("/import/{}", import.id));
            tr {
                th scope="row" { a href=(url) { (request.when(import.started.at)) } }
                td { (words(import.state().name())) }
                td.figure { (import.created) }
                td.figure { (import.skipped) }
            }
        }
    };
    html! {
        section.card {
            h2 { "Earlier imports" }
            (table("Table of imports", &columns, rows))
            (request.pager(imports.total))
        }
    }
}

/// A repeat only stores the file again, and a spare upload expires.
async fn upload(request: DashboardRequest) -> Answer {
    let staff = request.staff()?;
    let id = if let Some(file) = request.files.first() {
        keep_upload(&request.app, &staff, &file.name, file.bytes.clone()).await?
    } else if let Some((id, _)) = request.uploads().last() {
        id
    } else {
        return Err(DashboardError::invalid("spreadsheet", "must be chosen first"));
    };
    Ok(Redirect::to(&request.url(format_args!("/import/preview/{id}"))).into_response())
}

fn date_order(request: &DashboardRequest) -> Option<DateOrder> {
    let reader = OneOf(&DateOrder::ALL, DateOrder::name);
    request.parameter("date_order", &reader, &mut Errors::default())
}

async fn read_sheet(request: &DashboardRequest) -> Result<Sheet> {
    let file = read_upload(&request.app, &request.staff()?, &request.id("id")?).await?;
    Ok(sheets::read_apart(file, request.who.location.clone(), date_order(request)).await?)
}

async fn preview(request: DashboardRequest) -> Answer {
    let sheet = read_sheet(&request).await?;
    let path = format!("/import/preview/{}", request.id::<FileId>("id")?);
    let order = request.query.get("date_order");
    let form = request.form(with_query(&path, order.map(|name| ("date_order", name))), Json::Null);
    let content = html! {
        @if order.is_some() || sheet.needs_date_order {
            form.filters action=(request.url(&path)) {
                (request.filters().select("date_order", "In this file, 03/04 means", DATE_ORDERS))
                button { "Read it so" }
            }
        }
        @if sheet.errors.is_empty() {
            (start_card(&form, &sheet))
            (rows_card(&sheet.rows))
        } @else {
            (faults_card(&request, &sheet.errors))
        }
    };
    request.page("Preview of the import", html! {}, content).await
}

fn start_card(form: &Form<'_>, sheet: &Sheet) -> Markup {
    html! {
        section.card {
            h2 { "Invoices to import: " (sheet.rows.len()) }
            @if sheet.not_open > 0 { p.muted { "Left out because they are not open: " (sheet.not_open) "." } }
            (form.around(html! {
                (form.select("mailing", "Mail", MAILINGS))
                p.buttons { button.primary { "Import" } }
            }))
        }
    }
}

fn rows_card(rows: &[ImportRow]) -> Markup {
    let columns = [
        Column::text("Row"),
        Column::text("Invoice"),
        Column::text("Customer"),
        Column::text("Due"),
        Column::figure("Amount"),
    ];
    let shown = html! {
        @for row in rows.iter().take(sheets::SHOWN) {
            tr {
                td { (row.row) }
                th scope="row" { @for text in row.number.iter().chain(&row.title) { bdi { (text) } " " } }
                td {
                    @if let Some(name) = &row.customer { bdi { (name) } br; }
                    @if let Some(email) = &row.email { (email) }
                }
                td.whole { (day(row.due)) }
                td.figure { (row.currency.of(row.amount)) }
            }
        }
    };
    html! {
        section.card {
            h2 { @if rows.len() > sheets::SHOWN { "The first " (sheets::SHOWN) " rows" } @else { "The rows" } }
            (table("Rows", &columns, shown))
        }
    }
}

fn faults_card(request: &DashboardRequest, faults: &[Fault]) -> Markup {
    let columns = ["Row", "Column", "What is wrong"].map(Column::text);
    let rows = html! {
        @for fault in faults {
            tr {
                td { @if let Some(row) = fault.row { (row) } }
                td { bdi { (fault.column.as_deref().unwrap_or_default()) } }
                td { (fault.message) }
            }
        }
    };
    html! {
        section.card {
            h2 { "This file cannot be imported yet" }
            p.muted {
                "Nothing was imported. Correct these, and "
                a href=(request.url("/import")) { "choose the file again" } "."
            }
            (table("Errors", &columns, rows))
        }
    }
}

async fn start(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let sheet = read_sheet(request).await?;
    if !sheet.errors.is_empty() {
        return Err(DashboardError::invalid("spreadsheet", "has errors"));
    }
    let mailing = match request.field("mailing") {
        "all" => Mailing::InvoicesAndReminders,
        "reminders" => Mailing::Reminders,
        _ => Mailing::Nothing,
    };
    let import = start_import(tx, &request.staff()?, &sheet.rows, mailing).await?;
    Ok(Redirect::to(&request.url(format_args!("/import/{}", import.id))).into_response())
}

async fn follow(request: DashboardRequest) -> Answer {
    let import = find_import(&request.app, request.location(), &request.id("id")?).await?;
    let is_running = import.state() == ImportState::Running;
    let content = html! {
        section.card.sheet {
            h2 { (words(import.state().name())) }
            progress max=(import.rows.max(1)) value=(import.done()) aria-label="Rows done" {}
            p role="status" {
                (import.done()) " of " (import.rows) " rows: "
                (import.created) " created, " (import.skipped) " skipped."
            }
            @for text in import.warning().iter().chain(&import.stopped) { p.alert { (text) } }
            @if is_running { p.small.muted { "It goes on if you leave this page." } }
            p.buttons { a.button href=(request.url("/invoices")) { "See the invoices" } }
        }
    };
    let page = request.page("Import", html! {}, content).await?;
    let refresh_header = is_running.then_some([("refresh", "2")]);
    Ok((refresh_header, page).into_response())
}
