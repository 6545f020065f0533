//! The mails and webhooks that an invoice or a quote causes, apart from reminders.

use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Message {
    InvoiceMail,
    Receipt,
    PendingMail,
    FailureMail,
    RefundMail,
    PaidNotice,
    OverpaidNotice,
    TroubleNotice,
    PaidWebhook,
    VoidedWebhook,
    CreditedWebhook,
    RefundedWebhook,
    WrittenOffWebhook,
    QuoteMail,
    QuoteAcceptedNotice,
    QuoteDeclinedNotice,
    QuoteRevisedWebhook,
    QuoteAcceptedWebhook,
    QuoteDeclinedWebhook,
}

impl Message {
    /// Each with its kind of mail or its type of event.
    pub const NAMES: [(Self, &str); 19] = [
        (Self::InvoiceMail, "invoice"),
        (Self::Receipt, "receipt"),
        (Self::PendingMail, "payment_pending"),
        (Self::FailureMail, "payment_failed"),
        (Self::RefundMail, "refund"),
        (Self::PaidNotice, "paid_notice"),
        (Self::OverpaidNotice, "overpaid_notice"),
        (Self::TroubleNotice, "trouble_notice"),
        (Self::PaidWebhook, "invoice.paid"),
        (Self::VoidedWebhook, "invoice.voided"),
        (Self::CreditedWebhook, "invoice.credited"),
        (Self::RefundedWebhook, "invoice.refunded"),
        (Self::WrittenOffWebhook, "invoice.written_off"),
        (Self::QuoteMail, "quote"),
        (Self::QuoteAcceptedNotice, "quote_accepted"),
        (Self::QuoteDeclinedNotice, "quote_declined"),
        (Self::QuoteRevisedWebhook, "quote.revised"),
        (Self::QuoteAcceptedWebhook, "quote.accepted"),
        (Self::QuoteDeclinedWebhook, "quote.declined"),
    ];

    pub fn named(name: &str) -> Option<Self> {
        Self::NAMES.into_iter().find(|(_, known)| *known == name).map(|(message, _)| message)
    }

    pub fn webhook_events() -> Vec<&'static str> {
        let names = Self::NAMES.into_iter().map(|(_, name)| name);
        names.filter(|name| name.contains('.')).collect()
    }

    pub fn is_for_payer(self) -> bool {
        use Message::*;
        matches!(self, InvoiceMail | Receipt | PendingMail | FailureMail | RefundMail | QuoteMail)
    }
}

/// How many of one message must come. It is a range because a mail that stops applying before its
/// turn is cancelled, and only the worker knows which came first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Expected {
    pub least: usize,
    pub most: usize,
}

impl Expected {
    pub(super) fn add_one(&mut self) {
        self.least += 1;
        self.most += 1;
    }
}

pub fn has_none_too_many(
    expected: &BTreeMap<Message, Expected>,
    received: &BTreeMap<Message, usize>,
) -> bool {
    received
        .iter()
        .all(|(message, count)| expected.get(message).is_some_and(|range| *count <= range.most))
}

pub fn has_none_missing(
    expected: &BTreeMap<Message, Expected>,
    received: &BTreeMap<Message, usize>,
) -> bool {
    expected.iter().all(|(message, range)| *received.get(message).unwrap_or(&0) >= range.least)
}
