//! One action for the invoices that are ticked in the list. It first says whom it will email and
//! which it leaves out, and afterwards leads back to the list as it was filtered.

use std::collections::BTreeSet;
use std::sync::Arc;

use axum::response::IntoResponse;
use maud::{Markup, html};
use shared::domain::email::Email;
use shared::domain::ids::{Id, InvoiceId};
use shared::domain::invoice::{Invoice, Lifecycle, Summary};
use shared::domain::limits;
use shared::invoices::{
    delete_invoice, find_invoice, invoices_by_id, is_chasing_paused, issue_and_send, remind_invoice,
};
use shared::secrets::hash;
use shared::{Error, Missing, Tx};
use ui::components::{Button, Column, Consequences, Icon, Weight, table};
use web::{Json, Params};

use super::rows::customer_of;
use crate::error::{Answer, DashboardError, Result};
use crate::frame::Heading;
use crate::notices::Outcome;
use crate::payments::invoice_name;
use crate::request::{DashboardRequest, with_query};
use crate::screens::at_most_once;

const NOTHING_TICKED: &str = "Select at least one invoice first.";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Bulk {
    Remind,
    Send,
    DeleteDrafts,
}

impl Bulk {
    /// A form of release 3f8f3f7 names none, and reminds.
    fn named(name: &str) -> shared::Result<Self> {
        match name {
            "remind" | "" => Ok(Self::Remind),
            "send" => Ok(Self::Send),
            "delete" => Ok(Self::DeleteDrafts),
            _ => Err(Error::NotFound(Missing::Action)),
        }
    }

    fn label(self, request: &DashboardRequest, count: usize) -> String {
        match self {
            Self::Remind => format!("Send {}", request.count(count, "reminder")),
            Self::Send => format!("Send {}", request.count(count, "invoice")),
            Self::DeleteDrafts => format!("Delete {}", request.count(count, "draft")),
        }
    }

    fn consequences(self, request: &DashboardRequest, invoices: &[Invoice]) -> Consequences {
        let addresses: BTreeSet<_> = invoices
            .iter()
            .flat_map(|invoice| recipients(request, invoice))
            .map(Email::folded)
            .collect();
        let whom = match addresses.len() {
            1 => "They go to the one address below.".into(),
            count => format!("They go to the {count} addresses below."),
        };
        match self {
            Self::Remind => Consequences::new(
                "One email goes now for each invoice, and cannot be called back.",
                whom,
                "No report changes.",
            ),
            Self::Send => Consequences::new(
                "Each draft is issued, and one email goes now for each invoice. It cannot be called back.",
                whom,
                "The drafts then count as owed, and in your sales and tax.",
            ),
            Self::DeleteDrafts => Consequences::new(
                "They are deleted for good.",
                "No customer has seen them, and none is told.",
                "No report changes.",
            ),
        }
    }

    /// The review tries this, so it shows just what will be done.
    async fn apply(
        self,
        tx: &mut Tx,
        request: &DashboardRequest,
        id: &InvoiceId,
    ) -> Result<Applied> {
        let staff = request.staff()?;
        let invoice = find_invoice(tx, request.location(), id).await?.value;
        let is_draft = invoice.lifecycle == Lifecycle::Draft;
        let reason = match self {
            Self::Remind if is_draft => Some("It is a draft."),
            Self::Remind
                if invoice.is_owed()
                    && is_chasing_paused(&request.app, &invoice, request.today()).await? =>
            {
                Some(
                    "Its reminders are paused, or credit covers it. You can still remind from its own page.",
                )
            }
            Self::Remind if invoice.is_owed() && invoice.dunning_paused => Some(
                "Its reminders are off since it was imported or refunded. You can still remind from its own page.",
            ),
            Self::Send if invoice.sent_at.is_some() => Some("It has been sent already."),
            Self::Send if invoice.send_later.is_some() => Some("It is scheduled for a later day."),
            Self::DeleteDrafts if !is_draft => Some("It is not a draft."),
            _ => None,
        };
        if let Some(reason) = reason {
            return Err(DashboardError::about_form(reason));
        }
        let after = match self {
            Self::Remind => remind_invoice(tx, &staff, id).await?,
            Self::Send => issue_and_send(tx, &staff, id).await?,
            Self::DeleteDrafts => delete_invoice(tx, &staff, id).await?,
        };
        let addresses: Vec<_> = recipients(request, &after).collect();
        let Invoice { items, details, recent_resends, .. } = &invoice;
        let seen = (items, details, invoice.remaining(), recent_resends.last(), addresses);
        Ok(Applied { fingerprint: hash(&[&format!("{seen:?}")]), invoice: after })
    }
}

