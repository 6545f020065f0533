//! The mail and webhooks of quotes: whom they went to, and whether they are the right ones.

use anyhow::Result;

use super::QuoteRecord;
use crate::checks::Workers;
use crate::failure::{Failure, require};
use crate::model::quote::Quote;
use crate::model::{Message, has_none_missing, has_none_too_many};
use crate::setup::Merchant;
use crate::world::Delivery;

impl QuoteRecord {
    /// A webhook has the quote's id, and a mail's subject ends in its title.
    pub fn is_concerned_by(&self, delivery: &Delivery) -> bool {
        let is_named = delivery.invoice.as_ref() == Some(&self.id)
            || delivery.subject.ends_with(&self.state().title);
        delivery.name.starts_with("quote") && is_named
    }

    pub fn file(&mut self, delivery: &Delivery, merchants: &[Merchant]) -> Result<()> {
        let merchant = &merchants[self.merchant];
        let Some(message) = Message::named(&delivery.name) else {
            return Err(Failure::UnexpectedMessage.because(format!("{delivery:?}")));
        };
        let is_addressed_right = match message.is_for_payer() {
            true => delivery.to == self.state().customer,
            false => [&merchant.email, &merchant.webhook_url].contains(&&delivery.to),
        };
        require!(
            is_addressed_right && delivery.location == merchant.location,
            Leak,
            "{delivery:?}"
        );
        *self.messages.entry(message).or_default() += 1;
        Ok(())
    }

    /// Keeps the candidates that explain the messages. Once the workers have caught up, none may be
    /// missing, and counting starts afresh.
    pub fn check_messages(&mut self, workers: Workers) -> Result<()> {
        let Quote { title, messages: expected, .. } = self.state().clone();
        let received = self.messages.clone();
        let detail = || format!("{title} got {received:?}, and the model expects {expected:?}");
        self.candidates.retain(|quote| has_none_too_many(&quote.messages, &received));
        require!(!self.candidates.is_empty(), UnexpectedMessage, "{}", detail());
        if workers == Workers::MayLag {
            return Ok(());
        }
        self.candidates.retain(|quote| has_none_missing(&quote.messages, &received));
        require!(!self.candidates.is_empty(), MissingMessage, "{}", detail());
        self.messages.clear();
        self.update_candidates(|quote| quote.messages.clear());
        Ok(())
    }
}
