//! What needs someone today: invoices to chase, email that bounced, payments that failed, quotes and drafts.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};

use maud::{Markup, html};
use shared::customers::held_invoices;
use shared::domain::calendar::{add_days, days_between};
use shared::domain::contact::Contact;
use shared::domain::invoice::{Lifecycle, Summary};
use shared::domain::money::Money;
use shared::domain::quote::{QuoteStatus, QuoteSummary};
use shared::jobs::ParkedJob;
use shared::logs::{LogView, Selection};
use shared::mail::{MailEntry, troubled_mail};
use shared::query::Query;
use shared::reach::{Reach, reach_of};
use ui::components::{Button, EmptyState, Icon, Tone};

use super::quotes;
use super::task::{NAMED, Task, and_more, line, named};
use crate::customers;
use crate::error::Result;
use crate::invoices::due::{due_date, is_overdue, is_owed, overdue_amount};
use crate::invoices::rows::customer_of;
use crate::payments::invoice_name;
use crate::request::DashboardRequest;

const OVERDUE: &str = "/invoices?status=late&sort=due";

const BOUNCE_DAYS: i16 = 30;
/// The latest troubled emails that are looked at.
const TROUBLED_EMAILS: usize = 50;

pub async fn card(
    request: &DashboardRequest,
    invoices: &[&Summary],
    quotes: &[QuoteSummary],
) -> Result<Markup> {
    let (held, late) = overdue(request, invoices).await?;
    let (of_series, by_hand): (Vec<_>, Vec<_>) =
        waiting_drafts(invoices).into_iter().partition(|draft| draft.recurring.is_some());
    let tasks = [
        failed_payments(request, invoices),
        questions(request, invoices),
        bounces(request, invoices, quotes).await?,
        failed_work(request).await?,
        super::transfers::to_match(request).await?,
        to_chase(request, late),
        to_review(request, &of_series),
        quotes::expiring(request, quotes),
        quotes::declined(request, quotes),
        to_finish(request, &by_hand),
        waiting(request, &held),
    ];
    let tasks: Vec<Task> = tasks.into_iter().flatten().collect();
    Ok(html! {
        section.card {
            h2 { "To do today" }
            @if tasks.is_empty() {
                (EmptyState::new(Icon::Check, "All caught up", "Nothing to chase, no email has bounced, and no draft is waiting."))
            }
            @for task in tasks { (task) }
        }
    })
}

fn item_for(request: &DashboardRequest, invoice: &Summary, remark: &str, amount: Money) -> Markup {
    let url = request.url(format_args!("/invoices/{}", invoice.id));
    let amount = request.money(invoice.currency.of(amount));
    line(&url, customer_of(invoice), &invoice_name(invoice), remark, &amount)
}

fn item(request: &DashboardRequest, invoice: &Summary, remark: &str) -> Markup {
    let is_draft = invoice.lifecycle == Lifecycle::Draft;
    let amount = if is_draft { invoice.account.total } else { invoice.account.remaining() };
    item_for(request, invoice, remark, amount)
}

/// First those that are not to be chased, and then the others.
async fn overdue<'a>(
    request: &DashboardRequest,
    invoices: &[&'a Summary],
) -> Result<(Vec<&'a Summary>, Vec<&'a Summary>)> {
    let today = request.today();
    let overdue: Vec<_> =
        invoices.iter().copied().filter(|invoice| is_overdue(invoice, today)).collect();
    let held = held_invoices(&request.app, request.location(), &overdue, today).await?;
    let is_being_paid = |invoice: &Summary| match invoice.has_schedule() {
        true => !invoice.parts().overdue(today).is_positive(),
        false => !invoice.payable().is_positive(),
    };
    Ok(overdue
        .into_iter()
        .partition(|invoice| held.contains(&invoice.id) || is_being_paid(invoice)))
}

fn late_item(request: &DashboardRequest, invoice: &Summary) -> Markup {
    let due = due_date(invoice).or(invoice.issued);
    let days = due.map_or(0, |due| days_between(due, request.today()).unsigned_abs());
    let remark = format!("{} overdue", request.count(days as usize, "day"));
    item_for(request, invoice, &remark, overdue_amount(invoice, request.today()))
}