struct Applied {
    invoice: Invoice,
    /// Of what the review shows. It changes with an edit, a payment, another email or another address.
    fingerprint: String,
}

/// With its filters and its page.
fn list_path(request: &DashboardRequest) -> String {
    request.own_path(&[("page", request.query.get("page").unwrap_or_default())])
}

/// Puts the list's table into a form with the actions.
pub fn around(request: &DashboardRequest, invoices: &[Arc<Summary>], table: Markup) -> Markup {
    let has_drafts = invoices.iter().any(|invoice| invoice.lifecycle == Lifecycle::Draft);
    let has_payable = invoices.iter().any(|invoice| invoice.standing(request.today()).is_payable());
    let own_path = list_path(request);
    html! {
        form action=(request.url("/invoices/bulk")) data-selection {
            input type="hidden" name="list" value=[own_path.split_once('?').map(|(_, query)| query)];
            div.tools.selection {
                label.check data-with-script hidden { input type="checkbox" data-select-all aria-label="Select all"; span data-selected {} }
                @if has_payable { (Button::new("Remind").icon(Icon::Bell).sending("action", "remind")) }
                (Button::new("Send").icon(Icon::Send).sending("action", "send"))
                @if has_drafts { (Button::new("Delete drafts").quiet().sending("action", "delete")) }
            }
            (table)
        }
    }
}

fn selected<'a>(ticked: impl IntoIterator<Item = &'a str>) -> Result<Vec<InvoiceId>> {
    let mut seen = BTreeSet::new();
    let ids: Vec<_> =
        ticked.into_iter().filter(|id| seen.insert(*id)).filter_map(InvoiceId::parse).collect();
    match ids.len() {
        0 => Err(DashboardError::about_form(NOTHING_TICKED)),
        1..=limits::BULK_REMINDERS => Ok(ids),
        _ => Err(DashboardError::about_form(format!(
            "Select up to {} invoices at a time.",
            limits::BULK_REMINDERS
        ))),
    }
}

fn recipients<'a>(
    request: &'a DashboardRequest,
    invoice: &'a Invoice,
) -> impl Iterator<Item = &'a Email> {
    let delivery = &invoice.details.delivery;
    delivery.email.iter().chain(delivery.copies_or_default(&request.who.location))
}

pub async fn review(request: DashboardRequest) -> Answer {
    request.staff()?;
    let filters = Params::parse(request.query.get("list").unwrap_or_default().as_bytes());
    let list = with_query(
        "/invoices",
        filters.0.iter().map(|(name, value)| (name.as_str(), value.as_str())),
    );
    let ids = match selected(request.query.all("ids")) {
        Ok(ids) => ids,
        Err(refused) => return request.done(&list, Outcome::warning(refused.message())),
    };
    let action = request.query.get("action").unwrap_or_default();
    let bulk = Bulk::named(action)?;
    let mut invoices = invoices_by_id(&request.app, request.location(), &ids).await?;
    invoices.sort_by_key(|invoice| ids.iter().position(|id| *id == invoice.id));

    let mut taken = Vec::new();
    let mut fingerprints = Vec::new();
    let mut taken_rows = Vec::new();
    let mut left_out = Vec::new();
    for invoice in &invoices {
        match request.app.dry_run(|tx| Box::pin(bulk.apply(tx, &request, &invoice.id))).await {
            Ok(Applied { invoice: after, fingerprint }) => {
                fingerprints.push((&invoice.id, fingerprint));
                taken_rows.push(row(
                    &request,
                    invoice,
                    destination(&request, bulk, invoice, &after),
                ));
                taken.push(after);
            }
            Err(error) if error.status().is_server_error() => return Err(error),
            Err(refused) => left_out.push(row(
                &request,
                invoice,
                html! { (refused.worded_for(&request).message()) },
            )),
        }
    }
    let label = bulk.label(&request, taken.len());
    let weight = if bulk == Bulk::DeleteDrafts { Weight::Danger } else { Weight::Primary };
    let question = html! {
        input type="hidden" name="action" value=(action);
        @for (id, fingerprint) in fingerprints {
            input type="hidden" name="ids[]" value=(id);
            input type="hidden" name=(seen_field(id)) value=(fingerprint);
        }
        (bulk.consequences(&request, &taken))
        div.spaced { (rows_table("Invoices that are included", if bulk == Bulk::DeleteDrafts { "Title" } else { "Goes to" }, &taken_rows)) }
        div.buttons { (Button::new(&label).weight(weight)) (Button::link("Cancel", request.url(&list))) }
    };
    let content = html! {
        @if !taken.is_empty() { section.card { (request.form(&list, Json::Null).around(question)) } }
        @if !left_out.is_empty() {
            section.card { h2 { "Left out" } (rows_table("Invoices that are left out", "Why", &left_out)) }
        }
    };
    let title = if taken.is_empty() {
        "Nothing to do for these invoices".into()
    } else {
        format!("{label}?")
    };
    request.page(Heading::new(title).under("Invoices", list), html! {}, content).await
}

