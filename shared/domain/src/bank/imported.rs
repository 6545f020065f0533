//! A statement's entry once it is stored, and what has become of it.

use jiff::civil::Date;
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use super::entry::Entry;
use crate::audit::Stamps;
use crate::calendar::days_between;
use crate::ids::{BankEntryId, ContactId, ImportId, InvoiceId, LocationId, TransactionId};
use crate::is_default;
use crate::location::Location;
use crate::refusal::Refusal;
use crate::transaction::{Method, Transaction};

/// A transfer that nobody looks at must not keep a debt from being collected for ever.
const HOLDING_DAYS: i32 = 14;

#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct BankEntry {
    /// It follows from what the entry says, so the same entry is never stored twice.
    pub id: BankEntryId,
    pub location: LocationId,
    /// The statement that first had it.
    pub import: ImportId,
    /// That file's format. Only two files of one format word an entry alike.
    pub format: String,
    pub entry: Entry,
    /// Why it was not booked although it names its invoice.
    pub doubt: Option<Doubt>,
    pub status: EntryStatus,
    /// The day on which a match was last undone.
    pub undone_on: Option<Date>,
    pub stamps: Stamps,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Doubt {
    /// Another statement had the same amount from that payer or for that invoice, in other words.
    MayRepeat,
    /// The statement also has the bank taking that amount back.
    MayBeTakenBack,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum EntryStatus {
    Waiting,
    /// Its payments were made from it.
    Booked(Match),
    /// Its payment had been entered by hand.
    Recorded(Match),
    /// It is no customer's payment.
    Ignored,
}

#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Match {
    pub payments: Vec<TransactionId>,
    /// As they were at the time. The payments may have been moved since.
    pub invoices: Vec<InvoiceId>,
    pub contact: Option<ContactId>,
    /// Nobody was asked.
    #[serde(default, skip_serializing_if = "is_default")]
    pub is_automatic: bool,
}

impl EntryStatus {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Waiting => "waiting",
            Self::Booked(_) => "booked",
            Self::Recorded(_) => "recorded",
            Self::Ignored => "ignored",
        }
    }
}

impl BankEntry {
    pub fn matched(&self) -> Option<&Match> {
        match &self.status {
            EntryStatus::Booked(matched) | EntryStatus::Recorded(matched) => Some(matched),
            EntryStatus::Waiting | EntryStatus::Ignored => None,
        }
    }

    pub fn check_waiting(&self) -> Result<(), Refusal> {
        if self.status == EntryStatus::Waiting { Ok(()) } else { Err(Refusal::EntryNotWaiting) }
    }

    pub fn check_can_pay(&self) -> Result<(), Refusal> {
        self.check_waiting()?;
        if self.entry.is_money_in() { Ok(()) } else { Err(Refusal::EntryNotMoneyIn) }
    }

    /// Whether what it probably pays is left alone, until a person has decided.
    pub fn holds_chasing(&self, location: &Location, today: Date) -> bool {
        let waits_since = location.zone.day(self.stamps.modified.at);
        self.status == EntryStatus::Waiting
            && self.doubt.is_none()
            && days_between(waits_since, today) < HOLDING_DAYS
    }

    /// The day on which its money counts. The payment of a match that was undone counted until then,
    /// so a new one takes over from that day, and no day has the money twice.
    pub fn booking_day(&self, location: &Location, today: Date) -> Date {
        let came = self.entry.date.min(today);
        location.first_open_day(self.undone_on.map_or(came, |undone| undone.max(came)))
    }
}

impl Transaction {
    /// Whether it could be what someone typed in for that entry.
    pub fn could_record(&self, entry: &Entry) -> bool {
        self.is_entered_by_hand() && self.sum() == entry.sum()
    }

    /// Money taken elsewhere, of which some is still there.
    pub(super) fn is_entered_by_hand(&self) -> bool {
        self.method == Method::Cash && self.is_received() && self.net().is_positive()
    }
}
