//! Everything that happened to an invoice: its changes and payments, its mail, and its views.

use domain::ids::{InvoiceId, JobId, LocationId, TransactionId};
use domain::invoice::{Event, FieldChange, Invoice};
use domain::money::{Amount, Money};
use domain::occasion::{Actor, Occasion};
use domain::takeback::{Kind, State};

use super::journals;
use super::views::views_of;
use crate::listing::Query;
use crate::mail::list_mail;
use crate::secrets::derived_id;
use crate::{App, Result};

#[derive(Clone, Debug)]
pub struct Happened {
    pub id: JobId,
    pub location: LocationId,
    pub invoice: InvoiceId,
    /// Its place in the history, from 1.
    pub place: usize,
    pub occasion: Occasion,
    pub kind: &'static str,
    /// A sentence for the merchant.
    pub text: String,
    pub amount: Option<Amount>,
    pub transaction: Option<TransactionId>,
    pub changes: Vec<FieldChange>,
}

/// Oldest first.
pub async fn history(app: &App, invoice: &Invoice) -> Result<Vec<Happened>> {
    let blank = |occasion: Occasion, kind, text| Happened {
        id: derived_id(&[]),
        location: invoice.location.clone(),
        invoice: invoice.id.clone(),
        place: 0,
        occasion,
        kind,
        text,
        amount: None,
        transaction: None,
        changes: Vec::new(),
    };
    let mut all = Vec::new();
    for journal in journals(app, &invoice.id).await? {
        for event in journal.events {
            let (kind, text, money, transaction) = describe(&event);
            let amount = money.map(|money| invoice.currency.of(money));
            let text = amount.map_or(text.clone(), |amount| format!("{text}: {amount}"));
            let changes = if let Event::Edited(changes) = event { changes } else { Vec::new() };
            all.push(Happened {
                amount,
                transaction,
                changes,
                ..blank(journal.occasion.clone(), kind, text)
            });
        }
    }
    for mail in list_mail(app, &invoice.location, Some(&invoice.id), &Query::default()).await?.rows
    {
        let text = format!(
            "Mail to {} ({}): {}",
            mail.to,
            mail.outcome.name().replace('_', " "),
            mail.subject
        );
        all.push(blank(Occasion { at: mail.at, by: Actor::System }, "mail", text));
    }
    for view in views_of(app, std::slice::from_ref(invoice)).await?.into_iter().flat_map(|it| it.1)
    {
        all.push(blank(
            Occasion { at: view.at, by: Actor::Payer },
            "viewed",
            "The pay page was opened".into(),
        ));
    }
    all.sort_by_key(|it| it.occasion.at);
    for (place, it) in (1..).zip(&mut all) {
        it.id =
            derived_id(&[&invoice.id.to_string(), &it.occasion.at.to_string(), it.kind, &it.text]);
        it.place = place;
    }
    Ok(all)
}

fn describe(event: &Event) -> (&'static str, String, Option<Money>, Option<TransactionId>) {
    let plain = |kind, text: &str| (kind, text.to_owned(), None, None);
    let sum = |kind, text: &str, amount: &Money| (kind, text.to_owned(), Some(*amount), None);
    let moved = |kind, text: &str, amount: &Money, id: &TransactionId| {
        (kind, text.to_owned(), Some(*amount), Some(id.clone()))
    };
    match event {
        Event::Created => plain("created", "Created"),
        Event::Issued => plain("issued", "Issued"),
        Event::Edited(changes) => {
            let mut fields: Vec<_> = changes.iter().map(|it| field_name(&it.field)).collect();
            fields.dedup();
            plain("edited", &format!("Changed {}", fields.join(", ")))
        }
        Event::Closed => plain("closed", "Closed"),
        Event::Reopened => plain("reopened", "Reopened"),
        Event::Voided => plain("voided", "Voided"),
        Event::Deleted => plain("deleted", "Deleted"),
        Event::ResendRequested => plain("resend_requested", "Asked for it to be sent"),
        Event::ReminderRequested => plain("reminder_requested", "Asked for a reminder"),
        Event::FileAttached { name } => plain("file_attached", &format!("Attached {name}")),
        Event::FileRemoved { name } => plain("file_removed", &format!("Removed {name}")),
        Event::AttemptStarted { amount } => {
            sum("payment_started", "Went to the payment page", amount)
        }
        Event::WrittenOff { amount } => sum("written_off", "Written off", amount),
        Event::LateFee { amount } => sum("late_fee", "Late fee", amount),
        Event::Credited { number, amount } => {
            sum("credited", &format!("Credit note {number}"), amount)
        }
        Event::PaymentReceived { transaction, amount } => {
            moved("payment", "Payment", amount, transaction)
        }
        Event::Linked { transaction, amount } => {
            moved("linked", "Payment added", amount, transaction)
        }
        Event::Unlinked { transaction, amount } => {
            moved("unlinked", "Payment taken off", amount, transaction)
        }
        Event::DebitStarted { transaction, amount } => {
            moved("payment_pending", "Bank debit started", amount, transaction)
        }
        Event::DebitFailed { transaction, amount } => {
            moved("payment_failed", "Bank debit failed", amount, transaction)
        }
        Event::Takeback { transaction, kind, state, amount } => {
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

fn field_name(path: &str) -> String {
    let name = path.trim_start_matches("particulars.").trim_start_matches("paper.");
    match name.trim_start_matches("terms.").split('.').next().unwrap_or_default() {
        "due" => "due date".into(),
        "issued" => "issue date".into(),
        name => name.replace('_', " "),
    }
}

impl crate::listing::Entry for Happened {
    fn id(&self) -> &str {
        domain::ids::Id::as_str(&self.id)
    }
}
