//! Why the model refuses a command, and how the product's answer must say so.

use super::invoice::Standing;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Refusal {
    /// Deleted, not public, or another merchant's.
    NotFound,
    NoSuchLine,
    Is(Standing),
    AlreadyIssued,
    AlreadyWrittenOff,
    TotalBelowPaid,
    TotalBelowCredited,
    /// Simplify changes nothing on a void or closed invoice.
    Cancelled,
    /// Simplify changes no item of a paid invoice.
    ItemsArePaid,
    HasPayments,
    DebitUnderWay,
    CreditTooLarge,
    NotReceived,
    RefundTooLarge,
    VoidAfterRefund,
    LinkedElsewhere,
    OverBalance,
    MustPayInFull,
    MustPayWholeParts,
    BelowMinimum,
    LeavesTooLittle,
    PartsDoNotAddUp,
    PartEmpty,
    DueBeforePart,
    EarlierPaymentArrived,
    EarlierPaymentUnknown,
    Overtaken,
    BooksClosed,
    Locked,
    /// A row of a list of allocations, counted from 1.
    Row(usize, RowRefusal),
    MoreThanOwed,
    NoCredit,
    MoreThanCredit,
    BeingRefunded,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum RowRefusal {
    NamedTwice,
    Draft,
    Void,
    OtherCustomer,
    MoreThanOwed,
    MoreThanLeft,
}

impl Refusal {
    pub fn is_told_by(self, status: u16, body: &str) -> bool {
        if status == 404 {
            return matches!(self, Self::NotFound | Self::NoSuchLine);
        }
        if let Self::Row(row, _) = self {
            let name = format!("Allocation {row}, ");
            let is_told =
                |message: &str| message.starts_with(&name) && message.contains(self.words());
            return status == 422 && body.split('"').any(is_told);
        }
        body.contains(self.words())
    }

    fn words(self) -> &'static str {
        match self {
            Self::NotFound => "of this location has that id",
            Self::NoSuchLine => "is not an item of this invoice",
            Self::Is(Standing::Draft) => "invoice is a draft",
            Self::Is(Standing::Void) => "invoice is void",
            Self::Is(Standing::Paid) => "invoice is paid",
            Self::Is(Standing::Closed) => "invoice is closed",
            Self::Is(Standing::Covered) => "invoice is covered by a payment that is under way",
            Self::Is(Standing::Payable) => "invoice is open",
            Self::AlreadyIssued => "has been issued already",
            Self::AlreadyWrittenOff => "has been written off already",
            Self::TotalBelowPaid => "already paid",
            Self::TotalBelowCredited => "already credited",
            Self::Cancelled => "cancelled invoice cannot be updated",
            Self::ItemsArePaid => "items of a paid invoice cannot change",
            Self::HasPayments => "with payments cannot be voided",
            Self::DebitUnderWay => "cannot be deleted until",
            Self::CreditTooLarge => "is left to credit",
            Self::NotReceived => "whose money has arrived",
            Self::RefundTooLarge => "is left to refund",
            Self::VoidAfterRefund => "has gone back already",
            Self::LinkedElsewhere => "belongs to another invoice",
            Self::OverBalance => "That is more than",
            Self::MustPayInFull => "must be paid in full",
            Self::MustPayWholeParts => "paid in whole installments",
            Self::BelowMinimum => "The smallest payment is",
            Self::LeavesTooLittle => "would leave less than",
            Self::PartsDoNotAddUp => "must add up to",
            Self::PartEmpty => "must be for more than zero",
            Self::DueBeforePart => "when the part before is due",
            Self::EarlierPaymentArrived => "earlier payment has just arrived",
            Self::EarlierPaymentUnknown => "earlier payment could not be checked",
            Self::Overtaken => "at the same moment",
            Self::BooksClosed => "closed through",
            Self::Locked => "locked",
            Self::Row(_, RowRefusal::NamedTwice) => "names this invoice twice",
            Self::Row(_, RowRefusal::Draft) => Self::Is(Standing::Draft).words(),
            Self::Row(_, RowRefusal::Void) => Self::Is(Standing::Void).words(),
            Self::Row(_, RowRefusal::OtherCustomer) => "is not this customer's",
            Self::Row(_, RowRefusal::MoreThanLeft) => "of the payment is left",
            Self::Row(_, RowRefusal::MoreThanOwed) | Self::MoreThanOwed => "invoice owes only",
            Self::NoCredit => "has no credit",
            Self::MoreThanCredit => "credit can be applied",
            Self::BeingRefunded => "refund of this payment is under way",
        }
    }
}
