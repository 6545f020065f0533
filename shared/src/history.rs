//! Everything that happened to an invoice: its changes and payments, its mail, and its views.

use std::collections::HashSet;

use domain::audit::{Actor, Audit};
use domain::ids::{Id, InvoiceId, JobId, LocationId, TransactionId};
use domain::invoice::{FieldChange, HistoryEvent, Invoice};
use domain::items::Items;
use domain::language::Language;
use domain::money::{Amount, Currency, Money};
use domain::reversal::{Kind, State};
use domain::totals::totals;
use jiff::civil::Date;
use serde::Deserialize;

use crate::invoices::journals;
use crate::invoices::views::views_of;
use crate::mail::{MailEntry, invoice_mail};
use crate::query::{Query, Queryable};
use crate::secrets::derived_id;
use crate::{App, Result};

#[derive(Clone, Debug)]
pub struct HistoryItem {
    pub id: JobId,
    pub location: LocationId,
    pub invoice: InvoiceId,
    /// Its place in the history, from 1.
    pub place: usize,
    pub audit: Audit,
    pub kind: &'static str,
    /// A sentence for the merchant.
    pub text: String,
    /// The same without its amount.
    pub label: String,
    pub amount: Option<Amount>,
    /// Of an edit to the lines: the total before it and after it.
    pub totals: Option<(Amount, Amount)>,
    pub mail: Option<MailEntry>,
    /// The day that a sending was scheduled for.
    pub send_on: Option<Date>,
    /// The day that the customer has promised.
    pub promised: Option<Date>,
    pub transaction: Option<TransactionId>,
    pub changes: Vec<FieldChange>,
}

/// An event in words.
struct Description {
    kind: &'static str,
    text: String,
    amount: Option<Money>,
    transaction: Option<TransactionId>,
}

impl Description {
    fn plain(kind: &'static str, text: &str) -> Self {
        Self { kind, text: text.to_owned(), amount: None, transaction: None }
    }
}

impl HistoryItem {
    /// Its place is given once all items are in order.
    fn new(invoice: &Invoice, audit: Audit, description: Description) -> Self {
        let Description { kind, text: label, amount, transaction } = description;
        let amount = amount.map(|amount| invoice.currency.of(amount));
        let text = match amount {
            Some(amount) => format!("{label}: {amount}"),
            None => label.clone(),
        };
        Self {
            id: derived_id(&[invoice.id.as_str(), &audit.at.to_string(), kind, &text]),
            location: invoice.location.clone(),
            invoice: invoice.id.clone(),
            place: 0,
            audit,
            kind,
            text,
            label,
            amount,
            totals: None,
            mail: None,
            send_on: None,
            promised: None,
            transaction,
            changes: Vec::new(),
        }
    }
}

/// Oldest first.
pub async fn history(app: &App, invoice: &Invoice) -> Result<Vec<HistoryItem>> {
    let mut items = Vec::new();
    for journal in journals(app, &invoice.id).await? {
        for event in journal.events {
            let mut item = HistoryItem::new(invoice, journal.audit.clone(), describe(&event));
            if let HistoryEvent::SendScheduled(day) = event {
                item.send_on = day;
            }
            if let HistoryEvent::Promised { day } = event {
                item.promised = Some(day);
            }
            if let HistoryEvent::Edited(changes) = event {
                item.totals = totals_around(&changes, invoice.currency);
                item.changes = changes;
            }
            items.push(item);
        }
    }
    let mails = invoice_mail(app, &invoice.location, &invoice.id, &Query::default()).await?;
    for mail in mails.rows {
        let audit = Audit { at: mail.at, by: Actor::System };
        let item = HistoryItem::new(invoice, audit, Description::plain("mail", &mail.sentence()));
        items.push(HistoryItem { mail: Some(MailEntry::clone(&mail)), ..item });
    }
    let views = views_of(app, std::slice::from_ref(invoice)).await?;
    for view in views.into_iter().flat_map(|(_, views)| views) {
        let audit = Audit { at: view.at, by: Actor::Payer };
        let description = Description::plain("viewed", "The pay page was opened");
        items.push(HistoryItem::new(invoice, audit, description));
    }
    items.sort_by_key(|item| item.audit.at);
    for (place, item) in (1..).zip(&mut items) {
        item.place = place;
    }
    Ok(items)
}

/// `None` also if the lines were too long for the history to keep.
fn totals_around(changes: &[FieldChange], currency: Currency) -> Option<(Amount, Amount)> {
    let change = changes.iter().find(|change| change.field == "items")?;
    let total = |items| {
        let items = Items::deserialize(items).ok().filter(|items| !items.lines.is_empty())?;
        Some(currency.of(totals(&items, currency).ok()?.total))
    };
    total(&change.from).zip(total(&change.to))
}

