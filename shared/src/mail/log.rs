//! What was sent, to whom, and how it went.

use domain::contact::Contact;
use domain::email::Email;
use domain::ids::{ContactId, Id, InvoiceId, JobId, LocationId, QuoteId};
use domain::is_default;
use domain::template::MailKind;
use futures_util::future::try_join_all;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use crate::logs::{LogView, Logged, Selection};
use crate::ports::Key;
use crate::query::{Page, Query};
use crate::queue::job_id;
use crate::records::keys;
use crate::store::{Row, Upgrade, listed, record, same_shape};
use crate::{App, Result, Tx, store};

#[skip_serializing_none]
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct MailEntry {
    pub id: JobId,
    pub location: LocationId,
    pub invoice: Option<InvoiceId>,
    /// Set for mail to a customer that is about no single invoice.
    pub contact: Option<ContactId>,
    pub quote: Option<QuoteId>,
    pub kind: MailKind,
    pub to: Email,
    /// It is a copy of a mail to the payer.
    #[serde(default, skip_serializing_if = "is_default")]
    pub is_copy: bool,
    pub subject: String,
    pub at: Timestamp,
    pub outcome: MailOutcome,
    /// Why it was not sent, or did not arrive.
    pub detail: Option<String>,
    /// The mail service's id for the message.
    pub message_id: Option<String>,
}

impl MailEntry {
    /// For a history.
    pub fn sentence(&self) -> String {
        let outcome = self.outcome.name().replace('_', " ");
        format!("Mail to {} ({outcome}): {}", self.to, self.subject)
    }

    /// Whether it is to the customer's own address, and was wanted when its turn came.
    pub fn is_to_customer(&self) -> bool {
        !self.kind.is_for_merchant() && !self.is_copy && self.outcome != MailOutcome::Cancelled
    }

    /// Whether it was for the customer, and bounced or met a blocked address.
    pub fn has_missed_customer(&self) -> bool {
        use MailOutcome::{Blocked, Bounced, SoftBounced};
        self.is_to_customer() && matches!(self.outcome, Blocked | SoftBounced | Bounced)
    }
}

listed!(MailEntry, "mail", const ROW_UPGRADES: &'static [Upgrade] = &[same_shape];);

impl Logged for MailEntry {
    const ROWS_MOVE: bool = true;

    fn at(&self) -> Timestamp {
        self.at
    }

    fn status(&self) -> &'static str {
        self.outcome.name()
    }

    /// Each try has its own time. Once the service has accepted a mail, there is no other.
    fn may_move(&self) -> bool {
        self.outcome < MailOutcome::Sent
    }
}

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
    /// Those of a mail that has not arrived though it should have, or was not welcome.
    const TROUBLES: [Self; 6] = [
        Self::Blocked,
        Self::Held,
        Self::Failed,
        Self::SoftBounced,
        Self::Bounced,
        Self::Complained,
    ];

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
}

/// The copy that is kept with its invoice, so that one invoice's mail is found with one read.
#[derive(Serialize, Deserialize)]
pub(crate) struct InvoiceMail {
    invoice: InvoiceId,
    entry: MailEntry,
}

record! {
    InvoiceMail,
    "invoice_mail",
    |copy| keys::invoice_mail(&copy.invoice, Some(&copy.entry.id)),
    const UPGRADES: &'static [Upgrade] = &[same_shape];
}

/// The same for an entry that has a contact.
#[derive(Serialize, Deserialize)]
pub(crate) struct CustomerMail {
    contact: ContactId,
    entry: MailEntry,
}

record!(CustomerMail, "customer_mail", |copy| {
    keys::customer_mail(&copy.entry.location, &copy.contact, Some(&copy.entry.id))
});

/// The same for an entry that has a quote.
#[derive(Serialize, Deserialize)]
pub(crate) struct QuoteMail {
    quote: QuoteId,
    entry: MailEntry,
}

record!(QuoteMail, "quote_mail", |copy| keys::quote_mail(&copy.quote, Some(&copy.entry.id)));

