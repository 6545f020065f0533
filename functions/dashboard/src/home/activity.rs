//! The latest payments, invoices, reminders and answers to quotes, in one list.

use std::cmp::Reverse;

use jiff::Timestamp;
use maud::{Markup, html};
use shared::accounts::contacts::contact_of;
use shared::domain::ids::{ContactId, InvoiceId};
use shared::domain::invoice::{Lifecycle, Summary};
use shared::domain::quote::{QuoteStatus, QuoteSummary};
use shared::domain::template::MailKind;
use shared::domain::transaction::{Status, Transaction};
use shared::logs::{LogView, Selection};
use shared::mail::{MailEntry, MailOutcome};
use shared::query::Query;
use ui::components::{Icon, Tone, disc};
use web::output::ToCell;

use crate::error::Result;
use crate::invoices::rows::customer_of;
use crate::payments::invoice_name;
use crate::request::DashboardRequest;
use crate::{customers, payments, quotes};

const SHOWN: usize = 6;
/// The latest emails that are searched for reminders.
const EMAILS: usize = 30;

struct Event {
    at: Timestamp,
    icon: Icon,
    tone: Tone,
    text: String,
    /// After `/dashboard`.
    path: String,
    invoice: Option<InvoiceId>,
    contact: Option<ContactId>,
}

pub async fn card(
    request: &DashboardRequest,
    invoices: &[&Summary],
    quotes: &[QuoteSummary],
) -> Result<Markup> {
    let mut events = latest_invoices(request, invoices);
    events.extend(latest_payments(request).await?);
    events.extend(latest_reminders(request).await?);
    events.extend(latest_answers(request, quotes));
    events.sort_by_key(|event| Reverse(event.at));
    events.truncate(SHOWN);
    let mut rows = Vec::new();
    for event in events {
        let invoice = invoices.iter().find(|invoice| Some(&invoice.id) == event.invoice.as_ref());
        let customer = match invoice.and_then(|invoice| customer_of(invoice)) {
            Some(name) => Some(name.to_owned()),
            None => contact_of(&request.app, request.location(), event.contact.as_ref())
                .await?
                .as_ref()
                .map(customers::name),
        };
        // A deleted invoice has no page.
        let is_gone = event.invoice.is_some() && invoice.is_none() && event.icon == Icon::Bell;
        rows.push(html! {
            div.entry {
                (disc(event.icon, event.tone))
                div {
                    a href=[(!is_gone).then(|| request.url(&event.path))] {
                        bdi { (event.text) }
                        @if let Some(invoice) = invoice.filter(|_| event.icon == Icon::Bell) { " for " bdi { (invoice_name(invoice)) } }
                    }
                    div.small.muted { @if let Some(name) = customer { bdi { (name) } " · " } span.whole { (request.day(request.who.location.zone.day(event.at))) } }
                }
            }
        });
    }
    Ok(html! { section.card.activity { h2 { "Recent activity" } @for row in rows { (row) } } })
}

fn latest_invoices(request: &DashboardRequest, invoices: &[&Summary]) -> Vec<Event> {
    let mut latest = invoices.to_vec();
    if latest.len() > SHOWN {
        latest.select_nth_unstable_by_key(SHOWN, |invoice| Reverse(invoice.stamps.created.at));
    }
    let event = |invoice: &Summary| {
        let what = if invoice.lifecycle == Lifecycle::Draft { "drafted" } else { "created" };
        let total = request.money(invoice.currency.of(invoice.account.total));
        Event {
            at: invoice.stamps.created.at,
            icon: Icon::Invoice,
            tone: Tone::Neutral,
            text: format!("{} {what} for {total}", invoice_name(invoice)),
            path: format!("/invoices/{}", invoice.id),
            invoice: Some(invoice.id.clone()),
            contact: None,
        }
    };
    latest.into_iter().take(SHOWN).map(event).collect()
}

fn latest_answers(request: &DashboardRequest, all: &[QuoteSummary]) -> Vec<Event> {
    let mut answered: Vec<_> =
        all.iter().filter_map(|quote| Some((quote.answered_at?, quote))).collect();
    answered.sort_by_key(|(at, _)| Reverse(*at));
    let event = |(at, quote): (Timestamp, &QuoteSummary)| {
        let total = quotes::rows::total(request, quote);
        Event {
            at,
            icon: Icon::Quote,
            tone: if quote.status == QuoteStatus::Accepted { Tone::Good } else { Tone::Neutral },
            text: format!("Quote {} for {total} {}", quotes::rows::name(quote), quote.status),
            path: quotes::path(&quote.id),
            invoice: quote.invoice.clone(),
            contact: quote.contact.clone(),
        }
    };
    answered.into_iter().take(SHOWN).map(event).collect()
}

async fn latest_payments(request: &DashboardRequest) -> Result<Vec<Event>> {
    let mut query = Query::<Transaction>::default();
    query.sort(|payment| payment.stamps.created.at.cell(), true);
    query.take = SHOWN;
    let event = |payment: &Transaction| {
        let (what, tone) = match (payment.status, payment.refund_of.is_some()) {
            (Status::Failed, _) => ("failed", Tone::Bad),
            (Status::Voided, _) => ("was voided", Tone::Neutral),
            (Status::Pending, _) => ("is pending", Tone::Warn),
            (Status::Settled, true) => ("was made", Tone::Neutral),
            (Status::Settled, false) if payment.net().is_positive() => ("received", Tone::Good),
            (Status::Settled, false) => ("went back", Tone::Neutral),
        };
        let noun = if payment.refund_of.is_some() { "Refund" } else { "Payment" };
        Event {
            at: payment.stamps.created.at,
            icon: Icon::Payment,
            tone,
            text: format!("{noun} of {} {what}", request.money(payment.sum())),
            path: payments::path(&payment.id),
            invoice: payment.invoice.clone(),
            contact: payment.notes.contact.clone(),
        }
    };
    Ok(request
        .app
        .list(request.location(), &query)
        .await?
        .rows
        .iter()
        .map(|row| event(row))
        .collect())
}

async fn latest_reminders(request: &DashboardRequest) -> Result<Vec<Event>> {
    let mut query = Query::default();
    query.take = EMAILS;
    let everything = LogView::newest_first(Selection::default());
    let emails =
        request.app.log_page::<MailEntry>(request.location(), &query, &everything).await?.rows;
    let event = |email: &MailEntry| {
        let is_reminder = email.kind.is_reminder() || email.kind == MailKind::ReminderCustomer;
        let has_gone = matches!(email.outcome, MailOutcome::Sent | MailOutcome::Delivered);
        let invoice_path = email.invoice.as_ref().map(|id| format!("/invoices/{id}"));
        let path = invoice_path.or(email.contact.as_ref().map(customers::path))?;
        (is_reminder && has_gone && !email.is_copy).then(|| Event {
            at: email.at,
            icon: Icon::Bell,
            tone: Tone::Neutral,
            text: "Reminder sent".into(),
            path,
            invoice: email.invoice.clone(),
            contact: email.contact.clone(),
        })
    };
    Ok(emails.iter().filter_map(|email| event(email)).collect())
}
