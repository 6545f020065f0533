//! An invoice's `status` and `type`.

use shared::domain::invoice::{Lifecycle, Summary};
use web::input::readers::OneOf;

pub const STATUS: OneOf<Status> = OneOf(&Status::ALL, Status::name);
pub const CHANNEL: OneOf<Channel> = OneOf(&Channel::ALL, Channel::name);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Draft,
    Open,
    Paid,
    /// It means that a stored card failed, so it is never answered.
    Unpaid,
    Cancelled,
}

impl Status {
    const ALL: [Self; 5] = [Self::Draft, Self::Open, Self::Paid, Self::Unpaid, Self::Cancelled];

    pub fn of(invoice: &Summary) -> Self {
        match invoice.lifecycle {
            Lifecycle::Draft => Self::Draft,
            _ if invoice.paid_at.is_some() => Self::Paid,
            Lifecycle::Open => Self::Open,
            Lifecycle::Closed | Lifecycle::Void => Self::Cancelled,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Draft => "DRAFT",
            Self::Open => "OPEN",
            Self::Paid => "PAID",
            Self::Unpaid => "UNPAID",
            Self::Cancelled => "CANCELLED",
        }
    }
}

/// Where the invoice was written, which Simplify calls its `type`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Channel {
    Web,
    Mobile,
}

impl Channel {
    const ALL: [Self; 2] = [Self::Web, Self::Mobile];

    pub fn of(invoice: &Summary) -> Self {
        let stored = invoice.rare().simplify.channel.as_deref();
        Self::ALL.into_iter().find(|channel| stored == Some(channel.name())).unwrap_or(Self::Web)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Web => "WEB",
            Self::Mobile => "MOBILE",
        }
    }
}
