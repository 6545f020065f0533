//! The invoice, and what may be done to it. Each decision returns a [`Change`] for one commit.

mod actions;
mod allocation;
mod change;
mod collection;
mod details;
mod edit;
mod edit_rules;
pub mod extensions;
mod files;
mod history;
mod label;
mod late_fees;
mod lifecycle;
mod mail;
pub mod patch;
mod payment;
mod requests;
mod restate;
mod revision;
mod schedule;
#[cfg(test)]
mod schedule_tests;
mod standing;
mod summary;
mod template;
#[cfg(test)]
mod tests;
mod transfer;

use jiff::Timestamp;
use jiff::civil::Date;
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

pub use self::actions::Action;
pub use self::change::{Change, FollowUp, InvoiceEvent};
pub use self::collection::Collection;
pub use self::details::{Dates, Delivery, Details, Parties, Remittance, Texts};
pub use self::edit::{NewInvoice, OpenOrClose};
pub use self::history::{FieldChange, HistoryEvent};
pub use self::label::{ClosedLabel, Label};
pub(crate) use self::label::{closed_label_on, keep_closed_label};
pub use self::mail::{SendLater, admit};
pub use self::patch::InvoicePatch;
pub use self::payment::ReversalStep;
pub use self::requests::{PayerRequests, RequestRefusal};
pub use self::restate::{Past, PastChange, Upgrade};
pub use self::revision::Revision;
pub(crate) use self::revision::printed_changes;
pub use self::standing::Standing;
use self::standing::StandingFacts;
pub use self::summary::{RareColumns, Summary};
pub use self::template::InvoiceTemplate;
use crate::audit::{Audit, Stamps};
use crate::email::Email;
use crate::file::File;
use crate::ids::{AttemptId, CreditNoteId, InvoiceId, LocationId, TransactionId};
use crate::is_default;
use crate::items::Items;
use crate::language::Language;
use crate::late_fee::LateFeeCharge;
use crate::ledger::Account;
use crate::letterhead::Letterhead;
use crate::location::Location;
use crate::money::{Amount, Currency, Money};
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
    /// The number of its latest revision, from 1. It is 0 until the invoice is issued.
    #[serde(default, skip_serializing_if = "is_default")]
    pub revision: u32,
    /// When that revision was made, unless at the invoice's creation.
    pub revised: Option<Audit>,
    /// The seller as it was at issue, or at the last refresh.
    pub letterhead: Option<Letterhead>,
    /// The buyer's address as it is printed. Its mail may go elsewhere by now.
    pub printed_email: Option<Email>,
    /// Oldest first.
    #[serde(default, skip_serializing_if = "is_default")]
    pub closed_labels: Vec<ClosedLabel>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub upgrade: Upgrade,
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
    /// Counts the sets of reminders. Only the jobs of the latest set are heeded.
    #[serde(default, skip_serializing_if = "is_default")]
    pub reminder_set: u32,
    /// The due date that the invoice has been announced as overdue for.
    pub overdue_for: Option<Date>,
    /// After a refund or an import: no reminder and no late fee until the merchant sends it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub dunning_paused: bool,
    /// The same for the parts that are due up to that day, which a refund has opened again.
    pub refunded_through: Option<Date>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub late_fee_charged: bool,
    /// Oldest first. An invoice of format 1 may have been charged one that is not here.
    #[serde(default, skip_serializing_if = "is_default")]
    pub late_fees: Vec<LateFeeCharge>,
    /// The payer has until then to pay without a late fee, also if the due date has passed.
    pub late_fee_held_until: Option<Timestamp>,
    /// What was written off because each of these payments fell short.
    #[serde(default, skip_serializing_if = "is_default")]
    pub shortfalls: Vec<(TransactionId, Money)>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub collection: Collection,
    #[serde(default, skip_serializing_if = "is_default")]
    pub requests: PayerRequests,
    /// The latest payment failed or was returned.
    #[serde(default, skip_serializing_if = "is_default")]
    pub payment_failed: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub credit_notes: Vec<CreditNoteId>,
    /// When the merchant last asked for it to be mailed.
    pub sent_at: Option<Timestamp>,
    pub send_later: Option<SendLater>,
    /// Since when nothing is owed.
    pub paid_at: Option<Timestamp>,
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

/// All of an invoice that a merchant writes, and that a patch can change.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Content {
    pub details: Details,
    pub items: Items,
    pub currency: Currency,
}

impl Content {
    /// What a new invoice of this location starts with.
    pub fn defaults(location: &Location) -> Self {
        Self {
            details: Details::defaults(location),
            items: Items::default(),
            currency: location.currency,
        }
    }
}

impl Invoice {
    pub fn content(&self) -> Content {
        Content {
            details: self.details.clone(),
            items: self.items.clone(),
            currency: self.currency,
        }
    }

    pub fn standing(&self, today: Date) -> Standing {
        let facts = StandingFacts {
            lifecycle: self.lifecycle,
            deleted: self.deleted,
            balance: self.account.balance(),
            pending: self.pending_sum(),
            due: self.next_due(),
            expires: self.details.dates.expires,
        };
        facts.on(today)
    }

    /// False for a draft, and for a draft that was cancelled.
    pub fn was_issued(&self) -> bool {
        self.revision > 0
    }

    /// Whether the holder of its link may see its pay page, documents and files.
    pub fn is_public(&self) -> bool {
        self.was_issued() && !self.deleted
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

    /// For the merchant.
    pub fn name(&self) -> String {
        self.details.name(Language::English)
    }

    pub fn pending_sum(&self) -> Money {
        self.pending.iter().map(|(_, amount)| *amount).sum()
    }

    /// Issued, and not closed, void or deleted.
    fn is_live(&self) -> bool {
        self.lifecycle == Lifecycle::Open && !self.deleted
    }

    pub fn is_owed(&self) -> bool {
        self.is_live() && self.account.balance().is_positive()
    }
}