fn to_chase(request: &DashboardRequest, mut late: Vec<&Summary>) -> Option<Task> {
    late.sort_by_cached_key(|invoice| (due_date(invoice), invoice.id.clone()));
    (!late.is_empty()).then(|| Task {
        icon: Icon::Bell,
        tone: Tone::Warn,
        heading: format!("Chase {}", request.count(late.len(), "overdue invoice")),
        button: Button::link("See overdue", request.url(OVERDUE)),
        items: named(&late, |invoice| late_item(request, invoice))
            .chain(and_more(late.len()))
            .collect(),
    })
}

fn waiting(request: &DashboardRequest, held: &[&Summary]) -> Option<Task> {
    let why =
        html! { span.small.muted { "Promised, disputed, covered by credit, or being paid." } };
    (!held.is_empty()).then(|| Task {
        icon: Icon::Clock,
        tone: Tone::Neutral,
        heading: format!("Wait for {}", request.count(held.len(), "overdue invoice")),
        button: Button::link("See overdue", request.url(OVERDUE)),
        items: named(held, |invoice| late_item(request, invoice)).chain([why]).collect(),
    })
}

fn failed_payments(request: &DashboardRequest, invoices: &[&Summary]) -> Option<Task> {
    let today = request.today();
    let has_failed =
        |invoice: &&Summary| invoice.payment_failed && invoice.standing(today).is_open();
    let mut failed: Vec<_> = invoices.iter().copied().filter(has_failed).collect();
    failed.sort_by_key(|invoice| Reverse(invoice.stamps.modified.at));
    (!failed.is_empty()).then(|| Task {
        icon: Icon::Payment,
        tone: Tone::Bad,
        heading: format!("{} failed", request.count(failed.len(), "payment")),
        button: Button::link("See invoices", request.url("/invoices?status=open&payment=failed")),
        items: named(&failed, |invoice| item(request, invoice, "is still owed")).collect(),
    })
}

fn questions(request: &DashboardRequest, invoices: &[&Summary]) -> Option<Task> {
    let is_asked_about = |invoice: &&Summary| {
        invoice.rare().has_open_query && invoice.standing(request.today()).is_open()
    };
    let mut asked: Vec<_> = invoices.iter().copied().filter(is_asked_about).collect();
    asked.sort_by_key(|invoice| invoice.stamps.modified.at);
    let oldest = request.url(format_args!("/invoices/{}", asked.first()?.id));
    Some(Task {
        icon: Icon::Mail,
        tone: Tone::Warn,
        heading: format!("Answer {}", request.count(asked.len(), "customer question")),
        button: Button::link("Read the oldest", oldest),
        items: named(&asked, |invoice| item(request, invoice, "is on hold"))
            .chain(and_more(asked.len()))
            .collect(),
    })
}

/// Those that are not scheduled, the latest to change first.
fn waiting_drafts<'a>(invoices: &[&'a Summary]) -> Vec<&'a Summary> {
    let is_waiting = |invoice: &&Summary| {
        invoice.lifecycle == Lifecycle::Draft && invoice.rare().send_on.is_none()
    };
    let mut drafts: Vec<_> = invoices.iter().copied().filter(is_waiting).collect();
    drafts.sort_by_key(|draft| Reverse(draft.stamps.modified.at));
    drafts
}

fn draft_items(request: &DashboardRequest, drafts: &[&Summary]) -> Vec<Markup> {
    let row = |draft: &Summary| {
        let saved = request.who.location.zone.day(draft.stamps.modified.at);
        item(request, draft, &format!("saved {}", request.day(saved)))
    };
    named(drafts, row).chain(and_more(drafts.len())).collect()
}

