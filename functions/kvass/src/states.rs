//! An invoice's `status` and a payment's `current_state`.

use shared::domain::invoice::{Lifecycle, Summary};
use shared::domain::reversal::Kind;
use shared::domain::transaction::{self, Transaction};
use web::input::readers::OneOf;

pub const STATUS: OneOf<Status> = OneOf(&Status::ALL, Status::name);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Created,
    Scheduled,
    Done,
    Failed,
    Cancelled,
}

impl Status {
    const ALL: [Self; 5] =
        [Self::Created, Self::Scheduled, Self::Done, Self::Failed, Self::Cancelled];

    pub fn of(invoice: &Summary) -> Self {
        if invoice.paid_at.is_some() {
            return Self::Done;
        }
        match invoice.lifecycle {
            Lifecycle::Closed | Lifecycle::Void => Self::Cancelled,
            Lifecycle::Open if invoice.pending >= invoice.account.balance() => Self::Scheduled,
            Lifecycle::Open if invoice.payment_failed => Self::Failed,
            Lifecycle::Open | Lifecycle::Draft => Self::Created,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Created => "CREATED",
            Self::Scheduled => "SCHEDULED",
            Self::Done => "DONE",
            Self::Failed => "FAILED",
            Self::Cancelled => "CANCELLED",
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PaymentState {
    Processing,
    Succeeded,
    Failed,
    Cancelled,
}

impl PaymentState {
    const ALL: [Self; 4] = [Self::Processing, Self::Succeeded, Self::Failed, Self::Cancelled];

    pub fn of(payment: &Transaction) -> Self {
        let is_reversed_by = |kind| payment.reversed_by(kind).is_some();
        match payment.status {
            transaction::Status::Pending => Self::Processing,
            transaction::Status::Failed | transaction::Status::Voided => Self::Failed,
            transaction::Status::Settled if is_reversed_by(Kind::Void) => Self::Cancelled,
            transaction::Status::Settled if is_reversed_by(Kind::BankReturn) => Self::Failed,
            transaction::Status::Settled if is_reversed_by(Kind::Dispute) => Self::Failed,
            transaction::Status::Settled => Self::Succeeded,
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|state| name.eq_ignore_ascii_case(state.name()))
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Processing => "processing",
            Self::Succeeded => "succeeded",
            Self::Failed => "failed",
            Self::Cancelled => "cancelled",
        }
    }
}
