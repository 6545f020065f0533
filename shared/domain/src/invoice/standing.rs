//! Where an invoice stands on a given day. It is derived, never stored.

use std::fmt;

use jiff::civil::Date;

use super::Lifecycle;
use crate::language::Language;
use crate::money::Money;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    Deleted,
    Draft,
    Void,
    Paid,
    Closed,
    /// Bank debits under way cover the whole balance.
    Pending,
    Expired,
    Late,
    Due,
}

/// What a standing follows from. An invoice and its summary both have all of it.
pub(super) struct StandingFacts {
    pub lifecycle: Lifecycle,
    pub deleted: bool,
    pub balance: Money,
    pub pending: Money,
    pub due: Option<Date>,
    pub expires: Option<Date>,
}

impl StandingFacts {
    pub fn on(&self, today: Date) -> Standing {
        let has_passed = |day: Option<Date>| day.is_some_and(|day| day < today);
        match self.lifecycle {
            _ if self.deleted => Standing::Deleted,
            Lifecycle::Draft => Standing::Draft,
            Lifecycle::Void => Standing::Void,
            _ if !self.balance.is_positive() => Standing::Paid,
            Lifecycle::Closed => Standing::Closed,
            Lifecycle::Open if self.pending >= self.balance => Standing::Pending,
            Lifecycle::Open if has_passed(self.expires) => Standing::Expired,
            Lifecycle::Open if has_passed(self.due) => Standing::Late,
            Lifecycle::Open => Standing::Due,
        }
    }
}

impl Standing {
    /// Completes "This invoice is …".
    pub fn words(self, language: Language) -> &'static str {
        language.text(match self {
            Self::Deleted => "is.deleted",
            Self::Draft => "is.draft",
            Self::Void => "is.void",
            Self::Paid => "is.paid",
            Self::Closed => "is.closed",
            Self::Pending => "is.pending",
            Self::Expired => "is.expired",
            Self::Late => "is.late",
            Self::Due => "is.open",
        })
    }

    /// It is owed, whether or not its pay page still takes money.
    pub fn is_open(self) -> bool {
        matches!(self, Self::Late | Self::Due | Self::Expired)
    }

    pub fn is_payable(self) -> bool {
        matches!(self, Self::Late | Self::Due)
    }
}

impl fmt::Display for Standing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.words(Language::English))
    }
}
