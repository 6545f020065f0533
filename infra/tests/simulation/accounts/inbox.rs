//! The mail and webhooks of the accounts: whom they went to, and whether they are the right ones.

use std::collections::BTreeMap;

use anyhow::Result;

use super::{Accounts, address_of};
use crate::checks::Workers;
use crate::failure::{Failure, require};
use crate::model::Message;
use crate::model::accounts::{Ledger, Topic};
use crate::setup::Merchant;
use crate::world::Delivery;

type Counts = BTreeMap<(Message, Topic), usize>;

impl Accounts {
    fn recipient(&self, delivery: &Delivery) -> Option<usize> {
        (0..self.customers.len()).find(|customer| delivery.to == address_of(*customer))
    }

    fn invoice_of(&self, delivery: &Delivery) -> Option<usize> {
        self.invoices.iter().position(|id| delivery.invoice.as_ref() == Some(id))
    }

    /// Only a payment on an account has a notice that names no invoice.
    pub fn is_concerned_by(&self, delivery: &Delivery, merchant: &Merchant) -> bool {
        let is_notice_of_payment = delivery.invoice.is_none() && delivery.to == merchant.email;
        is_notice_of_payment || self.recipient(delivery).or(self.invoice_of(delivery)).is_some()
    }

    pub fn file(&mut self, delivery: &Delivery, merchant: &Merchant) -> Result<()> {
        let unexpected = || Failure::UnexpectedMessage.because(format!("{delivery:?}"));
        require!(delivery.location == merchant.location, Leak, "{delivery:?}");
        self.has_news = true;
        let recipient = self.recipient(delivery);
        let invoice = self.invoice_of(delivery);
        if delivery.name.starts_with("reminder_") {
            let (recipient, invoice) = recipient.zip(invoice).ok_or_else(unexpected)?;
            self.reminded.push((invoice, recipient));
            return Ok(());
        }
        let message = Message::named(&delivery.name).ok_or_else(unexpected)?;
        let topic = match message {
            _ if message.is_for_payer() => recipient.map(Topic::Customer),
            _ if delivery.to == merchant.webhook_url => invoice.map(Topic::Invoice),
            _ => (delivery.to == merchant.email).then_some(Topic::Merchant),
        };
        let topic = topic.ok_or_else(|| Failure::Leak.because(format!("{delivery:?}")))?;
        // The model of one invoice predicts these two.
        if !matches!(message, Message::PaidNotice | Message::OverpaidNotice) {
            *self.messages.entry((message, topic)).or_default() += 1;
        }
        Ok(())
    }

    /// Keeps the candidates that explain the messages. Once the workers have caught up, none may be
    /// missing, and counting starts afresh.
    pub(super) fn check_messages(&mut self, workers: Workers) -> Result<()> {
        let received = by_survivor(&self.messages, self.ledger());
        let expected = |ledger: &Ledger| by_survivor(&ledger.messages, ledger);
        let example = expected(self.ledger());
        self.candidates.retain(|ledger| surplus(&received, &expected(ledger)).is_empty());
        require!(
            !self.candidates.is_empty(),
            UnexpectedMessage,
            "the accounts got too many of {:?}",
            surplus(&received, &example)
        );
        if workers == Workers::MayLag {
            return Ok(());
        }
        self.candidates.retain(|ledger| expected(ledger) == received);
        require!(
            !self.candidates.is_empty(),
            MissingMessage,
            "the accounts got too few of {:?}",
            surplus(&example, &received)
        );
        self.messages.clear();
        self.candidates.iter_mut().for_each(|ledger| ledger.messages.clear());
        Ok(())
    }
}

/// Around a merge, a mail may go to either address.
fn by_survivor(counts: &Counts, ledger: &Ledger) -> Counts {
    let mut merged = Counts::new();
    for (&(message, topic), count) in counts {
        let topic = match topic {
            Topic::Customer(customer) => Topic::Customer(ledger.survivor(customer)),
            other => other,
        };
        *merged.entry((message, topic)).or_default() += count;
    }
    merged
}

/// Those of which `counts` has more than `others`.
fn surplus(counts: &Counts, others: &Counts) -> Vec<(Message, Topic)> {
    let more = counts.iter().filter(|(key, count)| others.get(key) < Some(count));
    more.map(|(key, _)| *key).collect()
}