fn describe(event: &HistoryEvent) -> Description {
    let plain = Description::plain;
    let sum = |kind, text: &str, amount: &Money| Description {
        amount: Some(*amount),
        ..Description::plain(kind, text)
    };
    let moved = |kind, text: &str, amount: &Money, id: &TransactionId| Description {
        transaction: Some(id.clone()),
        ..sum(kind, text, amount)
    };
    match event {
        HistoryEvent::Created => plain("created", "Created"),
        HistoryEvent::Issued => plain("issued", "Issued"),
        HistoryEvent::Edited(changes) => {
            let mut fields: Vec<_> =
                changes.iter().map(|change| field_name(&change.field)).collect();
            let mut named = HashSet::new();
            fields.retain(|field| named.insert(field.clone()));
            plain("edited", &format!("Changed {}", fields.join(", ")))
        }
        HistoryEvent::Closed => plain("closed", "Closed"),
        HistoryEvent::Reopened => plain("reopened", "Reopened"),
        HistoryEvent::Voided => plain("voided", "Voided"),
        HistoryEvent::Deleted => plain("deleted", "Deleted"),
        HistoryEvent::Refreshed => {
            plain("refreshed", "Updated the seller's and the customer's details")
        }
        HistoryEvent::ResendRequested => plain("resend_requested", "Asked for it to be sent"),
        HistoryEvent::ReminderRequested => plain("reminder_requested", "Asked for a reminder"),
        HistoryEvent::SendScheduled(Some(day)) => {
            plain("send_scheduled", &format!("Set to be sent on {}", Language::English.date(*day)))
        }
        HistoryEvent::SendScheduled(None) => plain("send_called_off", "Called off the sending"),
        HistoryEvent::CreditApplied { transaction, amount } if amount.is_positive() => {
            moved("credit_applied", "Credit applied", amount, transaction)
        }
        HistoryEvent::CreditApplied { transaction, amount } => {
            moved("credit_taken", "Moved to the customer's credit", &-*amount, transaction)
        }
        HistoryEvent::FileAttached { name } => plain("file_attached", &format!("Attached {name}")),
        HistoryEvent::FileRemoved { name } => plain("file_removed", &format!("Removed {name}")),
        HistoryEvent::AttemptStarted { amount } => {
            sum("payment_started", "Went to the payment page", amount)
        }
        HistoryEvent::ChargeStarted { amount } => {
            sum("autopay_started", "Automatic payment started", amount)
        }
        HistoryEvent::ChargeFailed { transaction, amount } => {
            moved("payment_failed", "Automatic payment failed", amount, transaction)
        }
        HistoryEvent::Queried { text } => plain("queried", &format!("Raised a question: {text}")),
        HistoryEvent::Promised { day } => {
            plain("promised", &format!("Promised to pay by {}", Language::English.date(*day)))
        }
        HistoryEvent::WrittenOff { amount } if !amount.is_positive() => {
            sum("write_off_undone", "Write-off undone", &-*amount)
        }
        HistoryEvent::WrittenOff { amount } => sum("written_off", "Written off", amount),
        HistoryEvent::LateFee { amount } => sum("late_fee", "Late fee", amount),
        HistoryEvent::Credited { number, amount } => {
            sum("credited", &format!("Credit note {number}"), amount)
        }
        HistoryEvent::PaymentReceived { transaction, amount } => {
            moved("payment", "Payment", amount, transaction)
        }
        HistoryEvent::Linked { transaction, amount } => {
            moved("linked", "Payment added", amount, transaction)
        }
        HistoryEvent::Unlinked { transaction, amount } => {
            moved("unlinked", "Payment taken off", amount, transaction)
        }
        HistoryEvent::DebitStarted { transaction, amount } => {
            moved("payment_pending", "Bank debit started", amount, transaction)
        }
        HistoryEvent::DebitFailed { transaction, amount } => {
            moved("payment_failed", "Bank debit failed", amount, transaction)
        }
        HistoryEvent::Reversal { transaction, kind, state, amount } => {
            let (kind, text) = match (kind, state) {
                (Kind::Refund | Kind::Void, State::Pending) => ("refund_pending", "Refund started"),
                (Kind::Refund, State::Done) => ("refund", "Refunded"),
                (Kind::Void, State::Done) => ("payment_voided", "Payment voided"),
                (Kind::Refund | Kind::Void, State::Undone) => {
                    ("refund_failed", "Refund failed or voided")
                }
                (Kind::Dispute | Kind::BankReturn, State::Undone) => ("dispute_won", "Dispute won"),
                (Kind::Dispute, _) => ("dispute", "Payment disputed"),
                (Kind::BankReturn, _) => ("payment_returned", "Bank debit returned"),
            };
            moved(kind, text, amount, transaction)
        }
    }
}

/// What a person calls the field that a change names.
pub fn field_name(path: &str) -> String {
    let name = path.trim_start_matches("particulars.").trim_start_matches("paper.");
    match name.trim_start_matches("terms.").split('.').next().unwrap_or_default() {
        "due" => "due date".into(),
        "issued" => "issue date".into(),
        "cc_emails" | "own_cc_emails" => "copies".into(),
        "reminders_paused_until" => "promised date".into(),
        "disputed" => "dispute".into(),
        "installments" | "installment_plan" => "payment schedule".into(),
        name => name.replace('_', " "),
    }
}

impl Queryable for HistoryItem {
    fn id(&self) -> &str {
        self.id.as_str()
    }
}
