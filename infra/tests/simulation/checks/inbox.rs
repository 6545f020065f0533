//! Files each mail and webhook under its invoice, and checks that it went to the right party.

use std::collections::BTreeSet;

use anyhow::Result;

use super::Checker;
use crate::failure::{Failure, require};
use crate::model::Message;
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

impl Checker<'_> {
    /// Returns the invoices that got any.
    pub(super) fn read_inbox(&mut self) -> Result<BTreeSet<usize>> {
        let mut inbox = self.installation.world.inbox.lock().expect("no panic");
        require!(inbox.repeated.is_empty(), RepeatedMail, "{:?}", inbox.repeated);
        let account_holder = &self.installation.merchants[self.records.accounts.merchant];
        let mut invoices = BTreeSet::new();
        for delivery in &std::mem::take(&mut inbox.unread) {
            if self.records.accounts.is_concerned_by(delivery, account_holder) {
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
                record.reminders_sent.push(days_from_due);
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