fn to_finish(request: &DashboardRequest, drafts: &[&Summary]) -> Option<Task> {
    (!drafts.is_empty()).then(|| Task {
        icon: Icon::Edit,
        tone: Tone::Neutral,
        heading: format!("Finish {}", request.count(drafts.len(), "draft")),
        button: Button::link("See drafts", request.url("/invoices?status=draft")),
        items: draft_items(request, drafts),
    })
}

fn to_review(request: &DashboardRequest, drafts: &[&Summary]) -> Option<Task> {
    (!drafts.is_empty()).then(|| Task {
        icon: Icon::Repeat,
        tone: Tone::Warn,
        heading: format!("Review and send {}", request.count(drafts.len(), "recurring draft")),
        button: Button::link("Review", request.url("/invoices?status=draft&made_by=recurring")),
        items: draft_items(request, drafts),
    })
}

/// One that was sent again since, or is about an invoice that is no longer owed or a quote that
/// is no longer open, is left out.
async fn bounces(
    request: &DashboardRequest,
    invoices: &[&Summary],
    quotes: &[QuoteSummary],
) -> Result<Option<Task>> {
    let today = request.today();
    let location = &request.who.location;
    let mut query = Query::default();
    query.take = TROUBLED_EMAILS;
    let troubled = troubled_mail(location.zone.start_of(add_days(today, -BOUNCE_DAYS)));
    let mut emails = request.app.log_page::<MailEntry>(&location.id, &query, &troubled).await?.rows;
    let mut seen = HashSet::new();
    emails.retain(|email| {
        let subject = (email.invoice.clone(), email.quote.clone(), email.contact.clone());
        email.has_missed_customer() && seen.insert(subject)
    });
    if emails.is_empty() {
        return Ok(None);
    }
    let owed: HashMap<_, _> = invoices
        .iter()
        .filter(|invoice| is_owed(invoice, today))
        .map(|invoice| (&invoice.id, *invoice))
        .collect();
    let ids: Vec<_> = emails
        .iter()
        .filter_map(|email| email.invoice.clone())
        .filter(|id| owed.contains_key(id))
        .collect();
    let reach = reach_of(&request.app, &location.id, &ids).await?;
    let contacts = request.app.rows::<Contact>(&location.id).await?;

    let row = |email: &MailEntry| match (&email.invoice, &email.quote) {
        (Some(id), _) => matches!(reach.get(id), Some(Reach::Bounced(_)))
            .then(|| item(request, owed[id], email.to.as_str())),
        (None, Some(id)) => {
            let quote = quotes.iter().find(|quote| quote.id == *id)?;
            let is_latest = quote.sent_at.is_none_or(|sent_at| sent_at <= email.at);
            (is_latest && quote.status == QuoteStatus::Open)
                .then(|| quotes::item(request, quote, email.to.as_str()))
        }
        (None, None) => {
            let contact =
                contacts.iter().find(|contact| Some(&contact.id) == email.contact.as_ref())?;
            let is_unchanged =
                !contact.deleted && contact.details.email.as_ref() == Some(&email.to);
            is_unchanged.then(|| html! { span { (customers::link(request, contact)) " " span.small.muted { (email.to) } } })
        }
    };
    let items: Vec<Markup> = emails.iter().filter_map(|email| row(email)).collect();
    Ok((!items.is_empty()).then(|| Task {
        icon: Icon::Mail,
        tone: Tone::Bad,
        heading: format!("{} bounced", request.count(items.len(), "email")),
        button: Button::link("See why", request.url("/settings/failures")),
        items: items.into_iter().take(NAMED).collect(),
    }))
}

async fn failed_work(request: &DashboardRequest) -> Result<Option<Task>> {
    let mut query = Query::default();
    query.take = 1;
    let everything = LogView::newest_first(Selection::default());
    let failed =
        request.app.log_page::<ParkedJob>(request.location(), &query, &everything).await?.total;
    Ok((failed > 0).then(|| Task {
        icon: Icon::Alert,
        tone: Tone::Bad,
        heading: format!("{} could not be done", request.count(failed, "automatic task")),
        button: Button::link("See which", request.url("/settings/failures")),
        items: Vec::new(),
    }))
}