fn seen_field(id: &InvoiceId) -> String {
    format!("seen_{id}")
}

fn destination(
    request: &DashboardRequest,
    bulk: Bulk,
    before: &Invoice,
    after: &Invoice,
) -> Markup {
    html! {
        @if bulk == Bulk::DeleteDrafts { bdi { (before.name()) } } @else {
            @for address in recipients(request, after) { div { (address) } }
            @if let Some(at) = before.recent_resends.last() { div.small.muted { "Last emailed on " (request.when(*at)) } }
        }
    }
}

fn row(request: &DashboardRequest, invoice: &Invoice, detail: Markup) -> Markup {
    let summary = invoice.summary();
    html! {
        tr {
            th scope="row" {
                a href=(request.url(format_args!("/invoices/{}", invoice.id))) { bdi { (invoice_name(&summary)) } }
                div.small.muted { bdi { (customer_of(&summary).unwrap_or_default()) } }
            }
            td { (detail) }
            td.figure.wide { (request.money(invoice.remaining())) }
        }
    }
}

fn rows_table(label: &str, detail: &str, rows: &[Markup]) -> Markup {
    let columns =
        [Column::text("Invoice"), Column::text(detail), Column::figure("Balance").wide_only()];
    table(label, &columns, html! { @for row in rows { (row) } })
}

pub async fn perform(request: DashboardRequest) -> Answer {
    request.staff()?;
    let ticked = request.posted.get("ids").and_then(Json::items).unwrap_or_default();
    let ids = selected(ticked.into_iter().filter_map(Json::as_str))?;
    let bulk = Bulk::named(request.field("action"))?;
    let mut done = 0;
    let mut first_reason = None;
    for id in &ids {
        match apply_once(&request, bulk, id.clone()).await {
            Ok(_) => done += 1,
            Err(error) => {
                _ = first_reason.get_or_insert_with(|| error.worded_for(&request).message())
            }
        }
    }
    let report = match bulk {
        Bulk::Remind => format!("{} on the way.", request.count(done, "reminder")),
        Bulk::Send => format!("{} on the way.", request.count(done, "invoice")),
        Bulk::DeleteDrafts => format!("{} deleted.", request.count(done, "draft")),
    };
    let outcome = match first_reason {
        None => Outcome::good(report),
        Some(reason) => Outcome::warning(format!(
            "{report} Left out: {}. The first reason: {reason}",
            ids.len() - done
        )),
    };
    request.done(list_path(&request), outcome)
}

/// Each invoice has a transaction and a key of its own, so a second click emails nobody twice.
async fn apply_once(request: &DashboardRequest, bulk: Bulk, id: InvoiceId) -> Answer {
    at_most_once(request, id.as_str(), &|tx, request| {
        let id = id.clone();
        Box::pin(async move {
            let applied = bulk.apply(tx, request, &id).await?;
            if !["", &applied.fingerprint].contains(&request.field(&seen_field(&id))) {
                return Err(DashboardError::about_form("It has changed since you checked it."));
            }
            Ok(().into_response())
        })
    })
    .await
}
