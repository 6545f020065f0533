//! What was sent, to whom, and how it went.

use domain::email::Email;
use domain::ids::{Id, InvoiceId, JobId, LocationId};
use domain::template::MailKind;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use crate::jobs::job_id;
use crate::listing::{Page, Query};
use crate::store::{Commit, Row, Stored, keys, listed, record};
use crate::{App, Result};

#[skip_serializing_none]
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct MailEntry {
    pub id: JobId,
    pub location: LocationId,
    pub invoice: Option<InvoiceId>,
    pub kind: MailKind,
    pub to: Email,
    pub subject: String,
    pub at: Timestamp,
    pub outcome: MailOutcome,
    /// Why it was not sent, or did not arrive.
    pub detail: Option<String>,
    /// The mail service's id for the message.
    pub message_id: Option<String>,
}

listed!(MailEntry, "mail");

/// In the order in which one may replace another, so that a late report never undoes a graver one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum MailOutcome {
    /// The address is on the blacklist.
    Blocked,
    /// It no longer applied when its turn came.
    Cancelled,
    /// It waits: the location's mail is paused, or the mail service's quota is used up.
    Held,
    /// It is being retried, or is among the failed jobs.
    Failed,
    /// Accepted by the mail service.
    Sent,
    Delivered,
    /// It did not arrive, but a later mail may.
    SoftBounced,
    Bounced,
    Complained,
}

impl MailOutcome {
    pub fn name(self) -> &'static str {
        match self {
            Self::Sent => "sent",
            Self::Blocked => "blocked",
            Self::Failed => "failed",
            Self::Cancelled => "cancelled",
            Self::Held => "held",
            Self::Delivered => "delivered",
            Self::SoftBounced => "soft_bounced",
            Self::Bounced => "bounced",
            Self::Complained => "complained",
        }
    }

    pub fn is_trouble(self) -> bool {
        !matches!(self, Self::Sent | Self::Delivered | Self::Cancelled)
    }
}

/// The copy that is kept with its invoice, so that one invoice's mail is found with one read.
#[derive(Serialize, Deserialize)]
struct InvoiceMail {
    invoice: InvoiceId,
    entry: MailEntry,
}

record!(InvoiceMail, "invoice_mail", |it| keys::invoice_mail(&it.invoice, Some(&it.entry.id)));

pub(super) async fn find_entry(
    app: &App,
    location: &LocationId,
    id: &JobId,
) -> Result<Option<Stored<Row<MailEntry>>>> {
    app.store.get(keys::row::<MailEntry>(location, id.as_str())).await
}

/// Counts without loading. An entry has its job's id, and those sort by the time that they were due.
pub(super) async fn count_since(
    app: &App,
    location: &LocationId,
    since: Timestamp,
) -> Result<usize> {
    app.store
        .table()
        .count_from(&keys::row::<MailEntry>(location, job_id(since, [0; 8]).as_str()))
        .await
}

/// Without `before` it is the job's own entry, which its lease guards and its next try replaces.
pub(super) fn stage_entry(
    commit: &mut Commit,
    before: Option<&Stored<Row<MailEntry>>>,
    entry: MailEntry,
) {
    let (invoice, row) = (entry.invoice.clone(), Row(entry));
    // The job cannot know how often it has written the entry, so the time serves as its version.
    let mut version = row.at.as_millisecond().unsigned_abs();
    match before {
        Some(_) => version = commit.save(before, &row),
        None => commit.put(&row, version),
    }
    if let Some(invoice) = invoice {
        commit.put(&InvoiceMail { invoice, entry: row.0 }, version);
    }
}

/// Naming the invoice saves reading the whole location's log.
pub async fn list_mail(
    app: &App,
    location: &LocationId,
    invoice: Option<&InvoiceId>,
    query: &Query<MailEntry>,
) -> Result<Page<MailEntry>> {
    let Some(invoice) = invoice else { return Ok(query.run(app.store.rows(location).await?)) };
    let copies = app.store.query::<InvoiceMail>(keys::invoice_mail(invoice, None)).await?;
    Ok(query.run(
        copies.into_iter().map(|copy| copy.entry).filter(|it| it.location == *location).collect(),
    ))
}

/// The mail that was first due at that instant or later, without reading the older log.
pub async fn mail_since(
    app: &App,
    location: &LocationId,
    since: Timestamp,
) -> Result<Vec<MailEntry>> {
    let first = keys::row::<MailEntry>(location, job_id(since, [0; 8]).as_str());
    let items = app.store.table().query_from(&first).await?;
    items.iter().map(|item| Ok(Stored::<Row<MailEntry>>::decode(item)?.value.0)).collect()
}
