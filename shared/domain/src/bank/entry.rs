//! One line of a bank's statement, whatever the format of its file.

use jiff::civil::Date;
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use crate::is_default;
use crate::money::{Amount, Currency, Money};

/// An entry that holds several payers' money is one of these for each payer.
#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Entry {
    /// The day on which the bank booked it.
    pub date: Date,
    pub currency: Currency,
    /// Negative for money that went out.
    pub amount: Money,
    #[serde(default, skip_serializing_if = "is_default")]
    pub state: EntryState,
    /// It is several payers' money, and the file does not say how much is whose.
    #[serde(default, skip_serializing_if = "is_default")]
    pub is_batch: bool,
    /// The merchant's own account, in capitals and without spaces.
    pub account: Option<String>,
    /// The bank's id for it. The parts of a batch have different ones.
    pub bank_id: Option<String>,
    /// What the payer wrote, on one line, with the words that the format broke joined again.
    pub text: String,
    /// What the file gives in fields for references, such as a creditor's reference.
    #[serde(default, skip_serializing_if = "is_default")]
    pub references: Vec<String>,
    /// The name of the other side.
    pub payer: Option<String>,
    /// The account of the other side, in capitals and without spaces.
    pub payer_account: Option<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum EntryState {
    #[default]
    Booked,
    /// The bank has only announced it.
    Pending,
    /// It takes back an earlier entry.
    Reversal,
}

impl Entry {
    /// Whether it can pay an invoice.
    pub fn is_money_in(&self) -> bool {
        self.state == EntryState::Booked && self.amount.is_positive()
    }

    /// The bank has taken back money that had come in.
    pub fn is_taken_back(&self) -> bool {
        self.state == EntryState::Reversal && self.amount < Money::ZERO
    }

    /// What the merchant spends is none of duebook's business, and a pending entry will come again.
    pub fn is_kept(&self) -> bool {
        self.is_money_in() || self.is_taken_back()
    }

    pub fn sum(&self) -> Amount {
        self.currency.of(self.amount)
    }
}
