//! Files each mail and webhook under its invoice, and checks that it went to the right party.

use std::collections::BTreeSet;

use anyhow::{Context, Result};
use jiff::civil::Date;

use super::Checker;
use crate::failure::{Failure, require};
use crate::http::cents;
use crate::model::{Invoice, Message, Reminder};
use crate::records::InvoiceRecord;
use crate::world::Delivery;

/// In days from the due date.
fn reminder_named(name: &str) -> Option<i64> {
    match name {
        "reminder_before" => Some(-3),
        "reminder_due" => Some(0),
        "reminder_after" => Some(7),
        _ => None,
    }
}

/// The merchants' subject for reminders is like `May 3, 2031 for $25.00`.
fn read_reminder(subject: &str, days_from_due: i64) -> Result<Reminder> {
    let words = subject.split_once(" for $");
    let (due, amount) = words.with_context(|| format!("a reminder's subject is {subject}"))?;
    Ok(Reminder {
        due: Date::strptime("%B %d, %Y", due)?,
        days_from_due,
        asks_for: cents(&amount.into())?,
    })
}

impl Checker<'_> {
    /// Returns the invoices that got any.
    pub(super) fn read_inbox(&mut self) -> Result<BTreeSet<usize>> {
        let mut inbox = self.installation.world.inbox.lock().expect("no panic");
        require!(inbox.repeated.is_empty(), RepeatedMail, "{:?}", inbox.repeated);
        let account_holder = &self.installation.merchants[self.records.accounts.merchant];
        let mut invoices = BTreeSet::new();
        for delivery in &std::mem::take(&mut inbox.unread) {
            let mut quotes = self.records.quotes.iter_mut();
            if let Some(quote) = quotes.find(|quote| quote.is_concerned_by(delivery)) {
                quote.file(delivery, &self.installation.merchants)?;
                self.installation.world.log.count(format!("quotes: received: {}", delivery.name));
            } else if self.records.accounts.is_concerned_by(delivery, account_holder) {
                self.records.accounts.file(delivery, account_holder)?;
                self.installation.world.log.count(format!("accounts: received: {}", delivery.name));
            } else {
                invoices.insert(self.file(delivery)?);
            }
        }
        Ok(invoices)
    }

    fn file(&mut self, delivery: &Delivery) -> Result<usize> {
        let unexpected = || Failure::UnexpectedMessage.because(format!("{delivery:?}"));
        let is_about = |record: &InvoiceRecord| match &delivery.invoice {
            Some(id) => *id == record.id,
            None => delivery.to == record.state().payer,
        };
        let place = self.records.invoices.iter().position(is_about).ok_or_else(unexpected)?;
        let record = &mut self.records.invoices[place];
        let merchant = &self.installation.merchants[record.merchant];

        let is_for_payer = match reminder_named(&delivery.name) {
            Some(days_from_due) => {
                record.reminders_sent.push(read_reminder(&delivery.subject, days_from_due)?);
                if delivery.is_retry {
                    let earlier = record.candidates.iter();
                    let earlier =
                        Vec::from_iter(earlier.map(Invoice::with_last_reminder_unrecorded));
                    record.candidates.extend(earlier);
                }
                true
            }
            None => {
                let message = Message::named(&delivery.name).ok_or_else(unexpected)?;
                *record.messages.entry(message).or_default() += 1;
                message.is_for_payer()
            }
        };
        let is_addressed_right = match is_for_payer {
            true => delivery.to == record.state().payer,
            false => [&merchant.email, &merchant.webhook_url].contains(&&delivery.to),
        };
        let is_right = is_addressed_right && delivery.location == merchant.location;
        require!(is_right, Leak, "{delivery:?} is about invoice {place}, of {}", merchant.name);
        self.installation.world.log.count(format!("received: {}", delivery.name));
        Ok(place)
    }
}
