//! Choosing a statement's file, the earlier ones, and following one that is being imported.

use axum::response::{IntoResponse, Redirect};
use jiff::civil::Date;
use maud::{Markup, html};
use shared::bank::{BankStatement, find_statement};
use shared::files::Purpose;
use shared::imports::ImportState;
use shared::query::{Page, Query};
use shared::reports::Period;
use ui::components::{Button, Column, Notice, table};
use web::Json;
use web::output::ToCell;

use super::PATH;
use crate::error::{Answer, DashboardError};
use crate::frame::Heading;
use crate::import::state_badge;
use crate::request::DashboardRequest;

pub async fn choose(request: DashboardRequest) -> Answer {
    let mut query: Query<BankStatement> = request.paged();
    query.sort(|statement| statement.started.at.cell(), true);
    let earlier = request.app.list(request.location(), &query).await?;
    let content = html! {
        section.card.sheet {
            p {
                "Download a statement from your online banking, and choose it here. "
                "You see what would be booked before anything is imported."
            }
            p.small.muted {
                "CAMT (XML, or a ZIP of them), MT940, OFX, QFX, CSV and Excel files are read. "
                "Statements may overlap: a transfer that you have already is left out."
            }
            (request.form("/bank/import", Json::Null).around(html! {
                (request.file_control("Statement", Purpose::Statement))
                div.buttons { (Button::new("Preview").primary()) }
            }))
        }
        @if earlier.total > 0 { (earlier_statements(&request, &earlier)) }
    };
    request.page(Heading::new("Import a statement").under("Bank", PATH), html! {}, content).await
}

pub fn period(request: &DashboardRequest, days: Option<(Date, Date)>) -> String {
    match days {
        None => "No entries".into(),
        Some((from, to)) if from == to => request.day(from),
        Some((from, to)) => request.period(Period { from, to }),
    }
}

fn earlier_statements(request: &DashboardRequest, statements: &Page<BankStatement>) -> Markup {
    let columns = [
        Column::text("Period"),
        Column::text("Imported").wide_only(),
        Column::text("Status"),
        Column::figure("Booked"),
    ];
    let rows = html! {
        @for statement in &statements.rows {
            @let url = request.url(format_args!("{PATH}/statements/{}", statement.id));
            tr {
                th scope="row" { a href=(url) { (period(request, statement.days)) } }
                td.wide { (request.when(statement.started.at)) }
                td { (state_badge(statement.state())) }
                td.figure { (request.number(statement.booked)) }
            }
        }
    };
    html! {
        section.card.sheet {
            h2 { "Earlier statements" }
            (table("Table of statements", &columns, rows))
            (request.pager(statements.total))
        }
    }
}

/// A repeat only stores the file again, and a spare upload expires.
pub async fn upload(request: DashboardRequest) -> Answer {
    let id = request.kept_upload().await?;
    let id = id.ok_or_else(|| DashboardError::about_form("Choose a statement first."))?;
    Ok(Redirect::to(&request.url(format_args!("{PATH}/preview/{id}"))).into_response())
}

/// The counts that are not zero, each with what it counts.
pub fn counts(request: &DashboardRequest, counts: [(&str, usize); 5]) -> Markup {
    html! {
        @for (label, count) in counts {
            @if count > 0 { dt { (label) } dd { (request.number(count)) } }
        }
    }
}

pub async fn follow(request: DashboardRequest) -> Answer {
    let statement = find_statement(&request.app, request.location(), &request.id("id")?).await?;
    let is_running = statement.state() == ImportState::Running;
    let next = match statement.unmatched {
        0 => Button::link("See the transfers", request.url("/bank?status=matched")),
        _ => Button::link("Match the rest", request.url(PATH)).primary(),
    };
    let content = html! {
        section.card.sheet {
            progress max=(statement.entries.max(1)) value=(statement.done()) aria-label="Entries done" {}
            p role="status" {
                (request.number(statement.done())) " of " (request.number(statement.entries)) " entries are done."
            }
            dl.facts.counts {
                dt { "Period" } dd { (period(&request, statement.days)) }
                (counts(&request, [
                    ("Booked", statement.booked),
                    ("Left for you to match", statement.unmatched),
                    ("Entered by hand before", statement.recorded),
                    ("In an earlier statement", statement.known),
                    ("Money out or pending", statement.left_out),
                ]))
            }
            @if let Some(why) = &statement.stopped { (Notice::problem(why)) }
            @if is_running { p.small.muted { "You can leave this page. It carries on." } }
            @else { div.buttons { (next) } }
        }
    };
    let heading = Heading::new("Statement").under("Bank", PATH);
    let page = request
        .page(heading.with_badges(state_badge(statement.state())), html! {}, content)
        .await?;
    let refresh_header = is_running.then_some([("refresh", "2")]);
    Ok((refresh_header, page).into_response())
}
