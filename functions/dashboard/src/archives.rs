//! The download of a whole period: ask for it, follow it, and fetch it.

use std::sync::Arc;

use axum::response::{IntoResponse, Redirect};
use jiff::civil::Date;
use maud::{Markup, html};
use shared::Tx;
use shared::archives::{Archive, ArchiveState, archive_url, find_archive, start_archive};
use shared::domain::calendar::add_days;
use shared::domain::user::Role;
use shared::query::Query;
use shared::reports::Period;
use ui::components::{Button, Column, Icon, Notice, table};
use web::input::readers::DAY;
use web::input::{Mode, Required};
use web::output::ToCell;
use web::{Json, input};

use crate::error::{Answer, Result};
use crate::form::Form;
use crate::frame::Heading;
use crate::request::DashboardRequest;
use crate::screens::Screens;

const PATH: &str = "/reports/archives";
const CONTENTS: &str = "One ZIP file with the reports, the journal in each format, and every \
    invoice, credit note and receipt as a PDF.";
/// Earlier downloads that the panel lists.
const SHOWN_IN_PANEL: usize = 3;

pub fn screens(screens: Screens) -> Screens {
    screens
        .edit("/dashboard/reports/archives", start, choose)
        .show("/dashboard/reports/archives/{id}", follow)
        .show("/dashboard/reports/archives/{id}/download", download)
}

input! {
    struct Fields in "archive" {
        from: Date = DAY, Required;
        to: Date = DAY, Required;
    }
}

/// The button for one period, with that period's latest downloads.
pub async fn archive_panel(request: &DashboardRequest, period: Period) -> Result<Markup> {
    let mut query = newest_first(Query::default());
    query.filter(move |archive| archive.period == period);
    query.take = SHOWN_IN_PANEL;
    let earlier = request.app.list(request.location(), &query).await?;
    Ok(html! {
        section.card {
            h2 { "Download everything" }
            p.muted { (CONTENTS) }
            (start_button(request, period, "Prepare the download"))
            @for archive in &earlier.rows {
                div.entry {
                    a href=(page_url(request, archive)) { (request.when(archive.started.at)) }
                    (state_or_link(request, archive))
                }
            }
            p.small.buttons { a href=(request.url(PATH)) { "Other periods and all downloads" } }
        }
    })
}

fn newest_first(mut query: Query<Archive>) -> Query<Archive> {
    query.sort(|archive| archive.started.at.cell(), true);
    query
}

fn period_form(request: &DashboardRequest, period: Period) -> Form<'_> {
    let days = [("from", Json::text(period.from)), ("to", Json::text(period.to))];
    request.form(PATH, Json::object(days)).open_to(Role::ReadOnly)
}

fn start_button(request: &DashboardRequest, period: Period, label: &str) -> Markup {
    period_form(request, period).around(html! {
        input type="hidden" name="from" value=(period.from);
        input type="hidden" name="to" value=(period.to);
        div.buttons { (Button::new(label)) }
    })
}

fn page_url(request: &DashboardRequest, archive: &Archive) -> String {
    request.url(format_args!("{PATH}/{}", archive.id))
}

fn download_url(request: &DashboardRequest, archive: &Archive) -> String {
    request.url(format_args!("{PATH}/{}/download", archive.id))
}

fn state_words(archive: &Archive) -> &'static str {
    match archive.state() {
        ArchiveState::Running => "Being prepared",
        ArchiveState::Done => "Ready",
        ArchiveState::Failed => "Failed",
        ArchiveState::Expired => "Expired",
    }
}

fn state_or_link(request: &DashboardRequest, archive: &Archive) -> Markup {
    html! {
        @if archive.state() == ArchiveState::Done {
            a.whole href=(download_url(request, archive)) { "Download (" (size(archive)) ")" }
        } @else {
            span.muted { (state_words(archive)) }
        }
    }
}

fn size(archive: &Archive) -> String {
    match archive.bytes.div_ceil(1_000) {
        kilobytes @ ..1_000 => format!("{kilobytes} KB"),
        kilobytes => format!("{}.{} MB", kilobytes / 1_000, kilobytes % 1_000 / 100),
    }
}

