//! Turns a decision about an invoice into writes. Every change of an invoice comes through here.

use domain::audit::Audit;
use domain::ids::{InvoiceId, TransactionId};
use domain::invoice::{Change, FollowUp, HistoryEvent, Invoice, Upgrade};
use domain::is_default;
use domain::ledger::Entry;
use domain::template::MailKind;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::collection::plan_collection;
use super::credit_sources::{CreditSource, replace_source};
use super::holds::is_late_fee_held;
use super::{location_for_entries, numbers};
use crate::hooks::{HookEvent, announce};
use crate::records::keys;
use crate::store::{self, record, same_shape};
use crate::tasks::{MailOrder, Task, expire_attempt};
use crate::{App, Error, Result, Tx};

/// What one version added to an invoice's ledger and history. It is never rewritten.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Journal {
    pub invoice: InvoiceId,
    pub version: u64,
    #[serde(rename = "occasion")]
    pub audit: Audit,
    /// For an invoice of format 1: the ledger that takes the place of all earlier rows' entries.
    #[serde(default, skip_serializing_if = "is_default")]
    pub restated: Vec<Entry>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub entries: Vec<Entry>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub events: Vec<HistoryEvent>,
}

record! {
    Journal,
    "journal",
    |journal| keys::journal(&journal.invoice, Some(journal.version)),
    const UPGRADES: &'static [store::Upgrade] = &[same_shape];
    const MAY_BE_PACKED: bool = true;
}

/// Oldest first.
pub(crate) async fn journals(app: &App, invoice: &InvoiceId) -> Result<Vec<Journal>> {
    app.store.query(keys::journal(invoice, None)).await
}

/// Stages the invoice, the revision that it replaces, its journal row, its summary, the claim
/// on its number, and its jobs.
/// `before` is the invoice as this transaction last saw it, or `None` for a new one.
pub(crate) async fn save_change(
    tx: &mut Tx,
    before: Option<&Invoice>,
    mut change: Change,
) -> Result<Invoice> {
    let location = location_for_entries(tx, &change.invoice.location).await?;
    if location.closing != change.closing {
        return Err(tx.start_over());
    }
    let today = location.zone.day(change.audit.at);
    if let Some(without_late_fee) = change.without_late_fee.take()
        && is_late_fee_held(&tx.preview(), &without_late_fee, today).await?
    {
        change = *without_late_fee;
    }
    let Change { mut invoice, audit, entries, history, follow_ups, .. } = change;
    let restated = match std::mem::take(&mut invoice.upgrade) {
        Upgrade::Done => Vec::new(),
        Upgrade::Unsaved(ledger) => ledger,
        Upgrade::Needed => {
            return Err(Error::Fault("an invoice was changed without its book".into()));
        }
    };
    if let Some(before) = before.filter(|before| (1..invoice.revision).contains(&before.revision)) {
        tx.insert(&before.latest_revision());
    }
    let version = match before {
        Some(_) => tx.save(&invoice),
        None => {
            tx.insert(&invoice);
            1
        }
    };
    let summary = invoice.summary();
    if before.is_none_or(|before| before.upgrade != Upgrade::Done || before.summary() != summary) {
        tx.copy_to_list(summary, version);
    }
    let stored_before = before.filter(|before| before.upgrade == Upgrade::Done);
    let old_source = stored_before.and_then(CreditSource::of_invoice);
    replace_source(tx, old_source, CreditSource::of_invoice(&invoice));

    let old_number = before.and_then(|before| before.details.number.as_ref());
    let new_number = invoice.details.number.as_ref();
    numbers::move_claim(tx, &invoice.location, &invoice.id, old_number, new_number);
    // While it was settled, it did not follow its contact's address.
    let was_settled = before.is_some_and(|before| before.paid_at.is_some());
    if let Some(contact) = invoice.details.parties.contact.clone()
        && was_settled
        && invoice.is_owed()
    {
        tx.enqueue(&invoice.location, audit.at, Task::FollowContact(contact));
    }
    let is_mailed = follow_ups.iter().any(|each| matches!(each, FollowUp::MailInvoice(_)));
    for follow_up in follow_ups {
        enqueue_follow_up(tx, &invoice, audit.at, follow_up, is_mailed).await?;
    }
    if !restated.is_empty() || !entries.is_empty() || !history.is_empty() {
        tx.insert(&Journal {
            invoice: invoice.id.clone(),
            version,
            audit,
            restated,
            entries,
            events: history,
        });
    }
    Ok(invoice)
}

async fn enqueue_follow_up(
    tx: &mut Tx,
    invoice: &Invoice,
    now: Timestamp,
    follow_up: FollowUp,
    is_mailed: bool,
) -> Result<()> {
    let location = &invoice.location;
    let id = invoice.id.clone();
    let about_payment = |kind: MailKind, payment: &TransactionId| MailOrder {
        payment: Some(payment.clone()),
        ..MailOrder::new(kind, Some(invoice.id.clone()))
    };
    match follow_up {
        FollowUp::MailInvoice(message) => {
            let order = MailOrder { message, ..MailOrder::new(MailKind::Invoice, Some(id)) };
            tx.enqueue(location, now, Task::Mail(order));
        }
        FollowUp::MailReminder(reminder) => {
            tx.enqueue(location, now, Task::Mail(MailOrder::reminder(id, reminder)))
        }
        FollowUp::SendLater(day) => {
            let at = tx.location(location).await?.reminder_moment(day);
            tx.enqueue(location, at, Task::SendLater { invoice: id, day });
        }
        FollowUp::MailPayer(kind, payment) => {
            if let Some(address) = invoice.payers_address() {
                let order = about_payment(kind, &payment).for_payer(address);
                tx.enqueue(location, now, Task::Mail(order));
            }
        }
        FollowUp::MailMerchant(kind, payment) => {
            let merchant = tx.location(location).await?;
            for to in invoice.notice_recipients(&merchant) {
                let order = MailOrder { to: Some(to), ..about_payment(kind, &payment) };
                tx.enqueue(location, now, Task::Mail(order));
            }
        }
        FollowUp::TellMerchant(kind, message) => {
            let merchant = tx.location(location).await?;
            let order = MailOrder { message, ..MailOrder::new(kind, Some(id)) };
            for to in invoice.notice_recipients(&merchant) {
                tx.enqueue(location, now, Task::Mail(MailOrder { to: Some(to), ..order.clone() }));
            }
        }
        FollowUp::Collect => plan_collection(tx, invoice, is_mailed).await?,
        FollowUp::Remind(at, cursor) => {
            tx.enqueue(location, at, Task::Remind { invoice: id, cursor });
        }
        FollowUp::WatchDueDate(at) => tx.enqueue(location, at.max(now), Task::WatchDueDate(id)),
        FollowUp::ExpireAttempt(attempt) => expire_attempt(tx, location, attempt),
        FollowUp::Announce(event) => announce(tx, location, HookEvent::Invoice(event, id)).await?,
    }
    Ok(())
}
