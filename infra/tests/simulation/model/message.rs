//! The mails and webhooks that an invoice causes, apart from its reminders.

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
}

impl Message {
    /// Each with its kind of mail or its type of event.
    pub const NAMES: [(Self, &str); 13] = [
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
    ];

    pub fn named(name: &str) -> Option<Self> {
        Self::NAMES.into_iter().find(|(_, known)| *known == name).map(|(message, _)| message)
    }

    pub fn webhook_events() -> Vec<&'static str> {
        let names = Self::NAMES.into_iter().map(|(_, name)| name);
        names.filter(|name| name.starts_with("invoice.")).collect()
    }

    pub fn is_for_payer(self) -> bool {
        use Message::*;
        matches!(self, InvoiceMail | Receipt | PendingMail | FailureMail | RefundMail)
    }
}

/// How many of one message must come. It is a range because a mail that stops applying before its
/// turn is cancelled, and only the worker knows which came first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Expected {
    pub least: usize,
    pub most: usize,
}
