//! The invoice, and what may be done to it. Each decision returns a [`Change`] for one commit.

mod change;
mod differences;
mod edit;
mod lifecycle;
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
pub use self::edit::{NewInvoice, Revision};
pub use self::mail::admit;
pub use self::summary::Summary;
use crate::contact::Contact;
use crate::email::Email;
use crate::file::File;
use crate::ids::{
    AttemptId, ContactId, CreditNoteId, InvoiceId, LocationId, RecurringId, TagId, TransactionId,
};
use crate::is_default;
use crate::items::Items;
use crate::language::Language;
use crate::ledger::Account;
use crate::location::Location;
use crate::money::{Amount, Currency, Money};
use crate::occasion::Stamps;
use crate::particulars::Particulars;
use crate::party::Party;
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
    /// After a refund or an import: no reminder and no late fee until the merchant sends it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub quiet: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub late_fee_charged: bool,
    /// The latest payment failed or was returned.
    #[serde(default, skip_serializing_if = "is_default")]
    pub payment_failed: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub credit_notes: Vec<CreditNoteId>,
    /// When the merchant last asked for it to be mailed.
    pub sent_at: Option<Timestamp>,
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
    /// The merchant's own key, unique in the location.
    pub own_key: Option<String>,
    /// Whom it is addressed to, for lists and reports.
    pub customer_name: Option<String>,
    pub purchase_order: Option<String>,
    /// The date that it bears. Every invoice but a draft has one.
    pub issued: Option<Date>,
    pub language: Option<Language>,
    pub recurring: Option<RecurringId>,
    #[serde(skip_serializing_if = "is_default")]
    pub particulars: Particulars,
}

impl Details {
    /// The number that people know it by.
    pub fn shown_number(&self) -> Option<&String> {
        self.number.as_ref().or(self.draft_number.as_ref())
    }

    /// What people call the invoice: its title, or else its number.
    pub fn name(&self, language: Language) -> String {
        match (&self.title, self.shown_number()) {
            (Some(title), _) => title.clone(),
            (None, Some(number)) => language.say("invoice.numbered", &[number]),
            (None, None) => language.text("invoice").to_owned(),
        }
    }

    /// Notes the contact as it is now.
    pub fn address_to(&mut self, contact: Option<&Contact>) {
        self.contact = contact.map(|contact| contact.id.clone());
        self.particulars.paper.contact = contact.map(Contact::party).unwrap_or_default();
    }

    /// What the invoice itself says comes first, then its contact at issue, then that contact today.
    pub fn buyer(&self, contact: Option<&Contact>) -> Party {
        let paper = &self.particulars.paper;
        paper
            .bill_to
            .clone()
            .or(&paper.contact)
            .or(&contact.map(Contact::party).unwrap_or_default())
    }

    pub fn seller(&self, location: &Location) -> Party {
        self.particulars.paper.seller.clone().or(&location.party())
    }

    pub fn payer_language(&self, contact: Option<&Contact>, location: &Location) -> Language {
        self.language
            .or(contact.and_then(|it| it.details.language))
            .unwrap_or(location.documents.language)
    }

    pub fn payment_instructions<'a>(&'a self, location: &'a Location) -> Option<&'a String> {
        self.particulars.paper.payment_details.as_ref().or(location.payment_instructions.as_ref())
    }

    /// The first instant at which it is late.
    pub fn late_from(&self, location: &Location) -> Option<Timestamp> {
        self.due_at.or(self.due.map(|due| location.zone.end_of(due)))
    }

    /// Sets the due instant, and the day that it falls on.
    pub fn set_due_at(&mut self, at: Option<Timestamp>, location: &Location) {
        (self.due_at, self.due) = (at, at.map(|at| location.zone.day(at)));
    }

    /// What a copy starts with: no number, date or key of the original.
    pub fn for_copy(&self) -> Self {
        let mut copy = Self {
            number: None,
            draft_number: None,
            own_key: None,
            issued: None,
            due: None,
            due_at: None,
            recurring: None,
            ..self.clone()
        };
        (copy.terms.expires, copy.particulars.issued_at) = (None, None);
        copy.particulars.paper.supplied_at = None;
        copy
    }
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
    fn of(
        (lifecycle, deleted): (Lifecycle, bool),
        details: &Details,
        balance: Money,
        pending: Money,
        today: Date,
    ) -> Self {
        let passed = |day: Option<Date>| day.is_some_and(|day| day < today);
        match lifecycle {
            _ if deleted => Self::Deleted,
            Lifecycle::Draft => Self::Draft,
            Lifecycle::Void => Self::Void,
            _ if !balance.is_positive() => Self::Paid,
            Lifecycle::Closed => Self::Closed,
            Lifecycle::Open if pending >= balance => Self::Pending,
            Lifecycle::Open if passed(details.terms.expires) => Self::Expired,
            Lifecycle::Open if passed(details.due) => Self::Late,
            Lifecycle::Open => Self::Due,
        }
    }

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
        f.write_str(self.words(Language::English))
    }
}

impl Invoice {
    pub fn standing(&self, today: Date) -> Standing {
        Standing::of(
            (self.lifecycle, self.deleted),
            &self.details,
            self.account.balance(),
            self.pending_sum(),
            today,
        )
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
