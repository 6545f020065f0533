//! What merchants and payers ask for on customers' accounts.

use super::Name;
use crate::model::Cents;

#[derive(Clone, Debug)]
pub enum Command {
    /// With just a `quick_invoice_id`.
    PayInvoice {
        payment: Name,
        invoice: usize,
        amount: Cents,
    },
    PayOnAccount {
        payment: Name,
        customer: usize,
        amount: Cents,
        allocate: Allocate,
    },
    Reallocate {
        payment: Name,
        allocate: Allocate,
    },
    /// Without an amount, as much as fits.
    ApplyCredit {
        invoice: usize,
        amount: Option<Cents>,
    },
    CreditNote {
        invoice: usize,
        amount: Cents,
    },
    VoidInvoice {
        invoice: usize,
    },
    Refund {
        payment: Name,
        refund: String,
        amount: Cents,
    },
    VoidPayment {
        payment: Name,
    },
    Merge {
        kept: usize,
        duplicate: usize,
    },
    /// The payer completes Stripe's page at once, and then returns.
    StartCardPayment {
        invoice: usize,
        amount: Cents,
    },
    Return {
        payment: Name,
    },
}

#[derive(Clone, Debug)]
pub enum Allocate {
    Rows(Vec<Row>),
    OldestFirst,
}

#[derive(Clone, Debug)]
pub struct Row {
    pub invoice: usize,
    /// By default what the invoice owes, or what is left of the payment.
    pub amount: Option<Cents>,
    pub write_off: bool,
}

impl Row {
    pub fn as_much_as_fits(invoice: usize) -> Self {
        Self { invoice, amount: None, write_off: false }
    }
}

impl Command {
    pub fn name(&self) -> &'static str {
        match self {
            Self::PayInvoice { .. } => "pay one invoice",
            Self::PayOnAccount { allocate: Allocate::OldestFirst, .. } => "pay oldest first",
            Self::PayOnAccount { allocate: Allocate::Rows(rows), .. } if rows.is_empty() => {
                "prepay"
            }
            Self::PayOnAccount { .. } => "pay a list",
            Self::Reallocate { .. } => "reallocate",
            Self::ApplyCredit { .. } => "apply credit",
            Self::CreditNote { .. } => "add a credit note",
            Self::VoidInvoice { .. } => "void an invoice",
            Self::Refund { .. } => "refund",
            Self::VoidPayment { .. } => "void a payment",
            Self::Merge { .. } => "merge",
            Self::StartCardPayment { .. } => "start a card payment",
            Self::Return { .. } => "return from Stripe",
        }
    }
}