pub(crate) async fn quote_mail(app: &App, quote: &QuoteId) -> Result<Vec<MailEntry>> {
    let copies = app.store.query::<QuoteMail>(keys::quote_mail(quote, None)).await?;
    Ok(copies.into_iter().map(|copy| copy.entry).collect())
}

pub(super) async fn find_entry(
    app: &App,
    location: &LocationId,
    id: &JobId,
) -> Result<Option<MailEntry>> {
    Ok(app.store.row(location, id).await?.map(|entry| entry.value))
}

/// An entry has its job's id, and those sort by the time at which they were first due.
fn first_key_since(location: &LocationId, since: Timestamp) -> Key {
    store::keys::row::<MailEntry>(location, job_id(since, [0; 8]).as_str())
}

/// Counts without loading.
pub(super) async fn count_since(
    app: &App,
    location: &LocationId,
    since: Timestamp,
) -> Result<usize> {
    app.store.table().count_from(&first_key_since(location, since)).await
}

/// Stages a job's own entry, which its lease guards and its next try replaces.
pub(super) fn log_try(tx: &mut Tx, entry: MailEntry) {
    // The job cannot know how often it has written the entry, so the time serves as its version.
    let version = entry.at.as_millisecond().unsigned_abs();
    tx.overwrite(&Row(entry.clone()), version);
    tx.log_row(&entry);
    copy_to_subject(tx, entry, version);
}

/// Stages an entry that was read through `tx`.
pub(super) fn update_entry(tx: &mut Tx, entry: MailEntry) {
    let version = tx.save_row(&entry);
    tx.log_row(&entry);
    copy_to_subject(tx, entry, version);
}

fn copy_to_subject(tx: &mut Tx, entry: MailEntry, version: u64) {
    if let Some(quote) = entry.quote.clone() {
        tx.overwrite(&QuoteMail { quote, entry: entry.clone() }, version);
    }
    if let Some(invoice) = entry.invoice.clone() {
        tx.overwrite(&InvoiceMail { invoice, entry }, version);
    } else if let Some(contact) = entry.contact.clone() {
        tx.overwrite(&CustomerMail { contact, entry }, version);
    }
}

pub async fn invoice_mail(
    app: &App,
    location: &LocationId,
    invoice: &InvoiceId,
    query: &Query<MailEntry>,
) -> Result<Page<MailEntry>> {
    let copies = app.store.query::<InvoiceMail>(keys::invoice_mail(invoice, None)).await?;
    let entries = copies.into_iter().map(|copy| copy.entry);
    Ok(query.run(entries.filter(|entry| entry.location == *location).collect()))
}

/// Newest first: the mail to the customer as a whole, and the mail to them about those invoices.
pub async fn customer_mail(
    app: &App,
    contact: &Contact,
    invoices: &[InvoiceId],
) -> Result<Vec<MailEntry>> {
    let own = contact.ids().map(|id| {
        app.store.query::<CustomerMail>(keys::customer_mail(&contact.location, id, None))
    });
    let of_invoices =
        invoices.iter().map(|id| app.store.query::<InvoiceMail>(keys::invoice_mail(id, None)));
    let mut entries = Vec::new();
    entries.extend(try_join_all(own).await?.into_iter().flatten().map(|copy| copy.entry));
    entries.extend(try_join_all(of_invoices).await?.into_iter().flatten().map(|copy| copy.entry));
    entries.retain(|entry| entry.location == contact.location && !entry.kind.is_for_merchant());
    entries.sort_by_key(|entry| std::cmp::Reverse(entry.at));
    Ok(entries)
}

/// The mail since that instant that has not arrived, newest first.
pub fn troubled_mail(since: Timestamp) -> LogView {
    let statuses = MailOutcome::TROUBLES.map(|outcome| outcome.name().to_owned());
    LogView::newest_first(Selection {
        since,
        statuses: Some(statuses.into()),
        ..Selection::default()
    })
}
