//! Mail that did not arrive, work that failed for good, and blocked addresses.

use std::sync::Arc;

use maud::{Markup, html};
use shared::accounts::blacklist::{Block, unblock};
use shared::domain::calendar::add_days;
use shared::domain::ids::InvoiceId;
use shared::domain::user::Role;
use shared::jobs::{ParkedJob, dismiss_parked, retry_parked};
use shared::logs::{LogView, Selection};
use shared::mail::{MailEntry, troubled_mail};
use shared::query::Page;
use shared::{Error, Missing, Tx};

use super::page;
use crate::error::Answer;
use crate::frame::words;
use crate::notices::Confirmation;
use crate::request::DashboardRequest;
use crate::screens::Screens;

const PATH: &str = "/settings/failures";
const MAIL_DAYS: i16 = 30;

pub fn screens(screens: Screens) -> Screens {
    let screens = screens.show("/dashboard/settings/failures", show);
    screens.act("/dashboard/settings/failures/{id}/{action}", change, show)
}

async fn show(request: DashboardRequest) -> Answer {
    let location = &request.who.location;
    let app = &request.app;
    let everything = LogView::newest_first(Selection::default());
    let jobs = app.log_page::<ParkedJob>(&location.id, &request.paged(), &everything).await?;
    let blocks = app.log_page::<Block>(&location.id, &request.paged(), &everything).await?;
    let troubled = troubled_mail(location.zone.start_of(add_days(request.today(), -MAIL_DAYS)));
    let mails = app.log_page::<MailEntry>(&location.id, &request.paged(), &troubled).await?;

    let content = html! {
        (jobs_card(&request, &jobs))
        (mails_card(&request, &mails))
        (blocks_card(&request, &blocks))
        (request.pager(jobs.total.max(blocks.total).max(mails.total)))
    };
    page(&request, content).await
}

fn invoice_link(request: &DashboardRequest, invoice: Option<&InvoiceId>) -> Markup {
    html! {
        @if let Some(id) = invoice { " · " a href=(request.url(format_args!("/invoices/{id}"))) { "Invoice" } }
    }
}

fn jobs_card(request: &DashboardRequest, jobs: &Page<ParkedJob>) -> Markup {
    let button = |job: &Arc<ParkedJob>, action, label| {
        request.button(Role::Staff, format!("{PATH}/{}/{action}", job.id), label)
    };
    html! {
        section.card {
            h2 { "Work that failed" }
            @if jobs.total == 0 {
                p.muted { "Nothing. Work that still fails after a day of retries would wait here for you." }
            }
            @for job in &jobs.rows {
                div.entry {
                    div {
                        (words(job.task.name())) (invoice_link(request, job.task.invoice()))
                        div.small.muted { (request.when(job.at)) " · " (job.error) }
                        div.small.muted { (job.task.dismissal()) }
                    }
                    div.tools { (button(job, "retry", "Try again")) (button(job, "dismiss", "Dismiss")) }
                }
            }
        }
    }
}

fn mails_card(request: &DashboardRequest, mails: &Page<MailEntry>) -> Markup {
    html! {
        section.card {
            h2 { "Mail that did not arrive" }
            @if mails.total == 0 { p.muted { "None in the last " (MAIL_DAYS) " days." } }
            @for mail in &mails.rows {
                div.entry {
                    div {
                        (mail.to) (invoice_link(request, mail.invoice.as_ref()))
                        div.small.muted {
                            (request.when(mail.at)) " · " bdi { (mail.subject) }
                            @if let Some(detail) = &mail.detail { " · " bdi { (detail) } }
                        }
                    }
                    span.badge.bad { (words(mail.outcome.name())) }
                }
            }
        }
    }
}

fn blocks_card(request: &DashboardRequest, blocks: &Page<Block>) -> Markup {
    html! {
        section.card {
            h2 { "Blocked addresses" }
            @if blocks.total == 0 {
                p.muted { "None. A blocked address gets no more mail." }
            }
            @for block in &blocks.rows {
                div.entry {
                    div { (block.email) div.small.muted { bdi { (block.reason.as_deref().unwrap_or_default()) } } }
                    (request.button(Role::Staff, format!("{PATH}/{}/unblock", block.id), "Unblock"))
                }
            }
        }
    }
}

async fn change(tx: &mut Tx, request: &DashboardRequest) -> Answer {
    let staff = request.staff()?;
    let done = match request.variable("action") {
        "retry" => {
            retry_parked(tx, &staff, &request.id("id")?).await?;
            Confirmation::Queued
        }
        "dismiss" => {
            dismiss_parked(tx, &staff, &request.id("id")?).await?;
            Confirmation::Deleted
        }
        "unblock" => {
            unblock(tx, &staff, &request.id("id")?).await?;
            Confirmation::Saved
        }
        _ => return Err(Error::NotFound(Missing::Action).into()),
    };
    request.done(PATH, done)
}
