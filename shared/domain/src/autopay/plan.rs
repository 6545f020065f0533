//! When an invoice is charged, and for how much.

use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use super::Wallet;
use crate::calendar::add_days;
use crate::contact::Contact;
use crate::ids::{ConsentId, InvoiceId};
use crate::invoice::Invoice;
use crate::is_default;
use crate::money::Money;

/// A customer who was told earlier is told again so many days before each charge.
const DAYS_AHEAD: i16 = 3;

/// That the customer has been mailed about an invoice's charges. Nothing is charged without one.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ChargeNotice {
    pub invoice: InvoiceId,
    /// It holds only under that consent, and until the invoice asks for more or sooner.
    pub consent: ConsentId,
    pub round: u32,
    pub first_sent: Date,
    pub last_sent: Date,
    /// The day that the latest mail gave for the next charge. None is made sooner.
    pub announced_for: Date,
    /// The gateway will not start the charge, so the customer is reminded as usual meanwhile.
    #[serde(default, skip_serializing_if = "is_default")]
    pub is_refused: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PlannedCharge {
    /// At its reminder time. It is in the past if the charge is late.
    pub day: Date,
    /// Before any credit.
    pub amount: Money,
}

impl ChargeNotice {
    /// A charge may come later than its customer was told, and never sooner.
    pub fn allows(&self, charge: PlannedCharge) -> bool {
        charge.day >= self.announced_for
    }

    pub fn holds_for(&self, invoice: &Invoice, wallet: &Wallet) -> bool {
        self.round == invoice.collection.round && wallet.is_in_force(&self.consent)
    }

    /// The day on which the customer is to be told once more of that charge, unless they have been.
    pub fn repeat_on(&self, charge: PlannedCharge) -> Option<Date> {
        Some(add_days(charge.day, -DAYS_AHEAD)).filter(|day| self.last_sent < *day)
    }
}

impl Wallet {
    /// The invoice's next charge, for a customer who is told on `told`. `None` if it is not to be
    /// charged as things stand.
    pub fn plan(
        &self,
        invoice: &Invoice,
        contact: &Contact,
        told: Date,
        today: Date,
    ) -> Option<PlannedCharge> {
        let method = &self.consent()?.method;
        let pause = invoice.details.pause.or(contact.details.pause);
        let is_unsent = invoice.sent_at.is_none() && invoice.send_later.is_some();
        let is_theirs = invoice.check_payer(&self.contact, invoice.currency).is_ok();
        if !is_theirs || contact.deleted || pause.is_disputed || is_unsent {
            return None;
        }
        let parts = invoice.chargeable();
        let (first_due, _) = *parts.first()?;
        let not_before = [
            Some(add_days(told, 1)),
            pause.until.map(|promised| add_days(promised, 1)),
            self.declines.map(|declines| declines.retry_on),
        ];
        let day = not_before.into_iter().flatten().fold(first_due, Date::max);
        let on = day.max(today);
        let amount = parts.iter().filter(|(due, _)| *due <= on).map(|(_, amount)| *amount).sum();
        let is_allowed = invoice.check_payment(amount, method.method, on).is_ok();
        (is_allowed && method.can_pay(invoice.currency)).then_some(PlannedCharge { day, amount })
    }

    /// From the day after a decline, the invoice that was declined is chased like any other.
    pub fn is_in_trouble(&self, today: Date) -> bool {
        let is_unresolved =
            |declines: super::Declines| declines.latest_day < today && today <= declines.retry_on;
        self.declines.is_some_and(is_unresolved)
    }
}
