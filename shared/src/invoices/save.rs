//! Turns a decision about an invoice into writes. Every change of an invoice comes through here.

use domain::ids::InvoiceId;
use domain::invoice::{Change, Event, FollowUp, Invoice};
use domain::is_default;
use domain::ledger::Entry;
use domain::occasion::Occasion;
use serde::{Deserialize, Serialize};

use crate::hooks::{Happening, announce};
use crate::jobs::Task;
use crate::lists::Folded;
use crate::mail::MailOrder;
use crate::store::{Claim, Commit, Record, Row, Stored, keys, record};
use crate::{App, Result};

/// What one version added to an invoice's ledger and history. It is never rewritten.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Journal {
    pub invoice: InvoiceId,
    pub version: u64,
    pub occasion: Occasion,
    #[serde(default, skip_serializing_if = "is_default")]
    pub entries: Vec<Entry>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub events: Vec<Event>,
}

record!(Journal, "journal", |it| keys::journal(&it.invoice, Some(it.version)));

/// Oldest first.
pub async fn journals(app: &App, invoice: &InvoiceId) -> Result<Vec<Journal>> {
    app.store.query(keys::journal(invoice, None)).await
}

/// Adds the invoice, its journal row, summary, number claim and jobs to the commit.
pub async fn stage(
    app: &App,
    commit: &mut Commit,
    before: Option<&Stored<Invoice>>,
    change: Change,
) -> Result<Invoice> {
    let Change { invoice, occasion, entries, events, follow_ups } = change;
    let version = commit.save(before, &invoice);

    let summary = invoice.summary();
    if before.is_none_or(|before| before.summary() != summary) {
        commit.put(&Row(summary), version);
        app.wrote_row(commit, Folded::Invoices, &invoice.location);
    }
    stage_number(commit, before.map(|before| &before.value), &invoice);
    for follow_up in follow_ups {
        stage_follow_up(app, commit, &invoice, &occasion, follow_up).await?;
    }
    if !entries.is_empty() || !events.is_empty() {
        commit.insert(&Journal { invoice: invoice.id.clone(), version, occasion, entries, events });
    }
    Ok(invoice)
}

/// Commits a change that involves no other record.
pub async fn commit_change(app: &App, before: &Stored<Invoice>, change: Change) -> Result<Invoice> {
    let mut commit = Commit::default();
    let invoice = stage(app, &mut commit, Some(before), change).await?;
    app.store.commit(commit).await?;
    Ok(invoice)
}

fn stage_number(commit: &mut Commit, before: Option<&Invoice>, after: &Invoice) {
    let (old, new) =
        (before.and_then(|it| it.details.number.as_ref()), after.details.number.as_ref());
    if old == new {
        return;
    }
    let claim = |number| Claim::new(&after.location, Claim::INVOICE_NUMBER, number, &after.id);
    if let Some(old) = old {
        commit.delete(claim(old).key());
        commit.delete(keys::claim(&after.location, Claim::UNIQUE_NUMBER, old, "-"));
    }
    if let Some(new) = new {
        commit.insert(&claim(new));
    }
}

async fn stage_follow_up(
    app: &App,
    commit: &mut Commit,
    of: &Invoice,
    occasion: &Occasion,
    follow_up: FollowUp,
) -> Result<()> {
    let (location, invoice, now) = (&of.location, of.id.clone(), occasion.at);
    match follow_up {
        FollowUp::Mail(kind) => {
            commit.job(location, now, Task::Mail(MailOrder::new(kind, Some(invoice))))
        }
        FollowUp::Tell(kind, payment) => {
            if let Some(to) = of.details.email.clone() {
                let order = MailOrder {
                    payment: Some(payment),
                    to: Some(to),
                    ..MailOrder::new(kind, Some(invoice))
                };
                commit.job(location, now, Task::Mail(order));
            }
        }
        FollowUp::Notify(kind, payment) => {
            let order = MailOrder { payment: Some(payment), ..MailOrder::new(kind, Some(invoice)) };
            for to in of.notice_recipients(&*app.location(location).await?) {
                commit.job(location, now, Task::Mail(MailOrder { to: Some(to), ..order.clone() }));
            }
        }
        FollowUp::Remind(at, cursor) => commit.job(location, at, Task::Remind { invoice, cursor }),
        FollowUp::WatchDueDate(at) => {
            commit.job(location, at.max(now), Task::WatchDueDate(invoice))
        }
        FollowUp::ExpireAttempt(attempt) => commit.job(location, now, Task::ExpireAttempt(attempt)),
        FollowUp::Announce(milestone) => {
            announce(app, commit, location, Happening::Invoice(milestone, invoice)).await?;
        }
    }
    Ok(())
}
