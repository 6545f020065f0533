//! Emails and webhook deliveries that did not arrive, work that failed for good, and blocked addresses.

use maud::{Markup, html};
use shared::accounts::blacklist::{Block, unblock};
use shared::domain::calendar::add_days;
use shared::domain::user::Role;
use shared::hooks::{self, Delivery};
use shared::jobs::{ParkedJob, dismiss_parked, retry_parked};
use shared::logs::{LogView, Selection};
use shared::mail::{MailEntry, MailOutcome, troubled_mail};
use shared::query::Page;
use shared::{Error, Missing, Tx};
use ui::components::{Consequences, EmptyState, Icon, Menu, Tone, status_badge};

use super::deliveries::{RecordNames, delivery_table};
use super::page;
use crate::error::Answer;
use crate::notices::{Confirmation, Outcome};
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
    let undelivered = LogView::newest_first(Selection {
        statuses: Some(vec!["retrying".into(), "failed".into()]),
        ..Selection::default()
    });
    let deliveries = app.log_page::<Delivery>(&location.id, &request.paged(), &undelivered).await?;
    let delivery_log = delivery_table(&request, &deliveries, PATH).await?;
    let of_jobs = jobs.rows.iter().filter_map(|job| job.task.invoice());
    let of_mails = mails.rows.iter().filter_map(|mail| mail.invoice.as_ref());
    let quotes = mails.rows.iter().filter_map(|mail| mail.quote.clone()).collect();
    let names =
        RecordNames::load(&request, of_jobs.chain(of_mails).cloned().collect(), quotes).await?;

    let longest = jobs.total.max(blocks.total).max(mails.total).max(deliveries.total);
    let all_is_well = format!(
        "No email has failed in the last {MAIL_DAYS} days, no address is blocked, and nothing is waiting for you."
    );
    let content = html! {
        @if longest == 0 { section.card { (EmptyState::new(Icon::Check, "Nothing has failed", all_is_well)) } }
        @if jobs.total > 0 { (jobs_card(&request, &jobs, &names)) }
        @if mails.total > 0 { (mails_card(&request, &mails, &names)) }
        @if blocks.total > 0 { (blocks_card(&request, &blocks)) }
        @if deliveries.total > 0 { section.card { h2 { "Webhook deliveries that failed" } (delivery_log) } }
        (request.pager(longest))
    };
    page(&request, content).await
}

fn jobs_card(request: &DashboardRequest, jobs: &Page<ParkedJob>, names: &RecordNames) -> Markup {
    html! {
        section.card {
            h2 { "Tasks that failed" }
            p.muted { "These were tried several times, and now wait for you." }
            @for job in &jobs.rows { (job_entry(request, job, names)) }
        }
    }
}

fn job_entry(request: &DashboardRequest, job: &ParkedJob, names: &RecordNames) -> Markup {
    let path = |action| format!("{PATH}/{}/{action}", job.id);
    let name = task_words(job.task.name());
    let consequences = Consequences::new(
        job.task.dismissal(),
        "Whatever it had not sent is not sent, unless it is tried again.",
        "What it had already recorded stays in your reports.",
    );
    let dismissing =
        request.confirmation(Role::Staff, path("dismiss"), "Dismiss task", &consequences);
    html! {
        div.entry.wrapping {
            div {
                strong { (name) }
                @if let Some(id) = job.task.invoice() { " · " (names.link(request, id)) }
                div.small.muted { (request.when(job.at)) " · " (job.error) }
            }
            div.tools {
                (request.button(Role::Staff, path("retry"), "Try again"))
                (Menu::about(name).dialog(dismissing))
            }
        }
    }
}

fn task_words(name: &str) -> &'static str {
    match name {
        "mail" => "Sending an email",
        "gateway" | "payment" => "Updating a payment",
        "autopay" => "Making an automatic payment",
        "refund" => "Updating a refund",
        "recurring" => "Creating a recurring invoice",
        "import" => "Importing invoices",
        "bank_statement" => "Importing a bank statement",
        "archive" => "Preparing a download",
        "books" => "Updating the books",
        "reminder" => "Sending a reminder",
        "due_date" => "Marking an invoice overdue",
        "quote" => "Reminding of a quote, or marking it expired",
        "sending" => "Sending a scheduled invoice",
        "customer" => "Updating a customer’s invoices",
        "statements" => "Sending statements",
        "delivery" => "Calling a webhook",
        _ => "Housekeeping",
    }
}

fn mails_card(request: &DashboardRequest, mails: &Page<MailEntry>, names: &RecordNames) -> Markup {
    html! {
        section.card {
            h2 { "Emails that did not arrive" }
            p.muted { (request.count(mails.total, "email")) " in the last " (MAIL_DAYS) " days. Check the address, and send the email again." }
            @for mail in &mails.rows {
                div.entry {
                    div {
                        strong { (mail.to) }
                        @if let Some(id) = &mail.invoice { " · " (names.link(request, id)) }
                        @if let Some(id) = &mail.quote { " · " (names.quote_link(request, id)) }
                        div.small.muted {
                            (request.when(mail.at)) " · " bdi { (mail.subject) }
                            @if let Some(detail) = &mail.detail { " · " bdi { (detail) } }
                        }
                    }
                    (status_badge(Tone::Bad, trouble_words(mail.outcome)))
                }
            }
        }
    }
}

fn trouble_words(outcome: MailOutcome) -> &'static str {
    match outcome {
        MailOutcome::Blocked => "Blocked",
        MailOutcome::Held => "On hold",
        MailOutcome::Bounced | MailOutcome::SoftBounced => "Bounced",
        MailOutcome::Complained => "Marked as spam",
        _ => "Failed",
    }
}

fn blocks_card(request: &DashboardRequest, blocks: &Page<Block>) -> Markup {
    html! {
        section.card {
            h2 { "Blocked addresses" }
            p.muted { "These get no email until you unblock them." }
            @for block in &blocks.rows {
                div.entry {
                    div { strong { (block.email) } div.small.muted { bdi { (block.reason.as_deref().unwrap_or_default()) } } }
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
            Confirmation::Queued.into()
        }
        "redeliver" => {
            hooks::redeliver(tx, &request.owner()?, &request.id("id")?).await?;
            Confirmation::Queued.into()
        }
        "dismiss" => {
            dismiss_parked(tx, &staff, &request.id("id")?).await?;
            Outcome::good("The task is dismissed.")
        }
        "unblock" => {
            unblock(tx, &staff, &request.id("id")?).await?;
            Outcome::good("The address is unblocked.")
        }
        _ => return Err(Error::NotFound(Missing::Action).into()),
    };
    request.done(PATH, done)
}
