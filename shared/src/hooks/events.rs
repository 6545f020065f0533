//! The events that a webhook can ask for, and their names.

use domain::invoice::InvoiceEvent;
use domain::quote::QuoteEvent;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum WebhookEvent {
    Invoice(InvoiceEvent),
    Quote(QuoteEvent),
}

impl WebhookEvent {
    pub const ALL: [Self; 21] = [
        Self::Invoice(InvoiceEvent::Created),
        Self::Invoice(InvoiceEvent::Issued),
        Self::Invoice(InvoiceEvent::Sent),
        Self::Invoice(InvoiceEvent::Viewed),
        Self::Invoice(InvoiceEvent::Paid),
        Self::Invoice(InvoiceEvent::Overdue),
        Self::Invoice(InvoiceEvent::Bounced),
        Self::Invoice(InvoiceEvent::Voided),
        Self::Invoice(InvoiceEvent::Credited),
        Self::Invoice(InvoiceEvent::Refunded),
        Self::Invoice(InvoiceEvent::PaymentFailed),
        Self::Invoice(InvoiceEvent::Disputed),
        Self::Invoice(InvoiceEvent::WrittenOff),
        Self::Quote(QuoteEvent::Created),
        Self::Quote(QuoteEvent::Issued),
        Self::Quote(QuoteEvent::Sent),
        Self::Quote(QuoteEvent::Viewed),
        Self::Quote(QuoteEvent::Revised),
        Self::Quote(QuoteEvent::Accepted),
        Self::Quote(QuoteEvent::Declined),
        Self::Quote(QuoteEvent::Expired),
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Invoice(InvoiceEvent::Created) => "invoice.created",
            Self::Invoice(InvoiceEvent::Issued) => "invoice.issued",
            Self::Invoice(InvoiceEvent::Sent) => "invoice.sent",
            Self::Invoice(InvoiceEvent::Viewed) => "invoice.viewed",
            Self::Invoice(InvoiceEvent::Paid) => "invoice.paid",
            Self::Invoice(InvoiceEvent::Overdue) => "invoice.overdue",
            Self::Invoice(InvoiceEvent::Bounced) => "invoice.bounced",
            Self::Invoice(InvoiceEvent::Voided) => "invoice.voided",
            Self::Invoice(InvoiceEvent::Credited) => "invoice.credited",
            Self::Invoice(InvoiceEvent::Refunded) => "invoice.refunded",
            Self::Invoice(InvoiceEvent::PaymentFailed) => "invoice.payment_failed",
            Self::Invoice(InvoiceEvent::Disputed) => "invoice.disputed",
            Self::Invoice(InvoiceEvent::WrittenOff) => "invoice.written_off",
            Self::Quote(QuoteEvent::Created) => "quote.created",
            Self::Quote(QuoteEvent::Issued) => "quote.issued",
            Self::Quote(QuoteEvent::Sent) => "quote.sent",
            Self::Quote(QuoteEvent::Viewed) => "quote.viewed",
            Self::Quote(QuoteEvent::Revised) => "quote.revised",
            Self::Quote(QuoteEvent::Accepted) => "quote.accepted",
            Self::Quote(QuoteEvent::Declined) => "quote.declined",
            Self::Quote(QuoteEvent::Expired) => "quote.expired",
        }
    }
}