/// It offers last month.
async fn choose(request: DashboardRequest) -> Answer {
    let query = newest_first(request.paged());
    let earlier = request.app.list(request.location(), &query).await?;
    let last_day = add_days(request.today().first_of_month(), -1);
    let form = period_form(&request, Period { from: last_day.first_of_month(), to: last_day });
    let content = html! {
        section.card.sheet {
            p { (CONTENTS) }
            (form.around(html! {
                div.row { (form.input("date", "from", "From")) (form.input("date", "to", "To")) }
                div.buttons { (Button::new("Prepare the download").primary()) }
            }))
        }
        @if earlier.total > 0 {
            section.card.sheet {
                h2 { "Earlier downloads" }
                (archives_table(&request, &earlier.rows))
                (request.pager(earlier.total))
            }
        }
    };
    request
        .page(Heading::new("Downloads").under("Month end", "/reports/month"), html! {}, content)
        .await
}

fn archives_table(request: &DashboardRequest, archives: &[Arc<Archive>]) -> Markup {
    let columns =
        [Column::text("Period"), Column::text("Started").wide_only(), Column::figure("File")];
    let rows = html! {
        @for archive in archives {
            tr {
                th scope="row" { a href=(page_url(request, archive)) { (request.period(archive.period)) } }
                td.wide { (request.when(archive.started.at)) }
                td.figure { (state_or_link(request, archive)) }
            }
        }
    };
    table("Table of downloads", &columns, rows)
}

async fn start(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let fields = request.read(Fields::within, Mode::Create)?;
    let period = Period { from: fields.from.required("from")?, to: fields.to.required("to")? };
    let archive = start_archive(tx, &request.who, period).await?;
    Ok(Redirect::to(&page_url(request, &archive)).into_response())
}

async fn follow(request: DashboardRequest) -> Answer {
    let archive = find_archive(&request.app, request.location(), &request.id("id")?).await?;
    let content = html! {
        section.card.sheet {
            h2 { (state_words(&archive)) }
            @match archive.state() {
                ArchiveState::Running => { (progress(&request, &archive)) }
                ArchiveState::Done => { (ready(&request, &archive)) }
                ArchiveState::Failed | ArchiveState::Expired => {
                    @if let Some(error) = &archive.error {
                        (Notice::problem(error).announced())
                    } @else {
                        p { "It was kept until " (request.when(archive.expires_at())) "." }
                    }
                    (start_button(&request, archive.period, "Prepare it again"))
                }
            }
        }
    };
    let heading = format!("Download of {}", request.period(archive.period));
    let page =
        request.page(Heading::new(heading).under("Downloads", PATH), html! {}, content).await?;
    let refresh_header = archive.is_running().then_some([("refresh", "2")]);
    Ok((refresh_header, page).into_response())
}

fn progress(request: &DashboardRequest, archive: &Archive) -> Markup {
    let has_begun_pdfs = archive.done > 0;
    html! {
        progress max=(archive.documents.max(1)) value=[has_begun_pdfs.then_some(archive.done)] aria-label="PDFs made" {}
        p role="status" {
            @if has_begun_pdfs {
                (request.number(archive.done)) " of " (request.number(archive.documents)) " PDFs are made."
            } @else {
                "The reports and the journal come first, and then the PDFs."
            }
        }
        p.small.muted { "You can leave this page. It carries on." }
    }
}

fn ready(request: &DashboardRequest, archive: &Archive) -> Markup {
    let label = format!("Download ({})", size(archive));
    let download = Button::link(label, download_url(request, archive));
    html! {
        p role="status" {
            "It has the reports, the journal and " (request.count(archive.documents, "PDF")) "."
        }
        @if !archive.is_closed { p { "The period was not closed, so its figures can still change." } }
        p.small.muted { "It is kept until " (request.when(archive.expires_at())) "." }
        div.buttons { (download.primary().icon(Icon::Download)) }
    }
}

/// The bucket's address lasts only minutes, so no page holds it. A link that has outlived its ZIP
/// leads to the page that says so.
async fn download(request: DashboardRequest) -> Answer {
    let archive = find_archive(&request.app, request.location(), &request.id("id")?).await?;
    let url = match archive.state() {
        ArchiveState::Done => archive_url(&request.app, &archive).await?,
        _ => page_url(&request, &archive),
    };
    Ok(Redirect::to(&url).into_response())
}
