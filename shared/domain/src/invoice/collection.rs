//! An invoice's side of automatic payment.

use jiff::civil::Date;
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use super::change::ChangeBuilder;
use super::{Change, FollowUp, HistoryEvent, Invoice};
use crate::attempt::{Attempt, Charge};
use crate::audit::Audit;
use crate::autopay::{Decline, retries};
use crate::is_default;
use crate::location::Location;
use crate::money::Money;

#[skip_serializing_none]
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Collection {
    /// Rises whenever the invoice asks its customer for more, or sooner. They must then be told anew.
    pub round: u32,
    /// Its attempt is an automatic one.
    #[serde(skip_serializing_if = "is_default")]
    pub is_charging: bool,
    /// Its failed charges since money last came.
    #[serde(skip_serializing_if = "is_default")]
    pub declines: usize,
    /// What is due up to that day is left to the payer, and nothing is charged until it is paid.
    pub by_hand_through: Option<Date>,
}

impl Collection {
    /// Whether one of its charges has failed, and no money has come since.
    pub fn was_declined(&self) -> bool {
        self.declines > 0
    }
}

impl Invoice {
    /// What automatic payment may take, by the day on which it is due. Money pays the earliest part
    /// first, so there is nothing while one is open that may not be charged, as after a refund.
    pub fn chargeable(&self) -> Vec<(Date, Money)> {
        if !self.is_owed() || self.dunning_paused || self.details.parties.contact.is_none() {
            return Vec::new();
        }
        let dates = &self.details.dates;
        let mut parts: Vec<(Date, Money)> = match self.has_schedule() {
            true => self.parts().open().map(|part| (part.due, part.payable)).collect(),
            false => Vec::from_iter(dates.due.or(dates.issued).zip(Some(self.payable().money))),
        };
        parts.retain(|(_, amount)| amount.is_positive());
        let left_alone = self.refunded_through.max(self.collection.by_hand_through);
        let is_blocked = parts.first().is_some_and(|(due, _)| Some(*due) <= left_alone);
        if is_blocked { Vec::new() } else { parts }
    }

    /// Makes this the current attempt. The one before it must have been ended at the gateway.
    pub fn start_charge(&self, attempt: &Attempt, location: &Location, audit: &Audit) -> Change {
        let mut change = ChangeBuilder::of(self, location, audit);
        change.invoice().attempt = Some(attempt.id.clone());
        change.invoice().collection.is_charging = true;
        change.note(HistoryEvent::ChargeStarted { amount: attempt.amount });
        change.finish()
    }

    fn asks_for_more_than(&self, before: &Self) -> bool {
        let was = before.chargeable();
        let now = self.chargeable();
        let due_by = |parts: &[(Date, Money)], day: Date| -> Money {
            parts.iter().filter(|(due, _)| *due <= day).map(|(_, amount)| *amount).sum()
        };
        let has_other_customer = self.details.parties.contact != before.details.parties.contact;
        now.iter().any(|(day, _)| has_other_customer || due_by(&now, *day) > due_by(&was, *day))
    }

    /// Whether a charge that began before this change is no longer to be confirmed.
    pub(super) fn calls_off_charge(&self, before: &Self) -> bool {
        let differs = self.chargeable() != before.chargeable()
            || self.details.pause != before.details.pause
            || self.details.parties.contact != before.details.parties.contact;
        self.collection.is_charging && differs
    }
}

impl ChangeBuilder<'_> {
    pub(super) fn restart_collection(&mut self) {
        let before = self.before;
        let invoice = self.invoice();
        invoice.collection.is_charging &= invoice.attempt.is_some();
        let asks_for_more = match before {
            Some(before) => invoice.asks_for_more_than(before),
            None => !invoice.chargeable().is_empty(),
        };
        if asks_for_more {
            invoice.collection.round += 1;
            self.then(FollowUp::Collect);
        }
    }

    /// The later parts of a schedule are charged again once the payer has paid those.
    pub(super) fn leave_reopened_to_payer(&mut self, before: &Invoice) {
        let invoice = self.invoice();
        let last_reopened = match invoice.has_schedule() {
            false => Some(Date::MAX),
            true => {
                let was = before.parts();
                let now = invoice.parts();
                let reopened =
                    now.iter().zip(was.iter()).filter(|(now, was)| now.remaining > was.remaining);
                reopened.map(|(part, _)| part.due).max()
            }
        };
        invoice.collection.by_hand_through = invoice.collection.by_hand_through.max(last_reopened);
    }

    /// The customer's wallet counts the tries of a method. This count is for an invoice whose charges
    /// fail while those of others go through.
    pub(super) fn count_decline(&mut self, charge: &Charge) {
        let today = self.today;
        let collection = &mut self.invoice().collection;
        collection.declines += 1;
        let has_no_tries_left = collection.declines > retries(charge.method.method).len();
        if has_no_tries_left || charge.decline == Some(Decline::NeedsPayer) {
            collection.by_hand_through = collection.by_hand_through.max(Some(today));
        }
    }
}
