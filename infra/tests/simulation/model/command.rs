//! What can be asked of one invoice. Payments and refunds go by names that the simulation gives them.

use jiff::civil::Date;

use super::{Cents, Field, Line, Means, PlannedPart};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Door {
    Paya,
    Quaderno,
    Simplify,
    Kvass,
    PayPage,
}

impl Door {
    pub const APIS: [Self; 4] = [Self::Paya, Self::Quaderno, Self::Simplify, Self::Kvass];
}

#[derive(Clone, Debug)]
pub enum Command {
    Read,
    Edit(Edit),
    Issue,
    Resend,
    Close,
    Reopen,
    Void,
    WriteOff,
    Delete,
    Credit(Cents),
    RecordPayment {
        payment: String,
        amount: Cents,
        /// A day before today.
        received: Option<Date>,
    },
    MarkPaid {
        payment: String,
    },
    Refund {
        payment: String,
        refund: String,
        amount: Cents,
        with_credit: bool,
    },
    VoidPayment {
        payment: String,
    },
    Link {
        payment: String,
    },
    /// Links a payment that belongs to another invoice.
    LinkTaken {
        payment: String,
    },
    Unlink {
        payment: String,
    },
    StartPayment {
        amount: Cents,
        means: Means,
    },
    /// The payer comes back from the gateway's page.
    Return {
        payment: String,
    },
}

/// A line goes by its description, which no other line has.
#[derive(Clone, Debug)]
pub enum Edit {
    Text(Field, String),
    DiscountPercent(i64),
    /// Zero waives it.
    LateFee(Cents),
    DueDate(Date),
    /// An empty plan takes it away.
    Schedule(Vec<PlannedPart>),
    ReplaceLines(Vec<Line>),
    AddLine(Line),
    RepriceLine(Line),
    RemoveLine(String),
}

impl Command {
    /// The doors that offer it.
    pub fn doors(&self) -> &'static [Door] {
        use Door::*;
        match self {
            Self::Read | Self::Delete => &Door::APIS,
            Self::Edit(edit) => edit.doors(),
            Self::Issue => &[Paya, Quaderno, Simplify],
            Self::RecordPayment { received: Some(_), .. } => &[Paya],
            Self::Resend | Self::RecordPayment { .. } => &[Paya, Paya, Quaderno],
            Self::Void => &[Paya, Simplify, Kvass],
            Self::MarkPaid { .. } => &[Simplify, Kvass],
            Self::StartPayment { .. } | Self::Return { .. } => &[PayPage],
            _ => &[Paya],
        }
    }

    pub fn name(&self) -> &'static str {
        match self {
            Self::Read => "read",
            Self::Edit(Edit::Schedule(_)) => "agree or remove a schedule",
            Self::Edit(_) => "edit",
            Self::Issue => "issue",
            Self::Resend => "resend",
            Self::Close | Self::Reopen => "close or reopen",
            Self::Void => "void",
            Self::WriteOff => "write off",
            Self::Delete => "delete",
            Self::Credit(_) => "credit",
            Self::RecordPayment { received: Some(_), .. } => "record a backdated payment",
            Self::RecordPayment { .. } | Self::MarkPaid { .. } => "record a payment",
            Self::Refund { with_credit: false, .. } => "refund",
            Self::Refund { with_credit: true, .. } => "refund with a credit note",
            Self::VoidPayment { .. } => "void a payment",
            Self::Link { .. } | Self::LinkTaken { .. } => "link",
            Self::Unlink { .. } => "unlink",
            Self::StartPayment { .. } => "start a payment",
            Self::Return { .. } => "return from Stripe",
        }
    }
}

impl Edit {
    fn doors(&self) -> &'static [Door] {
        use Door::*;
        match self {
            Self::Text(Field::Note, _) => &[Paya, Quaderno, Simplify],
            Self::Text(Field::Title | Field::PurchaseOrder, _) => &[Paya, Quaderno],
            Self::LateFee(0) | Self::ReplaceLines(_) | Self::Schedule(_) => &[Paya],
            Self::Text(Field::PrivateNote, _) | Self::DiscountPercent(_) | Self::LateFee(_) => {
                &[Paya, Simplify]
            }
            Self::DueDate(_) => &Door::APIS,
            Self::AddLine(_) | Self::RepriceLine(_) | Self::RemoveLine(_) => &[Quaderno, Simplify],
        }
    }
}
