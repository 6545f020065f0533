//! Mail that did not arrive, work that failed for good, and blocked addresses.

use maud::html;
use paya::Answer;
use shared::Error;
use shared::accounts::blacklist::{Block, list_blocks, unblock};
use shared::domain::calendar::add_days;
use shared::domain::ids::InvoiceId;
use shared::domain::user::Role;
use shared::jobs::{ParkedJob, dismiss_parked, list_parked, retry_parked};
use shared::listing::Query;
use shared::mail::mail_since;
use web::output::ToCell;

use super::page;
use crate::frame::{Confirmation, words};
use crate::request::DashboardRequest;
use crate::screens::Screens;

const PATH: &str = "/settings/failures";
const MAIL_DAYS: i16 = 30;

pub fn screens(screens: Screens) -> Screens {
    screens.show("/dashboard/settings/failures", show).act(
        "/dashboard/settings/failures/{id}/{action}",
        change,
        show,
    )
}

async fn show(request: DashboardRequest) -> Answer {
    let (app, location) = (&request.app, &request.who.location);
    let (mut of_jobs, mut of_blocks): (Query<ParkedJob>, Query<Block>) =
        (request.paged(), request.paged());
    of_jobs.sort(|it| it.at.cell(), true);
    of_blocks.sort(|it| it.added.at.cell(), true);
    let jobs = list_parked(app, &location.id, &of_jobs).await?;
    let blocks = list_blocks(app, &location.id, &of_blocks).await?;
    let mut mail = mail_since(
        app,
        &location.id,
        location.zone.start_of(add_days(request.today(), -MAIL_DAYS)),
    )
    .await?;
    mail.retain(|it| it.outcome.is_trouble());
    mail.sort_by_key(|it| std::cmp::Reverse(it.at));
    let invoice = |id: Option<&InvoiceId>| html! { @if let Some(id) = id { " · " a href=(request.url(format_args!("/invoices/{id}"))) { "Invoice" } } };
    let content = html! {
        section.card {
            h2 { "Work that failed" }
            @if jobs.total == 0 { p.muted { "Nothing. Work that still fails after a day of retries would wait here for you." } }
            @for it in &jobs.rows {
                div.entry {
                    div { (words(it.task.name())) (invoice(it.task.invoice())) div.small.muted { (request.when(it.at)) " · " (it.error) } }
                    div.tools { @for (action, label) in [("retry", "Try again"), ("dismiss", "Dismiss")] { (request.button(Role::Staff, format!("{PATH}/{}/{action}", it.id), label)) } }
                }
            }
        }
        section.card {
            h2 { "Mail that did not arrive" }
            @if mail.is_empty() { p.muted { "None in the last " (MAIL_DAYS) " days." } }
            @for it in request.page_of(&mail) {
                div.entry {
                    div {
                        (it.to) (invoice(it.invoice.as_ref()))
                        div.small.muted { (request.when(it.at)) @for text in std::iter::once(&it.subject).chain(&it.detail) { " · " bdi { (text) } } }
                    }
                    span.badge.bad { (words(it.outcome.name())) }
                }
            }
        }
        section.card {
            h2 { "Blocked addresses" }
            @if blocks.total == 0 { p.muted { "None. An address that bounces or complains is blocked, and gets no more mail." } }
            @for it in &blocks.rows {
                div.entry {
                    div { (it.email) div.small.muted { bdi { (it.reason.as_deref().unwrap_or_default()) } } }
                    (request.button(Role::Staff, format!("{PATH}/{}/unblock", it.id), "Unblock"))
                }
            }
        }
        (request.pager(jobs.total.max(blocks.total).max(mail.len())))
    };
    page(&request, content).await
}

async fn change(request: DashboardRequest) -> Answer {
    let (app, staff) = (&request.app, &request.staff()?);
    let done = match request.variable("action") {
        "retry" => {
            retry_parked(app, staff, &request.id("id")?).await.map(|()| Confirmation::Queued)?
        }
        "dismiss" => {
            dismiss_parked(app, staff, &request.id("id")?).await.map(|()| Confirmation::Deleted)?
        }
        "unblock" => unblock(app, staff, &request.id("id")?).await.map(|()| Confirmation::Saved)?,
        _ => return Err(Error::NotFound("Action").into()),
    };
    request.done(PATH, done)
}
