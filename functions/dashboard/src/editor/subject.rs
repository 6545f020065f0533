//! What is being edited.

use shared::domain::ids::{InvoiceId, QuoteId, RecurringId};

pub enum Subject {
    NewInvoice,
    Invoice { id: InvoiceId, version: u64, is_issued: bool },
    NewQuote,
    Quote { id: QuoteId, version: u64, is_issued: bool },
    NewSeries,
    Series { id: RecurringId, version: u64 },
}

impl Subject {
    /// A new one has none.
    pub(super) fn version(&self) -> Option<u64> {
        match self {
            Self::NewInvoice | Self::NewQuote | Self::NewSeries => None,
            Self::Invoice { version, .. }
            | Self::Quote { version, .. }
            | Self::Series { version, .. } => Some(*version),
        }
    }

    pub(super) fn is_invoice(&self) -> bool {
        matches!(self, Self::NewInvoice | Self::Invoice { .. })
    }

    pub(super) fn is_quote(&self) -> bool {
        matches!(self, Self::NewQuote | Self::Quote { .. })
    }

    pub(super) fn is_series(&self) -> bool {
        matches!(self, Self::NewSeries | Self::Series { .. })
    }

    pub(super) fn is_issued(&self) -> bool {
        matches!(self, Self::Invoice { is_issued: true, .. } | Self::Quote { is_issued: true, .. })
    }

    /// What the customer gets.
    pub(super) fn noun(&self) -> &'static str {
        if self.is_quote() { "quote" } else { "invoice" }
    }

    /// Where neither the customer nor the location has terms.
    pub(super) fn days_to_pay(&self) -> u16 {
        if self.is_series() { 14 } else { 30 }
    }
}
