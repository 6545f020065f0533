//! The invoice, and what may be done to it. Each decision returns a [`Change`] for one commit.

mod change;
mod edit;
mod mail;
mod payment;
mod summary;
#[cfg(test)]
mod tests;

use std::fmt;

use jiff::Timestamp;
use jiff::civil::Date;
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

pub use self::change::{Change, Event, FieldChange, FollowUp, Milestone};
pub use self::edit::NewInvoice;
pub use self::summary::Summary;
use crate::email::Email;
use crate::file::File;
use crate::ids::{AttemptId, ContactId, InvoiceId, LocationId, TagId, TransactionId};
use crate::is_default;
use crate::items::Items;
use crate::ledger::Account;
use crate::location::Location;
use crate::money::{Amount, Currency, Money};
use crate::occasion::Stamps;
use crate::reminders::ReminderPlan;
use crate::terms::Terms;
use crate::totals::{Totals, TotalsError, totals};

#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Invoice {
    pub id: InvoiceId,
    pub location: LocationId,
    pub currency: Currency,
    pub lifecycle: Lifecycle,
    #[serde(default, skip_serializing_if = "is_default")]
    pub deleted: bool,
    pub details: Details,
    pub items: Items,
    pub account: Account,
    #[serde(default, skip_serializing_if = "is_default")]
    pub files: Vec<File>,
    /// Bank debits that are under way. They are not in the ledger until they settle.
    #[serde(default, skip_serializing_if = "is_default")]
    pub pending: Vec<(TransactionId, Money)>,
    /// The one attempt that may still take money.
    pub attempt: Option<AttemptId>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub recent_attempts: Vec<Timestamp>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub recent_resends: Vec<Timestamp>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub reminder_set: u32,
    /// The due date that the invoice has been announced as overdue for.
    pub overdue_for: Option<Date>,
    pub stamps: Stamps,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Lifecycle {
    Draft,
    Open,
    Closed,
    Void,
}

/// What a merchant writes on an invoice, apart from its items.
#[skip_serializing_none]
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Details {
    pub title: Option<String>,
    pub number: Option<String>,
    /// A door's own number for a draft, apart from the location's gapless series.
    pub draft_number: Option<String>,
    pub contact: Option<ContactId>,
    pub email: Option<Email>,
    /// The address was taken from the contact, so it follows a change of contact.
    #[serde(skip_serializing_if = "is_default")]
    pub email_from_contact: bool,
    /// Who hears that it is paid, in place of the location's own address.
    #[serde(skip_serializing_if = "is_default")]
    pub notify: Vec<Email>,
    pub customer_reference: Option<String>,
    pub header: Option<String>,
    pub footer: Option<String>,
    pub note: Option<String>,
    /// A day in the location's zone.
    pub due: Option<Date>,
    /// The exact instant, where a door gave one.
    pub due_at: Option<Timestamp>,
    pub terms: Terms,
    pub reminders: ReminderPlan,
    #[serde(skip_serializing_if = "is_default")]
    pub mail_files: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub tags: Vec<TagId>,
}

impl Details {
    /// What a new invoice of this location starts with.
    pub fn defaults(location: &Location) -> Self {
        let (card, bank) =
            (Some(location.card_product.clone()), Some(location.bank_product.clone()));
        let allow_partial = location.default_allow_partial;
        Self {
            terms: Terms { card, bank, allow_partial, ..Terms::default() },
            reminders: location.default_reminders.clone(),
            ..Self::default()
        }
    }
}

/// Where an invoice stands on a given day. It is derived, never stored.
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

impl Standing {
    pub fn is_payable(self) -> bool {
        matches!(self, Self::Late | Self::Due)
    }

    /// Whether its pay page and files can be seen.
    pub fn is_public(self) -> bool {
        !matches!(self, Self::Deleted | Self::Draft)
    }
}

impl fmt::Display for Standing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Deleted => "deleted",
            Self::Draft => "a draft",
            Self::Void => "void",
            Self::Paid => "paid",
            Self::Closed => "closed",
            Self::Pending => "covered by a payment that is under way",
            Self::Expired => "expired",
            Self::Late => "past due",
            Self::Due => "open",
        })
    }
}

impl Invoice {
    pub fn standing(&self, today: Date) -> Standing {
        let passed = |day: Option<Date>| day.is_some_and(|day| day < today);
        match self.lifecycle {
            _ if self.deleted => Standing::Deleted,
            Lifecycle::Draft => Standing::Draft,
            Lifecycle::Void => Standing::Void,
            _ if !self.account.balance().is_positive() => Standing::Paid,
            Lifecycle::Closed => Standing::Closed,
            Lifecycle::Open if !self.payable().money.is_positive() => Standing::Pending,
            Lifecycle::Open if passed(self.details.terms.expires) => Standing::Expired,
            Lifecycle::Open if passed(self.details.due) => Standing::Late,
            Lifecycle::Open => Standing::Due,
        }
    }

    pub fn total(&self) -> Amount {
        self.currency.of(self.account.total)
    }

    pub fn remaining(&self) -> Amount {
        self.currency.of(self.account.remaining())
    }

    /// The balance, less the bank debits under way.
    pub fn payable(&self) -> Amount {
        self.currency.of((self.account.balance() - self.pending_sum()).or_zero_if_negative())
    }

    pub fn totals(&self) -> Result<Totals, TotalsError> {
        totals(&self.items, self.currency)
    }

    /// What people call it: its title, or else its number.
    pub fn name(&self) -> String {
        match (&self.details.title, &self.details.number) {
            (Some(title), _) => title.clone(),
            (None, Some(number)) => format!("Invoice {number}"),
            (None, None) => "Invoice".to_owned(),
        }
    }

    fn pending_sum(&self) -> Money {
        self.pending.iter().map(|(_, amount)| *amount).sum()
    }

    /// Issued, and not closed, void or deleted.
    fn is_live(&self) -> bool {
        self.lifecycle == Lifecycle::Open && !self.deleted
    }

    fn is_owed(&self) -> bool {
        self.is_live() && self.account.balance().is_positive()
    }
}
